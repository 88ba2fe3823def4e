"""The study's part on outliers, sparse and skewed data, breaks, and other libraries' fits."""

import warnings
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from scipy.signal import lfilter

import portes_cli
from benchmarks import noises
from benchmarks.reporting import print_table
from benchmarks.trials import Cell, Choice, results_of, standard_error

FORECAST = {"columns": "y1", "forecast": "y2"}
LEVEL, AT_MOST_7 = (3.5, 6.5), (0, 7)


class Rate(NamedTuple):
    cell: Cell
    allowed: tuple[float, float]  # in percent
    counted: str = "overall"  # a row of `check` that rejects, or a key of OUTCOMES


OUTCOMES: dict[str, Callable[[dict[str, Any]], bool]] = {
    "rejected": lambda result: result["reject"],
    "rejected, or `masked`": lambda r: r["reject"] or "masked" in r["warning_kinds"],
    "fails, with no `few-rows`": lambda r: r["reject"] and "few-rows" not in r["warning_kinds"],
    "`masked`": lambda result: "masked" in result["warning_kinds"],
    "`refitted`": lambda result: "refitted" in result["warning_kinds"],
    "any series flagged": lambda result: result["flagged"],
}


def _check(name, truth, n, model=None, series=500, nrep=19, **options):
    return Cell(name, truth, n, model, options, series, nrep, command="check")


def _power(name, truth, n, model=None, series=150, **options):
    return _check(name, truth, n, model, series=series, nrep=99, **options)


def _test(cell, **options):
    name = f"{cell.name}; `test{''.join(f' --{key} {x}' for key, x in options.items())}`"
    return cell._replace(name=name, command="portest", options=options)


def _outliers(coefficient, lag, rng, reps, n):
    return noises.with_outliers(noises.autoregressive(coefficient, lag, rng, reps, n))


def _scaled(maker, scales, rng, reps, n):
    return maker(rng, reps, n) * np.reshape(scales(n), (n, 1))


def _normal(rng, reps, n):
    return rng.standard_normal((reps, n, 1))


def _centred_exponential(rng, reps, n):
    return rng.exponential(size=(reps, n, 1)) - 1


def _as_forecast(errors, rng, reps, n):
    values = errors(rng, reps, n)
    return np.concatenate([values + 5, np.full(values.shape, 5.0)], axis=2)


def _poisson_forecast(rates, rng, reps, n):
    means = np.tile(rates(np.arange(n))[:, None], (reps, 1, 1))
    return np.concatenate([rng.poisson(means), means], axis=2)


def _launched(rate, rows, times):
    return rate * (times >= len(times) - rows)


def _peak(n):
    return np.where(np.arange(n) < n - 8, 1.0, 20.0)


def _lumpy(rng, shape):
    return (rng.random(shape) < 0.3) / 0.3


def _lognormal(sigma, rng, shape):
    return rng.lognormal(-(sigma**2) / 2, sigma, shape)


def _sound_forecast(levels, factors, rng, reps, n):
    """Of amounts that are the levels times random factors with a mean of 1."""
    means = np.tile(levels(n)[:, None], (reps, 1, 1))
    return np.concatenate([means * factors(rng, means.shape), means], axis=2)


def _sound(name, levels, factors, n):
    return _check(name, partial(_sound_forecast, levels, factors), n, **FORECAST)


def _shocked(coefficient, rng, reps, n):
    """An AR(1) with 12 more in one of its last 12 errors."""
    errors = rng.standard_normal((reps, 50 + n))
    errors[np.arange(reps), -rng.integers(1, 13, reps)] += 12
    return lfilter([1], [1, -coefficient], errors)[:, 50:, None]


def _shifted(length, coefficient, in_errors, rng, reps, n):
    """An AR(1) with 10 more in its last values, or in their errors."""
    shift = 10.0 * (np.arange(n) >= n - length)
    for t in range(1, n) if in_errors else ():
        shift[t] += coefficient * shift[t - 1]
    return noises.autoregressive(coefficient, 1, rng, reps, n) + shift[:, None]


def _three_intermittent(rng, reps, n):
    return np.concatenate([noises.intermittent(0.03, rng, reps, n) for _ in range(3)], axis=2)


def _demand(share, n, model=None):
    name = f"Sales on {share:.0%} of the days" + (f"; {model}" if model else "")
    return _check(name, partial(noises.intermittent, share), n, model, period=7)


def _glm(family):
    truth = partial(noises.tripled_dispersion, family != "gamma")
    name = f"{family.capitalize()} GLM whose dispersion grows"
    return _check(name, truth, 200, {"model": "glm", "family": family})


def _with_scales(name, maker, scales, n, **options):
    return _check(name, partial(_scaled, maker, scales), n, **options)


_MASKED = _power("AR(0.3) with −60σ and +20σ", partial(_outliers, 0.3, 1), 250, series=300)
_SPIKED = _check("White noise with −60σ and +20σ", partial(_outliers, 0, 1), 250, series=1000)
_SKEWED = partial(_as_forecast, noises.centred_lognormal)
_BREAK = partial(_shifted, 4, 0, False)
_LOGNORMAL, _TRIPLES = noises.centred_lognormal, noises.tripled_in_last_quarter
# fmt: off
RATES = {
    "Outliers": [
        Rate(_MASKED, (85, 100)),
        Rate(_power("Seasonal AR(0.3) with them", partial(_outliers, 0.3, 12), 250, period=12,
            series=300), (85, 100)),
        Rate(_SPIKED, LEVEL),
        Rate(_with_scales("Lognormal noise whose σ triples", _LOGNORMAL, _TRIPLES, 250,
            series=4000), LEVEL),
        Rate(_with_scales("Exponential noise whose σ triples", _centred_exponential, _TRIPLES, 200,
            series=2000, period=12), LEVEL),
        Rate(_check("AR(0.5) with t(1.5) errors; ar(1)",
            {"ar": [0.5], "innovations": {"dist": "t", "df": 1.5}}, 200, "ar(1)", series=1000),
            AT_MOST_7),
        Rate(_test(_MASKED), (85, 100), "rejected, or `masked`"),
        Rate(_test(_SPIKED), (0, 3), "`masked`"),
    ],
    "Sparse data": [
        *(Rate(_demand(share, 730), AT_MOST_7) for share in (0.01, 0.02, 0.1, 0.3)),
        Rate(_demand(0.03, 365, "ar(1)"), AT_MOST_7),
        Rate(_test(_demand(0.01, 730), innov="wild"), AT_MOST_7, "rejected"),
        Rate(_test(_demand(0.03, 365, "ar(1)"), innov="wild"), AT_MOST_7, "rejected"),
        Rate(_check("Three series of sales on 3%", _three_intermittent, 365), AT_MOST_7),
        Rate(_check("Sound forecasts of rare sales that start late",
            partial(_poisson_forecast, lambda t: 0.1 * (t > 240)), 365, period=7, **FORECAST),
            AT_MOST_7),
        Rate(_with_scales("Normal errors after 80% zeros", _normal,
            lambda n: np.arange(n) >= 0.8 * n, 200), AT_MOST_7),
        Rate(_power("Bunched sales on 2% of the days", noises.bunched, 730, period=7), (75, 100)),
    ],
    "Skewed errors and changing dispersion": [
        *(Rate(_check("The true mean of lognormal data", _SKEWED, n, **FORECAST), (0, 8), "bias")
            for n in (24, 60)),
        Rate(_sound("The true mean of lognormal amounts, σ = 2", np.ones, partial(_lognormal, 2),
            36), (0, 8), "bias"),
        *(Rate(_glm(family), AT_MOST_7) for family in ("gamma", "negative-binomial")),
    ],
    "Peaks and launches": [
        Rate(_sound("Lumpy sales, 20 times as large in the last 8 rows", _peak, _lumpy, 100),
            AT_MOST_7),
        Rate(_sound("Lognormal sales with that peak", _peak, partial(_lognormal, 1), 100),
            AT_MOST_7),
        Rate(_with_scales("The errors of those, with no forecast", _LOGNORMAL, _peak, 100),
            AT_MOST_7, "fails, with no `few-rows`"),
        *(Rate(_check(f"Poisson sales of {rate} a row, launched in the last {rows} rows",
            partial(_poisson_forecast, partial(_launched, rate, rows)), 60, **FORECAST), AT_MOST_7)
            for rate, rows in ((5, 6), (1, 6), (1, 12))),
    ],
    "Breaks and other findings": [
        Rate(_power("+10σ on the last 4 errors", partial(_as_forecast, _BREAK), 100, **FORECAST),
            (90, 100)),
        Rate(_power("+10σ on the last 4 values of an AR(0.5); ar(1)",
            partial(_shifted, 4, 0.5, False), 100, "ar(1)"), (90, 100)),
        Rate(_power("+10σ on its last 4 errors; ar(1)", partial(_shifted, 4, 0.5, True), 100,
            "ar(1)"), (90, 100)),
        Rate(_check("+10σ on the last value", partial(_shifted, 1, 0, False), 100), AT_MOST_7),
        *(Rate(_check(f"A shock of 12σ in the last 12 rows of {name}; {model}",
            partial(_shocked, coefficient), 100, model, series=1500), AT_MOST_7)
            for name, coefficient, model in (
                ("a random walk", 1, "arima(0,1,0)"), ("an AR(0.8)", 0.8, "ar(1)"))),
        Rate(_with_scales("Skewed noise whose σ grows 40 times", _centred_exponential,
            lambda n: 40 ** (np.arange(n) / n), 150), AT_MOST_7),
        Rate(_power("0.4 at lag 24, with no dates", partial(noises.autoregressive, 0.4, 24), 200),
            (80, 100)),
        Rate(_with_scales("December's σ is 4 times the rest", _normal,
            lambda n: np.resize([1] * 11 + [4], n), 120, series=150, nrep=99, period=12),
            (90, 100), "variance"),
    ],
}
# fmt: on


def _batches(cell: Cell, rng: np.random.Generator) -> dict[str, Any]:
    actual = rng.lognormal(size=100 * cell.n)
    data = {"id": np.arange(100).repeat(cell.n), "y": actual, "f": 0 * actual + np.exp(0.5)}
    results = portes_cli.check(data, by="id", columns="y", forecast="f", ncores=1)
    return {"flagged": any(one.reject or one.get("bias").reject for one in results)}


def _fitted_object(is_applied: bool, cell: Cell, rng: np.random.Generator) -> dict[str, Any]:
    import pandas as pd
    from statsmodels.tsa.ar_model import AutoReg

    def drawn(coefficient, lag):
        values = noises.autoregressive(coefficient, lag, rng, 1, cell.n).ravel()
        return pd.Series(values, pd.date_range("2001-01", periods=cell.n, freq="MS"))

    with warnings.catch_warnings(action="ignore"):
        fitted = AutoReg(drawn(0.7, 1) if is_applied else drawn(0.3, 12), 1).fit()
        fitted = fitted.apply(drawn(0.2, 1)) if is_applied else fitted
    return portes_cli.check(fitted, nrep=99, seed=int(rng.integers(1 << 30))).to_dict()


# Here a cell's truth makes one whole trial.
TRIALS = [
    Rate(
        Cell("Batches of 100 sound forecasts of lognormal data", _batches, 24, series=10),
        (0, 20),
        "any series flagged",
    ),
    Rate(
        Cell(
            "A dated `AutoReg` that omits a seasonal AR(0.3)",
            partial(_fitted_object, False),
            144,
            series=100,
        ),
        (80, 100),
    ),
    Rate(
        Cell(
            "A fit of AR(0.7), applied to an AR(0.2)",
            partial(_fitted_object, True),
            144,
            series=100,
        ),
        (90, 100),
        "`refitted`",
    ),
]


def _is_counted(counted: str, result: dict[str, Any]) -> bool:
    if counted in OUTCOMES:
        return OUTCOMES[counted](result)
    return any(row["reject"] for row in result["checks"] if row["check"] == counted)


def _trials_of(cell: Cell) -> list[dict[str, Any]]:
    rng = np.random.default_rng(cell.n)
    return [cell.truth(cell, rng) for _ in range(cell.series)]


def _rows(rates: list[Rate], run: Callable[[Cell], list[Any]]) -> Iterator[list[object]]:
    for cell, (least, most), counted in rates:
        results = run(cell)
        rate = np.mean([_is_counted(counted, result) for result in results])
        shown = f"{100 * rate:.1f}" if least <= 100 * rate <= most else f"**{100 * rate:.1f}**"
        what = counted if counted in OUTCOMES else f"`{counted}` fails"
        error = standard_error(len(results), rate)
        yield [cell.name, cell.n, len(results), what, shown, error, f"{least} to {most}"]


def main(choice: Choice) -> None:
    tables = [(title, rates, results_of) for title, rates in RATES.items()]
    for title, rates, run in [*tables, ("Batches and fitted objects", TRIALS, _trials_of)]:
        chosen = [
            r._replace(cell=choice.sized(r.cell)) for r in rates if choice.wants("hard", r.cell)
        ]
        if chosen:
            headers = ["Truth; model", "n", "Series", "Counted", "%", "s.e.", "Allowed"]
            print_table(title, headers, _rows(chosen, run))
