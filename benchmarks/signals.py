"""Stops runs at random moments, and checks each ending. It reads /proc, so it needs Linux.

Run it as `python -m benchmarks.signals [TRIALS [SEED]]`. It exits with 1 if any ending is wrong.
"""

import os
import random
import re
import signal
import subprocess
import sys
import tempfile
import time
from collections import defaultdict
from contextlib import suppress
from pathlib import Path
from statistics import median

from benchmarks.reporting import PORTES, SAMPLES, machine, print_table

PROMISED_SECONDS = 2
# Moments are drawn in processor time, so that a busy machine does not keep them all in start-up.
_LATEST_CPU_SECONDS = 1.2
_OWN_STATISTIC = f"{SAMPLES}/largest_acf.py:largest_acf"
# None of these ends by itself in less than minutes.
WORK = {
    "simulate to Parquet": "simulate --ar 0.5 -n 1000 --reps 1000000 -o out.parquet",
    "ARMA refits": f"test {SAMPLES}/lake_huron.csv -m arma(1,1) --nrep 9000000 -o out.csv",
    "many series": f"test {SAMPLES}/grunfeld.csv --by firm -m auto --nrep 999999 -q -o out.csv",
    "own statistic": f"test {SAMPLES}/lynx.csv -t {_OWN_STATISTIC} --nrep 9000000 -o out.csv",
}
_SHARED_MEMORY = Path("/dev/shm")  # named semaphores are files there
_LONG_RUN = re.compile(r"^portes: warning: .* each will take ")
_STOPS = [signal.SIGINT, signal.SIGTERM, signal.SIGHUP, signal.SIGKILL]


def group_members(group: int) -> dict[int, float]:
    """The live processes of the group, with the processor time of each."""
    members = {}
    for path in Path("/proc").glob("[0-9]*/stat"):
        with suppress(OSError):
            fields = path.read_text().rpartition(")")[2].split()
            if int(fields[2]) == group and fields[0] != "Z":
                ticks = int(fields[11]) + int(fields[12])
                members[int(path.parent.name)] = ticks / os.sysconf("SC_CLK_TCK")
    return members


def has_handlers(process: int) -> bool:
    """Before that, Python itself is starting, and a signal has its usual effect."""
    caught = Path(f"/proc/{process}/status").read_text().partition("SigCgt:")[2].split()[0]
    return bool(int(caught, 16) >> (signal.SIGHUP - 1) & 1)


def await_moment(process: subprocess.Popen[str], cpu_seconds: float, in_a_worker: bool) -> int:
    """The process to signal."""
    while process.poll() is None:
        members = group_members(process.pid)
        candidates = [one for one in members if (one != process.pid) == in_a_worker]
        if candidates and members[candidates[0]] >= cpu_seconds and has_handlers(process.pid):
            return candidates[0]
        time.sleep(0.02)
    raise SystemExit(f"{process.args} ended by itself: {process.communicate()[1]}")


def trial(work: str, target: str, number: int, cpu_seconds: float) -> tuple[float, list[str]]:
    """The seconds until every process was gone, and what went wrong."""
    arguments = WORK[work].split()
    with tempfile.TemporaryDirectory() as folder:
        earlier = Path(folder, arguments[-1])
        earlier.write_text("earlier")
        semaphores = set(_SHARED_MEMORY.iterdir())
        process = subprocess.Popen(
            [*PORTES, *arguments, "--ncores", "2"],
            cwd=folder,
            env=os.environ | {"TMPDIR": folder},
            stderr=subprocess.PIPE,
            text=True,
            start_new_session=True,
        )
        try:
            victim = await_moment(process, cpu_seconds, target == "a worker")
            start = time.monotonic()
            (os.killpg if target == "the group" else os.kill)(victim, number)
            # Standard error ends only when the workers, which share it, have ended too.
            errors = process.communicate(timeout=30)[1]
            seconds = time.monotonic() - start
        except BaseException:
            os.killpg(process.pid, signal.SIGKILL)
            raise
        is_kept = os.listdir(folder) == [earlier.name] and earlier.read_bytes() == b"earlier"
    status = -number if number == signal.SIGKILL else 128 + number
    # These runs are long, and may have said so.
    said, lines = [line for line in errors.splitlines() if not _LONG_RUN.search(line)], 0
    if target == "a worker":
        status, lines = 1, 1
    faults = {
        f"took {seconds:.1f} s": seconds > PROMISED_SECONDS,
        f"status {process.returncode}": process.returncode != status,
        f"said {errors!r}": len(said) != lines,
        "changed the folder": not is_kept,
        f"left files in {_SHARED_MEMORY}": not set(_SHARED_MEMORY.iterdir()) <= semaphores,
    }
    return seconds, [fault for fault, occurred in faults.items() if occurred]


def main(trials: int = 300, seed: int = 1) -> int:
    print(machine())
    draw, times, wrong = random.Random(seed), defaultdict(list), defaultdict(int)
    for _ in range(trials):
        target = draw.choice(["the command", "the group", "a worker"])
        # Users' code always goes to worker processes.
        work = "own statistic" if target == "a worker" else draw.choice(list(WORK))
        number = draw.choice(_STOPS)
        moment = draw.uniform(0, _LATEST_CPU_SECONDS / (3 if target == "a worker" else 1))
        seconds, faults = trial(work, target, number, moment)
        times[target].append(seconds)
        if faults:
            wrong[target] += 1
            print(f"{work}, {number.name} to {target} at {moment:.2f} s: {faults}", flush=True)
    rows = [
        [target, len(own), wrong[target], f"{median(own):.2f}", f"{max(own):.2f}"]
        for target, own in sorted(times.items())
    ]
    print_table("Signals", ["Sent to", "Runs", "Wrong endings", "Median, s", "Longest, s"], rows)
    return 1 if any(wrong.values()) else 0


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
