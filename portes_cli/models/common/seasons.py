"""For the families that choose their own terms: how they take a season that the spec omits."""

import math
from collections.abc import Sequence

from portes_cli.messages import Message
from portes_cli.series import Series
from portes_cli.spec.fields import Document

# Past this period, a coefficient or a state for each season is slower and noisier than waves.
LONGEST_PERIOD = 52
# A year is no whole number of weeks or days.
YEARS = {52: 52.18, 365: 365.25}
# Enough for a smooth day or year. `check` asks for more where the residuals show them.
_HARMONICS = 10


def most_harmonics(period: float, shorter: Sequence[float]) -> int:
    """Short of the first that a shorter period shares: that would be fitted twice, or be zero."""
    shared = (
        int(period) // math.gcd(int(period), int(other))
        for other in shorter
        if 1 < other < period
        and period % 1 == other % 1 == 0
        and math.gcd(int(period), int(other)) > 1
    )
    return min([int(period / 2), *(harmonic - 1 for harmonic in shared)])


def fourier_terms(periods: Sequence[float], seasonal: int = 1) -> list[Document]:
    """For a model that has seasonal terms of the period `seasonal`, or none."""
    return [
        {
            "period": period,
            "harmonics": min(_HARMONICS, most_harmonics(period, [seasonal, *periods])),
        }
        for period in sorted(set(periods) - {seasonal})
    ]


def unused_period(shorthand: str, series: Series) -> list[Message]:
    periods = [period for period in series.periods if series.values.shape[1] > 2 * period]
    if not periods:
        return []
    cause = (
        f"{shorthand} has no period, so it tries no seasonal terms, but the dates give a "
        f"period of {periods[0]}"
    )
    seasonal = f"'{shorthand}[{periods[0]}]'"
    if periods[0] > LONGEST_PERIOD:
        seasonal = f"'auto[1,{periods[0]}]' to take so long a period by Fourier terms"
    return [
        Message("unused-period", cause, f"use --model {seasonal}, or '{shorthand}[1]' for none")
    ]
