"""The generalized Durbin–Watson statistic (Vinod 1973).

The null is no autocorrelation at the lag, against a positive one: small values reject. Its law
depends on the regressors, so it has Monte Carlo p-values only.
"""

import numpy as np

from portes_cli.arrays import Floats, Ints
from portes_cli.numerics.filters import difference
from portes_cli.statistics.residuals import Residuals


def durbin_watson(residuals: Residuals, lags: Ints) -> Floats:
    """Σ(e_t − e_{t−m})²/Σe_t², uncentred."""
    series = residuals.values[:, 0]
    values = np.empty((len(series), len(lags)))
    for column, lag in enumerate(lags * residuals.season):
        changes = difference(series, lag)
        values[:, column] = np.vecdot(changes, changes)
    return values / np.vecdot(series, series)[:, None]
