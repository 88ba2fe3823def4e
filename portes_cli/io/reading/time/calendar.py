"""The calendar of each series: its step, its seasons, the periods that it lacks or repeats.

Series i is ticks[bounds[i]:bounds[i + 1]], in time order. All series are judged at once.
"""

from typing import NamedTuple

import numpy as np

from portes_cli.arrays import Floats, Ints, Mask
from portes_cli.io.reading.columns import Times, factorize
from portes_cli.io.reading.wording import counted

TICKS_A_DAY = {"D": 1, "yearless": 1, "s": 86_400, "ms": 86_400e3, "us": 86_400e6, "ns": 86_400e9}
_DAYS_A_TICK = {"Y": 365.25, "Q": 91.3, "M": 30.44, "number": 365.25}
# Steps in days, to within a tenth, with their names and seasons.
_CALENDARS = ((365.25, "yearly", ()), (91.3, "quarterly", (4,)), (30.44, "monthly", (12,)))
_REGULAR_SHARE = 0.7
_STRAY_SHARE = 0.05  # of steps that are neither the usual one nor a skip
STEP_TOLERANCE = 0.15  # months, and month-end trading days, differ by about this much
_SKIP = 1.6
_LONGEST_HOLIDAY_DAYS = 11
_ROWS_A_SLOT = 5  # with as many on each weekday or hour, one with none is closed, and not unlucky
_JUDGED_STEPS = 31
# Multiples of the golden ratio fall in step with no week or year.
_PROBES = np.arange(1, _JUDGED_STEPS + 1) * 0.6180339887 % 1
_MONTHS_OF_CHANGE = (2, 3, 4, 9, 10, 11)
_SUNDAY = 3  # 1970 began on a Thursday


class Rhythm(NamedTuple):
    words: str  # such as "monthly"
    periods: tuple[int, ...] = ()  # its seasons, shortest first


class Flaws(NamedTuple):
    skips: Ints  # the positions after which periods are missing
    uneven: Mask  # the series that follow no calendar
    closes: Mask  # those that pause for nights, weekends or holidays


def usual_steps(ticks: Floats, bounds: Ints) -> Floats:
    """The median of some steps from all over each series; zero for a single time."""
    starts, counts = bounds[:-1], np.diff(bounds) - 1
    places = starts[:, None] + (_PROBES * counts[:, None]).astype(np.intp)
    with np.errstate(all="ignore"):
        steps = ticks[np.minimum(places + 1, bounds[1:, None] - 1)] - ticks[places]
    return np.nan_to_num(np.sort(steps, axis=1)[:, _JUDGED_STEPS // 2])


def finest_steps(steps: Floats, usual: Floats, bounds: Ints) -> Floats:
    """Where most periods have no row, the usual step is a multiple of the shortest."""
    steps, starts = np.append(steps, 0), bounds[:-1]
    shortest = np.minimum.reduceat(np.where(steps > 0, steps, np.inf), starts)
    rough = np.repeat(usual / np.maximum(np.rint(usual / shortest), 1), np.diff(bounds))
    return np.add.reduceat(steps, starts) / np.add.reduceat(np.rint(steps / rough), starts)


def share_times(ticks: Floats, bounds: Ints) -> bool:
    """Whether all series have the times of the first, which can then stand for them all."""
    if (np.diff(bounds) != bounds[1]).any():
        return False
    return len(bounds) == 2 or bool((ticks.reshape(-1, bounds[1]) == ticks[: bounds[1]]).all())


def rhythms(times: Times, bounds: Ints) -> list[Rhythm]:
    ticks, unit, starts = times.ticks, times.unit, bounds[:-1]
    steps = usual_steps(ticks, bounds)
    special = np.zeros(len(starts), dtype=bool)
    if unit == "number":  # a calendar only as fractions of a year, as R writes them
        special = (ticks[starts] >= 1600) & (ticks[starts] <= 2200) & (steps > 0.005) & (steps < 1)
    elif day := TICKS_A_DAY.get(unit):  # weekends show as steps of three days
        places = np.minimum(starts[:, None] + np.arange(_JUDGED_STEPS + 1), bounds[1:, None] - 1)
        weekends = np.count_nonzero(abs(np.diff(ticks[places]) / day - 3) < 0.5, axis=1)
        special = weekends > np.minimum(np.diff(bounds) - 1, _JUDGED_STEPS) // 10
    kinds = list(zip(steps.tolist(), special.tolist(), strict=True))
    known = {kind: _rhythm(unit, *kind) for kind in set(kinds)}
    return [known[kind] for kind in kinds]


def _rhythm(unit: str, step: float, special: bool) -> Rhythm:
    """`special` means fractions of a year for plain numbers, and weekends off for dates."""
    if step <= 0:
        return Rhythm("")
    if unit == "number" and not special:
        return Rhythm(f"in steps of {step:.6g}")
    days = step * _DAYS_A_TICK.get(unit, 1) / TICKS_A_DAY.get("us" if unit == "clock" else unit, 1)
    for length, words, periods in (*_CALENDARS, (7, "weekly", (52,))):
        if abs(days / length - 1) < 0.11:
            return Rhythm(words, periods)
    if abs(days - 1) < 0.1:
        return Rhythm("business days", (5,)) if special else Rhythm("daily", (7, 365))
    lengths = (("year", 365), ("month", 30), ("day", 1), ("hour", 1 / 24), ("minute", 1 / 1440))
    for noun, length in lengths:
        count = round(days / length)
        if count and abs(days / length / count - 1) < (0.03 if length > 1 else 1e-6):
            words = "hourly" if (noun, count) == ("hour", 1) else f"every {counted(count, noun)}"
            break
    else:
        words = f"every {days * 86_400:.6g} s"
    a_day = round(1 / days)
    divides_a_day = unit != "clock" and a_day > 1 and abs(a_day * days - 1) < 1e-6
    return Rhythm(words, (a_day, 7 * a_day) if divides_a_day else ())


def find_flaws(times: Times, steps: Floats, usual: Floats, bounds: Ints, *, sparse: bool) -> Flaws:
    """`steps` is np.diff(ticks), zero between series. A `sparse` series skips even its pauses."""
    ticks, starts, counts = times.ticks, bounds[:-1], np.diff(bounds) - 1
    usual = np.where((counts >= 3) & (usual > 0), usual, np.inf)
    usual_at = usual[0] if (usual == usual[0]).all() else np.repeat(usual, counts + 1)[:-1]
    is_long = steps > (1 + STEP_TOLERANCE) * usual_at
    off = np.flatnonzero(is_long | ((steps < (1 - STEP_TOLERANCE) * usual_at) & (steps > 0)))
    series = np.searchsorted(bounds, off, side="right") - 1
    ratios = steps[off] / usual[series]

    def tally(chosen: Mask) -> Ints:
        return np.bincount(series[chosen], minlength=len(starts))

    is_skip = ratios > _SKIP
    is_pause = np.zeros(len(off), dtype=bool)
    if (day := TICKS_A_DAY.get(times.unit)) and is_skip.any():
        if (is_daily := is_skip & (abs(usual / day - 1) < STEP_TOLERANCE)[series]).any():
            is_pause |= is_daily & _rests_weekly(ticks, starts, int(day))[series]
        if (intraday := is_skip & (usual < day / 2)[series]).any():
            is_pause[intraday] = _is_closure(ticks, off[intraday], series[intraday], starts, day)
        is_pause &= steps[off] <= _LONGEST_HOLIDAY_DAYS * day
    is_whole = is_skip & (abs(ratios - np.rint(ratios)) < STEP_TOLERANCE)
    uneven = tally(~is_skip) > np.maximum(_STRAY_SHARE * counts, 1)
    has_strays = tally(~is_pause & ~is_whole) > 0
    uneven |= has_strays & (tally(~is_pause) > (1 - _REGULAR_SHARE) * counts)
    uneven &= np.isfinite(usual)
    return Flaws(off[is_skip & (sparse | ~is_pause) & ~uneven[series]], uneven, tally(is_pause) > 0)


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
    # Gaps at random in a series that never closes can share an hour too, but not most days.
    days = (ticks[np.append(starts[1:], len(ticks)) - 1] - ticks[starts])[series] / day
    is_habit &= repeats >= days * np.where(length >= day, 0.1, 0.5)
    is_night = (resumes == opens) & (length >= day / 3) & (length % int(day) > day / 4)
    return (is_habit & (length >= 60 * minute)) | is_night


def missing_times(
    times: Times, skips: Ints, step: float, closes: bool, *, sparse: bool
) -> tuple[Ints, Floats]:
    """Of one series: the position before each period that it lacks, and that period's time."""
    ticks, day = times.ticks, int(TICKS_A_DAY.get(times.unit, 0))
    months = round(step / day / _DAYS_A_TICK["M"]) if day and step > 27 * day else 0
    if months:  # dates a month or a year apart are not a fixed number of days apart
        in_months = (ticks // day).astype("M8[D]").astype("M8[M]")
        if abs(step / day / months - _DAYS_A_TICK["M"]) < 3 and len(np.unique(np.diff(ticks))) > 2:
            step = months * _DAYS_A_TICK["M"] * day
        else:
            months = 0
    lengths = ticks[skips + 1] - ticks[skips]
    counts = np.maximum(np.rint(lengths / step).astype(np.intp) - 1, 1)
    before = np.repeat(skips, counts)
    nth = np.arange(len(before)) - np.repeat(np.cumsum(counts) - counts, counts) + 1
    if months:
        first, following, origin = (
            (in_months[before] + ahead).astype("M8[D]").astype(np.int64) * day
            for ahead in (nth * months, nth * months + 1, 0)
        )
        into_month = ticks[before] - origin
        at_month_end = (ticks // day + 1).astype("M8[D]").astype("M8[M]") != in_months
        last = following - day + into_month % day
        return before, last if at_month_end.all() else np.minimum(first + into_month, last)
    each = lengths / (counts + 1) if ticks.dtype.kind == "f" else lengths // (counts + 1)
    lacking = ticks[before] + nth * np.repeat(each, counts)
    if not closes:
        return before, lacking
    weekdays = np.bincount(ticks // day % 7, minlength=7)
    is_open = (weekdays > 0 if sparse else weekdays * 4 >= weekdays.max())[lacking // day % 7]
    is_open |= sparse and len(ticks) < _ROWS_A_SLOT * np.count_nonzero(weekdays)
    if step < day / 2 and not (sparse and len(ticks) < _ROWS_A_SLOT * len(set(ticks % day))):
        is_open &= np.isin(lacking % day, ticks % day)
    return before[is_open], lacking[is_open]


def in_standard_time(ticks: Ints, day: int) -> tuple[Ints, int] | None:
    """One series' local times, in the file's order, and the position of the first that repeats.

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
