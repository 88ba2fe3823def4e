"""The study's part on outliers and the calendar."""

from collections.abc import Callable, Collection, Iterator
from functools import partial
from statistics import fmean
from unittest.mock import patch

import numpy as np
from scipy.signal import lfilter

import portes_cli
from benchmarks import noises
from benchmarks.check_study import AIRLINE, BAND, HEAVY
from benchmarks.reporting import print_table
from benchmarks.trials import ALPHA, Cell, Choice, results_of, standard_error
from portes_cli.diagnostics import check
from portes_cli.diagnostics.questions.base import Subject

ALLOWED_COST = 0.025
AIRLINE_ORDERS = "arima(0,1,1)(0,1,1)[12]"
YEARS = 365 * 4


def _cell(name, truth, n, model=None, step="M", series=None, nrep=19, **options):
    series = series or (500 if n == YEARS else 1000)  # four years of days are slow
    return Cell(name, truth, n, model, options, series, nrep, step, "check")


def _days(n):
    """The dates that `trials` gives to daily data."""
    return np.datetime64("2000-01-06") + np.arange(n)


def _skewed(rng, reps, n):
    return rng.lognormal(size=(reps, n, 1))


def _skewed_autoregression(rng, reps, n):
    return lfilter([1], [1, -0.25], _skewed(rng, reps, n + 20), axis=1)[:, 20:]


def _sparse(rng, reps, n):
    return (rng.random((reps, n, 1)) < 0.1) * (1.0 + rng.poisson(2, (reps, n, 1)))


def _skewed_and_tripled(rng, reps, n):
    skewed = rng.exponential(size=(reps, n, 1)) - 1
    return skewed * np.where(np.arange(n) < 0.75 * n, 1, 3)[:, None]


def _wild_winters(rng, reps, n):
    spread = np.exp(0.7 * np.cos(2 * np.pi * np.arange(n) / 365.25))
    return rng.standard_normal((reps, n, 1)) * spread[:, None]


def drawn(spec, rng, reps, n):
    return portes_cli.simulate(spec, n, reps=reps, seed=int(rng.integers(1 << 30))).values[
        ..., None
    ]


def _on_dates(endings, size, rng, reps, n):
    """An AR(1), with `size` deviations of its innovations added on the dates that end so."""
    marked = np.array([day.endswith(endings) for day in _days(n).astype(str)])
    return drawn({"ar": [0.5]}, rng, reps, n) + size * marked[:, None]


def _with_events(slopes, **events):
    times = {"start": "2000-01", "step": "month"}
    return AIRLINE | events | {"slopes": slopes, "times": times}


_NAMED = {"calendar": ["working-day"], "outliers": ["ao:2003-05", "ls:2007-02"]}
EVENTS = _with_events({"weekday": 0.3, "ao:2003-05": 8, "ls:2007-02": -6}, **_NAMED)
_CHRISTMAS = partial(_on_dates, ("12-25",), -8)
NULLS = [
    _cell("Gaussian noise, three years", {}, 36),
    _cell("Lognormal noise, quarterly", _skewed, 60, step="3M"),
    _cell("Skewed noise whose spread triples, monthly", _skewed_and_tripled, 200),
    _cell("Airline with events; itself", EVENTS, 144, AIRLINE_ORDERS, **_NAMED),
    _cell("Gaussian noise, daily", {}, YEARS, step="D"),
    _cell("Lognormal noise, daily", _skewed, YEARS, step="D"),
    _cell("Counts that are 90% zeros, daily", _sparse, YEARS, step="D"),
    _cell("Skewed noise whose spread triples, daily", _skewed_and_tripled, YEARS, step="D"),
    _cell("A spread that follows the year, daily", _wild_winters, YEARS, step="D"),
    _cell("GARCH with t(5), four years", noises.PERSISTENT_GARCH, YEARS, step="D"),
    _cell("AR(1) with a holiday; itself", _CHRISTMAS, YEARS, "arma(1,0)", "D", holidays="12-25"),
]
_powered = partial(_cell, series=200, nrep=99)
_HOLIDAYS = ("01-01", "07-04", "12-25")
EFFECTS = [
    _powered(
        "Working days, 0.1 σ a day; airline",
        _with_events({"weekday": 0.1}, calendar=["working-day"]),
        144,
        AIRLINE_ORDERS,
    ),
    _powered(
        "Easter, 1.5 σ; airline",
        _with_events({"easter": 1.5}, calendar=["easter:8"]),
        144,
        AIRLINE_ORDERS,
    ),
    _powered("1 σ on the 1st of a month; ar(1)", partial(_on_dates, "-01", 1), 730, "ar(1)", "D"),
    _powered("1 σ on the 15th; ar(1)", partial(_on_dates, "-15", 1), 730, "ar(1)", "D"),
    _powered("Three holidays of 4 σ; ar(1)", partial(_on_dates, _HOLIDAYS, -4), 1096, "ar(1)", "D"),
    _powered("One holiday of 4 σ; ar(1)", partial(_on_dates, "12-25", -4), YEARS, "ar(1)", "D"),
]
_costed = partial(_cell, series=600, nrep=99)
# Each has a power near a half, where a loss shows most.
OTHER_FAULTS = [
    _costed("AR(1), φ = 0.25, monthly", {"ar": [0.25]}, 144),
    _costed("Seasonal AR 0.2, monthly", {"seasonal": {"period": 12, "ar": [0.2]}}, 144),
    _costed("AR(1), φ = 0.5, 30 months", {"ar": [0.5]}, 30),
    _costed("AR(1), φ = 0.09, daily", {"ar": [0.09]}, 1096, step="D"),
    _costed("Seasonal AR 0.07, daily", {"seasonal": {"period": 7, "ar": [0.07]}}, 1096, step="D"),
]


HEAVY_FAULTS = [
    _costed("AR(1), φ = 0.25, t(3) errors", {"ar": [0.25]} | HEAVY, 144),
    _costed("Seasonal AR 0.2, t(3) errors", {"seasonal": {"period": 12, "ar": [0.2]}} | HEAVY, 144),
    _costed("AR(1), φ = 0.25, lognormal errors", _skewed_autoregression, 144),
]


def verdict_rates(cell: Cell, left_out: Collection[str] = ()) -> tuple[dict[str, float], int]:
    """Of the verdict's questions alone, in this process, where the registry can be changed."""
    asked = [q for q in check.QUESTIONS if q.topic.in_verdict and q.topic.name not in left_out]
    with patch.object(check, "QUESTIONS", asked):
        results = results_of(cell, cores=1)
    rejected: dict[str, list[bool]] = {}
    for row in (row for result in results for row in result["checks"]):
        rejected.setdefault(row["check"], []).append(row["p_value"] <= ALPHA)
    return {name: fmean(own) for name, own in rejected.items()}, len(results)


def _level_rows(cells: list[Cell]) -> Iterator[list[object]]:
    for cell in cells:
        rates, count = verdict_rates(cell)
        shown = [
            f"{100 * rate:.1f}" if BAND[0] <= rate <= BAND[1] else f"**{100 * rate:.1f}**"
            for rate in (rates["overall"], rates["calendar"])
        ]
        yield [cell.name, cell.n, count, standard_error(count), *shown]


def _power_rows(cells: list[Cell]) -> Iterator[list[object]]:
    for cell in cells:
        rates, count = verdict_rates(cell)
        shown = (f"{100 * rates[name]:.0f}" for name in ("overall", "calendar"))
        yield [cell.name, cell.n, count, standard_error(count, 0.5), *shown]


def _without_calendar(cell: Cell) -> dict[str, float]:
    return verdict_rates(cell, ["calendar"])[0]


def _without_clipping(cell: Cell) -> dict[str, float]:
    with patch.object(Subject, "resistant", lambda _, statistics: statistics):
        return verdict_rates(cell)[0]


def _cost_rows(without: Callable[[Cell], dict], cells: list[Cell]) -> Iterator[list[object]]:
    for cell in cells:
        (asked, count), unasked = verdict_rates(cell), without(cell)
        cost = unasked["overall"] - asked["overall"]
        shown = f"{100 * cost:.1f}" if cost <= ALLOWED_COST else f"**{100 * cost:.1f}**"
        powers = (f"{100 * rates['overall']:.1f}" for rates in (unasked, asked))
        yield [cell.name, cell.n, count, *powers, shown]


def main(choice: Choice) -> None:
    rates = ["Truth; model", "n", "Series", "s.e.", "overall", "calendar"]
    costs = ["Truth", "n", "Series", "Without", "With", "Cost"]
    for title, headers, cells, rows in (
        ("The calendar: level", rates, NULLS, _level_rows),
        ("The calendar: power", rates, EFFECTS, _power_rows),
        ("The calendar: its cost", costs, OTHER_FAULTS, partial(_cost_rows, _without_calendar)),
        ("Clipping: its cost", costs, HEAVY_FAULTS, partial(_cost_rows, _without_clipping)),
    ):
        if chosen := choice.cells("events", cells):
            print_table(title, headers, rows(chosen))
