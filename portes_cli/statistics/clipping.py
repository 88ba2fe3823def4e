"""Residuals with their outliers clipped (Winsorised), so that those cannot mask autocorrelation.

One value of 60 σ holds nearly all the variance, and shrinks every autocorrelation to nothing.
The wild bootstrap keeps that value, so the statistic itself must resist it.
"""

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from portes_cli.arrays import Floats, Ints
from portes_cli.numerics.gaps import without_gaps
from portes_cli.numerics.normal import normal_quantile
from portes_cli.statistics.base import Statistic
from portes_cli.statistics.residuals import Residuals

# In robust standard deviations. Nothing is clipped unless a value passes the first, which normal
# values never do. Then all are clipped at the second, so that two side by side cannot outweigh a
# correlation of 0.3.
_OUTLIER, _LIMIT = 6.0, 2.5


def deviations(values: Floats) -> Floats:
    """From the upper median, on the last axis. NaN stays in a gap."""
    present = without_gaps(values)
    middle = present.shape[-1] // 2
    return values - np.partition(present, middle, axis=-1)[..., middle, None]


def clipping_limits(values: Floats) -> Floats:
    """For (..., n), the largest deviation to keep, as (..., 1); ∞ where there is no outlier.

    The scale is read off the longer tail, at the value that √n/2 others pass. The usual median
    deviation would clip a fixed share of skewed values, and so turn a change of their variance into
    one of their mean.
    """
    ordered = np.sort(without_gaps(values), axis=-1)
    n = ordered.shape[-1]
    beyond = math.isqrt(n) // 2
    median = ordered[..., n // 2, None]
    largest, tail = (
        np.maximum(ordered[..., -1 - rank, None] - median, median - ordered[..., rank, None])
        for rank in (0, beyond)
    )
    scale = tail / normal_quantile(1 - (beyond + 1) / (n + 1))
    return np.where((scale > 0) & (largest > _OUTLIER * scale), _LIMIT * scale, np.inf)


def clipped(values: Floats, limits: Floats) -> Floats:
    """The deviations from the median, up to the limits."""
    return np.clip(deviations(values), -limits, limits)


def on_clipped(statistics: list[Statistic], limits: Floats) -> list[Statistic]:
    """The same statistics, of residuals that are clipped at these limits (k, 1)."""
    if np.isinf(limits).all():
        return statistics
    own = tuple(limits.ravel().tolist())
    return [one._replace(compute=partial(_of_clipped, one.compute, own)) for one in statistics]


def _of_clipped(
    compute: Callable[[Residuals, Ints], Floats],
    limits: tuple[float, ...],
    residuals: Residuals,
    lags: Ints,
) -> Floats:
    return compute(residuals.once(_clipped_residuals, *limits), lags)


def _clipped_residuals(residuals: Residuals, *limits: float) -> Residuals:
    values = clipped(residuals.values, np.array(limits)[:, None])
    return Residuals(values, residuals.max_lag, residuals.season)
