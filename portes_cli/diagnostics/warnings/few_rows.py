"""A verdict that rests on a handful of rows. No resampling of so few can allow for their skew."""

import numpy as np

from portes_cli.arrays import Floats
from portes_cli.diagnostics.amounts import idle_rows
from portes_cli.messages import Message
from portes_cli.models.events.scan import robust_deviation
from portes_cli.numerics.gaps import present_times
from portes_cli.series import Series
from portes_cli.statistics.clipping import deviations

_HANDFUL = 12
_FEWEST_IN_BURST = 3  # one or two values are outliers
_LARGE, _SCATTERED = 4.0, 2.5  # in robust standard deviations
_MOST_OF_VARIANCE = 0.6


def few_active_rows(series: Series) -> list[Message]:
    is_idle = idle_rows(series)
    count = int((present_times(series.values) & ~is_idle).sum())
    if not is_idle.any() or count >= _HANDFUL:
        return []
    cause = (
        f"the actual value and the forecast are about zero in all but {count} of the rows, and so "
        "few can hide a fault, or show a bias by chance"
    )
    return [Message("few-rows", cause, f"check again when there are {_HANDFUL} such rows or more")]


def burst(series: Series, residuals: Floats) -> list[Message]:
    """For a verdict that fails. Large values that lie close together are a shift, and no burst."""
    places = np.flatnonzero(present_times(residuals))
    for values in deviations(residuals[:, places]) if len(places) > 2 * _HANDFUL else ():
        scale = robust_deviation(values)
        start = int(np.convolve(values**2, np.ones(_HANDFUL), "valid").argmax())
        is_large = np.abs(values) > _LARGE * scale
        large = start + np.flatnonzero(is_large[start : start + _HANDFUL])
        # A long tail has large values everywhere.
        if len(large) < max(_FEWEST_IN_BURST, is_large.sum() / 2):
            continue
        if values[large].std(ddof=1) < _SCATTERED * scale:
            continue
        if (share := values[large] @ values[large] / (values @ values)) > _MOST_OF_VARIANCE:
            first = series.when(int(places[large[0]]), residuals.shape[1])
            cause = (
                f"{len(large)} scattered values from {first} on hold {share:.0%} of the variance, "
                "so the check may fail only because they are skewed"
            )
            remedy = "if the spread grows with the level, use --transform log"
            if series.forecast is None:
                remedy += ", or for forecast errors give the actual values and --forecast"
            return [Message("few-rows", cause, remedy)]
    return []
