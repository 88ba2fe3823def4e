"""Where a problem lies: the lags and rows to blame, and the patterns that point to a remedy.

Nothing here decides a p-value.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from portes_cli.arrays import Floats
from portes_cli.engine import screening
from portes_cli.engine.check.measures import shift_scores, sizes, standardised
from portes_cli.numerics.correlation import autocorrelations, lagged_products
from portes_cli.numerics.gaps import centre_present, without_gaps
from portes_cli.numerics.normal import normal_quantile
from portes_cli.results.portest_fields import Correlogram
from portes_cli.series import Series

_SHOWN_COLUMNS, _SHOWN_LAGS = 4, 24
_NAMED = 3
# The spread grows with the level if it does so at least as its root, and beyond doubt.
_GROWTH, _GROWTH_ERRORS = 0.5, 3.0
_FEWEST_STRETCHES, _MOST_STRETCHES, _SHORTEST_STRETCH = 4, 24, 8
# A harmonic stands out at this many times the median power near it: about once in 2000 by chance.
_PEAK = 13
_MOST_HARMONICS = 28
# The square of Kolmogorov's 10% point.
_PLAIN_SHIFT = 1.5


def correlograms(
    residuals: Floats, columns: Sequence[str], periods: Sequence[int], alpha: float
) -> tuple[Correlogram, ...]:
    """With pointwise bands that allow for changing variance: r_l has the variance Σe²e²/(Σe²)²."""
    n = residuals.shape[1]
    period = max(periods, default=0)
    cycles = 3 if period <= _SHOWN_LAGS else 2
    count = min(max(_SHOWN_LAGS, cycles * period + 2), n // 2)
    values = standardised(residuals[:_SHOWN_COLUMNS, None])[:, 0]
    curves = lagged_products(values, count)[:, 1:] / n
    variances = np.maximum(lagged_products(values**2, count)[:, 1:], 0)
    bands = normal_quantile(1 - alpha / 2) * np.sqrt(variances) / n
    lags = tuple(range(1, count + 1))
    return tuple(
        Correlogram(name, lags, *(tuple(part.tolist()) for part in (curve, -band, band)))
        for name, curve, band in zip(columns, curves, bands, strict=False)
    )


class Lag(NamedTuple):
    lag: int
    correlation: float  # of k series, the largest in size over all pairs


def lags_to_blame(residuals: Floats, lags: Sequence[int]) -> list[Lag]:
    """Up to three of these lags that stand out, or else the strongest; the largest first."""
    k, values = len(residuals), standardised(residuals[None])
    apart = standardised(residuals[:, None])[:, 0]
    lengths = (values[0] ** 2).mean(axis=0)
    n, found = len(lengths), []
    for lag in lags:
        pairs = (apart[:, lag:] @ apart[:, :-lag].T).ravel() / n
        squares = (autocorrelations(values, 1, lag) ** 2).sum()
        strength = n * n * squares / (k * k * lengths[lag:] @ lengths[:-lag] + 1e-12)
        found.append((float(strength), Lag(lag, float(pairs[np.abs(pairs).argmax()]))))
    # Under white noise a strength has the mean 1 and the deviation √2/k.
    plain = [lag for strength, lag in found if strength > 1 + 2 * 2**0.5 / k] or [max(found)[1]]
    return sorted(plain, key=lambda lag: -abs(lag.correlation))[:_NAMED]


def wanders(series: Series) -> bool:
    return bool(screening.wanders(without_gaps(series.values)).any())


def spread_grows_with_level(series: Series, periods: Sequence[int]) -> bool:
    """By the slope of log spread on log level, over stretches of whole seasons."""
    if series.transforms or series.forecast is not None or not np.nanmin(series.values) > 0:
        return False
    values = without_gaps(series.values)
    period, n = min(periods, default=1), values.shape[1] - 1
    length = period * -(-max(_SHORTEST_STRETCH, n // _MOST_STRETCHES) // period)
    if (count := n // length) < _FEWEST_STRETCHES:
        return False
    levels, spreads = (
        part[:, n - count * length :].reshape(len(values), count, length).mean(axis=2)
        for part in (values[:, 1:], np.abs(np.diff(values)))
    )
    if not spreads.all():
        return False
    x, y = (centre_present(np.log(part)).ravel() for part in (levels, spreads))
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
    changes = standardised(np.diff(residuals)[:, None])[:, 0]
    n = changes.shape[1]
    before, at, after = (
        np.vecdot(changes[:, lag:], changes[:, : max(n - lag, 0)]) / n
        for lag in (period - 1, period, period + 1)
    )
    is_peak = (np.abs(at - (before + after) / 2) > 4 / n**0.5).any()
    return bool(is_peak) or highest_harmonic(residuals, period, period // 2) > 0


def shift_of_spread(residuals: Floats) -> tuple[int, float] | None:
    """The first place after a shift, and the mean size after it over that before.

    None if no shift is plain, or if large values still cluster once it is taken out.
    """
    lengths = sizes(residuals[None])[0]
    deviations, n = centre_present(lengths), len(lengths)
    scores = shift_scores(deviations)[:-1] / deviations.var()
    place = int(scores.argmax()) + 1
    if not scores.max() > _PLAIN_SHIFT:
        return None
    before, after = np.nanmean(lengths[:place]), np.nanmean(lengths[place:])
    levelled = centre_present(lengths / np.where(np.arange(n) < place, before, after))
    sums = lagged_products(levelled, count := min(10, n // 4))
    clustering = sums[1:].sum() / sums[0] * (n / count) ** 0.5  # about standard normal
    return (place, float(after / before)) if clustering < 3 else None


def wildest_stretch(residuals: Floats) -> tuple[int, int]:
    """The first and last place of the twentieth of the series with the largest values."""
    lengths = sizes(residuals[None])[0]
    width = max(len(lengths) // 20, 4)
    sums = np.append(0, np.nan_to_num(lengths).cumsum())
    first = int((sums[width:] - sums[:-width]).argmax())
    return first, first + width - 1


def outliers(values: Floats) -> list[tuple[int, float]]:
    """The places, and sizes in standard deviations, of the largest few that are past 2.5."""
    scores = centre_present(values) / np.nanstd(values)
    largest = np.argsort(-np.abs(scores), kind="stable")[:_NAMED]
    return [(int(place), float(scores[place])) for place in largest if abs(scores[place]) > 2.5]
