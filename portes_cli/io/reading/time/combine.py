"""The loaded time column, with any month, day or clock columns beside it, as one time."""

from collections.abc import Mapping, Sequence

import numpy as np

from portes_cli.arrays import Ints
from portes_cli.errors import DataError
from portes_cli.io.reading.table import NO_TIME, Column, Numbers, Table, Text, Times, absent
from portes_cli.io.reading.time.dates import DAY_MICROS, days_since_1970, parse_times
from portes_cli.io.reading.time.detection import PART_RANGES, names_a_date, part_number, part_of
from portes_cli.io.reading.time.numeric import times_from_numbers
from portes_cli.io.reading.wording import listing

_MICROS = {"hour": 3_600_000_000, "minute": 60_000_000, "clock": 1}


def combine_times(
    table: Table, chosen: Sequence[int], columns: Mapping[int, Column], day_first: bool | None
) -> Times:
    base = _as_times(columns[chosen[0]], day_first, (table.label, table.names[chosen[0]]))
    if len(chosen) == 1:
        return base
    parts = {
        part: _part_values(part, columns[at])
        for at in chosen[1:]
        if (part := part_of(table.names[at], table.heads[at]))
    }
    if len(parts) < len(chosen) - 1 or base.unit in ("Q", "clock"):
        raise DataError(
            f"{table.label}: {listing([table.names[at] for at in chosen])} do not make one time; "
            "give --time a year and its month, a date and its clock, or one column"
        )
    unknown = absent(base)
    for values in parts.values():
        unknown |= values == NO_TIME
    parts = {part: np.where(unknown, 1, values) for part, values in parts.items()}
    ticks, unit = np.where(unknown, 0, base.ticks), base.unit
    if unit in ("Y", "number"):
        years = ticks.clip(-9999, 9999).astype(np.int64) + (1970 if unit == "Y" else 0)
        ticks, unit = _within_year(years, parts)
        unknown |= ticks == NO_TIME
    if not parts.keys().isdisjoint(_MICROS):
        days = ticks.view(f"M8[{unit.replace('Q', 'M')}]").astype("M8[D]").astype(np.int64)
        clock = sum(parts[part] * micros for part, micros in _MICROS.items() if part in parts)
        ticks, unit = days * DAY_MICROS + clock, "us"
    return Times(np.where(unknown, NO_TIME, ticks), unit, base.typos)


def _as_times(column: Column, day_first: bool | None, where: tuple[str, str]) -> Times:
    if isinstance(column, Numbers):
        return times_from_numbers(column, named_date=names_a_date(where[1]))
    return parse_times(column, day_first, where) if isinstance(column, Text) else column


def _part_values(part: str, column: Column) -> Ints:
    if isinstance(column, Times):
        return column.ticks
    if part == "clock":
        if isinstance(column, Numbers):  # it was also named as data
            return np.full(len(column.values), NO_TIME)
        return parse_times(column, None, ("", ""), "clock").ticks
    if isinstance(column, Numbers):
        values = column.values
    else:
        values = np.array(list(map(part_number, column.labels)), dtype=float)[column.codes]
    low, high = PART_RANGES[part]
    return np.where((values >= low) & (values <= high), values, NO_TIME).astype(np.int64)


def _within_year(years: Ints, parts: Mapping[str, Ints]) -> tuple[Ints, str]:
    ones = np.ones_like(years)
    if "month" in parts and "day" in parts:
        return days_since_1970(years, parts["month"], parts["day"]), "D"
    if "month" in parts:
        return (years - 1970) * 12 + parts["month"] - 1, "M"
    if "quarter" in parts:
        return (years - 1970) * 4 + parts["quarter"] - 1, "Q"
    into_year = 7 * (parts["week"] - 1) if "week" in parts else parts.get("day", ones) - 1
    return days_since_1970(years, ones, ones) + into_year, "D"
