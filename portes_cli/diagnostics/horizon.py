"""What `check` asks of the errors of forecasts several steps ahead, and which lags it looks at."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from portes_cli.arrays import Floats, Ints
from portes_cli.diagnostics.features import Lag
from portes_cli.messages import Message
from portes_cli.models.base import Fitted
from portes_cli.numerics.gaps import without_gaps
from portes_cli.numerics.normal import normal_quantile
from portes_cli.results.verdict import Correlogram
from portes_cli.series import Series
from portes_cli.statistics.base import Statistic, measure, with_p_value
from portes_cli.statistics.mean import long_run_squared_mean
from portes_cli.statistics.multi_step import BeyondHorizon, signed_sum, sum_of_squares

# In horizons, each of which is worth about one independent value. With fewer than the first there
# is no test, and with fewer than the second it has next to no power.
_FEWEST, _FEW = 3, 8
UNTESTED = "too few rows for the horizon"
_USUAL_LAGS, _FEWEST_SUMMED, _SEASONAL_LAGS = 12, 4, 3
_OF_SEASON = 0.5  # in each of its four statistics, where the short lags have 1 in all


def fit(series: Series) -> Fitted:
    """The errors as they are, with replicates that are correlated as they may be."""
    from portes_cli.models.multi_step import MultiStep

    warnings = _length_warnings(series)
    fitted = MultiStep(series)
    fitted.warnings, fitted.notes = tuple(warnings), _notes(series)
    return fitted


def _length_warnings(series: Series) -> list[Message]:
    n, horizon = without_gaps(series.values).shape[1], series.horizon
    if n >= _FEW * horizon:
        return []
    cause = f"too few rows for a horizon of {horizon}: {n} errors are worth about "
    cause += f"{n / horizon:.2g} independent one{'s' * (n != horizon)}"
    remedy = f"use {_FEW * horizon} rows or more, as from more windows, or a shorter horizon"
    cause += ", so nothing can fail" if is_too_short(series) else ", so only a gross fault can show"
    return [Message("short-for-horizon", cause, remedy)]


def is_too_short(series: Series) -> bool:
    """For any test. The verdict is then inconclusive."""
    return series.horizon > 1 and without_gaps(series.values).shape[1] < _FEWEST * series.horizon


def untested(periods: Sequence[int]) -> list[tuple[str, Statistic]]:
    """The rows that every check of forecasts has, with p-values of 1."""
    names = ["autocorrelation", *["season"] * bool(periods), "bias"]
    return [(name, with_p_value(UNTESTED, 1.0)) for name in names]


def _notes(series: Series) -> tuple[str, ...]:
    if series.windows is None:
        tested = f"{series.horizon} steps ahead{' once differenced' * bool(series.differences)}"
        tested += f", so lags below {series.horizon} are not tested"
    else:
        tested = (
            f"1 to {series.horizon} steps ahead, so only errors of different windows are paired"
        )
    return (
        f"The forecasts are {tested}.",
        "A break, variance, normality and outliers are sought in the implied one-step errors.",
    )


def _first_lag(series: Series) -> int:
    return series.horizon if series.windows is None else 1


def short_lags(series: Series, periods: Sequence[int] = ()) -> Ints:
    """The first that should be uncorrelated, but for the multiples of these periods."""
    first, n = _first_lag(series), series.values.shape[1]
    lags = np.arange(first, min(series.horizon + max(series.horizon, _USUAL_LAGS), n // 2 + 1))
    own = [all(lag % period for period in periods) for lag in lags]
    return lags[own] if any(own) else lags


def seasonal_lags(series: Series, period: int) -> Ints:
    first = -(-_first_lag(series) // period)
    lags = period * np.arange(first, first + _SEASONAL_LAGS)
    return lags[(lags == lags[0]) | (lags <= series.values.shape[1] // 2)]


def _beyond(series: Series, lags: Ints) -> BeyondHorizon:
    return BeyondHorizon(series.horizon, series.windows, lags)


def _two_sided(
    name: str, beyond: BeyondHorizon, weights: Floats, weight: float, period: int = 1
) -> list[Statistic]:
    signed = partial(measure, name, weight=weight, period=period, is_square=False)
    return [signed(partial(signed_sum, beyond, sign * weights)) for sign in (1, -1)]


def autocorrelation_statistics(series: Series, periods: Sequence[int]) -> list[Statistic]:
    beyond = _beyond(series, lags := short_lags(series, periods))
    places = np.arange(len(lags), dtype=float)
    near = 1.0 * (lags < series.horizon + max(series.horizon, _FEWEST_SUMMED))
    return [
        *_two_sided("the first autocorrelation", beyond, 1.0 * (places == 0), 0.25),
        *_two_sided("the sum of the autocorrelations", beyond, near, 0.15),
        measure("the portmanteau", partial(sum_of_squares, beyond, len(lags) - places), weight=0.3),
    ]


def seasonal_statistics(series: Series, periods: Sequence[int]) -> list[Statistic]:
    found = []
    for period in periods:
        beyond = _beyond(series, lags := seasonal_lags(series, period))
        for weights in (1.0 * (lags == lags[0]), np.ones(len(lags))):
            found += _two_sided("a seasonal correlation", beyond, weights, _OF_SEASON, period)
    return found


def squared_mean(series: Series) -> tuple[float, int]:
    """t² for the mean, and its degrees of freedom. The sums of windows are uncorrelated."""
    if series.windows is None:
        return long_run_squared_mean(series.values[0], series.horizon)
    present = ~np.isnan(series.values[0])
    windows = np.unique(series.windows[present], return_inverse=True)[1]
    sums = np.bincount(windows, series.values[0, present])
    return long_run_squared_mean(sums, df=len(sums) - 1)


def lag_to_blame(series: Series, errors: Floats, lags: Ints) -> list[Lag]:
    values, deviations = _beyond(series, lags).correlations(errors)
    # The standard errors of a few windows are too rough to rank the lags by.
    at = int(np.abs(values / (deviations if series.windows is None else 1)).argmax())
    return [Lag(int(lags[at]), float(values[at]))]


def correlogram(series: Series, errors: Floats, count: int, alpha: float) -> Correlogram:
    """Of the lags that should be uncorrelated, up to `count` or more."""
    lags = np.arange(_first_lag(series), max(count, short_lags(series)[-1]) + 1)
    values, deviations = _beyond(series, lags).correlations(errors)
    band = normal_quantile(1 - alpha / 2) * deviations
    parts = (tuple(part.tolist()) for part in (lags, values, -band, band))
    return Correlogram(series.columns[0], *parts)
