"""Whittle's likelihood, which ranks the orders of a long series at almost no cost for its length.

The objective is in kernel/src/families/whittle.c.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from portes_cli.arrays import Floats, Ints
from portes_cli.kernel.likelihood import Likelihood
from portes_cli.models.common.arma_likelihood import Orders
from portes_cli.numerics.filters import fft_length

# A spectrum is steepest at zero and at the seasonal frequencies. There a band is one frequency, and
# away from them its width is this share of the distance, within two limits on their number.
_WIDENING, _FEWEST_BANDS, _BANDS_A_CYCLE = 0.4, 96, 20
# Of each end. Without it, the jump from the last value to the first leaks into every frequency.
_TAPERED = 0.02


class _Bands(NamedTuple):
    taper: Floats
    length: int  # of the transform
    shares: Floats  # of the series' values, for each frequency
    starts: Ints
    order: Ints  # by width
    constants: Floats


@lru_cache(maxsize=16)
def _bands(n: int, period: int, lags: int) -> _Bands:
    taper, ends = np.ones(n), math.ceil(_TAPERED * n)
    taper[:ends] = taper[: -ends - 1 : -1] = np.sin(np.pi / 2 * (np.arange(ends) + 0.5) / ends) ** 2
    length = 2 * fft_length(-(-n // 2))
    places, cycle = np.arange(length // 2 + 1), length / period
    shares = np.where((places == 0) | (places == length // 2), 1.0, 2.0)
    distance = np.abs(places - cycle * np.rint(places / cycle))
    widest = min(len(places) / _FEWEST_BANDS, cycle / _BANDS_A_CYCLE)
    widths = np.clip(_WIDENING * distance, 1, max(widest, 1))
    starts = np.flatnonzero(np.diff(np.floor(np.cumsum(1 / widths)), prepend=-1))
    weights = np.add.reduceat(shares, starts)
    middles = 2 * np.pi / length * np.add.reduceat(shares * places, starts) / weights
    order = np.argsort(weights, kind="stable")
    weights, middles = weights[order], middles[order]
    angles = np.outer(middles, np.outer([1, period], np.arange(1, lags + 1)))
    weights *= n / length
    waves = np.stack([np.cos(angles), np.sin(angles)], axis=-1)
    constants = np.concatenate([weights, np.sqrt(weights), waves.ravel()])
    return _Bands(
        taper / np.linalg.norm(taper), length, shares * n / length, starts, order, constants
    )


def whittle_likelihood(orders: Orders, series: Floats) -> Likelihood:
    """For series (batch, n) that are rid of their regression. It has no outputs."""
    n, lags = series.shape[1], max(orders.sizes)
    bands = _bands(n, orders.period, lags)
    transform = np.fft.rfft(series * bands.taper, bands.length)
    squares = (transform.real**2 + transform.imag**2) * bands.shares
    sums = np.add.reduceat(squares, bands.starts, axis=1)[:, bands.order]
    return Likelihood("whittle", orders.total, sums, [*orders, n, lags], constants=bands.constants)
