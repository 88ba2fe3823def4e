"""The generalized Durbin–Watson statistic (Vinod 1973).

The null hypothesis is no autocorrelation at the lag, against a positive one: small values reject.
Its distribution depends on the regressors, so it has Monte Carlo p-values only.
"""

import numpy as np

from portes_cli.arrays import Floats, Ints
from portes_cli.numerics.filters import difference
from portes_cli.numerics.gaps import without_gaps
from portes_cli.statistics.residuals import Residuals


def durbin_watson(residuals: Residuals, lags: Ints) -> Floats:
    """Σ(e_t − e_{t−m})²/Σe_t², uncentred."""
    series, has_gaps = residuals.values[:, 0], residuals.present is not None
    values = np.empty((len(series), len(lags)))
    for column, lag in enumerate(lags * residuals.season):
        changes = difference(series, lag)
        if has_gaps:
            changes = without_gaps(changes)
        values[:, column] = np.vecdot(changes, changes)
    if has_gaps:
        series, values = without_gaps(series), values * residuals.gap_scales[lags - 1]
    return values / np.vecdot(series, series)[:, None]
