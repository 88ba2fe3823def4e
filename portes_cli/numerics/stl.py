"""Seasonal decomposition by loess (Cleveland et al. 1990), with the defaults of R's mstl.

It is computed here because importing statsmodels takes longer than a whole order search.
"""

import math

import numpy as np

from portes_cli.arrays import Floats, Ints

_CYCLES_SMOOTHED = 11


def _loess_at(y: Floats, at: Ints, window: int, linear: bool) -> Floats:
    width = min(window, len(y))
    near = np.clip(at - window // 2, 0, len(y) - width)[:, None] + np.arange(width)
    offsets = near - at[:, None]
    reach = np.abs(offsets).max(axis=1, keepdims=True) + (window - width) // 2
    weights = (1 - (np.abs(offsets) / reach) ** 3) ** 3
    weights /= weights.sum(axis=1, keepdims=True)
    if linear:
        mean = np.vecdot(weights, offsets)[:, None]
        spread = np.vecdot(weights, (offsets - mean) ** 2)[:, None]
        # A window of three gives weight to its middle only, and so has no slope.
        weights *= 1 - mean * (offsets - mean) / np.where(spread > 0, spread, 1)
    return np.vecdot(weights, y[near])


def _loess(y: Floats, window: int, linear: bool) -> Floats:
    """Fitted at ten points a window, with straight lines between them."""
    at = np.append(np.arange(0, len(y) - 1, math.ceil(window / 10)), len(y) - 1)
    return np.interp(np.arange(len(y)), at, _loess_at(y, at, window, linear))


def _running_mean(y: Floats, width: int) -> Floats:
    sums = np.append(0, y.cumsum())
    return (sums[width:] - sums[:-width]) / width


def season_and_remainder(y: Floats, period: int) -> tuple[Floats, Floats]:
    """For a series of more than two periods."""
    trend_window = math.ceil(1.5 * period / (1 - 1.5 / _CYCLES_SMOOTHED)) | 1
    trend = season = np.zeros(len(y))
    for _ in range(2):
        detrended, cycles = y - trend, np.empty(len(y) + 2 * period)
        for phase in range(period):
            own = detrended[phase::period]
            before, after = _loess_at(own, np.array([-1, len(own)]), _CYCLES_SMOOTHED, False)
            cycles[phase::period] = np.r_[before, _loess(own, _CYCLES_SMOOTHED, False), after]
        slow = _running_mean(_running_mean(_running_mean(cycles, period), period), 3)
        season = cycles[period:-period] - _loess(slow, period | 1, True)
        trend = _loess(y - season, trend_window, True)
    return season, y - season - trend
