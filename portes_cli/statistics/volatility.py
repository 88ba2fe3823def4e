"""Statistics on the sizes of the residuals, for any number of series. Large values are extreme.

The null hypothesis is that the residuals are independent and identically distributed. They have
Monte Carlo p-values only.
"""

import numpy as np

from portes_cli.arrays import Floats
from portes_cli.numerics.correlation import lagged_products
from portes_cli.numerics.gaps import centre_present
from portes_cli.statistics.residuals import Residuals

_TINY = 1e-12


def sizes(residuals: Residuals) -> Floats:
    """The length of each standardised row, (batch, n); NaN in a gap."""
    values = residuals.standardised
    lengths = np.abs(values[:, 0]) if residuals.k == 1 else np.sqrt((values**2).mean(axis=1))
    lengths[np.isnan(residuals.values).any(axis=1)] = np.nan
    return lengths


def _deviations(residuals: Residuals, power: int) -> Floats:
    lengths = residuals.once(sizes)
    return lengths if np.isnan(lengths).all() else centre_present(lengths**power)


def clustering(power: int, count: int, residuals: Residuals) -> Floats:
    """Σ (m + 1 − l)·r_l^p over the first m autocorrelations of the sizes to the power p.

    With p = 2 it is McLeod and Li's (1983) sum, weighted. With p = 1 it suits heavy tails.
    """
    sums = lagged_products(residuals.once(_deviations, power), count)
    return (sums[:, 1:] / (sums[:, :1] + _TINY)) ** power @ np.arange(count, 0.0, -1)


def variance_shift(residuals: Residuals) -> Floats:
    """The largest squared CUSUM of the sizes, after Inclán and Tiao (1994)."""
    deviations = residuals.once(_deviations, 1)
    return squared_cusum(deviations).max(axis=1) / (np.vecdot(deviations, deviations) + _TINY)


def squared_cusum(deviations: Floats) -> Floats:
    """The squared running sums over n, which are largest on the last row before a shift."""
    return deviations.cumsum(axis=-1) ** 2 / deviations.shape[-1]


def seasonal_variance(period: int, residuals: Residuals) -> Floats:
    """The share of the sizes' variance that lies between the seasons, as in Levene's test."""
    deviations = residuals.once(_deviations, 1)
    size, n = deviations.shape
    padded = np.zeros((size, n + -n % period))
    padded[:, :n] = deviations
    sums = padded.reshape(size, -1, period).sum(axis=1)
    return np.vecdot(sums, sums) * period / n / (np.vecdot(deviations, deviations) + _TINY)
