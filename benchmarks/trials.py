"""Many series from one truth, each tested with a seed of its own.

The trials are then independent, so a rate has the binomial standard error however few the
replicates are. With 19 of them a 5% test is still exact, which keeps costly models affordable.
"""

import math
import zlib
from collections.abc import Callable, Iterable, Mapping
from typing import Any, NamedTuple
from unittest.mock import patch

import numpy as np
from joblib import Parallel, delayed

import portes_cli
from portes_cli.diagnostics.advice.steps import Advice, Adviser

ALPHA = 0.05
_CHUNK = 25  # series sent to a worker at once


class Cell(NamedTuple):
    name: str
    truth: dict[str, Any] | Callable[..., np.ndarray]  # a spec, or a maker from `noises`
    n: int
    model: str | dict[str, Any] | None = None  # what is fitted
    options: Mapping[str, Any] = {}  # keywords of the command
    series: int = 2000
    nrep: int = 19
    step: str | None = None  # of the dates, such as "W" or "h"
    command: str = "portest"
    missing: float = 0.0  # the share of the rows that are gaps
    names: tuple[str, ...] = ()  # of the columns, if they make a table of their own


class Choice(NamedTuple):
    """The rows to run: all of a part that a word names, and any whose own name holds a word."""

    words: tuple[str, ...] = ()
    share: float = 1.0  # of each row's series

    def wants(self, part: str, cell: Cell) -> bool:
        words = [word.lower() for word in self.words]
        return not words or part in words or any(word in cell.name.lower() for word in words)

    def sized(self, cell: Cell) -> Cell:
        return cell._replace(series=math.ceil(cell.series * self.share))

    def cells(self, part: str, cells: Iterable[Cell]) -> list[Cell]:
        return [self.sized(cell) for cell in cells if self.wants(part, cell)]


def _draw(cell: Cell, rng: np.random.Generator, reps: int) -> np.ndarray:
    """Values (reps, n, k)."""
    if callable(cell.truth):
        values = cell.truth(rng, reps, cell.n)
    else:
        drawn = portes_cli.simulate(cell.truth, cell.n, reps=reps, seed=int(rng.integers(1 << 30)))
        values = np.array(drawn.values, dtype=float).reshape(reps, cell.n, -1)
    for series in values if cell.missing else ():
        series[1 + rng.choice(cell.n - 2, round(cell.missing * cell.n), replace=False)] = np.nan
    return values


def _with_dates(values: np.ndarray, step: str) -> dict[str, np.ndarray]:
    dates = np.datetime64("2000-01-06").astype(f"M8[{step}]") + np.arange(len(values))
    return {"date": dates.astype("M8[s]")} | {f"y{i + 1}": y for i, y in enumerate(values.T)}


def _run_chunk(cell: Cell, first: int) -> list[dict[str, Any]]:
    # Rows differ in their random numbers, or one unlucky draw would show in all of them.
    rng = np.random.default_rng([zlib.crc32(cell.name.encode()), cell.n, first])
    options = {"nrep": cell.nrep, **cell.options} | ({"missing": "keep"} if cell.missing else {})
    command, results = getattr(portes_cli, cell.command), []
    for values in _draw(cell, rng, min(_CHUNK, cell.series - first)):
        data = _with_dates(values, cell.step) if cell.step else values
        data = dict(zip(cell.names, values.T, strict=True)) if cell.names else data
        seed = int(rng.integers(1 << 30))
        try:
            # No rate depends on the advice, which tries other models.
            with patch.object(Adviser, "advice", lambda *_: Advice()):
                results.append(command(data, cell.model, seed=seed, **options).to_dict())
        except portes_cli.DataError:
            continue  # the row's count of series shows the loss
    return results


def results_of(cell: Cell, cores: int = -1) -> list[dict[str, Any]]:
    """The results, as in the JSON output, of the series that could be tested."""
    chunks = (delayed(_run_chunk)(cell, first) for first in range(0, cell.series, _CHUNK))
    return [result for chunk in Parallel(cores)(chunks) for result in chunk]


def standard_error(count: int, rate: float = ALPHA) -> str:
    """Of a rate over this many series, in points."""
    return f"{100 * math.sqrt(rate * (1 - rate) / count):.1f}" if count else "–"


def with_options(cell: Cell, **options: Any) -> Cell:
    return cell._replace(options={**cell.options, **options})


def asymptotic(cell: Cell) -> Cell:
    return with_options(cell, method="asymptotic")._replace(name=f"{cell.name}, asymptotic")
