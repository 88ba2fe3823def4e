"""No result depends on --ncores, and each kind of work goes where it gains."""

import hashlib
import math
import os
import subprocess
import sys
import threading
import time
from functools import partial
from itertools import islice

import numpy as np
import pytest

import portes_cli
from portes_cli.engine.pools import Pool, open_pool
from portes_cli.engine.workers import contention, local
from portes_cli.engine.workers.child import Child
from portes_cli.engine.workers.job import Job
from portes_cli.usercode import guarded, in_helper_thread
from tests.engine.jobs import JOBS
from tests.helpers import SAMPLES, wait_until


@pytest.fixture
def eager(monkeypatch):
    """Small jobs never repay the start of workers, so these start at once."""
    monkeypatch.setattr(local, "_THREADS_REPAID_SECONDS", -1)
    monkeypatch.setattr(local, "_PROCESSES_REPAID_SECONDS", -1)


@pytest.fixture
def leave_all_to(eager, monkeypatch):
    """The calling thread takes no piece. Gives the list of the chunks that went to processes."""

    def leave(kind):
        claim, run, sent = Job.claim, Child.run, []
        monkeypatch.setattr(
            Job, "claim", lambda job: claim(job) if in_helper_thread.get() else None
        )
        monkeypatch.setattr(Child, "run", lambda child, items: sent.append(1) or run(child, items))
        monkeypatch.setattr(contention, "_MOST_BLOCKED", math.inf if kind == "threads" else -1)
        monkeypatch.setattr(contention, "_LEAST_GAIN", -math.inf)
        return sent

    return leave


@pytest.mark.parametrize(("kind", "ncores"), [("threads", 4), ("processes", 2)])
@pytest.mark.parametrize("name", JOBS)
def test_workers_give_the_same_results(leave_all_to, kind, ncores, name):
    sent = leave_all_to(kind)
    assert JOBS[name](ncores=ncores) == JOBS[name]()
    assert bool(sent) == (kind == "processes" or name == "own code")


@pytest.mark.parametrize("kind", ["threads", "processes"])
def test_workers_draw_the_same_series(leave_all_to, kind):
    leave_all_to(kind)
    draw = partial(portes_cli.simulate, n=300, reps=4000, seed=1)
    assert (draw(ncores=3).values == draw().values).all()


def place():
    return os.getpid(), threading.get_ident()


def python_loop(_):
    total = 0
    for number in range(100_000):
        total += number
    return place()


def users_code(_):
    return guarded(lambda: time.sleep(0.002) or place())


def places_until_a_process_helps(function):
    seen = set()
    with open_pool(2, None, None) as pool:
        for process, thread in pool.map(function, range(20_000), "pieces"):
            if process != os.getpid():
                return seen
            seen.add(thread)
    pytest.fail("no worker process took part")


def test_work_bound_to_python_goes_from_threads_to_processes():
    assert threading.get_ident() in places_until_a_process_helps(python_loop)


def test_users_code_never_runs_in_a_helper_thread():
    assert places_until_a_process_helps(users_code) == {threading.get_ident()}


def test_work_that_never_waits_for_the_lock_stays_on_threads(eager, monkeypatch):
    # On a busy machine even this work waits, whenever the lock's holder loses its core.
    unblocked = classmethod(lambda clock: clock(time.thread_time(), 0))
    monkeypatch.setattr(contention.ThreadClock, "now", unblocked)
    monkeypatch.setattr(Child, "__init__", lambda _: pytest.fail("a process was started"))
    data = bytes(20 << 20)
    with open_pool(2, None, None) as pool:
        places = pool.map(lambda _: hashlib.sha256(data) and place(), range(10_000), "pieces")
        assert len(list(islice((where for where in places if where != place()), 30))) == 30


def test_a_slow_reader_holds_the_workers_back(eager):
    made = []

    def block(index):
        made.append(index)
        return np.empty(1 << 20)

    with open_pool(3, None, None) as pool:
        blocks = pool.map(block, range(1000), "blocks")
        next(blocks)
        wait_until(lambda: len(made) > 3)
        time.sleep(0.2)
        assert len(made) < 12
        assert sum(1 for _ in blocks) == 999


@pytest.mark.parametrize("kind", ["threads", "processes"])
def test_an_error_comes_in_its_place_and_the_pool_goes_on(leave_all_to, kind):
    leave_all_to(kind)
    values = []
    with open_pool(2, None, None) as pool:
        with pytest.raises(ZeroDivisionError):
            for value in pool.map(lambda item: 1 / (item - 70), range(200), "pieces"):
                values.append(value)
        assert list(pool.map(abs, range(-3, 0), "pieces")) == [3, 2, 1]
    assert values == [1 / (item - 70) for item in range(70)]


def test_no_thread_goes_on_working_after_an_interrupt(eager):
    helpers = set()

    def endless(_):
        if in_helper_thread.get():
            helpers.add(threading.current_thread())
            list(Pool().map(time.sleep, [0.01] * 100_000, "parts"))
        wait_until(lambda: helpers)
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt), open_pool(2, None, None) as pool:
        list(pool.map(endless, range(9), "pieces"))
    wait_until(lambda: not any(thread.is_alive() for thread in helpers))


def test_a_worker_ends_with_its_pipe():
    """That is how it learns of a lost parent on Windows, where the parent's id never changes."""
    program = "from portes_cli.engine.workers.serving import serve; serve()"
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", program], **pipes) as worker:
        assert worker.stdout.readline() == b"portes worker\n"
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
