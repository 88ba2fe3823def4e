"""Headers whose names are periods, or are merely numbered."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from portes_cli.io.reading.numbers import unflagged
from portes_cli.io.reading.time.dates import is_time
from portes_cli.io.reading.time.months import month_numbers, quarter_numbers

_FEWEST_PERIODS = 4
_FEWEST_MONTHS = 6


class Periods(NamedTuple):
    columns: list[int]  # not always side by side: totals and flags may stand among them
    labels: list[str]  # the times, or nothing for the months or quarters of some year
    places: Sequence[int] = ()  # of those, counted from the first of the year in which they start
    size: int = 0  # how many a year has


def periods_in(names: Sequence[str]) -> Periods | None:
    if len(names) < _FEWEST_PERIODS:
        return None
    names = [name.strip() for name in names]
    return parts_of_a_year(names[:40]) or _times(names)


def parts_of_a_year(names: Sequence[str]) -> Periods | None:
    """Months or quarters. A water year opens in October, and a pivot table with April."""
    months = month_numbers(names)
    # Plain numbers are months only if they run from 1 to 12, and not on as hours and days do.
    counts = {n for n, name in zip(months, names, strict=True) if n and name[-1].isdigit()}
    if counts - {13} != set(range(1, 13)):
        months = [None if name[-1:].isdigit() else n for n, name in zip(months, names, strict=True)]
    for size, fewest, numbers in ((12, _FEWEST_MONTHS, months), (4, 4, quarter_numbers(names))):
        parts = [part for part in dict.fromkeys(numbers) if part and part <= size]
        if len(parts) >= fewest:
            places = [parts[0] - 1 + (part - parts[0]) % size for part in parts]
            if places != sorted(places):
                places = [part - 1 for part in parts]
            return Periods([numbers.index(part) for part in parts], [], places, size)
    return None


def _times(names: Sequence[str]) -> Periods | None:
    middle = len(names) // 2
    if not any(map(_is_period, [*names[middle - 1 : middle + 1], *names[-3:-1]])):
        return None
    columns = [at for at, name in enumerate(names) if _is_period(name)]
    labels = [_bare(names[at]) for at in columns]
    are_years = len(labels) == 3 and all(y.isdecimal() and len(y) == 4 for y in labels)
    if (len(columns) < _FEWEST_PERIODS and not are_years) or len(set(labels)) < len(labels):
        return None
    if all(map(str.isdigit, labels)):  # numbers are periods only if they count evenly
        steps = Counter(int(after) - int(before) for before, after in pairwise(labels))
        step, count = steps.most_common(1)[0]
        if not 0 < abs(step) <= (1 if are_years else 10) or count < 0.6 * (len(labels) - 1):
            return None
    return Periods(columns, labels)


def years_in(names: Sequence[str]) -> Periods | None:
    """Names that differ only in a year, as "Sales 2020" and "Sales 2022" do. Weak proof alone."""
    parts = (re.split(r"(?<![\d.])((?:19|20)\d\d)(?![\d.])", name.strip()) for name in names[:200])
    years = {at: own for at, own in enumerate(parts) if len(own) == 3}
    is_alike = len({(own[0], own[2]) for own in years.values()}) == 1
    labels = [own[1] for own in years.values()]
    return Periods(list(years), labels) if is_alike and len(set(labels)) == len(years) > 1 else None


def _bare(name: str) -> str:
    """1960 from the World Bank's "1960 [YR1960]", R's X1960, the FAO's Y1960, or 1 960."""
    name = re.sub(r"(?<=^[12])[\s,](?=\d{3}$)", "", unflagged(name))
    return re.sub(r"^(?:[XYF]|YR)_?(?=\d)| \[YR.*\]$", "", name)


def year_in(cell: str) -> int | None:
    """Also of 2010-11, and of 2.001 with a mark for its thousands."""
    match = re.match(r"([12])[\s,.']?([0-9]{3})(?!\d)", cell)
    return int(match[1] + match[2]) if match else None


def _is_period(name: str) -> bool:
    name = _bare(name)
    if name.isdigit():
        return len(name) in (4, 6, 8) and "1600" <= name < "2200"
    return ":" not in name[:3] and is_time(name)


def numbered(names: Sequence[str]) -> range:
    """The span of names such as V1, V2, ... or d_1, d_2, ..."""
    marks = [re.fullmatch(r"(\D*)(\d{1,9})(?::00)*", name) for name in names]
    offsets = [match and (match[1], int(match[2]) - at) for at, match in enumerate(marks)]
    commonest = Counter(filter(None, offsets)).most_common(1)
    places = [at for at, mark in enumerate(offsets) if mark and mark == commonest[0][0]]
    return range(places[0], places[-1] + 1) if places else range(0)
