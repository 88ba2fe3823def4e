"""Calendar regressors. Each is a value for every day, summed over the days that a row covers.

Those for months and quarters are the regressors of X-13ARIMA-SEATS.
"""

from collections.abc import Callable
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from portes_cli.arrays import Floats, Ints
from portes_cli.errors import DataError, UsageError, suggest
from portes_cli.timeline import Timeline, first_days, months_of, weekdays

_DAY_NAMES = ("mon", "tue", "wed", "thu", "fri", "sat")
_EASTER_DAYS = 8  # of a bare `easter`
_LONGEST_EASTER = 25  # as in X-13
EASTER_WINDOWS = ("easter:1", "easter:8", "easter:15")  # those that X-13's aictest tries


def easter_sundays(years: Ints) -> Ints:
    """Days since 1970, by the Gregorian computus."""
    golden, (century, year) = years % 19, np.divmod(years, 100)
    lunar = (century - (century + 8) // 25 + 1) // 3
    to_full_moon = (19 * golden + century - century // 4 - lunar + 15) % 30
    to_sunday = (32 + 2 * (century % 4) + 2 * (year // 4) - to_full_moon - year % 4) % 7
    late = (golden + 11 * to_full_moon + 22 * to_sunday) // 451
    march_22 = first_days((years - 1970) * 12 + 2) + 21
    return march_22 + to_full_moon + to_sunday - 7 * late


def days_covered(timeline: Timeline) -> Ints:
    first, after = timeline.periods
    return np.arange(first[0], after[-1])


def per_row(daily: Floats, timeline: Timeline) -> Floats:
    """Whole numbers (count, days) for `days_covered`, summed for each row."""
    first, after = timeline.periods
    sums = np.cumsum(np.pad(daily, ((0, 0), (1, 0))), axis=1, dtype=float)
    return sums[:, after - first[0]] - sums[:, first - first[0]]


def _days_of_week(timeline: Timeline) -> Floats:
    return per_row(weekdays(days_covered(timeline)) == np.arange(7)[:, None], timeline)


def _trading_days(timeline: Timeline, _: int) -> Floats:
    counts = _days_of_week(timeline)
    return counts[:6] - counts[6]


def _working_days(timeline: Timeline, _: int) -> Floats:
    return np.array([[1, 1, 1, 1, 1, -2.5, -2.5]]) @ _days_of_week(timeline)


def _leap_year(timeline: Timeline, _: int) -> Floats:
    days = per_row(months_of(days_covered(timeline))[None] % 12 == 1, timeline)
    return np.where(days > 0, days - 28.25, 0.0)


def _easter(timeline: Timeline, window: int) -> Floats:
    days = days_covered(timeline)
    ahead = easter_sundays(months_of(days) // 12 + 1970) - days
    return per_row(((ahead >= 1) & (ahead <= window))[None], timeline) / window


def _month_edge(timeline: Timeline, side: int) -> Floats:
    """The first day of a month (−1) or its last (1). With weekends off, the nearest open day."""
    days = days_covered(timeline)
    if not timeline.is_daily_or_finer or (weekdays(timeline.days) >= 5).any():
        return per_row((months_of(days + side) != months_of(days))[None], timeline)
    before, after = np.busday_offset(days[[0, -1]].astype("M8[D]"), [-1, 1]).astype(np.int64)
    open_days, day_of_row = np.unique(timeline.days, return_inverse=True)
    months = months_of(np.concatenate([[before], open_days, [after]]))
    return (months[day_of_row + 1 + side] != months[day_of_row + 1])[None].astype(float)


class _Term(NamedTuple):
    names: tuple[str, ...]
    values: Callable[[Timeline, int], Floats]
    needs: str = ""  # "months" or "days" in a row


_TERMS = {
    "trading-day": _Term(_DAY_NAMES, _trading_days),
    "working-day": _Term(("weekday",), _working_days),
    "leap-year": _Term(("leap_year",), _leap_year, "months"),
    "easter": _Term(("easter",), _easter),
    "day-of-week": _Term(_DAY_NAMES, _trading_days, "days"),
    "month-start": _Term(("month_start",), lambda times, _: _month_edge(times, -1), "days"),
    "month-end": _Term(("month_end",), lambda times, _: _month_edge(times, 1), "days"),
}
_OF_THE_WEEK = ("trading-day", "working-day", "day-of-week")


def parse_term(text: str) -> str:
    name, colon, number = text.strip().lower().replace("_", "-").partition(":")
    if name not in _TERMS:
        raise UsageError(f"calendar: unknown term {text!r}", suggest(name, [*_TERMS, "auto"]))
    if name == "easter" and not colon:
        return f"easter:{_EASTER_DAYS}"
    if colon and not (name == "easter" and number in map(str, range(1, _LONGEST_EASTER + 1))):
        raise UsageError(
            f"calendar: {text!r} is not valid",
            f"only easter takes a number, of 1 to {_LONGEST_EASTER} days, as in easter:8",
        )
    return name + colon + number


def effect_of(term: str) -> str:
    """Terms with the same effect are alternatives, and a model has one of them at most."""
    return "week" if term in _OF_THE_WEEK else term.partition(":")[0]


def term_names(term: str) -> tuple[str, ...]:
    return _TERMS[term.partition(":")[0]].names


@lru_cache(maxsize=len(_TERMS) + len(EASTER_WINDOWS))
def term_values(term: str, timeline: Timeline) -> Floats:
    """(names, rows of the timeline). The series of a batch share them, so they are read-only."""
    name, _, number = term.partition(":")
    needs = _TERMS[name].needs
    if (needs == "months" and not timeline.months) or (needs == "days" and timeline.months):
        suited = "monthly, quarterly or yearly" if needs == "months" else "daily or finer"
        others = ", ".join(group[0] for group in usual_terms(timeline)) or "easter:8"
        raise DataError(f"the calendar term {term} is for {suited} data", f"choose from {others}")
    values = _TERMS[name].values(timeline, int(number or 0))
    values.setflags(write=False)
    return values


def usual_terms(timeline: Timeline) -> list[tuple[str, ...]]:
    """Those worth trying at this frequency, in groups of alternatives."""
    if timeline.months in (1, 3):
        return [("trading-day", "working-day"), ("leap-year",), EASTER_WINDOWS]
    if timeline.is_daily_or_finer:
        return [("day-of-week",), ("month-start",), ("month-end",), EASTER_WINDOWS]
    return []
