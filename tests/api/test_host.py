"""As a library, portes leaves its host alone, and one series cannot take a batch down."""

import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from threadpoolctl import threadpool_info, threadpool_limits

import portes_cli
from tests.helpers import ROOT, SAMPLES

IN_A_DAEMON = """
import multiprocessing, os, time
import numpy as np
import portes_cli

def work(parent):
    here = os.getpid()

    def statistic(residuals, lags):
        if os.getpid() != here:
            raise KeyError("in a worker of a worker")
        time.sleep(0.001)
        return lags * residuals[0]

    try:
        portes_cli.portest(np.arange(50) % 7, test=statistic, nrep=100_000, ncores=2)
    except portes_cli.DataError as error:
        return str(error)

if __name__ == "__main__":
    with multiprocessing.Pool(1) as pool:
        print(pool.apply(work, [os.getpid()]))
"""


def blas_threads():
    return {pool["num_threads"] for pool in threadpool_info() if pool["user_api"] == "blas"}


@pytest.fixture
def threaded_blas(monkeypatch):
    """Set from threads that end, since threadpoolctl leaves the count to a live one that set it."""
    monkeypatch.delenv("OPENBLAS_NUM_THREADS", raising=False)
    with ThreadPoolExecutor(1) as thread:
        limits = thread.submit(threadpool_limits, 2, "blas").result()
    yield
    with ThreadPoolExecutor(1) as thread:
        thread.submit(limits.restore_original_limits).result()


def test_calls_that_overlap_leave_the_streams_and_blas_as_they_were(noise, threaded_blas):
    stdout, seen = sys.stdout, []
    first_in, second_in, first_out = (threading.Event() for _ in range(3))

    def first(residuals, lags):
        first_in.set()
        assert second_in.wait(60)
        return lags * residuals[0]

    def second(residuals, lags):
        second_in.set()
        assert first_out.wait(60)
        seen.append((sys.stdout, blas_threads()))
        return lags * residuals[0]

    with ThreadPoolExecutor(2) as threads:
        before = blas_threads()
        earlier = threads.submit(portes_cli.portest, noise, test=first, nrep=3)
        assert first_in.wait(60)
        later = threads.submit(portes_cli.portest, noise, test=second, nrep=3)
        earlier.result()
        first_out.set()
        later.result()
        assert sys.stdout is stdout and blas_threads() == before
    assert all(stream is stdout and counts <= {1} for stream, counts in seen)


def test_ncores_works_inside_a_multiprocessing_worker(tmp_path):
    (tmp_path / "host.py").write_text(IN_A_DAEMON)
    command = [sys.executable, tmp_path / "host.py"]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, timeout=300)
    assert (done.returncode, done.stderr) == (0, "")
    assert "in a worker of a worker" in done.stdout


@pytest.mark.parametrize(
    ("command", "step"),
    [
        (["test", "-m", "ar(1)", "--nrep", 99], "engine.testing.fit_model"),
        (["fit", "-m", "ar(1)"], "engine.testing.fit_model"),
        (["fitstable"], "api.fitstable.estimate_stable"),
    ],
)
def test_out_of_memory_fails_one_series_alone(portes, monkeypatch, command, step):
    arguments = [*command, SAMPLES / "eu_returns.csv", "--each", "-q", "-f", "jsonl"]
    assert portes(*arguments).status == 0
    module, _, name = f"portes_cli.{step}".rpartition(".")
    real, calls = getattr(sys.modules[module], name), []

    def greedy_the_first_time(*given):
        calls.append(given)
        return np.empty(1 << 57) if len(calls) == 1 else real(*given)

    monkeypatch.setattr(sys.modules[module], name, greedy_the_first_time)
    status, out, err = portes(*arguments)
    assert ["out of memory" in line for line in out.splitlines()] == [True, False]
    assert status == 1 and "DAX: out of memory" in err and err.count("\n") == 1
