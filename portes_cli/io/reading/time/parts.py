"""A time written in several columns: a year and its month, or a date and its clock."""

import re
from collections.abc import Mapping, Sequence

import numpy as np

from portes_cli.arrays import Floats, Ints
from portes_cli.io.reading.columns import NO_TIME, Column, Numbers, Text, Times, absent
from portes_cli.io.reading.source import Source
from portes_cli.io.reading.time import dates
from portes_cli.io.reading.time.dates import OF_A_YEAR, PART_BY_COUNT, PART_RANGES
from portes_cli.io.reading.time.months import PART_WORDS, part_numbers, parts_named
from portes_cli.io.reading.typed.table import as_text

_AFFIXES = re.compile(r"^iso[ _]?|[ _]?(no\.?|nr|num|number|of[ _]?year)$")  # as in week_no
_ALSO_MEASURES = {*"qmwdh", "mm", "kw", "dia", "tag"}
_MICROS = {"hour": 3_600_000_000, "minute": 60_000_000, "clock": 1}
_DOTTED = re.compile(r"([01]?\d|2[0-4])\.[0-5]\d\.[0-5]\d")
_MONTHS = {f"{month:02}" for month in range(1, 13)}  # 18.00.00 is a clock, but 18.01.00 a date
_IN_ORDER_SHARE = 0.9


def part_of(name: str, head: Column | None) -> str | None:
    """The part of a date that a column's name and values show it to hold, or "clock"."""
    if isinstance(head, Times):
        return "clock" if head.unit == "clock" else None
    word = _AFFIXES.sub("", name.strip(" #").lower())
    word = word if word in _ALSO_MEASURES else PART_WORDS.get(word, word)
    if isinstance(head, Numbers):
        is_named = word in PART_WORDS.values() or word == "minute"
        return word if is_named and _fits(head.values[np.isfinite(head.values)], word) else None
    if head is None or not (cells := [label for label in head.labels[:30] if label]):
        return None
    is_dotted = all(map(_DOTTED.fullmatch, cells)) and {c[-5:-3] for c in cells} - _MONTHS
    if is_dotted or all(":" in cell[:3] and dates.is_time(cell) for cell in cells):
        return "clock"
    if word == "period":  # as statistics offices write it: M01, Q01
        word = parts_named(cells[:1])[0][0]
    elif 12 <= len(cells) <= 14 and "".join(cells).replace(".", "").isalpha():
        word = "month" if set(part_numbers(cells, "month")) >= set(range(1, 13)) else word
    is_named = word in OF_A_YEAR and 2 * part_numbers(cells, word).count(-1) < len(cells)
    return word if is_named and dates.with_years(head) is head else None


def _fits(values: Floats, part: str) -> bool:
    """One code past the range, such as month 13 or week 99, may stand for the whole year."""
    low, high = PART_RANGES[part]
    outside = values[~((values >= low) & (values <= high) & (values == np.floor(values)))]
    if part in OF_A_YEAR and 0 < 3 * len(outside) < len(values):
        return set(outside.tolist()) in ({0}, {high + 1}, {99})
    return len(values) > 0 == len(outside)


def _as_numbers(column: Numbers | Text, *parts: str) -> Floats:
    if isinstance(column, Numbers):
        return column.values
    return np.array(part_numbers(column.labels, *parts), dtype=float)[column.codes]


def proven_parts(years: Floats, heads: Sequence[Column | None]) -> list[str]:
    """What the columns after a year hold, where their values prove it: together they count on."""
    stamps, parts = years.clip(0, 9999), list[str]()
    for head in heads if len(years) > 1 else ():
        if not isinstance(head, Numbers | Text):
            break
        values, repeats = _as_numbers(head, "month", "quarter"), np.diff(stamps) == 0
        part = _next_part(parts, values, has_turned=bool((np.diff(stamps) != 0).sum() > 1))
        if part is None or not _fits(values, part):
            break
        finer = stamps * 400 + values
        is_first_of_month = part == "day" and parts == ["month"] and np.ptp(values) == 0
        if not is_first_of_month and (
            repeats.mean() < 0.5 or dates.one_way(finer) < _IN_ORDER_SHARE
        ):
            break
        stamps, parts = finer, [*parts, part]
    is_complete = bool(parts) and (np.diff(stamps) != 0).mean() > 1 - _IN_ORDER_SHARE
    return parts if is_complete else []


def _next_part(parts: Sequence[str], values: Floats, *, has_turned: bool) -> str | None:
    if parts:
        return {"month": "day", "day": "hour", "hour": "minute"}.get(parts[-1])
    most = values.max()
    if has_turned:  # a whole year is there, so the greatest value tells
        return "day" if most > 300 else None if 13 < most < 52 else PART_BY_COUNT.get(most)
    return "month" if most <= 12 else "day"


def combined(base: Times, parts: Mapping[str, Column], source: Source) -> Times:
    """A year or a date, refined by the loaded columns of its parts."""
    numbers = {part: _part_values(part, column, source) for part, column in parts.items()}
    unknown, typos = absent(base), dict(base.typos)
    is_blank = unknown & (next(iter(numbers.values())) != NO_TIME)
    if is_blank.any() and not unknown[0] and not is_blank[list(typos)].any():
        # As in merged cells. Where that is not meant, a time repeats, which is refused.
        written = np.maximum.accumulate(np.where(unknown, 0, np.arange(len(unknown))))
        base, unknown = base._replace(ticks=base.ticks[written]), unknown[written]
        source.notes.append("An empty year or date was taken from the row above.")
    for part, values in numbers.items():
        unknown |= values == NO_TIME
        if part in OF_A_YEAR and (values == NO_TIME).any():
            cells = as_text(parts[part]).cells()
            for at in np.flatnonzero(values == NO_TIME).tolist():
                # In the files of the US Bureau of Labor Statistics, M13 is a yearly series.
                typos[at] = str(1970 + base.ticks[at]) if cells[at] == "M13" else cells[at]
    numbers = {part: np.where(unknown, 1, values) for part, values in numbers.items()}
    ticks, unit = np.where(unknown, 0, base.ticks), base.unit
    if unit in ("Y", "number"):
        years: Ints = ticks.clip(-9999, 9999).astype(np.int64) + (1970 if unit == "Y" else 0)
        years = dates.with_century(years, ~unknown & (0 <= years.min() < years.max() == 99))
        within = {part: values for part, values in numbers.items() if part not in _MICROS}
        within = {"day": within["day"]} if np.max(within.get("day", 0)) > 31 else within
        ticks, unit, *_ = dates.from_parts({"year": years, **(within or {"day": 1 + 0 * years})})
        unknown |= ticks == NO_TIME
    if not numbers.keys().isdisjoint(_MICROS):
        stored = {"Q": "M", "yearless": "D"}.get(unit, unit)
        days = ticks.view(f"M8[{stored}]").astype("M8[D]").astype(np.int64)
        clock = sum(numbers[part] * micros for part, micros in _MICROS.items() if part in numbers)
        ticks, unit = days * dates.DAY_MICROS + clock, "us"
    return Times(np.where(unknown, NO_TIME, ticks), unit, typos)


def _part_values(part: str, column: Column, source: Source) -> Ints:
    if isinstance(column, Times):
        return column.ticks
    if part == "clock":
        if isinstance(column, Numbers):  # it was also named as data
            return np.full(len(column.values), NO_TIME)
        labels = [text if ":" in text else text.replace(".", ":") for text in column.labels]
        return dates.parse_times(Text(labels, column.codes), source, "", "clock").ticks
    values, (low, high) = _as_numbers(column, part), PART_RANGES[part]
    return np.where((values >= low) & (values <= high), values, NO_TIME).astype(np.int64)
