"""Statistics on the autocorrelations at the multiples of a period. Large values are extreme.

The null hypothesis is no correlation at those lags. They have Monte Carlo p-values only. A gap
counts as a residual at the mean, in the observed series and in its replicates alike.
"""

import numpy as np

from portes_cli.arrays import Floats
from portes_cli.numerics.correlation import lagged_products
from portes_cli.statistics.residuals import Residuals, squared_correlations

_SQUARED_LAGS, _SUMMED_LAGS = 3, 10
_SKEWED = 2.5  # standard errors by which the signs must be uneven to show skew
_TINY = 1e-12


def _cycles(residuals: Residuals, period: int, most: int) -> int:
    return max(min(most, (residuals.values.shape[2] - 1) // period), 1)


def _sums(residuals: Residuals, period: int) -> Floats:
    """The lagged products at the first multiples; NaN for a refit that has too few residuals."""
    size, _, length = residuals.values.shape
    if length <= period:
        return np.full((size, 1), np.nan)
    count = _cycles(residuals, period, _SUMMED_LAGS)
    return lagged_products(residuals.standardised, count, period)[..., 1:].sum(axis=1)


def _t_ratio(residuals: Residuals, period: int) -> Floats:
    values, first = residuals.standardised, residuals.once(_sums, period)[:, 0]
    products = (values[..., period:] * values[..., :-period]).sum(axis=1)
    least = residuals.once(_least_variance) * residuals.k * products.shape[1]
    floor = np.where(first < 0, least, 0) + _TINY
    return first / np.sqrt(np.maximum(np.vecdot(products, products), floor))


def _least_variance(residuals: Residuals) -> Floats:
    """A floor for the variance of a negative correlation, as a share of the usual one.

    Under skew, as in intermittent demand, a correlation is negative when no two large values meet,
    and that makes its estimated variance too small as well. The floor grows with the excess of one
    sign over the other; its constants keep the level in the study's lognormal and sparse noise.
    """
    values = residuals.standardised
    excess = np.abs(np.sign(values).mean(axis=2)).max(axis=1)
    return np.where(excess > _SKEWED / values.shape[2] ** 0.5, np.maximum(1.15 * excess, 0.45), 0)


def t_ratio(period: int, sign: int, residuals: Residuals) -> Floats:
    """±Σu/√Σu² for u_t = e_t e_{t−s}, robust to heteroskedasticity (Dalla et al. 2022)."""
    return sign * residuals.once(_t_ratio, period)


def summed_correlations(period: int, residuals: Residuals) -> Floats:
    """Σ r_{js}: a fixed seasonal pattern adds a little to each."""
    return residuals.once(_sums, period).sum(axis=1) / residuals.values.shape[2]


def seasonal_portmanteau(period: int, residuals: Residuals) -> Floats:
    """Σ q_{js}·n/(n − js), as in the QS statistic of X-13ARIMA-SEATS but for either sign."""
    n, count = residuals.values.shape[2], _cycles(residuals, period, _SQUARED_LAGS)
    pairs = n - period * np.arange(1, count + 1)
    return squared_correlations(residuals, count, period) @ (n / pairs)
