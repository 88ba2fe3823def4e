"""A real scheduler and two workers on loopback give the local results."""

import json
import os
import signal
import socket
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

from portes_cli import DataError, UsageError, portest
from tests.engine.jobs import JOBS, LYNX
from tests.helpers import run, wait_until

distributed = pytest.importorskip("distributed")

LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
# The first worker to get here names itself and never finishes.
OWN_CODE = """
import os, time

def stalls_once(residuals, lags):
    if "STALL_IN" in os.environ:
        try:
            os.symlink(str(os.getpid()), os.environ["STALL_IN"] + "/stalled")
        except FileExistsError:
            pass
        else:
            time.sleep(600)
    return residuals[lags]

def breaks_on_workers(residuals, lags):
    return lags * (1 / ("STALL_IN" not in os.environ))
"""
IMPATIENT = """
from portes_cli.cli import main
from portes_cli.engine.workers import dask
dask.PATIENCE_SECONDS = 5
main()
"""


class Cluster:
    def __init__(self, folder):
        self.folder, self.processes = folder, {}

    def _start(self, role, *arguments):
        process = subprocess.Popen(
            [sys.executable, "-m", f"distributed.cli.dask_{role}", *LOOPBACK, *arguments],
            cwd=self.folder,
            env=os.environ | {"STALL_IN": str(self.folder), "TMPDIR": str(self.folder)},
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
        )
        self.processes[process.pid] = process
        return process

    def _written_address(self):
        try:
            return json.loads((self.folder / "scheduler.json").read_text())["address"]
        except (OSError, ValueError):
            return None

    def add_worker(self):
        self._start("worker", self.address, "--no-nanny", "--nthreads", "1")

    def start(self):
        self.scheduler = self._start(
            "scheduler", "--port", "0", "--scheduler-file", "scheduler.json"
        )
        self.address = wait_until(self._written_address)
        for _ in range(2):
            self.add_worker()
        with distributed.Client(self.address, set_as_default=False, timeout=180) as client:
            client.wait_for_workers(2, timeout=180)


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    cluster = Cluster(tmp_path_factory.mktemp("dask"))
    try:
        cluster.start()
        yield cluster
    finally:
        for process in cluster.processes.values():
            process.kill()
            process.wait()


# One test, so that a parallel run of the suite starts one cluster.
def test_a_cluster_gives_the_local_results(cluster, portes, tmp_path):
    for name, job in JOBS.items():
        assert job(scheduler=cluster.address) == job(), name

    arguments = ["test", LYNX, "-m", "ar(2)", "-f", "json"]
    done = run(*arguments, "--scheduler", cluster.address)
    assert (done.returncode, done.stdout, done.stderr) == portes(*arguments)

    # The workers run in another folder, so the code can only have travelled with the work.
    (tmp_path / "own.py").write_text(OWN_CODE)
    with pytest.raises(DataError, match=r"own\.py, line 15, .*ZeroDivisionError"):
        portest(LYNX, test="own.py:breaks_on_workers", scheduler=cluster.address)

    options = {"test": "own.py:stalls_once", "nrep": 3000}
    marker = cluster.folder / "stalled"
    with ThreadPoolExecutor(1) as background:
        running = background.submit(portest, LYNX, scheduler=cluster.address, **options)
        wait_until(lambda: marker.is_symlink() or running.done())
        cluster.processes[int(os.readlink(marker))].kill()
        assert running.result() == portest(LYNX, **options)

        marker.unlink()
        arguments = ["test", LYNX, "-t", "own.py:stalls_once", "--scheduler", cluster.address]
        command = [sys.executable, "-c", IMPATIENT, *arguments]
        running = background.submit(
            subprocess.run, command, capture_output=True, text=True, timeout=120
        )
        wait_until(lambda: marker.is_symlink() or running.done())
        cluster.scheduler.send_signal(signal.SIGSTOP)
        done = running.result()
        assert done.returncode == 1 and done.stderr.count("\n") == 1, done.stderr
        assert f"{cluster.address} has not answered for 5 seconds" in done.stderr
        cluster.scheduler.send_signal(signal.SIGCONT)

        cluster.processes[int(os.readlink(marker))].kill()
        marker.unlink()
        cluster.add_worker()
        running = background.submit(run, *arguments)
        wait_until(lambda: marker.is_symlink() or running.done())
        cluster.scheduler.kill()
        done = running.result()
        assert done.returncode == 1 and done.stderr.count("\n") == 1, done.stderr
        assert f"the Dask cluster at {cluster.address} failed" in done.stderr


def test_an_unreachable_scheduler_is_a_clear_error(tmp_path):
    (tmp_path / "out.csv").write_text("earlier")
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{reserved.getsockname()[1]}"
        done = run("test", LYNX, "--scheduler", address, "-o", tmp_path / "out.csv")
    assert done.returncode == 1 and done.stderr.count("\n") == 1
    assert f"cannot reach a Dask scheduler at {address}" in done.stderr
    assert (tmp_path / "out.csv").read_text() == "earlier"


def test_an_empty_address_never_reaches_dask(monkeypatch):
    monkeypatch.setattr(distributed, "Client", lambda *_, **__: pytest.fail("a client was made"))
    with pytest.raises(UsageError, match="--scheduler needs an address"):
        portest(LYNX, scheduler="")


def test_without_dask_the_error_names_the_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(UsageError, match=r"portes-cli\[dask\]"):
        portest(LYNX, scheduler="never used")
