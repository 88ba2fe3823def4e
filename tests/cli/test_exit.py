"""Only the console script skips Python's teardown, and not after a user's code has run."""

import subprocess
import sys
import tomllib

import pytest

from tests.helpers import PORTES, ROOT, SAMPLES

ENTRY = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["scripts"]["portes"]
LYNX = ["test", SAMPLES / "lynx.csv", "--nrep", "9", "-q", "-f", "csv"]
LOGGING_STATISTIC = """
log = open(__file__ + ".log", "w")
log.write("loaded")

def logged(residuals, lags):
    return lags * residuals[0]
"""
# Its finaliser runs in the teardown, and nowhere else.
WITNESS = """
import os
class Witness:
    def __del__(self, write=os.write):
        write(2, b"teardown")
os.witness = Witness()
"""


def calling(entry, before="", call="sys.exit(function())"):
    """A program like the script that pip writes for an entry point."""
    module, name = entry.split(":")
    program = f"import sys\n{before}\nfrom {module} import {name} as function\n{call}"
    return [sys.executable, "-c", program]


def finished(command, *arguments):
    return subprocess.run([*command, *arguments], capture_output=True, text=True, timeout=300)


@pytest.mark.parametrize(
    "command",
    [calling(ENTRY), calling("portes_cli.cli:main"), PORTES],
    ids=["script", "script of 0.2.0", "module"],
)
def test_what_a_statistic_wrote_to_an_open_file_is_kept(command, tmp_path):
    (tmp_path / "own.py").write_text(LOGGING_STATISTIC)
    done = finished(command, *LYNX, "--test", f"{tmp_path / 'own.py'}:logged")
    assert done.returncode == 0, done.stderr
    assert (tmp_path / "own.py.log").read_text() == "loaded"


def test_a_program_that_calls_main_keeps_its_own_status_and_exit_handlers():
    before = "import atexit; atexit.register(print, 'handled')"
    call = "try:\n    function()\nexcept SystemExit as left:\n    sys.exit(40 + left.code)"
    done = finished(
        calling("portes_cli.cli:main", before, call), *LYNX, "--fail-on-reject", "--alpha", "0.5"
    )
    assert done.returncode == 43
    assert done.stdout.endswith("handled\n")


@pytest.mark.parametrize(
    ("entry", "errors"), [(ENTRY, ""), ("portes_cli.cli:main", "teardown")], ids=["script", "main"]
)
def test_the_script_alone_skips_the_teardown_and_loses_no_output(entry, errors):
    # Importing the loader is not running a user's code.
    command = calling(entry, WITNESS + "import portes_cli.usercode")
    arguments = [*LYNX, "--seed", "1", "--fail-on-reject", "--alpha", "0.5"]
    done = finished(command, *arguments)
    assert (done.returncode, done.stderr) == (3, errors)
    assert done.stdout == finished(PORTES, *arguments).stdout != ""
