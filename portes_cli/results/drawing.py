"""What the report and the plot both need: a readable range, and the points of a quantile plot."""

import numpy as np

from portes_cli.arrays import Floats
from portes_cli.numerics.normal import normal_quantile

# The tails are drawn point by point. Between them, more points than this would only overlap.
_TAIL_POINTS, _MIDDLE_POINTS = 100, 200
# A value is extreme this many widths of the middle 90% from its centre: 6.6 σ of normal values. It
# is left off the scale if the others would else have less than two fifths of the height.
_OUTER_SHARE, _NEAR_WIDTHS, _FLATTENING = 0.05, 2.0, 2.5


def readable_range(values: Floats) -> tuple[float, float]:
    """That of the values, less any so extreme that they would flatten all the others."""
    present = values[~np.isnan(values)]
    low, high = np.quantile(present, (_OUTER_SHARE, 1 - _OUTER_SHARE), method="nearest")
    near = present[np.abs(present - (low + high) / 2) <= _NEAR_WIDTHS * (high - low)]
    shown = near if low < high and np.ptp(present) > _FLATTENING * np.ptp(near) else present
    return float(shown.min()), float(shown.max())


def quantile_points(residuals: Floats) -> tuple[Floats, Floats]:
    """The normal distribution's quantiles, and those of the residuals.

    These are standardised by the values in the readable range.
    """
    ordered = np.sort(residuals[~np.isnan(residuals)])
    n = len(ordered)
    ranks = np.arange(n)
    if n > 2 * _TAIL_POINTS + _MIDDLE_POINTS:
        middle = np.geomspace(_TAIL_POINTS, n // 2, _MIDDLE_POINTS // 2).astype(int)
        lower = np.append(ranks[:_TAIL_POINTS], middle)
        ranks = np.append(lower, n - 1 - lower[::-1])
    expected = np.array([normal_quantile((rank + 0.5) / n) for rank in ranks.tolist()])
    low, high = readable_range(ordered)
    usual = ordered[(low <= ordered) & (ordered <= high)]
    return expected, (ordered[ranks] - usual.mean()) / usual.std()
