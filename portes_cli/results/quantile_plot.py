"""The points of a normal quantile plot."""

import numpy as np

from portes_cli.arrays import Floats
from portes_cli.numerics.normal import normal_quantile

# The tails are drawn point by point. Between them, more points than this would only overlap.
_TAIL_POINTS, _MIDDLE_POINTS = 100, 200


def quantile_points(residuals: Floats) -> tuple[Floats, Floats]:
    """The normal distribution's quantiles, and those of the standardised residuals."""
    ordered = np.sort(residuals[~np.isnan(residuals)])
    n = len(ordered)
    ranks = np.arange(n)
    if n > 2 * _TAIL_POINTS + _MIDDLE_POINTS:
        middle = np.geomspace(_TAIL_POINTS, n // 2, _MIDDLE_POINTS // 2).astype(int)
        lower = np.append(ranks[:_TAIL_POINTS], middle)
        ranks = np.append(lower, n - 1 - lower[::-1])
    expected = np.array([normal_quantile((rank + 0.5) / n) for rank in ranks.tolist()])
    return expected, (ordered[ranks] - ordered.mean()) / ordered.std()
