"""The Lagrange multiplier test for autocorrelation (Breusch 1978; Godfrey 1978).

The null is that the errors of a least-squares fit are independent with a constant variance. The
fit's regressors enter the test's own regression, so lagged responses cost no degrees of freedom.
The reference rejects too often where the regressors are many for the length.
"""

import numpy as np

from portes_cli import limits
from portes_cli.arrays import Floats, Ints
from portes_cli.errors import DataError
from portes_cli.numerics.correlation import whitened
from portes_cli.numerics.least_squares import gram_factor
from portes_cli.statistics.base import Gamma, Setting, chi_square, gamma
from portes_cli.statistics.residuals import Residuals, sum_to

_CACHED = 1 << 17  # values


def breusch_godfrey(residuals: Residuals, lags: Ints) -> Floats:
    """n R² of e on the regressors and m lags of e, padded with zeros.

    For k series it is n(k − tr(Σ_e⁻¹Σ_aux)), which is n Σ R² over the whitened series.
    """
    regressors, errors = residuals.regression()
    (size, k, length), count = errors.shape, regressors.shape[1]
    rows = count + k * (residuals.max_lag + 1)
    if rows > residuals.n:
        return np.full((size, len(lags)), np.nan)
    what, remedy = "n × series × lags of breusch-godfrey", "lower --lags, or use --test ljung-box"
    limits.within(rows * length, limits.MAX_DESIGN_VALUES, what, remedy, DataError)
    white, group = whitened(errors), max(_CACHED // (rows * length), 1)
    shares = np.empty((size, residuals.max_lag))
    for start in range(0, size, group):
        part = slice(start, start + group)
        variables = _variables(regressors[part], white[part], residuals)
        # The factor's last rows hold what each variable explains beyond those before it.
        explained = gram_factor(variables)[:, -k:, count:-k] ** 2
        shares[part] = explained.reshape(len(explained), k, -1, k).sum(axis=(1, 3))
    return residuals.n * sum_to(shares, lags)


def _variables(regressors: Floats, errors: Floats, residuals: Residuals) -> Floats:
    """The regressors, the errors at each lag, and then the errors themselves."""
    (size, k, length), count = errors.shape, regressors.shape[1]
    variables = np.zeros((size, count + k * (residuals.max_lag + 1), length))
    variables[:, :count] = regressors
    for place, lag in enumerate([*residuals.distances.tolist(), 0]):
        first = count + k * place
        variables[:, first : first + k, lag:] = errors[..., : length - lag]
    if residuals.present is None:
        return variables
    return variables.compress(residuals.present, axis=2)


def distribution(setting: Setting) -> Gamma:
    return chi_square(setting.k**2 * setting.lags.astype(float))


def finite_sample(setting: Setting) -> Gamma:
    """With the mean and variance of Pillai's trace, which it is n times for fixed regressors."""
    n, k = setting.n, setting.k
    added, free = k * setting.lags, n - setting.regressors
    variance = 2 * k * added * (free - added) * (free - k) / (free**2 * (free - 1) * (free + 2))
    return gamma(n * k * added / free, n**2 * variance)


def largest_lag(setting: Setting) -> int:
    return (setting.n - setting.regressors) // setting.k - 1
