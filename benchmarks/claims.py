"""The verdicts that could mislead in silence, and the rate that each must keep to."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from benchmarks import noises
from benchmarks.trials import ALPHA, Cell, asymptotic

ASYMPTOTIC = {"method": "asymptotic"}


class Claim(NamedTuple):
    cell: Cell
    counted: str  # a key of OUTCOMES
    least: float
    most: float


def _rejected(result: dict[str, Any]) -> bool:
    return result["joint_p_value"] is not None and result["joint_p_value"] <= ALPHA


def _warned(kind: str, result: dict[str, Any]) -> bool:
    return kind in result["warning_kinds"]


OUTCOMES: dict[str, Callable[[dict[str, Any]], bool]] = {
    "rejected": _rejected,
    "rejected, no warning": lambda r: _rejected(r) and not _warned("changing-variance", r),
    "passed, no warning": lambda r: not _rejected(r) and not _warned("overlooked-season", r),
    "warned of heteroskedasticity": partial(_warned, "changing-variance"),
    "warned of seasonality": partial(_warned, "overlooked-season"),
    "warned of the level": partial(_warned, "far-from-zero"),
}


def _var(order: int, k: int, n: int, **options: Any) -> Cell:
    lags = [0.4 * np.eye(k) + 0.05, *[0.15 / order * np.eye(k)] * (order - 1)]
    name = f"VAR({order}), k = {k}" if k > 1 else f"AR({order})"
    truth = {"ar": np.array(lags).tolist()}
    return Cell(name, truth, n, f"var({order})", ASYMPTOTIC | options, series=2000)


def _seasonal(shorthand: str, regular: dict[str, Any], season: dict[str, Any]) -> Cell:
    truth = regular | {"seasonal": season | {"period": 12}}
    return Cell(shorthand.upper(), truth, 240, shorthand, ASYMPTOTIC, series=1000)


_CHANGING = [
    Cell(name, truth, n, model, series=1000, nrep=39)
    for name, truth, n, model in (
        ("GARCH(0.09, 0.90), t₅", noises.PERSISTENT_GARCH, 2000, None),
        ("The same, AR(1) fitted", noises.PERSISTENT_GARCH, 2000, "ar(1)"),
        ("Standard deviation triples", noises.tripled_spread, 400, None),
        ("Three series, one volatility", noises.common_volatility, 500, None),
    )
]
_WEEKLY = Cell("Weekly, a peak every 52", partial(noises.peaks, 52), 312, series=500, step="W")

CLAIMS = {
    "Heteroskedasticity": [
        *(Claim(c, "rejected, no warning", 0, 0.07) for x in _CHANGING for c in (x, asymptotic(x))),
        *(
            Claim(
                Cell(f"AR(1), φ = {phi}", {"ar": [phi]}, 200, series=1000, nrep=99),
                "warned of heteroskedasticity",
                0,
                0.1,
            )
            for phi in (0.15, 0.5)
        ),
    ],
    "The order under `--season 12`": [
        Claim(_var(2, k, 300, season=12, lags="1:3"), "rejected", 0, 0.07) for k in (1, 3)
    ],
    "Rows with few degrees of freedom": [
        Claim(cell, "rejected", 0, 0.07)
        for cell in (
            _seasonal("arima(1,0,1)(1,0,1)[12]", *[{"ar": [0.5], "ma": [0.4]}] * 2),
            _seasonal("arima(6,0,0)(2,0,0)[12]", {"ar": [0.5, 0.2]}, {"ar": [0.4, 0.2]}),
            _var(8, 1, 200),
            _var(4, 3, 200),
            _var(2, 4, 200),
            _var(8, 4, 400),
        )
    ],
    "Seasonality beyond the lags": [
        Claim(_WEEKLY, "passed, no warning", 0, 0.01),
        Claim(
            Cell(
                "Hourly, a peak every 168", partial(noises.peaks, 168), 1344, series=500, step="h"
            ),
            "passed, no warning",
            0,
            0.01,
        ),
        Claim(
            _WEEKLY._replace(name="Weekly white noise", truth=partial(noises.peaks, 1)),
            "warned of seasonality",
            0,
            0.01,
        ),
    ],
    "`--squared` far from zero": [
        Claim(
            Cell(name, truth, 500, None, ASYMPTOTIC | {"squared": True}, series=500),
            "warned of the level",
            *rates,
        )
        for name, truth, rates in (
            ("Gross returns", noises.gross_returns, (0.99, 1)),
            ("Log returns", noises.PERSISTENT_GARCH, (0, 0.01)),
        )
    ],
    "Ties in the joint p-value": [
        Claim(Cell(name, {}, 100, None, options, series, nrep), "rejected", 0.035, 0.065)
        for name, options, series, nrep in (
            ("`--test all --nrep 99`", {"test": "all"}, 2000, 99),
            ("`--test all --lags 1:30 --nrep 39`", {"test": "all", "lags": "1:30"}, 1000, 39),
        )
    ],
}
