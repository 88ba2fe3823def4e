"""A run that is stopped leaves the earlier file whole, and no worker or temporary file."""

import contextlib
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

from tests.helpers import PORTES, SAMPLES, run, wait_until

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")

# Slow enough in the command's own process that workers are worth starting; endless in a worker.
# Once both workers are there, the command's own process is stuck too.
STUCK_IN_WORKERS = """
import glob, multiprocessing, os, pathlib, time
multiprocessing.set_start_method(os.environ["START_METHOD"])

def stuck(residuals, lags):
    if os.getpid() != os.getpgrp():
        pathlib.Path(f"{os.getpid()}.pid").touch()
    if os.getpid() != os.getpgrp() or len(glob.glob("*.pid")) == 2:
        time.sleep(600)
    time.sleep(0.0002)
    return lags
"""
# Single calls that run for hours, as a large factorisation may for minutes.
STUCK_IN_COMPILED_CODE = """
import hashlib, itertools, pathlib

def releases_the_lock(residuals, lags):
    pathlib.Path("begun").touch()
    hashlib.pbkdf2_hmac("sha512", b"", b"", 2**31 - 1, 6400)

def keeps_the_lock(residuals, lags):
    sum(itertools.chain(map(pathlib.Path.write_text, [pathlib.Path("begun")], "x"), range(2**60)))
"""
STOPS_ITS_OWN_CHILD = """
import multiprocessing, time

def forks(residuals, lags):
    context = multiprocessing.get_context("fork")
    begun = context.Event()
    child = context.Process(target=lambda: begun.set() or time.sleep(600))
    child.start()
    begun.wait()
    child.terminate()
    child.join()
    return lags * residuals[0]
"""
# As on a system or a disk that has no files without names.
WITH_NAMED_DRAFTS = """
from portes_cli.cli import main
from portes_cli.io.writing import replacing
replacing._open_unnamed = lambda folder: None
main()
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

    def start(*arguments, start_method="fork", output="out/result.csv", command=PORTES):
        process = subprocess.Popen(
            [*command, *map(str, arguments), "-o", output],
            cwd=tmp_path,
            env=os.environ | {"START_METHOD": start_method},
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
    def begin(start_method="fork"):
        (tmp_path / "own.py").write_text(STUCK_IN_WORKERS)
        options = ["-t", "own.py:stuck", "--nrep", 500_000, "--ncores", 3, "--quiet"]
        process = start("test", SAMPLES / "lynx.csv", *options, start_method=start_method)
        wait_until(lambda: len(list(tmp_path.glob("*.pid"))) == 2 or process.poll() is not None)
        return process, [int(path.stem) for path in tmp_path.glob("*.pid")]

    return begin


@pytest.mark.parametrize(
    ("send", "number", "start_method"),
    [
        (os.killpg, signal.SIGINT, "fork"),
        (os.killpg, signal.SIGTERM, "spawn"),
        (os.killpg, signal.SIGHUP, "fork"),
        (os.kill, signal.SIGTERM, "fork"),
    ],
)
def test_a_signal_stops_the_workers(with_busy_workers, ending, send, number, start_method):
    process, _ = with_busy_workers(start_method)
    send(process.pid, number)
    assert ending(process) == (128 + number, "")


@pytest.mark.parametrize("number", [signal.SIGKILL, signal.SIGINT])
def test_a_killed_worker_is_a_clear_error(with_busy_workers, ending, number):
    process, workers = with_busy_workers()
    os.kill(workers[0], number)
    status, err = ending(process)
    assert status == 1 and "a worker process died" in err and err.count("\n") == 1


@pytest.mark.parametrize("name", ["releases_the_lock", "keeps_the_lock"])
def test_a_signal_does_not_wait_for_compiled_code(start, ending, tmp_path, name):
    (tmp_path / "own.py").write_text(STUCK_IN_COMPILED_CODE)
    process = start("test", SAMPLES / "lynx.csv", "-t", f"own.py:{name}")
    wait_until((tmp_path / "begun").exists)
    time.sleep(0.2)
    process.terminate()
    assert ending(process) == (143, "")


def test_a_signal_to_a_child_of_users_code_is_not_ours(tmp_path):
    (tmp_path / "own.py").write_text(STOPS_ITS_OWN_CHILD)
    done = run("test", SAMPLES / "lynx.csv", "-t", f"{tmp_path}/own.py:forks", "--nrep", 19)
    assert done.returncode == 0, done.stderr


def test_workers_do_not_outlive_a_killed_command(with_busy_workers, ending):
    process, _ = with_busy_workers()
    process.kill()
    assert ending(process)[0] == -signal.SIGKILL


def bytes_drafted(process, folder):
    with contextlib.suppress(OSError):
        files = Path(f"/proc/{process.pid}/fd").iterdir()
        return sum(file.stat().st_size for file in files if file.readlink().parent == folder)
    return 0


@pytest.mark.parametrize(
    ("number", "form", "command", "status"),
    [
        (signal.SIGINT, "csv", PORTES, 130),
        (signal.SIGTERM, "parquet", PORTES, 143),
        (signal.SIGKILL, "parquet", PORTES, -signal.SIGKILL),
        (signal.SIGTERM, "csv", [sys.executable, "-c", WITH_NAMED_DRAFTS], 143),
    ],
)
def test_a_signal_in_the_middle_of_writing(start, ending, tmp_path, number, form, command, status):
    process = start("simulate", "--reps", 10**6, "--ncores", 2, "-f", form, command=command)
    wait_until(lambda: bytes_drafted(process, tmp_path / "out") > 10**7)
    os.killpg(process.pid, number)
    assert ending(process) == (status, "")


def test_a_stalled_reader_does_not_hold_up_a_signal(start):
    process = start("simulate", "--reps", 10**6, output="-")
    process.stdout.read(10)
    process.terminate()
    assert process.wait(timeout=120) == 143


def test_a_signal_is_not_lost_in_a_finaliser(start, ending, tmp_path):
    (tmp_path / "own.py").write_text(STOPPED_IN_A_FINALISER)
    assert ending(start("test", SAMPLES / "lynx.csv", "-t", "own.py:stuck")) == (143, "")
