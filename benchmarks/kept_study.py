"""The study's part on --holdout and --fixed: their level, and what they catch in the last rows."""

from collections.abc import Iterator
from functools import partial
from statistics import fmean
from unittest.mock import patch

import numpy as np

from benchmarks import noises
from benchmarks.check_study import AIRLINE, HEAVY
from benchmarks.events_study import AIRLINE_ORDERS, drawn
from benchmarks.reporting import print_table
from benchmarks.trials import Cell, Choice, results_of, with_options
from portes_cli.diagnostics import check

N, HELD_OUT = 144, 24
AR, WALK = {"model": "ar", "ar": [0.5]}, {"d": 1}
_GARCH = {"model": "garch", "omega": 0.05, "alpha": [0.15], "beta": [0.8]}
_VAR = {"model": "var", "ar": [[[0.5, 0.1], [0.3, 0.4]]]}
_ETS = {"model": "ets", "alpha": 0.4, "initial": {"level": 10}}
_COUNTS = {"model": "glm", "family": "poisson", "constant": 0.5}


def _cell(name, truth, known, orders, series=200, holdout=HELD_OUT):
    """With the spec that --fixed takes. --holdout estimates the orders."""
    return Cell(name, truth, N, orders, {"holdout": holdout}, series, 19, "M"), known


def _summed(maker, rng, reps, n):
    return maker(rng, reps, n).cumsum(axis=1)


def _centred_counts(rng, reps, n):
    counts = noises.intermittent(0.2, rng, reps, n)
    return counts - noises.intermittent(0.2, np.random.default_rng(0), 1, 10**5).mean()


def _shifted(spec, size, rows, rng, reps, n):
    return drawn(spec, rng, reps, n) + size * (np.arange(n) >= n - rows)[:, None]


def _bent(spec, slope, rng, reps, n):
    return drawn(spec, rng, reps, n) + slope * np.maximum(np.arange(n) - n + 13, 0)[:, None]


def _turned_persistent(rng, reps, n):
    values = rng.standard_normal((reps, n, 1))
    for t in range(n - HELD_OUT, n):
        values[:, t] += 0.6 * values[:, t - 1]
    return values


_WALK, _MEAN = "arima(0,1,0)", "ar(0)"
_NOISE = {"model": "ar", "p": 0}
NULLS = [
    _cell("AR(1)", AR, AR, "ar(1)", 400),
    _cell("AR(1), 8 held out", AR, AR, "ar(1)", holdout=8),
    _cell("AR(1), order by AIC", AR, None, "ar(aic)"),
    _cell("AR(1), `auto`", AR, None, "auto[1]", 100),
    _cell("Airline", AIRLINE, AIRLINE, AIRLINE_ORDERS),
    _cell("VAR(1)", _VAR, _VAR, "var(1)"),
    _cell("ETS(A,N,N)", _ETS, _ETS, "ets(A,N,N)"),
    _cell("GARCH(1,1)", _GARCH, _GARCH, "garch(1,1)"),
    _cell("Poisson counts", _COUNTS, _COUNTS, {"model": "glm", "family": "poisson"}),
]
HARD = [
    _cell("Lognormal noise", noises.centred_lognormal, _NOISE, _MEAN),
    _cell("Counts that are 80% zeros", _centred_counts, _NOISE, _MEAN),
    _cell("Random walk with t(3)", WALK | HEAVY, WALK, _WALK),
    _cell("Random walk with GARCH", partial(_summed, partial(drawn, _GARCH)), WALK, _WALK),
    _cell("Random walk, spread tripled", partial(_summed, noises.tripled_spread), WALK, _WALK),
]
BREAKS = [
    _cell(name, truth, known, orders, 100)
    for name, truth, known, orders in (
        ("AR(1), shift of 3 σ in the last 12", partial(_shifted, AR, 3, 12), AR, "ar(1)"),
        ("AR(1), shift of 2 σ in all 24", partial(_shifted, AR, 2, 24), AR, "ar(1)"),
        ("AR(1), shift of 6 σ in the last 3", partial(_shifted, AR, 6, 3), AR, "ar(1)"),
        *(
            (
                f"Airline, shift of {size} σ in the last 12",
                partial(_shifted, AIRLINE, size, 12),
                AIRLINE,
                AIRLINE_ORDERS,
            )
            for size in (4, 6, 10)
        ),
        ("Random walk, new drift of 1.5 σ in the last 12", partial(_bent, WALK, 1.5), WALK, _WALK),
        ("Noise that turns AR(1), φ = 0.6", _turned_persistent, _NOISE, _MEAN),
    )
]


def _rate(cell: Cell, command: str) -> str:
    # The other questions and the advice take time, and do not bear on the verdict.
    asked = [q for q in check.QUESTIONS if q.topic.in_verdict]
    no_advice = patch.object(check.Adviser, "advice", return_value=check.Advice())
    with patch.object(check, "QUESTIONS", asked), no_advice:
        results = results_of(cell._replace(command=command), cores=1)
    lost = f" of {len(results)}" if len(results) < cell.series else ""
    return f"{100 * fmean(result['reject'] for result in results):.1f}{lost}"


def _rows(cells: list[tuple[Cell, dict]], commands: tuple[str, ...]) -> Iterator[list[object]]:
    for cell, known in cells:
        fixed = with_options(cell._replace(model=known), fixed=True)
        rates = [_rate(cell, command) for command in commands]
        rates += [_rate(fixed, command) if known else "–" for command in commands]
        yield [cell.name, cell.series, *rates]


def main(choice: Choice) -> None:
    for title, cells, commands in (
        ("A kept model that is right, on hard data", HARD, ("check",)),
        ("A kept model that has broken", BREAKS, ("check",)),
        ("A kept model that is right", NULLS, ("portest", "check")),
    ):
        own = [(choice.sized(cell), known) for cell, known in cells if choice.wants("kept", cell)]
        flags = ("--holdout", "--fixed --holdout")
        columns = [f"`{name.replace('por', '')} {flag}`" for flag in flags for name in commands]
        if own:
            print_table(title, ["Truth", "Series", *columns], _rows(own, commands))
