"""Headers whose names are periods, or are merely numbered."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from itertools import groupby, pairwise
from typing import NamedTuple, TypeVar

from portes_cli.io.reading.time.dates import is_time
from portes_cli.io.reading.time.parts import part_number

Item = TypeVar("Item")

_FEWEST_PERIODS = 4
_ROMAN_QUARTERS = {"i": "q1", "ii": "q2", "iii": "q3", "iv": "q4"}


class Periods(NamedTuple):
    columns: range
    labels: list[str]  # the times, or nothing for the months or quarters of some year
    places: Sequence[int] = ()  # of those, counted from the first of the year in which they start


def periods_in(names: Sequence[str]) -> Periods | None:
    if len(names) < _FEWEST_PERIODS:
        return None
    names = [name.strip() for name in names]
    return parts_of_a_year(names) or _times(names) or _times_with_flags(names)


def parts_of_a_year(names: Sequence[str]) -> Periods | None:
    """Twelve months or four quarters. A water year opens in October, and a pivot with April."""
    names = [_ROMAN_QUARTERS.get(name, name) for name in map(str.lower, names[:40])]
    quarters = [re.fullmatch(r"(?:q|qtr|quarter) ?0?([1-4])|([1-4]) ?q", name) for name in names]
    for size, numbers in (
        (12, [part_number(name.rstrip(".")) if name[:1] != "q" else None for name in names]),
        (4, [match and int(match[1] or match[2]) for match in quarters]),
    ):
        for at, first in enumerate(numbers):
            # Plain numbers may count on, as hours and days do.
            if not first or (names[at].isdigit() and (first != 1 or "14" in names)):
                continue
            run, places = numbers[at : at + size], range(first - 1, first - 1 + size)
            if run == [place % size + 1 for place in places]:
                return Periods(range(at, at + size), [], places)
            if not names[at].isdigit() and set(run) == set(range(1, size + 1)):
                return Periods(range(at, at + size), [], [number - 1 for number in run if number])
    return None


def _times(names: Sequence[str]) -> Periods | None:
    if not _is_period(names[len(names) // 2]) and not _is_period(names[-2]):
        return None
    columns = _longest_run(names, _is_period)
    labels = [_bare(names[at]) for at in columns]
    if len(columns) < _FEWEST_PERIODS or len(set(labels)) < len(labels):
        return None
    if all(map(str.isdigit, labels)):  # numbers are periods only if they count evenly
        steps = Counter(int(after) - int(before) for before, after in pairwise(labels))
        step, count = steps.most_common(1)[0]
        if not 0 < abs(step) <= 10 or count < 0.6 * (len(labels) - 1):
            return None
    return Periods(columns, labels)


def _times_with_flags(names: Sequence[str]) -> Periods | None:
    """Each period has a second, unnamed column, as for the flags in Eurostat's workbooks."""
    for start in (0, 1):
        if len(names) >= 2 * _FEWEST_PERIODS and (found := _times(names[start::2])):
            columns = range(start + 2 * found.columns.start, start + 2 * found.columns.stop, 2)
            if not any(names[columns.start + 1 : columns.stop : 2]):
                return found._replace(columns=columns)
    return None


def _bare(name: str) -> str:
    """1960 from the World Bank's "1960 [YR1960]", R's X1960 or the FAO's Y1960."""
    return re.sub(r"^(?:[XYF]|YR)_?(?=\d)| \[YR.*\]$", "", name)


def _is_period(name: str) -> bool:
    name = _bare(name)
    if name.isdigit():
        return len(name) in (4, 6, 8) and "1600" <= name < "2200"
    return ":" not in name[:3] and is_time(name)


def numbered(names: Sequence[str]) -> range:
    """The longest run of names such as V1, V2, ... or d_1, d_2, ..."""
    marks = [re.fullmatch(r"(\D*)(\d{1,9})(?::00)*", name) for name in names]
    offsets = [match and (match[1], int(match[2]) - at) for at, match in enumerate(marks)]
    commonest = Counter(filter(None, offsets)).most_common(1)
    return _longest_run(offsets, lambda mark: mark == commonest[0][0]) if commonest else range(0)


def _longest_run(items: Sequence[Item], test: Callable[[Item], bool]) -> range:
    longest, at = range(0), 0
    for passes, group in groupby(items, test):
        run = range(at, at := at + len(list(group)))
        if passes and len(run) > len(longest):
            longest = run
    return longest
