"""Features of a series: the lags to blame, and the patterns that point to a repair.

Nothing here decides a p-value.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from portes_cli.arrays import Floats
from portes_cli.numerics.correlation import autocorrelations
from portes_cli.numerics.gaps import centre_present, without_gaps
from portes_cli.results.report import listing
from portes_cli.series import Series
from portes_cli.statistics.residuals import standardised

SHORT_LAGS = 24
_NAMED = 3
# The standard deviation grows with the level if it does so at least as its root, and significantly.
_GROWTH, _GROWTH_ERRORS = 0.5, 3.0
_FEWEST_STRETCHES, _MOST_STRETCHES, _SHORTEST_STRETCH = 4, 24, 8
# A harmonic stands out at this many times the median power near it: about once in 2000 by chance.
_PEAK = 13
_MOST_HARMONICS = 28


def longest_short_lag(n: int) -> int:
    return max(min(SHORT_LAGS, n // 4), 1)


class Lag(NamedTuple):
    lag: int
    correlation: float  # of k series, the largest in size over all pairs


def lags_to_blame(
    residuals: Floats, lags: Sequence[int], weights: Floats | None = None
) -> list[Lag]:
    """Up to three of these lags, the largest first.

    One adds most to the sum of squares that has these weights, for lags 1, 2, ... The others stand
    out both under a constant variance and under heteroskedasticity.
    """
    k, values = len(residuals), standardised(residuals[None])
    apart = standardised(residuals[:, None])[:, 0]
    lengths = (values[0] ** 2).mean(axis=0)
    n, found, terms = len(lengths), [], []
    for lag in lags:
        pairs = (apart[:, lag:] @ apart[:, :-lag].T).ravel() / n
        squares = (autocorrelations(values, 1, lag) ** 2).sum()
        strength = n * n * squares / (k * k * max(lengths[lag:] @ lengths[:-lag], n - lag))
        terms.append(squares * (1 if weights is None else weights[lag - 1]))
        found.append((float(strength), Lag(lag, float(pairs[np.abs(pairs).argmax()]))))
    # Under white noise a strength has the mean 1 and the deviation √2/k.
    _, chief = found.pop(int(np.argmax(terms)))
    strong = [lag for strength, lag in found if strength > 1 + 2 * 2**0.5 / k]
    return _largest_first([chief, *_largest_first(strong)[: _NAMED - 1]])


def _largest_first(lags: Sequence[Lag]) -> list[Lag]:
    return sorted(lags, key=lambda lag: -abs(lag.correlation))


def lags_text(lags: Sequence[Lag]) -> str:
    shown = [f"{lag} ({correlation:.2f})" for lag, correlation in sorted(lags)]
    return f"lag{'s' if len(lags) > 1 else ''} {listing(shown)}"


def variance_grows_with_level(series: Series, periods: Sequence[int]) -> bool:
    """By the slope of the log mean change on the log level, over stretches of whole seasons."""
    if series.transforms or series.forecast is not None or not np.nanmin(series.values) > 0:
        return False
    values = without_gaps(series.values)
    period, n = min(periods, default=1), values.shape[1] - 1
    length = period * -(-max(_SHORTEST_STRETCH, n // _MOST_STRETCHES) // period)
    if (count := n // length) < _FEWEST_STRETCHES:
        return False
    levels, changes = (
        part[:, n - count * length :].reshape(len(values), count, length).mean(axis=2)
        for part in (values[:, 1:], np.abs(np.diff(values)))
    )
    if not changes.all():
        return False
    x, y = (centre_present(np.log(part)).ravel() for part in (levels, changes))
    slope = x @ y / (x @ x + 1e-300)
    variance = ((y - slope * x) ** 2).sum() / (len(x) - len(values) - 1) / (x @ x + 1e-300)
    return bool(slope > max(_GROWTH, _GROWTH_ERRORS * variance**0.5))


def highest_harmonic(residuals: Floats, period: float, most: int) -> int:
    """The last harmonic of the period that stands out of the periodogram around it; 0 if none."""
    values = standardised(residuals[None])[0]
    n = values.shape[1]
    power = (np.abs(np.fft.rfft(values)) ** 2).sum(axis=0)
    reach = max(int(n / period), 8)
    for harmonic in range(min(most, _MOST_HARMONICS), 0, -1):
        wave = np.exp(-2j * np.pi * harmonic / period * np.arange(n))
        place = round(n * harmonic / period)
        around = np.sort(power[max(place - reach, 1) : place + reach + 1])
        if (np.abs(values @ wave) ** 2).sum() > _PEAK * around[len(around) // 2]:
            return harmonic
    return 0


def has_seasonal_peak(residuals: Floats, period: int) -> bool:
    """Whether the changes are more correlated at the period than beside it, or a harmonic shows."""
    changes = np.diff(residuals)
    if np.isnan(changes).all():  # a gap follows every value, so only the seasonal lags are left
        return True
    changes = standardised(changes[:, None])[:, 0]
    n = changes.shape[1]
    before, at, after = (
        np.vecdot(changes[:, lag:], changes[:, : max(n - lag, 0)]) / n
        for lag in (period - 1, period, period + 1)
    )
    is_peak = (np.abs(at - (before + after) / 2) > 4 / n**0.5).any()
    return bool(is_peak) or highest_harmonic(residuals, period, period // 2) > 0
