"""Colour and progress, on a pseudo-terminal."""

import contextlib
import os
import pty
import re
import subprocess

import pytest

from tests.helpers import PORTES, SAMPLES, run

LYNX = SAMPLES / "lynx.csv"
COLOUR = re.compile(r"\x1b\[(\d+;)*[39][0-8][;m]")
# The first call outlasts the time for which the bar holds back.
SLOW = """
import time
pauses = [0.8]

def slow(residuals, lags):
    time.sleep(pauses.pop()) if pauses else None
    return lags * residuals[0]
"""


def on_terminal(streams, *arguments, **variables):
    """The status, and what the terminal showed with these streams attached to it."""
    inherited = {key: value for key, value in os.environ.items() if "COLOR" not in key}
    screen, device = pty.openpty()
    options = dict.fromkeys(["stdin", "stdout", "stderr"], subprocess.DEVNULL)
    process = subprocess.Popen(
        [*PORTES, *map(str, arguments)],
        env=inherited | {"TERM": "xterm", "COLUMNS": "100"} | variables,
        **options | dict.fromkeys(streams.split(), device),
    )
    os.close(device)
    shown = b""
    with contextlib.suppress(OSError):  # Linux ends a terminal's output with an error
        while chunk := os.read(screen, 4096):
            shown += chunk
    os.close(screen)
    return process.wait(), shown.decode()


@pytest.fixture
def long_run(tmp_path):
    (tmp_path / "own.py").write_text(SLOW)
    return ["test", LYNX, "-t", f"{tmp_path}/own.py:slow", "--nrep", 1500]


def test_a_terminal_gets_colour_unless_no_color_is_set():
    assert COLOUR.search(on_terminal("stdout", "test", LYNX)[1])
    _, plain = on_terminal("stdout", "test", LYNX, NO_COLOR="1")
    assert "Not white noise" in plain and "\x1b" not in plain


def test_a_narrow_terminal_cuts_no_number(portes):
    _, shown = on_terminal("stdout", "test", LYNX, COLUMNS="20", NO_COLOR="1")
    numbers = re.findall(r"\d+\.\d{3,}", portes("test", LYNX).out)
    assert numbers and all(number in shown for number in numbers)


def test_a_long_run_shows_progress_and_gives_the_cursor_back(long_run):
    status, shown = on_terminal("stderr", *long_run, NO_COLOR="1")
    assert status == 0 and re.search(r"replicates.*\d+%", shown) and not COLOUR.search(shown)
    assert shown.rindex("\x1b[?25h") > shown.rindex("\x1b[?25l")


def test_no_progress_when_quiet_or_without_a_terminal(long_run):
    assert on_terminal("stderr", *long_run, "-q") == (0, "")
    assert run(*long_run, env=os.environ | {"FORCE_COLOR": "1"}).stderr == ""


def test_no_file_and_no_pipe_is_an_error_not_a_wait():
    status, shown = on_terminal("stdin stderr", "test")
    assert status == 2 and "name a file" in shown
