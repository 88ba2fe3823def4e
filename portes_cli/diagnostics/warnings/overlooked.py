"""A verdict that passes although one autocorrelation is significant.

A portmanteau sum dilutes one lag. The wild bootstrap can match a few large values a period apart,
which have few signs to flip. And a fit that is hard to find again leaves correlated replicates.
"""

import math
from collections.abc import Collection, Iterator

import numpy as np

from portes_cli.arrays import Floats
from portes_cli.diagnostics.features import Lag
from portes_cli.messages import Message
from portes_cli.numerics.correlation import lagged_products
from portes_cli.statistics.base import chi_square
from portes_cli.statistics.residuals import Residuals, standardised

# At a seasonal lag, white noise shows a significant correlation no more often than this.
_SIGNIFICANT, _SIGNIFICANT_ERRORS = 0.001, 3.3  # the same, in standard errors
# Among all the lags tested, it takes more: white noise shows this about once in 500 series.
_ERRORS_AT_ANY_LAG = 4


def overlooked_season(
    residuals: Floats, period: int, is_fitted: bool, remedy: str
) -> Iterator[tuple[int, Message]]:
    """By place in a stack (series, k, n). `is_fitted` says that the model has this period."""
    tested = Residuals(residuals, 1, period)
    k, n = tested.k, tested.n
    if n < 2 * period:
        return
    entries = tested.correlations.reshape(len(residuals), -1) * tested.gap_scales
    ratios = n * (n + 2) * tested.squares[:, 0] / (n - period)
    # No χ² tail is small near its mean, and most series need no more than that.
    places = np.flatnonzero(ratios > k**2 + 9)
    for place in places:
        ratios[place] /= _seasonal_inflation(tested.standardised[place], period)
    tails = chi_square(np.array([k**2])).tail(ratios[places, None])[:, 0]
    for place in places[tails <= _SIGNIFICANT].tolist():
        value = entries[place, np.abs(entries[place]).argmax()]
        # Fitting a mean for each season to c cycles leaves the correlation −1/c at the period.
        if not (is_fitted and -period / n - _SIGNIFICANT_ERRORS / math.sqrt(n) < value < 0):
            cause = (
                f"the autocorrelation at lag {period}, a whole season, is {value:.2f}, which the "
                "verdict overlooks"
            )
            yield place, Message("overlooked-season", cause, remedy)


def _seasonal_inflation(values: Floats, period: int) -> float:
    """How much a periodic variance raises that of the correlation at the period, for (k, n).

    Each season's variance is about its own mean. The usual robust error, √(Σe²e²), would take
    recurring peaks for a large variance, and overlook them just as the wild bootstrap does.
    """
    k, n = values.shape
    cycles = np.pad(values, ((0, 0), (0, -n % period)), constant_values=np.nan)
    variances = np.nanvar(cycles.reshape(k, -1, period), axis=1, ddof=1).mean(axis=0)
    return max(float(np.mean(variances**2)), 1.0)


def overlooked_lag(
    residuals: Floats, count: int, periods: Collection[int], season: int = 1
) -> list[Message]:
    """For one series (k, n), column by column. Its periods have a warning of their own."""
    if not (found := lone_lag(residuals, count, periods, _ERRORS_AT_ANY_LAG, season)):
        return []
    lag, value = found
    cause = f"the autocorrelation at lag {lag} is {value:.2f}, which the verdict overlooks"
    return [Message("overlooked-lag", cause, f"try a model with a term at lag {lag}")]


def lone_lag(
    residuals: Floats, count: int, periods: Collection[int], beyond: float, season: int = 1
) -> Lag | None:
    """The largest autocorrelation, off the periods, that is beyond so many standard errors."""
    correlations, errors = robust_correlations(residuals, count, season)
    lags = season * np.arange(1, count + 1)
    least = beyond * np.maximum(errors, residuals.shape[1] ** -0.5)
    sizes = np.abs(correlations) * (np.abs(correlations) > least) * ~np.isin(lags, list(periods))
    at = int(sizes.argmax())
    return Lag(int(lags[at % count]), float(correlations.flat[at])) if sizes.any() else None


def robust_correlations(residuals: Floats, count: int, season: int = 1) -> tuple[Floats, Floats]:
    """Of each column, with standard errors √(Σe²e²)/Σe² that hold under heteroskedasticity."""
    values, n = standardised(residuals[:, None])[:, 0], residuals.shape[1]
    variances = np.maximum(lagged_products(values**2, count, season)[:, 1:], 0)
    return lagged_products(values, count, season)[:, 1:] / n, np.sqrt(variances) / n
