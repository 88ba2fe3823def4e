"""The study's part on the search for outliers: what it finds, and the level after it."""

import json
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from statistics import fmean
from unittest.mock import patch

import numpy as np

import portes_cli
from benchmarks.check_study import AIRLINE, BAND, HEAVY
from benchmarks.events_study import AIRLINE_ORDERS, EVENTS, drawn, verdict_rates
from benchmarks.reporting import print_table
from benchmarks.trials import Cell, Choice, results_of, standard_error
from portes_cli.diagnostics import check

DATA = Path(__file__).parents[2] / "shared" / "data"
AUTO = {"outliers": "auto", "calendar": "auto"}


def _cell(name, truth, n, model=None, series=500, **options):
    return Cell(name, truth, n, model, options, series, 19, "M", "check")


def _with(spec, sizes, is_shift, rng, reps, n):
    """With these sizes added at evenly spaced rows, or from them on."""
    impulses = np.zeros(n)
    impulses[np.linspace(0, n, len(sizes) + 2, dtype=int)[1:-1]] = sizes
    return drawn(spec, rng, reps, n) + (impulses.cumsum() if is_shift else impulses)[:, None]


_EXTREME = partial(_with, {"ar": [0.3]}, [-60, 20], False)
FOUND = [
    _cell("Gaussian noise", {}, 36),
    _cell("Gaussian noise", {}, 250),
    _cell("AR(1), φ = 0.9", {"ar": [0.9]}, 100),
    _cell("A random walk", {"d": 1}, 100),
    _cell("Airline; itself", AIRLINE, 144, AIRLINE_ORDERS),
    _cell(
        "AR(1), φ = 0.5, with an outlier of 5 σ",
        partial(_with, {"ar": [0.5]}, [5], False),
        144,
        series=100,
    ),
    _cell(
        "AR(1), φ = 0.5, with a shift of 3 σ",
        partial(_with, {"ar": [0.5]}, [3], True),
        144,
        series=100,
    ),
]
SEARCHED = [
    _cell("Airline; itself", AIRLINE, 144, AIRLINE_ORDERS, **AUTO),
    _cell("Airline with events; its orders", EVENTS, 144, AIRLINE_ORDERS, **AUTO),
    _cell("AR(1) with −60 σ and +20 σ; arma(1,0)", _EXTREME, 250, "arma(1,0)", outliers="auto"),
    _cell("AR(1) with −60 σ and +20 σ; ar(1)", _EXTREME, 250, "ar(1)", outliers="auto"),
    _cell("Noise with a shift of 3 σ", partial(_with, {}, [3], True), 100, outliers="auto"),
    _cell("t(3) noise", HEAVY, 144, **AUTO),
]


def _found_rows(cells: list[Cell]) -> Iterator[list[object]]:
    asked = [
        q for q in check.QUESTIONS if q.topic.name in ("autocorrelation", "overall", "outliers")
    ]
    for cell in cells:
        with patch.object(check, "QUESTIONS", asked):
            found = [result["outliers"] for result in results_of(cell, cores=1)]
        rates = (fmean(map(bool, found)), fmean(any(x[:2] == "ls" for x in own) for own in found))
        yield [cell.name, cell.n, len(found), *(f"{100 * rate:.1f}" for rate in rates)]


def _level_rows(cells: list[Cell]) -> Iterator[list[object]]:
    for cell in cells:
        rates, count = verdict_rates(cell)
        shown = f"{100 * rates['overall']:.1f}"
        shown = shown if BAND[0] <= rates["overall"] <= BAND[1] else f"**{shown}**"
        yield [cell.name, cell.n, ", ".join(cell.options), count, standard_error(count), shown]


def _public_rows() -> Iterator[list[object]]:
    monthly = portes_cli.check(DATA / "us_monthly.csv", each=True)
    named = sum(any(name[3:7] in ("2020", "2021") for name in r.outliers) for r in monthly)
    yield ["FRED-MD series that fail with no options", f"{sum(r.reject for r in monthly)} of 26"]
    yield ["Those in which `outliers` names 2020 or 2021", f"{named} of 26"]
    theirs = json.loads((DATA / "retail_x13.json").read_text())
    retail = {"data": DATA / "retail.csv", "model": "auto[12]", "each": True, "transform": "log"}
    hits, counts = [], np.zeros(2, dtype=int)
    for result in portes_cli.fit(**retail, **AUTO):
        ours, own = result.model.get("outliers", []), theirs[result.series]["outliers"]
        months = np.array([name[3:] for name in ours], dtype="M8[M]")
        large = [np.datetime64(name[3:]) for name, ratio in own.items() if abs(ratio) >= 6]
        hits += [bool((abs(months - month).astype(int) <= 1).any()) for month in large]
        counts += len(ours), len(own)
    yield [
        "X-13's outliers in retail sales with a t-ratio of 6, found within a month",
        f"{sum(hits)} of {len(hits)}",
    ]
    yield ["All the outliers found there; those of X-13", "{}; {}".format(*counts)]
    checks = portes_cli.check(**retail, end="2019", nrep=39)
    flagged = sum(result.get("calendar").p_value <= 0.05 for result in checks)
    yield [
        "Retail series up to 2019 in which `calendar` is significant after `auto`",
        f"{flagged} of 44",
    ]


def main(choice: Choice) -> None:
    if cells := choice.cells("outliers", FOUND):
        headers = ["Truth; model", "n", "Series", "Any outlier", "A level shift"]
        print_table("The row `outliers`", headers, _found_rows(cells))
    if cells := choice.cells("outliers", SEARCHED):
        headers = ["Truth; model", "n", "Searched for", "Series", "s.e.", "overall"]
        print_table("The level after a search for events", headers, _level_rows(cells))
    if DATA.exists() and (not choice.words or "public" in choice.words):
        print_table("Events in public data", ["Count", "Result"], _public_rows())
