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
# Each waits until the test has seen what it looks for, so no test depends on the machine's speed.
OWN_CODE = """
import os, time

def is_seen():
    return os.path.exists(os.path.dirname(__file__) + "/seen")

def slow(residuals, lags):
    time.sleep(0 if is_seen() else 0.001)
    return lags * residuals[0]

class LongFit:
    def fit(self, series):
        while not is_seen():
            time.sleep(0.01)
        return None, series

    def simulate(self, params, n, noise):
        return noise.draw(n)
"""


def on_terminal(streams, *arguments, watch=lambda shown: None, **variables):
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
            watch(shown.decode(errors="replace"))
    os.close(screen)
    return process.wait(), shown.decode(variables.get("PYTHONIOENCODING", "utf-8"))


@pytest.fixture
def own(tmp_path):
    (tmp_path / "own.py").write_text(OWN_CODE)
    return tmp_path / "own.py"


def last_line(shown):
    """As the terminal shows it, where a carriage return goes back over what was written."""
    line = ""
    for text in shown.rpartition("\n")[2].split("\r"):
        line = text + line[len(text) :]
    return line.strip()


def until_seen(pattern, own):
    return lambda shown: re.search(pattern, shown) and (own.parent / "seen").touch()


def test_a_terminal_gets_colour_unless_no_color_is_set():
    assert COLOUR.search(on_terminal("stdout", "test", LYNX)[1])
    _, plain = on_terminal("stdout", "test", LYNX, NO_COLOR="1")
    assert "Not white noise" in plain and "\x1b" not in plain


def test_a_narrow_terminal_cuts_no_number(portes):
    _, shown = on_terminal("stdout", "test", LYNX, COLUMNS="20", NO_COLOR="1")
    numbers = re.findall(r"\d+\.\d{3,}", portes("test", LYNX).out)
    assert numbers and all(number in shown for number in numbers)


def test_a_long_run_shows_the_time_left_and_then_clears_the_line(own):
    pattern = r"replicates .* \d+%, \d+:\d\d left"
    arguments = ["test", LYNX, "-t", f"{own}:slow", "--nrep", 30_000]
    status, shown = on_terminal("stderr", *arguments, watch=until_seen(pattern, own))
    assert status == 0 and re.search(pattern, shown) and "\x1b" not in shown
    assert last_line(shown) == ""


def test_a_single_long_fit_shows_the_time_and_gives_way_to_the_result(own):
    arguments = ["fit", LYNX, "-m", f"{own}:LongFit", "-f", "json"]
    status, shown = on_terminal("stdout stderr", *arguments, watch=until_seen("0:01 working", own))
    before, result, _ = shown.partition('{"schema"')
    assert status == 0 and "0:01 working" in before and result and last_line(before) == ""


@pytest.mark.parametrize("streams", ["stderr", ""])
def test_no_progress_when_quiet_or_without_a_terminal(own, streams):
    arguments = ["test", LYNX, "-t", f"{own}:slow", "--nrep", 900]
    if streams:
        assert on_terminal(streams, *arguments, "-q") == (0, "")
    else:
        assert run(*arguments, env=os.environ | {"FORCE_COLOR": "1"}).stderr == ""


@pytest.mark.parametrize("form", ["table", "csv"])
def test_a_terminal_gets_text_in_its_own_encoding(write_csv, noise, form):
    """A Windows console takes text, not UTF-8 bytes, and this is the same path."""
    arguments = ["fitstable", write_csv({"café": noise}), "-f", form]
    status, shown = on_terminal("stdout", *arguments, PYTHONIOENCODING="cp1252")
    assert status == 0 and "café" in shown and "?" not in shown


def test_no_file_and_no_pipe_is_an_error_not_a_wait():
    status, shown = on_terminal("stdin stderr", "test")
    assert status == 2 and "name a file" in shown
