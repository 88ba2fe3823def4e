"""Periods that a regular calendar lacks, found for all series at once."""

import numpy as np

from portes_cli.arrays import Floats, Ints, Mask
from portes_cli.io.reading.table import factorize

_TICKS_A_DAY = {"D": 1, "s": 86_400, "ms": 86_400e3, "us": 86_400e6, "ns": 86_400e9}
_REGULAR_SHARE = 0.7
_STEP_TOLERANCE = 0.15  # months, and month-end trading days, differ by about this much
_SKIP = 1.6
_LONGEST_HOLIDAY_DAYS = 11
# Multiples of the golden ratio fall in step with no week or year.
_PROBES = np.arange(1, 32) * 0.6180339887 % 1


def find_skips(ticks: Floats, steps: Floats, bounds: Ints, unit: str) -> dict[int, tuple[int, int]]:
    """For each series that skips periods: the position before its first skip, and how many skips.

    Series i is ticks[bounds[i]:bounds[i + 1]], in order. `steps` is np.diff(ticks), with zero
    from one series to the next.
    """
    starts, counts = bounds[:-1], np.diff(bounds) - 1
    probes = starts[:, None] + (_PROBES * counts[:, None]).astype(np.intp)
    usual = np.sort(steps[probes.clip(max=len(steps) - 1)], axis=1)[:, len(_PROBES) // 2]
    usual = np.where((counts >= 3) & (usual > 0), usual, np.inf)
    usual_at = usual[0] if (usual == usual[0]).all() else np.repeat(usual, counts + 1)[:-1]
    skips = np.flatnonzero(steps > _SKIP * usual_at)
    if not len(skips):
        return {}
    on_step = (steps >= (1 - _STEP_TOLERANCE) * usual_at) & (
        steps <= (1 + _STEP_TOLERANCE) * usual_at
    )
    on_step_counts = np.add.reduceat(np.append(on_step, False), starts, dtype=np.int32)
    series = np.searchsorted(bounds, skips, side="right") - 1
    is_gap = (on_step_counts >= _REGULAR_SHARE * counts)[series]
    if day := _TICKS_A_DAY.get(unit):
        is_daily = (abs(usual / day - 1) < _STEP_TOLERANCE)[series]
        is_holiday = steps[skips] <= _LONGEST_HOLIDAY_DAYS * day
        if is_daily.any():
            is_gap &= ~(is_daily & is_holiday & _rests_weekly(ticks, starts, int(day))[series])
        is_intraday = (usual < day / 2)[series]
        if is_intraday.any():
            is_gap &= ~(is_intraday & is_holiday & _is_closure(ticks, skips, series, starts, day))
    skips, series = skips[is_gap], series[is_gap]
    firsts = np.flatnonzero(np.diff(series, prepend=-1))
    found = zip(skips[firsts].tolist(), np.diff(firsts, append=len(skips)).tolist(), strict=True)
    return dict(zip(series[firsts].tolist(), found, strict=True))


def _rests_weekly(ticks: Ints, starts: Ints, day: int) -> Mask:
    """Whether some day of the week is all but absent from each series, as in a business."""
    weekday = (ticks // day % 7).astype(np.int8)
    counts = np.array([np.add.reduceat(weekday == at, starts, dtype=np.int32) for at in range(7)])
    return counts.min(axis=0) * 4 < counts.max(axis=0)


def _is_closure(ticks: Ints, skips: Ints, series: Ints, starts: Ints, day: float) -> Mask:
    """Whether each skip is a night, lunch or weekend: the series often resumes at that hour."""
    minute = day / 1440
    resumes = (ticks[skips + 1] % int(day) // minute).astype(np.int64)
    opens = (ticks[starts] % int(day) // minute).astype(np.int64)[series]
    length = ticks[skips + 1] - ticks[skips]
    alike = factorize(series * 1440 + resumes)[0]
    repeats = np.bincount(alike)[alike]
    is_habit = (repeats >= 2) & (repeats * 5 >= np.bincount(series)[series])
    is_night = (resumes == opens) & (length >= day / 3) & (length % int(day) > day / 4)
    return (is_habit & (length >= 60 * minute)) | is_night
