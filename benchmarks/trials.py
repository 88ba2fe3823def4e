"""Many series from one truth, put through the real command."""

import json
import os
import subprocess
import tempfile
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from benchmarks.reporting import PORTES

ALPHA = 0.05
# The series of one run share their replicates' random numbers, so a cell is many runs.
SEEDS = 20


class Cell(NamedTuple):
    name: str
    truth: dict[str, Any] | Callable[..., np.ndarray]  # a spec, or a maker from `noises`
    n: int
    model: str | dict[str, Any] | None = None  # what is fitted
    options: tuple[str, ...] = ()
    series: int = 4000
    nrep: int = 399
    step: str | None = None  # of the dates, such as "W" or "h"; only for a maker
    command: str = "test"


def _draw(cell: Cell, reps: int, seed: int, folder: Path) -> Path:
    data = folder / "data.parquet"
    if not callable(cell.truth):
        (truth := folder / "truth.json").write_text(json.dumps(cell.truth))
        sizes = [f"-n{cell.n}", f"--reps={reps}", f"--seed={seed}"]
        subprocess.run([*PORTES, "simulate", truth, *sizes, "-qo", data], check=True)
        return data
    values = cell.truth(np.random.default_rng(seed), reps, cell.n)
    columns = {"rep": np.repeat(np.arange(reps), cell.n)}
    if cell.step:
        dates = np.datetime64("2000-01-06").astype(f"M8[{cell.step}]") + np.arange(cell.n)
        columns["date"] = np.tile(dates.astype("M8[s]"), reps)
    columns |= {f"y{i + 1}": values[..., i].ravel() for i in range(values.shape[2])}
    pq.write_table(pa.table(columns), data)
    return data


def _one_run(cell: Cell, reps: int, seed: int) -> list[dict[str, Any]]:
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        data = _draw(cell, reps, 1000 + seed, folder)
        words = [cell.command, data, "--by=rep", f"--nrep={cell.nrep}", f"--seed={seed}"]
        if isinstance(cell.model, dict):
            (folder / "model.json").write_text(json.dumps(cell.model))
            words += ["--model", folder / "model.json"]
        elif cell.model:
            words += ["--model", cell.model]
        command = [*PORTES, *words, *cell.options, "-qfjsonl"]
        done = subprocess.run(command, capture_output=True, text=True)
    if not done.stdout:
        raise RuntimeError(done.stderr)
    return [json.loads(line) for line in done.stdout.splitlines()]


def results_of(cell: Cell, seeds: int = SEEDS) -> list[dict[str, Any]]:
    """The JSON results of the series that could be tested."""
    if "--method=asymptotic" in cell.options:
        seeds = min(seeds, os.cpu_count())
    with ThreadPoolExecutor(os.cpu_count()) as threads:
        runs = threads.map(partial(_one_run, cell, cell.series // seeds), range(seeds))
        return [result for run in runs for result in run if result["error"] is None]


def with_options(cell: Cell, *options: str) -> Cell:
    return cell._replace(options=(*cell.options, *options))
