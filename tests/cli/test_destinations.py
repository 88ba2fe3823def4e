"""Pipes, full disks, closed streams and output files."""

import os
import resource
import stat
import subprocess
import sys
import tempfile
from pathlib import Path

import pytest

from tests.helpers import PORTES, SAMPLES, output_of

SMALL = ["simulate", "-n", "500", "--seed", "1"]
LARGE = ["simulate", "-n", "30000", "--seed", "1"]
LYNX = str(SAMPLES / "lynx.csv")
both_bufferings = pytest.mark.parametrize("unbuffered", ["", "1"])
needs_dev_full = pytest.mark.skipif(not os.path.exists("/dev/full"), reason="no /dev/full")
needs_root = pytest.mark.skipif(os.geteuid() != 0, reason="only root can give a file away")
NOBODY = 65534
# Root may write anywhere. The first run loads the modules, which another user may not read.
UNPRIVILEGED = f"""
import os, shutil, sys, tempfile
from portes_cli.cli.exits import run_command
run_command([*sys.argv[1:-1], os.devnull])
if os.geteuid() == 0:
    os.setgroups([]), os.setgid({NOBODY}), os.setuid({NOBODY})
sys.exit(run_command(sys.argv[1:]))
"""


def start(arguments, unbuffered="", **options):
    options = {"stdin": subprocess.DEVNULL, "stderr": subprocess.PIPE} | options
    environment = os.environ | {"PYTHONUNBUFFERED": unbuffered, "PYTHONDONTWRITEBYTECODE": "1"}
    return subprocess.Popen([*PORTES, *arguments], env=environment, text=True, **options)


def finish(process):
    _, err = process.communicate(timeout=300)
    return process.returncode, err


def small_disk():
    resource.setrlimit(resource.RLIMIT_FSIZE, (1000, 1000))


@both_bufferings
def test_head_ends_the_run_silently(unbuffered):
    process = start(LARGE, unbuffered, stdout=subprocess.PIPE)
    assert process.stdout.read(100).startswith("y1\n")
    process.stdout.close()
    assert finish(process) == (141, "")


@pytest.mark.parametrize(
    "arguments",
    [["test", LYNX], ["--version"], ["test", "-h"], [*SMALL, "-o", "/dev/stdout", "-f", "parquet"]],
)
def test_a_pipe_that_is_already_closed(arguments):
    reader, writer = os.pipe()
    os.close(reader)
    with open(writer, "wb") as pipe:
        assert finish(start(arguments, stdout=pipe)) == (141, "")


def test_a_non_blocking_pipe_gets_everything(portes):
    reader, writer = os.pipe()
    os.set_blocking(writer, False)
    process = start(LARGE, stdout=writer)
    os.close(writer)
    with open(reader) as pipe:
        assert pipe.read() == portes(*LARGE).out
    assert finish(process) == (0, "")


@needs_dev_full
@pytest.mark.parametrize(
    "arguments", [SMALL, ["--version"], [*SMALL, "-o", "/dev/full", "-f", "parquet"]]
)
def test_a_full_device_is_one_line(arguments):
    with open("/dev/full", "wb") as full:
        status, err = finish(start(arguments, stdout=full))
    assert status == 1 and "No space left" in err and err.count("\n") == 1


@needs_dev_full
def test_a_full_standard_error_loses_no_result():
    with open("/dev/full", "wb") as full:
        process = start(["test", LYNX, "--nrep", "3"], stdout=subprocess.PIPE, stderr=full)
    assert "joint p-value" in process.communicate()[0] and process.returncode == 0


@both_bufferings
def test_a_disk_that_fills_under_standard_output_is_an_error(tmp_path, unbuffered):
    with open(tmp_path / "out.csv", "wb") as file:
        status, err = finish(start(SMALL, unbuffered, stdout=file, preexec_fn=small_disk))
    assert status == 1 and "cannot write standard output" in err


@pytest.mark.parametrize("name", ["out.csv", "out.parquet"])
def test_a_disk_that_fills_keeps_the_earlier_file(tmp_path, name):
    (tmp_path / name).write_text("earlier")
    status, err = finish(start([*SMALL, "-o", name], cwd=tmp_path, preexec_fn=small_disk))
    assert status == 1 and "earlier file is kept" in err and err.count("\n") == 1
    assert os.listdir(tmp_path) == [name] and (tmp_path / name).read_text() == "earlier"


@pytest.mark.parametrize("flag", ["-o", "--residuals"])
@pytest.mark.parametrize(
    "path", ["absent/out.csv", ".", "x" * 300 + ".csv", "loop.csv", "/dev/fd/999999"], ids=len
)
def test_an_unwritable_path_is_found_before_the_data_is_read(portes, flag, path):
    os.symlink("loop.csv", "loop.csv")
    status, _, err = portes("fit", "no-such-data.csv", "-m", "ar(1)", flag, path)
    assert status == 2 and f"cannot write {path}" in err


@pytest.mark.parametrize("path", ["/dev/stdout", "/dev/fd/1", "link"])
def test_standard_output_by_name_appends(portes, tmp_path, path):
    os.symlink("/dev/stdout", "link")
    Path("log").write_text("earlier\n")
    with open("log", "ab") as log:
        assert finish(start([*SMALL, "-o", path], stdout=log)) == (0, "")
    assert Path("log").read_text() == "earlier\n" + portes(*SMALL).out


def test_standard_output_by_name_into_a_pipe(portes):
    assert output_of(*SMALL, "-o", "/dev/stdout") == portes(*SMALL).out


def test_a_replaced_file_keeps_its_mode_and_its_link(portes):
    Path("real.csv").write_text("earlier")
    os.chmod("real.csv", 0o640)
    os.symlink("real.csv", "link.csv")
    assert portes(*SMALL, "-o", "link.csv").status == 0
    assert os.path.islink("link.csv") and Path("real.csv").read_text() == portes(*SMALL).out
    assert stat.S_IMODE(os.stat("real.csv").st_mode) == 0o640


@needs_root
def test_a_replaced_file_keeps_its_owner_and_group(portes):
    Path("out.csv").write_text("earlier")
    os.chown("out.csv", NOBODY, 4321)
    assert portes(*SMALL, "-o", "out.csv").status == 0
    assert (os.stat("out.csv").st_uid, os.stat("out.csv").st_gid) == (NOBODY, 4321)


@pytest.mark.parametrize("folder_mode", [0o555, 0o777], ids=["read-only", "shared"])
@pytest.mark.parametrize("earlier", ["short", "long" * 9000], ids=len)
def test_a_writable_file_that_cannot_be_renamed_over_is_written(portes, folder_mode, earlier):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "out.csv")
        path.write_text(earlier)
        path.chmod(0o666)
        os.chmod(folder, folder_mode)
        done = subprocess.run([sys.executable, "-c", UNPRIVILEGED, *SMALL, "-o", path])
        assert done.returncode == 0 and path.read_text() == portes(*SMALL).out
        assert path.stat().st_uid == os.geteuid() and os.listdir(folder) == ["out.csv"]


@needs_dev_full
def test_residuals_that_cannot_be_written_lose_no_result(portes):
    status, out, err = portes("fit", LYNX, "-m", "ar(1)", "--residuals", "/dev/full")
    assert status == 1 and "AR(1)" in out and "No space left" in err


def test_the_file_behind_standard_input_is_not_replaced(write_csv, noise):
    path = write_csv({"x": noise})
    before = path.read_text()
    with open(path) as data:
        status, err = finish(start(["test", "-o", str(path)], stdin=data))
    assert status == 2 and "already used" in err and path.read_text() == before


@pytest.mark.parametrize(
    ("closed", "arguments", "status", "told"),
    [
        (0, ["simulate", "-"], 2, "standard input: it is closed"),
        (1, SMALL, 2, "standard output is closed"),
        (1, [*SMALL, "-o", "out.csv"], 0, ""),
        (2, ["test", LYNX, "--nrep", "3", "-o", "out.csv"], 0, ""),
        (2, ["test", "absent.csv"], 1, ""),
    ],
)
def test_a_closed_standard_stream(tmp_path, closed, arguments, status, told):
    options = {"cwd": tmp_path, "stdout": subprocess.PIPE, "preexec_fn": lambda: os.close(closed)}
    process = start(arguments, **options)
    out, err = process.communicate()
    assert (process.returncode, out) == (status, "") and told in err
    assert err.count("\n") == bool(told) and (tmp_path / "out.csv").exists() == (status == 0)
