"""`make sweep`: our ARIMA likelihoods against statsmodels', over seeded hard cases."""

import os
import sys
import warnings
from collections import defaultdict
from typing import Any, NamedTuple

import numpy as np
from joblib import Parallel, delayed

import portes_cli
from benchmarks.reporting import machine, print_table
from portes_cli.numerics.polynomials import from_partials

KINDS = (
    "ordinary",
    "near-cancelling roots",
    "over-differenced",
    "short, n = 15 to 40",
    "too many terms",
    "values near 1e9",
    "values near 1e-9",
    "period 4 or 12",
    "period 52",
)
REFITS = 200


class Case(NamedTuple):
    series: np.ndarray
    model: dict[str, Any]
    scale: float = 1.0
    level: float = 0.0


def draw_case(kind: str, seed: int) -> Case:
    rng = np.random.default_rng([KINDS.index(kind), seed])

    def polynomial(order: int) -> np.ndarray:
        return from_partials(rng.uniform(-0.9, 0.9, order))

    p, q = rng.integers(0, 3), rng.integers(1, 3)
    n = int(rng.integers(15, 41) if kind.startswith("short") else rng.integers(60, 400))
    truth: dict[str, Any] = {"ar": polynomial(p), "ma": -polynomial(q)}
    model: dict[str, Any] = {"p": p, "q": q}
    if kind == "near-cancelling roots":
        root = rng.uniform(-0.9, 0.9)
        truth, model = {"ar": [root], "ma": [-root + rng.uniform(-0.08, 0.08)]}, {"p": 1, "q": 1}
    elif kind == "over-differenced":
        truth["ma"], model["d"] = truth["ma"][:0], 1
    elif kind == "too many terms":
        model = {"p": p + 1, "q": q + 1}
    elif kind.startswith("period"):
        period = 52 if kind == "period 52" else int(rng.choice([4, 12]))
        n = int(rng.integers(4, 6) * 52 if period == 52 else rng.integers(80, 200))
        seasonal_p, seasonal_d = rng.integers(0, 2, 2)
        common = {"period": period, "d": seasonal_d}
        truth = {"ar": polynomial(p % 2), "ma": -polynomial(1), "d": 1}
        truth["seasonal"] = common | {"ar": polynomial(seasonal_p), "ma": -polynomial(1)}
        model = {"p": p % 2, "d": 1, "q": 1, "seasonal": common | {"p": seasonal_p, "q": 1}}
    series = portes_cli.simulate(truth, n, seed=int(rng.integers(1 << 30))).values
    if kind == "values near 1e9":
        return Case(series, model, *((1e9, 0.0) if seed % 2 else (1.0, 1e9)))
    return Case(series, model, 1e-9 if kind == "values near 1e-9" else 1.0)


def statsmodels_gain(case: Case, fitted: dict[str, Any]) -> float:
    """By statsmodels' own likelihood, how much our estimates gain on its estimates.

    It gets the series in friendly units, where it does best.
    """
    from statsmodels.tsa.arima.model import ARIMA

    season = fitted.get("seasonal", {"period": 0, "p": 0, "d": 0, "q": 0})
    y = np.diff(case.series, fitted["d"])
    if season["d"]:
        y = y[season["period"] :] - y[: -season["period"]]
    mean = [(fitted["mean"] - case.level) / case.scale] if "mean" in fitted else []
    lags = [
        value for part in (fitted, season) for key in ("ar", "ma") for value in part.get(key, [])
    ]
    orders = (fitted["p"], 0, fitted["q"]), (season["p"], 0, season["q"], season["period"])
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        arima = ARIMA(y, None, *orders, "c" if mean else "n")
        ours = arima.loglike(np.array([*mean, *lags, fitted["cov"] / case.scale**2]))
        try:
            return float(ours - arima.fit(cov_type="none", low_memory=True).llf)
        except np.linalg.LinAlgError:
            return np.inf


def compare(kind: str, seed: int) -> tuple[str, float, int]:
    """The gain on statsmodels, and the refits that failed."""
    case = draw_case(kind, seed)
    y = case.series * case.scale + case.level
    try:
        fitted = portes_cli.fit(y, case.model).model
        failed = portes_cli.portest(y, case.model, nrep=REFITS, lags=3).failed_reps
    except portes_cli.DataError:
        return kind, -np.inf, REFITS
    return kind, statsmodels_gain(case, fitted), failed


def main(each: int = 60) -> None:
    print(machine())
    jobs = (
        delayed(compare)(kind, seed)
        for kind in KINDS
        for seed in range(each // (3 if "52" in kind else 1))
    )
    found = defaultdict(list)
    for kind, *outcome in Parallel(os.cpu_count())(jobs):
        found[kind].append(outcome)
    found["all"] = [outcome for kind in KINDS for outcome in found[kind]]
    rows = []
    for kind, outcomes in found.items():
        gains, failed = np.transpose(outcomes)
        shares = (np.mean(gains > -0.01), np.mean(gains > 0.01), failed.mean() / REFITS)
        rows.append([kind, len(gains), f"{shares[0]:.1%}", f"{shares[1]:.1%}", f"{shares[2]:.3%}"])
    headers = ["Case", "Models", "Within 0.01, or better", "Better by over 0.01", "Refits failed"]
    print_table("ARIMA log-likelihoods against statsmodels", headers, rows)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
