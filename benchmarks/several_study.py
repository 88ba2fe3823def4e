"""The study's parts on cointegration, on other columns as predictors, and on forecast horizons."""

from collections.abc import Iterator
from functools import partial
from statistics import fmean
from unittest.mock import patch

import numpy as np
from scipy.signal import lfilter

import portes_cli
from benchmarks import noises
from benchmarks.reporting import print_table
from benchmarks.trials import ALPHA, Cell, Choice, asymptotic, results_of, standard_error
from portes_cli.diagnostics import check
from portes_cli.models.events.report import OutlierReport

_START = 200  # rows that are drawn before a series starts


def _vecm(rank, **keys):
    """Three series that drift, with a lagged difference."""
    alpha = np.array([[-0.3, 0.1], [0.1, -0.4], [0.1, 0.1]])[:, :rank]
    beta = np.array([[1, 0], [0, 1], [-1, -0.5]])[:, :rank]
    return {
        "model": "vecm",
        "rank": rank,
        **({"alpha": alpha.tolist(), "beta": beta.tolist()} if rank else {}),
        "gamma": [[[0.4, 0.1, 0], [0, 0.3, 0.1], [0.1, 0, 0.3]]],
        "constant": [0.2, 0.1, 0.2],
        "cov": [[1, 0.4, 0.2], [0.4, 1, 0.3], [0.2, 0.3, 1]],
        **keys,
    }


def _driven(spec, shocks, rng, reps, n):
    rows = np.concatenate([shocks(rng, reps, n) for _ in range(3)], axis=2)
    return np.array([portes_cli.simulate(spec, innov_file=own).values for own in rows])


def _skewed_and_tripled(rng, reps, n):
    return (rng.exponential(size=(reps, n, 1)) - 1) * noises.tripled_in_last_quarter(n)


def _cointegrated(name, truth, n, model, command="portest", **options):
    options |= {"lags": (5, 10)} if command == "portest" else {}
    return Cell(
        name, truth, n, model, options, 2000 if command == "portest" else 1000, 19, None, command
    )


_TREND = {"model": "vecm", "p": 2, "rank": 1, "deterministic": "restricted-trend"}
_LEVEL = _TREND | {"deterministic": "restricted-constant"}
_UNEVEN = partial(_driven, _vecm(1), _skewed_and_tripled)
VECM = [
    *(_cointegrated(f"Rank {r}, vecm(2,{r})", _vecm(r), 100, f"vecm(2,{r})") for r in range(3)),
    *(_cointegrated(f"Rank {r}, vecm", _vecm(r), 100, "vecm") for r in range(3)),
    _cointegrated("Rank 1, vecm(2,1)", _vecm(1), 40, "vecm(2,1)"),
    _cointegrated("Rank 1, restricted trend", _vecm(1, beta_trend=0.1), 100, _TREND),
    _cointegrated(
        "Rank 1, restricted constant", _vecm(1, constant=None, beta_constant=3), 100, _LEVEL
    ),
    _cointegrated("Rank 1, breusch-godfrey", _vecm(1), 100, "vecm(2,1)", test="breusch-godfrey"),
    asymptotic(_cointegrated("Rank 1, hosking", _vecm(1), 200, "vecm(2,1)", test="hosking")),
    _cointegrated("Rank 1, check", _vecm(1), 100, "vecm", "check"),
    _cointegrated("Rank 1, skewed, spread triples, check", _UNEVEN, 100, "vecm", "check"),
    _cointegrated("Rank 1, skewed, spread triples, var(2), check", _UNEVEN, 100, "var(2)", "check"),
    _cointegrated("Power: a lag too few, vecm(1,1), check", _vecm(1), 100, "vecm(1,1)", "check"),
    _cointegrated("Power: a lag too few, vecm(1,1)", _vecm(1), 100, "vecm(1,1)"),
    _cointegrated("Power: rank 2 as vecm(2,0)", _vecm(2), 200, "vecm(2,0)"),
]


def _normal(rng, reps, n):
    return rng.standard_normal((reps, n, 1))


def _sparse(rng, reps, n):
    return noises.intermittent(0.1, rng, reps, n) - 0.3


def _promotions(rng, reps, n):
    return 1.0 * (rng.random((reps, n, 1)) < 0.05)


def _persistent(phi, shocks, rng, reps, n):
    return lfilter([1], [1, -phi], shocks(rng, reps, n + _START), axis=1)[:, -n:]


def _seasonal(rng, reps, n):
    pattern = np.tile(2 * rng.standard_normal((reps, 12, 1)), (1, n // 12 + 1, 1))[:, :n]
    return pattern + _persistent(0.5, _normal, rng, reps, n)


def _apart(first, second, rng, reps, n):
    return np.concatenate([first(rng, reps, n), second(rng, reps, n)], axis=2)


def _shared_volatility(phi, rng, reps, n):
    return lfilter([1], [1, -phi], noises.common_volatility(rng, reps, n)[..., :2], axis=1)


def _feedback(rng, reps, n):
    """The series drives the other column, and not the other way."""
    y, shocks = _normal(rng, reps, n + 1), _normal(rng, reps, n)
    return np.concatenate([y[:, 1:], np.cumsum(y[:, :-1] + shocks, axis=1)], axis=2)


def _counts(rng, reps, n):
    x = _persistent(0.8, _normal, rng, reps, n)
    return np.concatenate([rng.poisson(np.exp(0.5 * x)), x], axis=2)


def _fixed_terms(rng, reps, n):
    """Skewed noise, beside a trend, a step, a pulse and rare promotions."""
    times = np.arange(n)
    terms = np.transpose([times, times > 0.7 * n, times == n // 3])
    parts = [noises.centred_lognormal(rng, reps, n), np.tile(terms, (reps, 1, 1))]
    return np.concatenate([*parts, _promotions(rng, reps, n)], axis=2)


def _many(count, rng, reps, n):
    others = [_persistent(0.7, _normal, rng, reps, n) for _ in range(count)]
    return np.concatenate([noises.tripled_spread(rng, reps, n), *others], axis=2)


def _led(other, deviation, now, rng, reps, n):
    """y has the correlation 0.3 with x three rows before, once `now`·x is taken out."""
    x = other(rng, reps, n + 3) / deviation
    y = 0.3 * x[:, :-3] + now * x[:, 3:] + 0.91**0.5 * _normal(rng, reps, n)
    return np.concatenate([y, x[:, 3:]], axis=2)


def _against(name, truth, n=200, model=None, nrep=39, **options):
    options = options or {"against": "y2"}
    return Cell(
        name, truth, n, model, options, 1000, nrep, "M" if "season" in name else "s", "check"
    )


def _both(name, maker, n=200, model=None):
    return _against(name, partial(_apart, maker, maker), n, model)


_AR, _WALK = (partial(_persistent, phi, _normal) for phi in (0.9, 1))
_MILD = partial(_persistent, 0.7, _normal)
_POISSON = {"model": "glm", "family": "poisson"}
PREDICTORS = [
    _both("Both white", _normal),
    _both("Both white", _normal, 40),
    _both("Both AR(0.9), ar(1)", _AR, model="ar(1)"),
    _both("Both AR(0.9), no model", _AR),
    _both("Both random walks, arima(0,1,0)", _WALK, model="arima(0,1,0)"),
    _both("Both random walks, no model", _WALK),
    _both("Both with a season, no model", _seasonal),
    _both("Both spreads triple", noises.tripled_spread),
    _both("Both skewed, and both spreads triple", _skewed_and_tripled),
    _against("One volatility", partial(_shared_volatility, 0)),
    _against(
        "One volatility, both AR(0.9), ar(1)", partial(_shared_volatility, 0.9), model="ar(1)"
    ),
    _against(
        "Lognormal against rare promotions", partial(_apart, noises.centred_lognormal, _promotions)
    ),
    _against("Intermittent against rare promotions", partial(_apart, _sparse, _promotions)),
    _against("The series drives the other", _feedback),
    _against(
        "Own regressor, AR(0.9) errors", partial(_apart, _AR, _AR), model="arima(1,0,0)", exog="y2"
    ),
    _against("Own regressor, Poisson counts", _counts, model=_POISSON, exog="y2"),
    _against(
        "Own trend, step, pulse and promotions, lognormal",
        _fixed_terms,
        120,
        "regression",
        exog="y2,y3,y4,y5",
    ),
    _against(
        "Twelve own regressors, spread triples",
        partial(_many, 12),
        100,
        "regression",
        exog=[f"y{at}" for at in range(2, 14)],
    ),
    _against("Power: lag 3, white", partial(_led, _normal, 1, 0), nrep=199),
    _against("Power: lag 3, white, and a season is asked", partial(_led, _normal, 1, 0), nrep=199),
    _against("Power: lag 3, AR(0.7)", partial(_led, _MILD, 1.4, 0), nrep=199),
    _against(
        "Power: lag 3 of its own regressor",
        partial(_led, _normal, 1, 1),
        model="regression",
        nrep=199,
        exog="y2",
    ),
]


def _errors(horizon, phi, shocks, rng, reps, n):
    """Of the optimal forecasts of an AR(1), or for φ = 1 of a random walk."""
    return lfilter(phi ** np.arange(horizon), [1], shocks(rng, reps, n + horizon), axis=1)[:, -n:]


def _table(horizon, truth, forecast, in_windows, rng, reps, n):
    """Columns of time, cutoff, actual value and forecast. Each forecast is `forecast`·y(cutoff)."""
    y, times = truth(rng, reps, n + horizon)[..., 0], np.arange(horizon, n + horizon)
    cutoffs = times // horizon * horizon - 1 if in_windows else times - horizon
    made = y[:, cutoffs] * forecast ** (times - cutoffs)
    return np.stack(np.broadcast_arrays(times, cutoffs, y[:, times], made), axis=2).astype(float)


def _drifting(rng, reps, n):
    return np.cumsum(0.3 + _normal(rng, reps, n), axis=1)


def _ahead(name, horizon, n, phi=1.0, shocks=_normal, step="s"):
    truth = partial(_errors, horizon, phi, shocks)
    return Cell(
        f"{name}, h = {horizon}", truth, n, None, {"horizon": horizon}, 1000, 39, step, "check"
    )


def _backtest(name, horizon, n, truth, forecast=1.0, in_windows=True, **options):
    steps = f"windows of {horizon}" if in_windows else f"h = {horizon}"
    table = partial(_table, horizon, truth, forecast, in_windows)
    names = ("ds", "cutoff", "y", "model")
    return Cell(
        f"{name}, {steps}",
        table,
        n,
        None,
        {"forecast": "model", **options},
        1000,
        39,
        None,
        "check",
        names=names,
    )


_HALF = partial(_persistent, 0.5, _normal)
HORIZONS = [
    *(_ahead("Random walk", h, n) for h, n in ((2, 100), (4, 100), (12, 100), (12, 300), (12, 48))),
    _ahead("Random walk", 48, 500),
    _ahead("Random walk, monthly", 6, 100, step="M"),
    _ahead("Random walk, monthly", 12, 100, step="M"),
    _ahead("AR(0.7)", 12, 100, 0.7),
    _ahead("White noise", 12, 100, 0.0),
    _ahead("Random walk, spread triples", 6, 100, shocks=noises.tripled_spread),
    _ahead("Random walk, lognormal", 6, 100, shocks=noises.centred_lognormal),
    _ahead("Intermittent", 6, 100, 0.0, _sparse),
    _backtest("Random walk", 4, 100, _WALK),
    _backtest("Random walk, period 12", 12, 108, _WALK, period=12),
    _backtest(
        "Random walk, skewed, spread triples", 6, 102, partial(_persistent, 1, _skewed_and_tripled)
    ),
    _backtest("Lognormal", 6, 102, noises.centred_lognormal, 0.0),
    _backtest("Intermittent", 6, 102, _sparse, 0.0),
    *(
        cell
        for windows in (False, True)
        for cell in (
            _backtest("Power: naive for AR(0.5)", 4, 200, _HALF, 1.0, windows),
            _backtest("Power: the mean for AR(0.9)", 4, 200, _AR, 0.0, windows),
            _backtest("Power: a drift of 0.3 missed", 4, 200, _drifting, 1.0, windows),
            _backtest("Power: a season missed", 6, 120, _seasonal, 0.5, windows, period=12),
        )
    ),
]
PARTS = {
    "vecm": ("Cointegration", VECM, ()),
    "predictors": ("Other columns as predictors", PREDICTORS, ("predictors",)),
    "horizons": (
        "Forecasts several steps ahead",
        HORIZONS,
        ("autocorrelation", "season", "bias", "calendar"),
    ),
}


def _percentage(p_values: list[float]) -> str:
    return f"{100 * fmean(p <= ALPHA for p in p_values):.1f}" if p_values else "–"


def _rows(cells: list[Cell], checks: tuple[str, ...]) -> Iterator[list[object]]:
    """In this process, where the questions that no column shows can be left out."""
    asked = [q for q in check.QUESTIONS if q.topic.in_verdict or q.topic.name in checks]
    for cell in cells:
        with (
            patch.object(check, "QUESTIONS", asked),
            patch.object(OutlierReport, "of", lambda *_: None),
        ):
            results = results_of(cell, cores=1)
        rows = [row for result in results for row in result.get("checks", ())]
        verdicts = [result.get("joint_p_value") or result["p_value"] for result in results]
        rates = (_percentage([r["p_value"] for r in rows if r["check"] == name]) for name in checks)
        count = len(results)
        yield [cell.name, cell.n, count, standard_error(count), _percentage(verdicts), *rates]


def main(choice: Choice) -> None:
    for part, (title, cells, checks) in PARTS.items():
        if chosen := choice.cells(part, cells):
            headers = ["Truth", "n", "Series", "s.e.", "Verdict", *(f"`{name}`" for name in checks)]
            print_table(title, headers, _rows(chosen, checks))
