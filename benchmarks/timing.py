"""Whole commands, timed in units of `python -c "import numpy"`."""

import subprocess
import sys
import time
from collections.abc import Sequence
from pathlib import Path
from statistics import median
from typing import NamedTuple

_UNIT = [sys.executable, "-c", "import numpy"]
_ENOUGH_SECONDS = 6
_FEWEST_RUNS, _MOST_RUNS = 3, 11
_ONCE_SECONDS = 12  # a run this long averages its own noise
# Linux counts a forking parent's memory in its child's peak, so a small process does the forking.
_LAUNCHER = """
import os, sys, time
start = time.perf_counter()
quiet = [(os.POSIX_SPAWN_OPEN, 1, os.devnull, os.O_WRONLY, 0)]
child = os.posix_spawnp(sys.argv[1], sys.argv[1:], os.environ, file_actions=quiet)
_, status, usage = os.wait4(child, 0)
print(time.perf_counter() - start, usage.ru_maxrss)
sys.exit(os.waitstatus_to_exitcode(status))
"""


class Timing(NamedTuple):
    seconds: float
    units: float
    megabytes: float


def run_once(command: Sequence[str], folder: Path) -> tuple[float, float]:
    """Seconds, and the peak memory in MB of the largest process."""
    launch = [sys.executable, "-S", "-c", _LAUNCHER, *command]
    output = subprocess.run(launch, cwd=folder, check=True, stdout=subprocess.PIPE).stdout
    seconds, peak = map(float, output.split())
    return seconds, peak / (1e6 if sys.platform == "darwin" else 1e6 / 1024)


def measure(folder: Path, *commands: Sequence[str]) -> list[Timing]:
    """Medians. The unit and the commands take turns, so that a busy spell slows them alike."""
    units: list[float] = []
    runs: list[list[tuple[float, float]]] = []
    deadline = time.monotonic() + _ENOUGH_SECONDS * len(commands)
    while len(runs) < _FEWEST_RUNS or (len(runs) < _MOST_RUNS and time.monotonic() < deadline):
        units += [run_once(_UNIT, folder)[0] for _ in range(2)]
        runs.append([run_once(command, folder) for command in commands])
        if runs[0][0][0] > _ONCE_SECONDS:
            break
    timings = []
    for own in zip(*runs, strict=True):
        seconds, megabytes = map(median, zip(*own, strict=True))
        timings.append(Timing(seconds, seconds / median(units), megabytes))
    return timings
