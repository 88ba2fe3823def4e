"""A run that is stopped leaves the earlier file whole, and no worker or temporary file."""

import contextlib
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

from tests.helpers import PORTES, SAMPLES

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")

# Slow enough in the command's own process that workers are worth starting; endless in a worker.
STUCK_IN_WORKERS = """
import os, pathlib, threading, time
if os.environ["EXTRA_THREAD"]:
    threading.Thread(target=threading.Event().wait, daemon=True).start()

def stuck(residuals, lags):
    if os.getpid() != os.getpgrp():
        pathlib.Path(f"{os.getpid()}.pid").touch()
        time.sleep(600)
    time.sleep(0.0002)
    return lags
"""
STOPPED_IN_A_FINALISER = """
import os, signal, time

class Doomed:
    def __del__(self):
        os.kill(os.getpid(), signal.SIGTERM)
        time.sleep(600)

def stuck(residuals, lags):
    Doomed()
    for _ in range(6000):
        time.sleep(0.1)
"""


def wait_until(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline, "gave up waiting"
        time.sleep(0.01)


def live_members(group):
    found = []
    for path in Path("/proc").glob("[0-9]*/stat"):
        with contextlib.suppress(OSError):
            state, _, its_group = path.read_text().rpartition(")")[2].split()[:3]
            if int(its_group) == group and state != "Z":
                found.append(path.parent.name)
    return found


@pytest.fixture
def start(tmp_path):
    """Starts the command in a process group of its own, over an earlier out/result.csv."""
    (tmp_path / "out").mkdir()
    (tmp_path / "out/result.csv").write_text("earlier")
    started = []

    def start(*arguments, extra_thread="", output="out/result.csv"):
        process = subprocess.Popen(
            [*PORTES, *map(str, arguments), "-o", output],
            cwd=tmp_path,
            env=os.environ | {"EXTRA_THREAD": extra_thread},
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            text=True,
            start_new_session=True,
        )
        started.append(process)
        return process

    yield start
    for process in started:
        if live_members(process.pid):
            os.killpg(process.pid, signal.SIGKILL)
        process.communicate()


@pytest.fixture
def ending(tmp_path):
    def ending(process):
        _, err = process.communicate(timeout=120)
        wait_until(lambda: not live_members(process.pid))
        assert os.listdir(tmp_path / "out") == ["result.csv"]
        assert (tmp_path / "out/result.csv").read_text() == "earlier"
        return process.returncode, err

    return ending


@pytest.fixture
def with_busy_workers(start, tmp_path):
    def run(extra_thread=""):
        (tmp_path / "own.py").write_text(STUCK_IN_WORKERS)
        options = ["-t", "own.py:stuck", "--nrep", 50_000, "--ncores", 2]
        process = start("test", SAMPLES / "lynx.csv", *options, extra_thread=extra_thread)
        wait_until(lambda: len(list(tmp_path.glob("*.pid"))) == 2 or process.poll() is not None)
        return process, [int(path.stem) for path in tmp_path.glob("*.pid")]

    return run


@pytest.mark.parametrize(
    ("send", "number", "extra_thread"),
    [
        (os.killpg, signal.SIGINT, ""),
        (os.killpg, signal.SIGINT, "so no fork"),
        (os.kill, signal.SIGTERM, ""),
        (os.kill, signal.SIGTERM, "so no fork"),
        (os.killpg, signal.SIGTERM, ""),
    ],
)
def test_a_signal_stops_the_workers(with_busy_workers, ending, send, number, extra_thread):
    process, _ = with_busy_workers(extra_thread)
    send(process.pid, number)
    assert ending(process) == (128 + number, "")


def test_a_killed_worker_is_a_clear_error(with_busy_workers, ending):
    process, workers = with_busy_workers()
    os.kill(workers[0], signal.SIGKILL)
    status, err = ending(process)
    assert status == 1 and "a worker process died" in err and err.count("\n") == 1


def test_workers_do_not_outlive_a_killed_command(with_busy_workers, ending):
    process, _ = with_busy_workers()
    process.kill()
    assert ending(process)[0] == -signal.SIGKILL


@pytest.mark.parametrize(("number", "form"), [(signal.SIGINT, "csv"), (signal.SIGTERM, "parquet")])
def test_a_signal_in_the_middle_of_writing(start, ending, tmp_path, number, form):
    process = start("simulate", "--reps", 10**6, "-f", form)

    def is_writing():
        with contextlib.suppress(FileNotFoundError):
            return any(path.stat().st_size > 100 for path in (tmp_path / "out").iterdir())

    wait_until(is_writing)
    os.killpg(process.pid, number)
    assert ending(process) == (128 + number, "")


def test_a_stalled_reader_does_not_hold_up_a_signal(start):
    process = start("simulate", "--reps", 10**6, output="-")
    process.stdout.read(10)
    process.terminate()
    assert process.wait(timeout=120) == 143


def test_a_signal_is_not_lost_in_a_finaliser(start, ending, tmp_path):
    (tmp_path / "own.py").write_text(STOPPED_IN_A_FINALISER)
    assert ending(start("test", SAMPLES / "lynx.csv", "-t", "own.py:stuck")) == (143, "")
