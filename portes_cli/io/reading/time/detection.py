"""Which columns tell the time or count the rows, judged from their names and first rows."""

from collections.abc import Sequence
from itertools import takewhile
from typing import NamedTuple

import numpy as np

from portes_cli.io.reading.columns import Column, Numbers, Text, Times, array_of
from portes_cli.io.reading.names import names_a_key
from portes_cli.io.reading.table import Table
from portes_cli.io.reading.time.numeric import numeric_form
from portes_cli.io.reading.time.parts import PART_RANGES, comes_round, part_of, proven_parts
from portes_cli.io.reading.time.signs import (
    holds_times,
    holds_years,
    is_numeric_time,
    is_row_number,
    names_a_year,
)

_PARTS_OF_A_YEAR: tuple[str, ...] = ("month", "quarter", "week")


class TimeColumns(NamedTuple):
    chosen: tuple[int, ...] = ()  # a time, then any parts that refine it, such as year and month
    parts: tuple[str, ...] = ()  # what each of those parts is
    others: tuple[int, ...] = ()  # further times and parts, which are not data either
    row_numbers: tuple[int, ...] = ()
    unproven: tuple[int, ...] = ()  # they count as parts do, but their names suggest keys


def detect_time(table: Table, free: Sequence[int], *, grouped: bool) -> TimeColumns:
    """Sort the columns that have no other role. `grouped` says that times may repeat."""
    written, numeric, row_numbers = [], [], []
    parts: dict[str, int] = {}
    unproven: tuple[int, ...] = ()
    is_leading = True  # no column of data has come yet
    for at in sorted(free, key=lambda at: at not in table.index):
        name, head = table.names[at], table.heads[at]
        if at in parts.values():
            continue
        if part := part_of(name, head):
            parts.setdefault(part, at)
        elif isinstance(head, Times) or (isinstance(head, Text) and holds_times(head)):
            written.append(at)
        elif isinstance(head, Numbers):
            values = head.values[np.isfinite(head.values)]
            following = _parts_after(table, at, free) if is_leading or names_a_year(name) else {}
            if following and all(_may_name_a_part(table, one) for one in following.values()):
                numeric.append(at)
                parts |= following
            elif is_numeric_time(name, values, is_leading, grouped) or _is_decimal_year(
                table, numeric, head
            ):
                numeric.append(at)
                unproven = unproven or tuple(following.values())
            elif is_row_number(name, at, values, is_leading) or at in table.index:
                row_numbers.append(at)
            elif len(values) and is_leading and values.min() < values.max():
                is_leading = False
    times = sorted(written + numeric, key=lambda at: _rank(table, at, at in written, parts))
    refinements = _refinements(table, times[0], parts) if times else []
    if not times and not grouped:  # with no date beside it, `hour` may be a count
        parts = {part: at for part, at in parts.items() if _behaves_as_a_part(table.heads[at])}
    chosen = (times[0], *(parts[part] for part in refinements)) if times else _lone(table, parts)
    if chosen and chosen[0] in numeric and _restarts_daily(table, chosen[0], parts):
        chosen, refinements = (), []
    if unproven and chosen != (unproven[0] - 1,):
        unproven = ()
    others = tuple(at for at in (*times, *parts.values()) if at not in chosen)
    return TimeColumns(chosen, tuple(refinements), others, tuple(row_numbers), unproven)


def _parts_after(table: Table, year: int, free: Sequence[int]) -> dict[str, int]:
    head = table.heads[year]
    if not isinstance(head, Numbers) or len(head.values) < 8 or not holds_years(head):
        return {}
    following = list(takewhile(free.__contains__, range(year + 1, year + 5)))
    parts = proven_parts(head.values, [table.heads[at] for at in following])
    if parts[-1:] == ["hour"] and len(following) > len(parts):  # even if it never moves
        after = table.names[following[len(parts)]]
        parts = [*parts, "minute"] if after in ("mm", "mn", "min") else parts
    return dict(zip(parts, following, strict=False))


def _may_name_a_part(table: Table, at: int) -> bool:
    """No name, or one as short as V2, mm or DOY. Twelve plots a year also count as months do."""
    name = table.names[at]
    return (len(name) <= 3 and not names_a_key(name)) or bool(part_of(name, table.heads[at]))


def _is_decimal_year(table: Table, times: Sequence[int], head: Numbers) -> bool:
    """As 2001.042 beside 2001."""
    years = table.heads[times[0]] if times else None
    return (
        isinstance(years, Numbers)
        and holds_years(years)
        and bool((np.floor(head.values) == years.values).all())
    )


def _behaves_as_a_part(head: Column | None) -> bool:
    if not isinstance(head, Numbers):
        return True
    return comes_round(head.values) or len(set(head.values.tolist())) == len(head.values)


def _restarts_daily(table: Table, at: int, parts: dict[str, int]) -> bool:
    """A time of day, such as 2350, beside a rising `day`: alone it would shuffle the days."""
    time, day = table.heads[at], table.heads[parts["day"]] if "day" in parts else None
    if not (isinstance(time, Numbers) and isinstance(day, Numbers)):
        return False
    falls, days = np.diff(time.values) < 0, np.diff(day.values)
    return bool(falls.any() and (days >= 0).all() and (days[falls] > 0).all())


def _rank(table: Table, at: int, is_written: bool, parts: dict[str, int]) -> tuple[bool, ...]:
    """Prefer a time that moves, then a full date to a number, and any number to a bare year."""
    head = table.heads[at]
    assert head is not None
    cells = array_of(head)
    is_year = names_a_year(table.names[at]) or holds_years(head)
    is_refined = is_year and not {"month", "day"}.isdisjoint(parts)
    is_finest = is_refined and not _has_finer(table, at, parts)
    return (
        bool((cells == cells[:1]).all()) and not is_refined,
        not is_written,
        not is_finest,
        is_year,
    )


def _has_finer(table: Table, year: int, parts: dict[str, int]) -> bool:
    """Whether a year and its parts repeat, so that some other column must tell the time."""
    heads = (table.heads[at] for at in (year, *parts.values()))
    cells = [array_of(head).tolist() for head in heads if head]
    return len(set(zip(*cells, strict=False))) < 0.9 * len(cells[0])


def _refinements(table: Table, base: int, parts: dict[str, int]) -> list[str]:
    head = table.heads[base]
    chain: list[str] = []
    if isinstance(head, Numbers) and (
        names_a_year(table.names[base]) or numeric_form(head.values) == "Y"
    ):
        chain = [part for part in _PARTS_OF_A_YEAR if part in parts][:1]
        if "day" in parts and chain in ([], ["month"]):
            chain.append("day")
        if "day" not in chain:
            return chain
    elif not _is_whole_days(head):
        return []
    finer = ["clock"] if "clock" in parts else ["hour", "minute"] if "hour" in parts else []
    return [part for part in chain + finer if part in parts]


def _is_whole_days(head: Column | None) -> bool:
    if isinstance(head, Text):
        return not any(":" in label for label in head.labels)
    if isinstance(head, Numbers):
        return numeric_form(head.values) == "ymd"
    if head is None or head.unit not in ("D", "s", "ms", "us", "ns"):
        return False
    stamps = head.ticks.view(f"M8[{head.unit}]")
    return bool((stamps == stamps.astype("M8[D]")).all())


def _lone(table: Table, parts: dict[str, int]) -> tuple[int, ...]:
    """A `day` or `week` with no year is the time if it counts on instead of coming round."""
    for part, at in parts.items():
        head = table.heads[at]
        if isinstance(head, Numbers) and len(parts) == 1:
            values = head.values[np.isfinite(head.values)]
            steps = np.diff(values)
            is_cycle = values.max() in {"day": (7, 31, 365, 366), "week": (52, 53)}.get(
                part, (PART_RANGES[part][1], 23)
            )
            if not is_cycle or (steps > 0).all() or (steps < 0).all():
                return (at,)
    return ()
