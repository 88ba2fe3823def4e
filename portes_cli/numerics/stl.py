"""Seasonal decomposition by loess (Cleveland et al. 1990), with the defaults of R's mstl.

It is computed here because importing statsmodels takes longer than a whole order search. Time is
the last axis, and any axes before it are a batch.
"""

import math
from functools import lru_cache

import numpy as np

from portes_cli.arrays import Floats, Ints

_CYCLES_SMOOTHED = 11


def _loess_weights(n: int, at: Ints, window: int, linear: bool) -> tuple[Ints, Floats]:
    """The values that each fitted point uses, and their weights."""
    width = min(window, n)
    near = np.clip(at - window // 2, 0, n - width)[:, None] + np.arange(width)
    offsets = near - at[:, None]
    reach = np.abs(offsets).max(axis=1, keepdims=True) + (window - width) // 2
    weights = (1 - (np.abs(offsets) / reach) ** 3) ** 3
    weights /= weights.sum(axis=1, keepdims=True)
    if linear:
        mean = np.vecdot(weights, offsets)[:, None]
        variance = np.vecdot(weights, (offsets - mean) ** 2)[:, None]
        # A window of three gives weight to its middle only, and so has no slope.
        weights *= 1 - mean * (offsets - mean) / np.where(variance > 0, variance, 1)
    return near, weights


class _Loess:
    """Fitted at ten points a window, with straight lines between them."""

    def __init__(self, n: int, window: int, linear: bool, beyond: bool) -> None:
        """With `beyond`, it is also fitted one step past either end."""
        at = np.append(np.arange(0, n - 1, math.ceil(window / 10)), n - 1)
        if beyond:
            at = np.concatenate([[-1], at, [n]])
        self._near, self._weights = _loess_weights(n, at, window, linear)
        times = np.arange(at[0], at[-1] + 1)
        self._left = np.minimum(at.searchsorted(times, "right"), len(at) - 1) - 1
        self._share = (times - at[self._left]) / np.diff(at)[self._left]

    def __call__(self, y: Floats) -> Floats:
        fitted = np.einsum("...ij,ij->...i", y.take(self._near, axis=-1), self._weights)
        left, right = fitted.take(self._left, axis=-1), fitted.take(self._left + 1, axis=-1)
        return left + self._share * (right - left)


_loess = lru_cache(maxsize=16)(_Loess)


def _running_mean(y: Floats, width: int) -> Floats:
    sums = np.zeros((*y.shape[:-1], y.shape[-1] + 1))
    np.cumsum(y, axis=-1, out=sums[..., 1:])
    return (sums[..., width:] - sums[..., :-width]) / width


def _smoothed_cycles(y: Floats, period: int) -> Floats:
    """Each phase smoothed on its own, and carried one period past either end."""
    n = y.shape[-1]
    cycles, phases = np.empty((*y.shape[:-1], n + 2 * period)), np.arange(period)[:, None]
    # The first phases have one value more than the others.
    for own, count in (
        (phases[: n % period], n // period + 1),
        (phases[n % period :], n // period),
    ):
        places = own + period * np.arange(count + 2)
        smooth = _loess(count, _CYCLES_SMOOTHED, False, True)
        cycles[..., places] = smooth(y.take(places[:, :count], axis=-1))
    return cycles


def season_and_remainder(y: Floats, period: int) -> tuple[Floats, Floats]:
    """For series of more than two periods."""
    n, trend_window = y.shape[-1], math.ceil(1.5 * period / (1 - 1.5 / _CYCLES_SMOOTHED)) | 1
    trend = season = np.zeros(n)
    for _ in range(2):
        cycles = _smoothed_cycles(y - trend, period)
        slow = _running_mean(_running_mean(_running_mean(cycles, period), period), 3)
        season = cycles[..., period:-period] - _loess(n, period | 1, True, False)(slow)
        trend = _loess(n, trend_window, True, False)(y - season)
    return season, y - season - trend
