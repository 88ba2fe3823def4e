"""`make study`: level and power, by piping `portes simulate --reps` into `portes test --by`.

Name parts to run only those: paper families noises limits power.
"""

import csv
import json
import os
import subprocess
import sys
import tempfile
from collections import defaultdict
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
from statistics import fmean

from benchmarks import designs
from benchmarks.designs import Cell
from benchmarks.reporting import PORTES, print_table

LAGS = ("5", "10", "20", "30")
ALPHA = 0.05
BAND = (0.035, 0.065)
# The series of one run share their replicates' random numbers, so a cell is many runs.
SEEDS = 20
NREP = 399


def one_run(cell: Cell, reps: int, options: Sequence[str], seed: int) -> list[dict[str, str]]:
    with tempfile.TemporaryDirectory() as scratch:
        truth, model = Path(scratch, "truth.json"), Path(scratch, "model.json")
        truth.write_text(json.dumps(cell.truth))
        model.write_text(json.dumps(cell.model))
        draw = ["simulate", truth, f"-n{cell.n}", f"--reps={reps}", f"--seed={1000 + seed}"]
        test = ["test", "-", "--by=rep", "--lags", ",".join(LAGS), f"--seed={seed}", "-qfcsv"]
        if cell.model is not None:
            test += ["--model", cell.model if isinstance(cell.model, str) else model]
        with subprocess.Popen([*PORTES, *draw], stdout=subprocess.PIPE) as source:
            command = [*PORTES, *test, *cell.options, *options]
            done = subprocess.run(command, stdin=source.stdout, capture_output=True, text=True)
    if not done.stdout:
        raise RuntimeError(done.stderr)
    return list(csv.DictReader(done.stdout.splitlines()))


def rejection_rates(cell: Cell, *options: str, seeds: int = SEEDS) -> dict[tuple[str, str], float]:
    """By test and lag, `joint` among the lags; and the series that failed, under (`failed`, ``)."""
    run = partial(one_run, cell, cell.series // seeds, (f"--nrep={NREP}", *options))
    with ThreadPoolExecutor(os.cpu_count()) as threads:
        rows = [row for found in threads.map(run, range(seeds)) for row in found]
    rejected = defaultdict(list)
    for row in rows:
        for lag, field in ((row["lag"], "p_value"), ("joint", "joint_p_value")):
            if row[field]:
                rejected[row["test"], lag].append(float(row[field]) <= ALPHA)
    failed = sum(bool(row["error"]) for row in rows)
    return {key: fmean(found) for key, found in rejected.items()} | {("failed", ""): failed}


def _percentages(rates: dict[tuple[str, str], float], lags: Sequence[str], mark: bool) -> list[str]:
    by_lag = {lag: rate for (_, lag), rate in rates.items()}
    cells = []
    for rate in map(by_lag.get, lags):
        text = "–" if rate is None else f"{100 * rate:.1f}"
        outside = rate is not None and not BAND[0] <= rate <= BAND[1]
        cells.append(f"**{text}**" if mark and outside else text)
    return cells


def level(title: str, cells: list[Cell]) -> None:
    def rows() -> Iterator[list[object]]:
        for cell in cells:
            rates, asymptotic = rejection_rates(cell), {}
            if "durbin-watson" not in cell.options:
                asymptotic = rejection_rates(cell, "--method=asymptotic", seeds=SEEDS // 5)
            tested = cell.series - rates["failed", ""]
            chi_square = ", ".join(_percentages(asymptotic, LAGS, mark=False))
            yield [
                cell.name,
                cell.n,
                tested,
                *_percentages(rates, (*LAGS, "joint"), True),
                chi_square,
            ]

    headers = ["Null", "n", "Series", *(f"m = {lag}" for lag in LAGS), "Joint", "χ², by m"]
    print_table(title, headers, rows())


def power() -> None:
    tests = ("mahdi-mcleod", "ljung-box")

    def rows() -> Iterator[list[object]]:
        for cell in designs.POWER:
            rates = rejection_rates(cell, "--test", ",".join(tests))
            pairs = (" / ".join(f"{100 * rates[test, lag]:.0f}" for test in tests) for lag in LAGS)
            yield [cell.name, cell.n, *pairs]

    headers = ["Truth; fitted model", "n", *(f"m = {lag}" for lag in LAGS)]
    print_table("Power: Mahdi–McLeod / Ljung–Box", headers, rows())


PARTS = {
    "paper": partial(level, "The paper's design", designs.PAPER),
    "families": partial(level, "Each family under its own null", designs.FAMILIES),
    "noises": partial(level, "Changing variance and heavy tails", designs.NOISES),
    "limits": partial(level, "Harder cases", designs.LIMITS),
    "power": power,
}

if __name__ == "__main__":
    for part in sys.argv[1:] or PARTS:
        PARTS[part]()
