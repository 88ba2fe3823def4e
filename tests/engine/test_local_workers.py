"""No result depends on --ncores, and each kind of work goes to threads or to processes."""

import os
import subprocess
import sys
import threading
from functools import partial

import numpy as np
import pytest

import portes_cli
from portes_cli.engine.pools import open_pool
from portes_cli.engine.workers import local
from portes_cli.engine.workers.base import Chunk
from portes_cli.engine.workers.job import Job
from portes_cli.engine.workers.process import WorkerProcess
from portes_cli.errors import PortesError, UsageError
from tests.engine.jobs import FIRMS, JOBS, LYNX
from tests.helpers import SAMPLES, wait_until

NILE = SAMPLES / "nile.csv"
BY_KIND = {
    "threads": {
        "arma": JOBS["arma"],
        "garch": partial(
            portes_cli.portest, SAMPLES / "eu_returns.csv", "garch(1,1)", columns="DAX", nrep=300
        ),
        "check": partial(portes_cli.check, NILE, "arma(1,1)", nrep=1100, early_stop=False),
        "auto": partial(portes_cli.portest, NILE, "auto", nrep=300),
    },
    "processes": {
        **{name: JOBS[name] for name in ("var", "many", "many that fail", "fits", "own code")},
        **{name: JOBS[name] for name in ("white noise", "shared null")},
        "stable distributions": JOBS["stable laws"],
        "statsmodels": partial(portes_cli.portest, NILE, "structural", nrep=8),
        "own statistic on a kernel's model": partial(
            JOBS["arma"], test=f"{SAMPLES}/largest_acf.py:largest_acf"
        ),
        "many checks": partial(portes_cli.check, FIRMS, "ar(1)", by="firm", nrep=39),
    },
}


@pytest.fixture
def used(monkeypatch):
    """Workers start at once and take every chunk. Gives the kinds of worker that ran one."""
    caller, kinds = threading.current_thread(), set()
    claim, run_here, run_there = Job.claim, local.run_chunk, WorkerProcess.run

    def is_worker():
        return threading.current_thread() is not caller

    def run_chunk(function, items):
        if is_worker():
            kinds.add("threads")
        return run_here(function, items)

    monkeypatch.setattr(local, "_START_SECONDS", -1)
    monkeypatch.setattr(local, "run_chunk", run_chunk)
    monkeypatch.setattr(Job, "claim", lambda job: claim(job) if is_worker() else None)
    monkeypatch.setattr(WorkerProcess, "run", lambda *to: kinds.add("processes") or run_there(*to))
    return kinds


@pytest.mark.parametrize(("kind", "name"), [(k, name) for k in BY_KIND for name in BY_KIND[k]])
def test_workers_give_the_same_results(used, kind, name):
    job = BY_KIND[kind][name]
    assert job(ncores=4 if kind == "threads" else 2) == job()
    # Some of check's questions draw white noise, which goes to processes.
    assert used == ({kind, "processes"} if name == "check" else {kind})


def test_workers_draw_the_same_series(used):
    draw = partial(portes_cli.simulate, n=300, reps=4000, seed=1)
    assert (draw(ncores=3).values == draw().values).all()
    assert used == {"threads"}


def test_a_short_run_starts_no_worker(monkeypatch):
    monkeypatch.setattr(local, "_START_SECONDS", float("inf"))
    with open_pool(2, None, None) as pool:
        places = set(pool.map(lambda _: (os.getpid(), threading.get_ident()), range(99), "items"))
    assert places == {(os.getpid(), threading.get_ident())}


def test_workers_start_while_the_first_item_still_runs():
    second_began = threading.Event()

    def meet(item):
        return second_began.set() if item else second_began.wait(120)

    with open_pool(2, None, None) as pool:
        assert list(pool.map(meet, range(2), "items", threads=True)) == [True, None]


def test_one_pool_serves_both_kinds_and_leaves_no_process(used):
    with open_pool(2, None, None) as pool:
        (first,), (here,), (again,) = (
            set(pool.map(lambda _: os.getpid(), range(9), "items", threads))
            for threads in (False, True, False)
        )
    assert first == again != here == os.getpid()
    with pytest.raises(ProcessLookupError):
        os.kill(first, 0)


def test_a_slow_reader_holds_the_workers_back():
    job, eight_megabytes = Job(abs, range(1000), 2, threads=True), np.empty(1 << 20)
    spans = []
    while span := job.claim():
        spans.append(span)
        job.finish(span, Chunk([eight_megabytes], None, 1e-6))
    assert spans == [slice(at, at + 1) for at in range(4)]
    job.deliver()
    assert job.claim() == slice(4, 5)


def test_chunks_for_processes_grow_by_steps_and_end_small():
    job, sizes = Job(abs, range(1000), 2, threads=False), []
    while span := job.claim():
        sizes.append(span.stop - span.start)
        job.finish(span, Chunk([0] * sizes[-1], None, 1e-6))
    assert sizes[:4] == [1, 4, 16, 64] and sizes[-4:] == [1] * 4 and sum(sizes) == 1000


@pytest.mark.parametrize("threads", [True, False])
def test_an_error_comes_in_its_place_and_the_pool_goes_on(used, threads):
    values = []
    with open_pool(2, None, None) as pool:
        with pytest.raises(ZeroDivisionError):
            for value in pool.map(lambda item: 1 / (item - 70), range(200), "items", threads):
                values.append(value)
        assert list(pool.map(abs, range(-3, 0), "items", threads)) == [3, 2, 1]
    assert values == [1 / (item - 70) for item in range(70)]


def test_a_dead_worker_is_a_clear_error(used):
    died = pytest.raises(PortesError, match="a worker process died with status 7")
    with died, open_pool(2, None, None) as pool:
        list(pool.map(os._exit, [7, 7], "items"))


def test_a_function_that_a_worker_cannot_unpickle_is_refused(used):
    class Statistic:
        def __call__(self, residuals, lags):
            return lags * residuals[0]

        def __reduce__(self):
            return int, ("no number",)

    with pytest.raises(UsageError, match="cannot be pickled"):
        portes_cli.portest(LYNX, test=Statistic(), ncores=2)


def test_no_thread_goes_on_working_after_an_interrupt(used):
    with pytest.raises(KeyboardInterrupt), open_pool(2, None, None) as pool:
        workers = pool.map(lambda _: threading.current_thread(), range(10**12), "items", True)
        worker = next(workers)
        raise KeyboardInterrupt
    wait_until(lambda: not worker.is_alive())
    assert worker is not threading.current_thread()


def test_a_worker_ends_with_its_pipe():
    """That is how it learns of a lost parent on macOS and Windows."""
    program = "from portes_cli.engine.workers.process import serve; serve()"
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", program], **pipes) as worker:
        assert worker.stdout.readline() == b"ready\n"
        worker.stdin.close()
        assert (worker.wait(timeout=60), worker.stderr.read()) == (1, b"")


def test_all_cores(portes):
    arguments = ["test", SAMPLES / "lynx.csv", "-f", "csv"]
    assert portes(*arguments, "--ncores", -1) == portes(*arguments)


@pytest.mark.skipif(sys.platform != "linux", reason="cgroups")
def test_all_cores_are_those_of_a_containers_quota(monkeypatch, tmp_path):
    quota, real_open, real_exists = "/sys/fs/cgroup/cpu.max", open, os.path.exists
    (tmp_path / "cpu.max").write_text("300000 100000\n")

    def opened(path, *arguments, **options):
        return real_open(tmp_path / "cpu.max" if path == quota else path, *arguments, **options)

    monkeypatch.setattr(os, "cpu_count", lambda: 64)
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: set(range(64)))
    monkeypatch.setattr(os.path, "exists", lambda path: path == quota or real_exists(path))
    monkeypatch.setattr("builtins.open", opened)
    assert open_pool(-1, None, None)._workers.count() == 3
