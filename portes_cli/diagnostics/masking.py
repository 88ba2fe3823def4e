"""Which residuals are outliers that may mask autocorrelation, and are clipped for that reason."""

import numpy as np

from portes_cli.arrays import Floats
from portes_cli.numerics.sparsity import is_lopsided, mostly_repeats
from portes_cli.series import Series
from portes_cli.statistics.clipping import clipped, clipping_limits, deviations

# One or two huge values also put all the others on one side of the mean.
_LONE_OUTLIERS = 2


def outlier_limits(series: Series, residuals: Floats) -> Floats:
    """For residuals (k, n), as `clipping_limits` gives them.

    The large values of sparse data are no outliers. They balance the small errors of all the other
    times, which follow the forecast: without them, a sound forecast would look autocorrelated.
    """
    limits = clipping_limits(residuals)
    if np.isinf(limits).all():
        return limits
    beyond = (np.abs(deviations(residuals)) > limits).sum(axis=1)
    are_sparse = is_lopsided(residuals) & (beyond > _LONE_OUTLIERS)
    are_sparse |= series.has_sparse_actuals or mostly_repeats(series.values)
    return np.where(are_sparse[:, None], np.inf, limits)


def as_tested(series: Series, residuals: Floats) -> Floats:
    """The residuals as the questions on correlation see them; the same array if none is clipped."""
    limits = outlier_limits(series, residuals)
    return residuals if np.isinf(limits).all() else clipped(residuals, limits)
