"""Local times that repeat an hour when the clocks go back, put in standard time."""

import numpy as np

from portes_cli.arrays import Ints, Mask

_MONTHS_OF_CHANGE = (2, 3, 4, 9, 10, 11)
_SUNDAY = 3  # 1970 began on a Thursday


def in_standard_time(ticks: Ints, day: int) -> tuple[Ints, int] | None:
    """One series' times in the file's order, and the position of the first that repeats.

    None unless a change of the clocks explains every repeat. `day` counts the ticks of a day.
    """
    hour = day // 24
    if np.median(np.diff(ticks)) < 0:  # newest first
        found = in_standard_time(ticks[::-1], day)
        return found and (found[0][::-1], len(ticks) - 1 - found[1])
    order = np.argsort(ticks, kind="stable")
    ordered = ticks[order]
    steps = np.diff(ordered)
    again = np.flatnonzero(steps == 0) + 1
    if not 0 < 2 * len(again) < len(steps) or not hour:
        return None
    step = int(np.median(steps[steps > 0]))
    if hour % step or not _is_night_of_change(ordered[again], day).all():
        return None
    shifts = np.zeros(len(ticks), dtype=np.int64)
    for night in np.split(again, np.flatnonzero(np.diff(ordered[again]) > day) + 1):
        if np.ptp(ordered[night]) >= hour or (np.diff(ordered[night]) == 0).any():
            return None
        shifts[night] += hour
        shifts[night[-1] + 1 :] += hour
    # In spring they skip an hour, some months from where they repeat one.
    skips = np.flatnonzero(steps == hour + step) + 1
    apart = abs(ordered[skips, None] - ordered[again[0]]).ravel() // day % 365
    for at in skips[_is_night_of_change(ordered[skips], day) & (apart > 90) & (apart < 275)]:
        shifts[at:] -= hour
    standard = np.empty_like(ticks)
    standard[order] = ordered + shifts - shifts[again[0]]
    return standard, int(order[again[0]])


def _is_night_of_change(ticks: Ints, day: int) -> Mask:
    """From 23:00 on a Saturday to 4:00, in spring or autumn."""
    days, into_day = np.divmod(ticks + day // 24, day)
    months = days.astype("M8[D]").astype("M8[M]").astype(np.int64) % 12 + 1
    return (days % 7 == _SUNDAY) & (into_day <= 5 * day // 24) & np.isin(months, _MONTHS_OF_CHANGE)
