"""Prewhitening: what an autoregression, of an order chosen by BIC, leaves of a series."""

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from portes_cli.arrays import Floats
from portes_cli.models.common.gaps import filled
from portes_cli.models.common.lagged_regression import choose_orders, regress
from portes_cli.numerics.least_squares import Basis

_USUAL_LAGS, _MOST_LAGS, _ROWS_A_LAG = 8, 26, 6
_MOST_HARMONICS = 12  # enough for any pattern over the hours of a day
_ROUNDING = 1e-7  # of the series' standard deviation


class Whitened(NamedTuple):
    values: Floats  # (n,) with zeros in the gaps, and in the rows that start the filter
    ar: Floats  # (p,)

    @property
    def is_noise(self) -> bool:
        """Whether more than rounding is left."""
        return bool(self.values.std() > _ROUNDING)


def standardised(values: Floats) -> Floats:
    """Of one series, with straight lines across its gaps; zeros if it is constant."""
    whole = filled(values[None], np.isnan(values))[0]
    if np.ptp(whole) <= 4 * np.spacing(np.abs(whole).max()):
        return np.zeros(len(whole))
    whole = (whole - whole.mean()) / np.ptp(whole)
    return np.asarray(whole / whole.std())


def prewhitened(values: Floats, periods: Sequence[int], with_terms: bool) -> Whitened:
    """In standard deviations of the series. `with_terms` lets BIC add a trend, and the seasons."""
    y, n = standardised(values)[None, None], len(values)
    seasonal = [period + 2 for period in periods if period + 2 <= _MOST_LAGS]
    largest = min(max([_USUAL_LAGS, *seasonal]), n // _ROWS_A_LAG)
    choices = [(False, ()), (True, ()), *([(True, tuple(periods))] if periods else [])]
    fits: list[tuple[float, int, tuple[bool, tuple[int, ...]]]] = []
    for terms in choices if with_terms else choices[:1]:
        basis = _basis(largest, n, *terms)
        if fits and 2 * (len(basis) + largest) > n:
            continue
        order = int(choose_orders(y, largest, basis, "bic")[0])
        left = regress(y[..., largest - order :], range(1, order + 1), basis)[1]
        fit = math.log(np.nan_to_num(np.mean(left**2)) + _ROUNDING**2) * (n - largest)
        fits.append((fit + (len(basis) + order) * math.log(n - largest), order, terms))
    _, order, terms = min(fits)
    ar, left = (
        np.nan_to_num(x[0, 0]) for x in regress(y, range(1, order + 1), _basis(order, n, *terms))
    )
    return Whitened(np.where(np.isnan(values), 0, np.pad(left, (order, 0))), ar)


def filtered(values: Floats, ar: Floats) -> Floats:
    """One series under another's filter, centred, and with zeros as in `Whitened`."""
    left = np.convolve(standardised(values), np.append(1, -ar), "valid")
    return np.where(np.isnan(values), 0, np.pad(left - left.mean(), (len(ar), 0)))


@lru_cache(maxsize=16)
def _basis(first: int, n: int, has_trend: bool, periods: tuple[int, ...]) -> Basis:
    times = np.arange(first, n, dtype=float)
    rows = [np.ones(n - first), *[times] * has_trend]
    cycles = {j / s for s in periods for j in range(1, min(s // 2, _MOST_HARMONICS) + 1)}
    for frequency in sorted(cycles):
        angles = 2 * np.pi * frequency * times
        rows += [np.cos(angles), *[np.sin(angles)] * (frequency < 0.5)]
    return Basis(np.array(rows[: n - first]))
