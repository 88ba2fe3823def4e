"""A time written in several columns: a year and its month, or a date and its clock."""

import re
from collections.abc import Mapping, Sequence

import numpy as np

from portes_cli.arrays import Floats, Ints
from portes_cli.io.reading.columns import NO_TIME, Column, Numbers, Text, Times, absent
from portes_cli.io.reading.source import Source
from portes_cli.io.reading.time.dates import DAY_MICROS, days_since_1970, is_time, parse_times
from portes_cli.io.reading.time.months import month_numbers, part_numbers
from portes_cli.io.reading.typed.table import as_text

PART_RANGES = {"quarter": (1, 4), "month": (1, 12), "week": (0, 53), "day": (1, 366)}
PART_RANGES |= {"hour": (0, 24), "minute": (0, 59)}
_ALIASES = {"qtr": "quarter", "mon": "month", "mo": "month", "monat": "month"}
_ALIASES |= {"dd": "day", "doy": "day", "hr": "hour"}
_LAST_OF_A_YEAR = {4: "quarter", 12: "month", 13: "month", 52: "week", 53: "week"}
_MICROS = {"hour": 3_600_000_000, "minute": 60_000_000, "clock": 1}
_DOTTED_CLOCK = re.compile(r"([01]?\d|2[0-4])\.[0-5]\d\.[0-5]\d")
_IN_ORDER_SHARE = 0.9


def part_of(name: str, head: Column | None) -> str | None:
    """The part of a date that a column's name and values show it to hold, or "clock"."""
    if isinstance(head, Times):
        return "clock" if head.unit == "clock" else None
    word = name.strip(" #").lower()
    word = _ALIASES.get(word, word)
    if isinstance(head, Text):
        cells = [label for label in head.labels[:30] if label]
        if cells and (all(":" in c[:3] and is_time(c) for c in cells) or _is_dotted(cells)):
            return "clock"
        if word == "period" and cells:  # as statistics offices write it: M01, Q01
            word = {"M": "month", "Q": "quarter"}.get(cells[0][0], word)
        elif 12 <= len(cells) <= 14 and "".join(cells).replace(".", "").isalpha():
            word = "month" if set(month_numbers(cells)) >= set(range(1, 13)) else word
        is_named = word in ("month", "quarter") and 2 * part_numbers(cells).count(None) < len(cells)
        return word if is_named else None
    if head is None or word not in PART_RANGES:
        return None
    return word if _fits(head.values[np.isfinite(head.values)], word) else None


def _is_dotted(cells: Sequence[str]) -> bool:
    """18.00.00. No date has a month of 00, or of more than 12."""
    is_dotted = all(map(_DOTTED_CLOCK.fullmatch, cells))
    return is_dotted and any(not 1 <= int(cell[-5:-3]) <= 12 for cell in cells)


def _fits(values: Floats, part: str) -> bool:
    """One code past the range, such as month 13 or week 99, may stand for the whole year."""
    low, high = PART_RANGES[part]
    outside = values[~((values >= low) & (values <= high) & (values == np.floor(values)))]
    if part in ("quarter", "month", "week") and 0 < 3 * len(outside) < len(values):
        return set(outside.tolist()) in ({0}, {high + 1}, {99})
    return len(values) > 0 == len(outside)


def _as_numbers(column: Numbers | Text) -> Floats:
    if isinstance(column, Numbers):
        return column.values
    return np.array(part_numbers(column.labels), dtype=float)[column.codes]


def proven_parts(years: Floats, heads: Sequence[Column | None]) -> list[str]:
    """What the columns after a year hold, where their values prove it: together they count on."""
    stamps, parts = years.clip(0, 9999), list[str]()
    for head in heads if len(years) > 1 else ():
        if not isinstance(head, Numbers | Text):
            break
        values, repeats = _as_numbers(head), np.diff(stamps) == 0
        part = _next_part(parts, values, has_turned=bool((np.diff(stamps) != 0).sum() > 1))
        if part is None or not _fits(values, part):
            break
        finer = stamps * 400 + values
        is_in_order = max(np.mean(way * np.diff(finer) >= 0) for way in (1, -1)) >= _IN_ORDER_SHARE
        is_first_of_month = part == "day" and parts == ["month"] and np.ptp(values) == 0
        if not is_first_of_month and (repeats.mean() < 0.5 or not is_in_order):
            break
        stamps, parts = finer, [*parts, part]
    is_complete = bool(parts) and (np.diff(stamps) != 0).mean() > 1 - _IN_ORDER_SHARE
    return parts if is_complete else []


def _next_part(parts: Sequence[str], values: Floats, *, has_turned: bool) -> str | None:
    if parts:
        return {"month": "day", "day": "hour", "hour": "minute"}.get(parts[-1])
    most = values.max()
    if has_turned:  # a whole year is there, so the greatest value tells
        return "day" if most > 300 else _LAST_OF_A_YEAR.get(most)
    return "month" if most <= 12 else "day"


def comes_round(values: Floats) -> bool:
    """Whether the values move as an hour or a day does, and not as a count by that name."""
    steps = np.diff(values[np.isfinite(values)])
    moves = steps[steps != 0]
    return not len(moves) or max(np.mean(moves > 0), np.mean(moves < 0)) >= 0.7


def combined(base: Times, parts: Mapping[str, Column], source: Source) -> Times:
    """A year or a date, refined by the loaded columns of its parts."""
    numbers = {part: _part_values(part, column, source) for part, column in parts.items()}
    unknown, typos = absent(base), dict(base.typos)
    is_blank = unknown & (next(iter(numbers.values())) != NO_TIME)
    if is_blank.any() and not unknown[0] and not typos:
        # As in merged cells. Where that is not meant, a time repeats, which is refused.
        written = np.maximum.accumulate(np.where(unknown, 0, np.arange(len(unknown))))
        base, unknown = base._replace(ticks=base.ticks[written]), unknown[written]
        source.notes.append("An empty year or date was taken from the row above.")
    for part, values in numbers.items():
        unknown |= values == NO_TIME
        if part in ("quarter", "month", "week") and (values == NO_TIME).any():
            cells = as_text(parts[part]).cells()
            for at in np.flatnonzero(values == NO_TIME).tolist():
                # In the files of the US Bureau of Labor Statistics, M13 is a yearly series.
                typos[at] = str(1970 + base.ticks[at]) if cells[at] == "M13" else cells[at]
    numbers = {part: np.where(unknown, 1, values) for part, values in numbers.items()}
    ticks, unit = np.where(unknown, 0, base.ticks), base.unit
    if unit in ("Y", "number"):
        years = ticks.clip(-9999, 9999).astype(np.int64) + (1970 if unit == "Y" else 0)
        ticks, unit = _within_year(years, numbers)
        unknown |= ticks == NO_TIME
    if not numbers.keys().isdisjoint(_MICROS):
        stored = {"Q": "M", "yearless": "D"}.get(unit, unit)
        days = ticks.view(f"M8[{stored}]").astype("M8[D]").astype(np.int64)
        clock = sum(numbers[part] * micros for part, micros in _MICROS.items() if part in numbers)
        ticks, unit = days * DAY_MICROS + clock, "us"
    return Times(np.where(unknown, NO_TIME, ticks), unit, typos)


def _part_values(part: str, column: Column, source: Source) -> Ints:
    if isinstance(column, Times):
        return column.ticks
    if part == "clock":
        if isinstance(column, Numbers):  # it was also named as data
            return np.full(len(column.values), NO_TIME)
        labels = [text if ":" in text else text.replace(".", ":") for text in column.labels]
        return parse_times(Text(labels, column.codes), source, "", "clock").ticks
    values, (low, high) = _as_numbers(column), PART_RANGES[part]
    return np.where((values >= low) & (values <= high), values, NO_TIME).astype(np.int64)


def _within_year(years: Ints, parts: Mapping[str, Ints]) -> tuple[Ints, str]:
    ones = np.ones_like(years)
    if "month" in parts and "day" in parts:
        if parts["day"].max() <= 31:  # or else it is the day of the year
            return days_since_1970(years, parts["month"], parts["day"]), "D"
    elif "month" in parts:
        return (years - 1970) * 12 + parts["month"] - 1, "M"
    elif "quarter" in parts:
        return (years - 1970) * 4 + parts["quarter"] - 1, "Q"
    into_year = 7 * (parts["week"] - 1) if "week" in parts else parts.get("day", ones) - 1
    return days_since_1970(years, ones, ones) + into_year, "D"
