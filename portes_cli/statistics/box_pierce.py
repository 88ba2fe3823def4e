"""Weighted sums of squared autocorrelations.

The null hypothesis is that the residuals are independent with a constant variance. The references
fail under heteroskedasticity, and are poor unless the lag is well above the order and far below n.
"""

import numpy as np

from portes_cli.arrays import Floats, Ints
from portes_cli.statistics.base import Gamma, Setting, chi_square, gamma
from portes_cli.statistics.residuals import Residuals, squared_correlations, sum_to


def box_pierce(residuals: Residuals, lags: Ints) -> Floats:
    """n Σ q_l (Box and Pierce 1970)."""
    return residuals.n * sum_to(residuals.squares, lags)


def _ljung_box_terms(residuals: Residuals, squares: Floats) -> Floats:
    n = residuals.n
    return n * (n + 2.0) * squares / (n - residuals.distances)


def ljung_box(residuals: Residuals, lags: Ints) -> Floats:
    """n(n+2) Σ q_l/(n−l) (Ljung and Box 1978)."""
    return sum_to(_ljung_box_terms(residuals, residuals.squares), lags)


def hosking(residuals: Residuals, lags: Ints) -> Floats:
    """n² Σ q_l/(n−l) (Hosking 1980)."""
    return ljung_box(residuals, lags) * (residuals.n / (residuals.n + 2))


def li_mcleod(residuals: Residuals, lags: Ints) -> Floats:
    """n Σ q_l + k² Σ l/n (Li and McLeod 1981)."""
    correction = residuals.k**2 * sum_to(residuals.distances, lags) / residuals.n
    return box_pierce(residuals, lags) + correction


def monti(residuals: Residuals, lags: Ints) -> Floats:
    """Ljung–Box on the partial autocorrelations (Monti 1994)."""
    return sum_to(_ljung_box_terms(residuals, residuals.partial_squares), lags)


def weighted_ljung_box(residuals: Residuals, lags: Ints) -> Floats:
    """Ljung–Box with the weights (m−l+1)/m (Fisher and Gallagher 2012)."""
    running = _ljung_box_terms(residuals, residuals.squares).cumsum(axis=1)
    return sum_to(running, lags) / lags


def weighted_sum(weights: Floats, residuals: Residuals) -> Floats:
    """Σ w_l q_l, for any weights by lag."""
    return residuals.once(squared_correlations, len(weights), 1) @ weights


def weighted_maximum(weights: Floats, residuals: Residuals) -> Floats:
    """The largest w_l q_l."""
    return (residuals.once(squared_correlations, len(weights), 1) * weights).max(axis=1)


def distribution(setting: Setting) -> Gamma:
    return chi_square(setting.k**2 * (setting.lags - float(setting.order)))


def weighted_distribution(setting: Setting) -> Gamma:
    m = setting.lags
    return gamma((m + 1) / 2, (m + 1) * (2 * m + 1) / (3 * m) - 2 * setting.order)


def equal_weights(m: int) -> Floats:
    return np.ones(m)


def falling_weights(m: int) -> Floats:
    return np.arange(m, 0, -1) / m
