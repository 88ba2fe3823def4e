"""Statistics on the determinant of T_m, the Toeplitz matrix of the autocorrelations.

The null is that the residuals are independent with a constant variance. Early lags weigh most.
The references are poor in short series, and T_m is singular once (m+1)k reaches n + m.
"""

import numpy as np

from portes_cli.arrays import Floats, Ints
from portes_cli.statistics.base import Gamma, Setting, chi_square, gamma
from portes_cli.statistics.residuals import Residuals


def mahdi_mcleod(residuals: Residuals, lags: Ints) -> Floats:
    """−3n/(2m+1) · log det T_m (Mahdi and McLeod 2012)."""
    return -3 * residuals.n / (2 * lags + 1) * residuals.log_determinants[:, lags - 1]


def mahdi_mcleod_distribution(setting: Setting) -> Gamma:
    m = setting.lags
    return chi_square(setting.k**2 * (1.5 * m * (m + 1) / (2 * m + 1) - setting.order))


def mahdi_mcleod_weights(m: int) -> Floats:
    return 3 * np.arange(m, 0, -1) / (2 * m + 1)


def pena_rodriguez(residuals: Residuals, lags: Ints) -> Floats:
    """n(1 − det(T_m)^(1/m)) (Peña and Rodríguez 2002)."""
    return -residuals.n * np.expm1(residuals.log_determinants[:, lags - 1] / lags)


def pena_rodriguez_distribution(setting: Setting) -> Gamma:
    m, order = setting.lags, setting.order
    return gamma((m + 1) / 2 - order, (m + 1) * (2 * m + 1) / (3 * m) - 2 * order)


def pena_rodriguez_log(residuals: Residuals, lags: Ints) -> Floats:
    """−n/(m+1) · log det T_m (Peña and Rodríguez 2006)."""
    return -residuals.n / (lags + 1) * residuals.log_determinants[:, lags - 1]


def pena_rodriguez_log_distribution(setting: Setting) -> Gamma:
    m, order = setting.lags, setting.order
    return gamma(m / 2 - order, m * (2 * m + 1) / (3 * (m + 1)) - 2 * order)


def pena_rodriguez_log_weights(m: int) -> Floats:
    return np.arange(m, 0, -1) / (m + 1)


def largest_regular_lag(setting: Setting) -> int:
    """T_m is the Gram matrix of (m+1)k centred columns of length n + m·season."""
    n, k, season = setting.n, setting.k, setting.season
    return (n - 1 - k) // (k - season) if k > season else n
