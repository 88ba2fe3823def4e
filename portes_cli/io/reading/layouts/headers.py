"""Headers whose names are periods, or are merely numbered."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import count, pairwise
from typing import NamedTuple

from portes_cli.io.reading.numbers import parse_numbers, unflagged
from portes_cli.io.reading.time import dates
from portes_cli.io.reading.time.months import parts_named
from portes_cli.io.reading.time.numeric import RARE_FORMS, numeric_form

_FEWEST_PERIODS = 4
_HALF_A_YEAR = {"month": 6, "week": 26}
_AROUND_A_YEAR = r"(?<=^[12])[\s,](?=\d{3}$)|^(?:[XYF]|YR)_?(?=\d)| \[YR.*\]$"
_YEAR = r"(|.*[^\d.])((?:19|20)\d\d)(?:[-/–]\d\d|/\d{4})?(|[^\d.].*)|'?(\d\d)"
_WHOLE_DATE = r"\d+\W\w+\W\d"


class Periods(NamedTuple):
    columns: list[int]  # not always side by side: totals and flags may stand among them
    labels: list[str]
    part: str = ""  # what they are, such as "year" or "month"; nothing for other times
    is_proven: bool = True  # unlike 1 to 52, which may number provinces

    @property
    def are_times(self) -> bool:
        return self.part in ("", "year")


def periods_in(names: Sequence[str]) -> Periods | None:
    if len(names) < _FEWEST_PERIODS:
        return None
    names = [name.strip() for name in names]
    return parts_in(names) or _times(names)


def parts_in(names: Sequence[str], part: str | None = None) -> Periods | None:
    """Months, quarters, weeks, days or hours. A column's name may tell which `part` they are."""
    named = parts_named(names if len(names) < 400 else names[:40])
    kind = next(iter(Counter(own for own, n in named if n >= 0).most_common(1)), ("",))[0]
    places = {n: named.index((own, n)) for own, n in named if own == kind and n >= 0}
    # Numbers must make a whole round: months do not run on to 31, and M1 to M6 may be money.
    size = next(n for n in count() if n + 1 not in places)
    is_round = size + (size == 23) <= len(places) <= size + 1  # with a 0, or a code such as 99
    guess = dates.PART_BY_COUNT.get(size) if is_round else None
    said = kind.strip("?") or part
    part = said or (guess if size == 31 or (size > 4 and not kind) else None)
    is_worded = bool(places) and not names[min(places.values())][-1].isdigit()
    is_enough = (is_worded or 52 in places) and len(places) >= _HALF_A_YEAR.get(part or "", 999)
    if part is None or not (guess == part or is_enough):
        return None
    low, high = dates.PART_RANGES[part]
    columns = [at for n, at in places.items() if low <= n <= high]
    is_proven = part == "month" or part == said != "hour"  # h1 to h24 may be horizons
    return Periods(columns, [names[at] for at in columns], part, is_proven)


def _times(names: Sequence[str]) -> Periods | None:
    middle = len(names) // 2
    if not any(map(_period, [*names[middle - 1 : middle + 1], *names[-3:-1]])):
        return None
    periods = {at: label for at, label in enumerate(map(_period, names)) if label}
    columns, labels = list(periods), list(periods.values())
    are_years = len(labels) == 3 and all(y.isdecimal() and len(y) == 4 for y in labels)
    if (len(columns) < _FEWEST_PERIODS and not are_years) or len(set(labels)) < len(labels):
        return None
    numbers = sum(label.replace(".", "", 1).isdecimal() for label in labels)
    if 2 * numbers >= len(labels) and any(re.match(_WHOLE_DATE, label) for label in labels):
        return None  # a dated row, whose values happen to look like years
    if numbers == len(labels):  # they must count evenly
        values = parse_numbers(labels, ".").values
        step, often = Counter(values[1:] - values[:-1]).most_common(1)[0]
        is_even = 1 <= abs(step) <= (1 if are_years else 10) and often >= 0.6 * (len(labels) - 1)
        if not (is_even and len(labels[0]) % 2 == 0) and numeric_form(values) not in RARE_FORMS:
            return None
    is_yearly = max(map(len, labels)) == 4 or dates.are_fiscal_years(labels)
    return Periods(columns, labels, "year" * is_yearly)


def years_in(names: Sequence[str]) -> Periods | None:
    """Names that differ only in a year, as "Sales 2020" and "Sales 2022" do. Weak proof alone."""
    found = (re.fullmatch(_YEAR, name.strip()) for name in names[:200] if len(names) > 2)
    years = {at: match for at, match in enumerate(found) if match}
    labels = [match[2] or match[4] for match in years.values()]
    is_alike = len({(match[1], match[3]) for match in years.values()}) == 1
    is_even = all(len(a) == 4 or (int(b) - int(a)) % 100 in (1, 99) for a, b in pairwise(labels))
    is_proof = is_alike and is_even and len(set(labels)) == len(years) > 1
    return Periods(list(years), labels, "year") if is_proof else None


def _period(name: str) -> str | None:
    """The time in a name: 1960 in "1960 [YR1960]", R's X1960, the FAO's Y1960, or 1 960."""
    if dates.is_iso_time(name):
        return name
    name = re.sub(_AROUND_A_YEAR, "", unflagged(name))
    if name.isdigit() or re.fullmatch(r"\d{4}\.\d\d?", name):
        return name if 4 <= len(name) <= 8 and "1600" <= name < "2200" else None
    return name if ":" not in name[:3] and dates.is_time(name) else None


def year_in(cell: str) -> int | None:
    """Also of 2010-11, and of 2.001 with a mark for its thousands."""
    match = re.match(r"([12])[\s,.']?([0-9]{3})(?!\d)", cell)
    return int(match[1] + match[2]) if match else None


def numbered(names: Sequence[str]) -> range:
    """The span of names such as V1, V2, ... or d_1, d_2, ..."""
    marks = [re.fullmatch(r"(\D*)(\d{1,9})(?::00)*", name) for name in names]
    offsets = [match and (match[1], int(match[2]) - at) for at, match in enumerate(marks)]
    commonest = Counter(filter(None, offsets)).most_common(1)
    places = [at for at, mark in enumerate(offsets) if mark and mark == commonest[0][0]]
    return range(places[0], places[-1] + 1) if places else range(0)
