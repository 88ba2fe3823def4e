"""Which columns tell the time or count the rows, judged from their names and first rows."""

from collections.abc import Sequence
from itertools import takewhile
from typing import NamedTuple

import numpy as np

from portes_cli.io.reading.columns import Column, Numbers, Text, Times, array_of
from portes_cli.io.reading.names import names_a_key
from portes_cli.io.reading.table import Table
from portes_cli.io.reading.time import signs
from portes_cli.io.reading.time.dates import OF_A_YEAR, PART_RANGES, one_way
from portes_cli.io.reading.time.numeric import numeric_form
from portes_cli.io.reading.time.parts import part_of, proven_parts
from portes_cli.io.reading.typed.table import as_text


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
        elif isinstance(head, Times) or (isinstance(head, Text) and signs.holds_times(head)):
            written.append(at)
        elif isinstance(head, Numbers):
            values = head.values[np.isfinite(head.values)]
            is_year = is_leading or signs.names_a_year(name)
            following = _parts_after(table, at, free) if is_year else {}
            is_time = signs.is_numeric_time(name, values, is_leading, grouped)
            if following and all(_may_name_a_part(table, one) for one in following.values()):
                numeric.append(at)
                parts |= following
            elif is_time or (numeric and _is_decimal_year(table.heads[numeric[0]], head)):
                numeric.append(at)
                unproven = unproven or tuple(following.values())
            elif signs.is_row_number(name, values, is_leading) or at in table.index:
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
    is_year = signs.holds_years(head) or signs.names_a_year(table.names[year])
    if not isinstance(head, Numbers) or len(head.values) < 8 or not is_year:
        return {}
    following = list(takewhile(free.__contains__, range(year + 1, year + 5)))
    parts = proven_parts(head.values, [table.heads[at] for at in following])
    if parts[-1:] == ["hour"] and len(following) > len(parts):  # even if it never moves
        after = table.names[following[len(parts)]]
        parts = [*parts, "minute"] if after in ("mm", "mn", "min") else parts
    named = (part_of(table.names[at], table.heads[at]) for at in following)
    return {name or part: at for part, name, at in zip(parts, named, following, strict=False)}


def _may_name_a_part(table: Table, at: int) -> bool:
    """No name, or one as short as V2, mm or DOY. Twelve plots a year also count as months do."""
    name = table.names[at]
    return (len(name) <= 3 and not names_a_key(name)) or bool(part_of(name, table.heads[at]))


def _is_decimal_year(years: Column | None, head: Numbers) -> bool:
    """As 2001.042 beside 2001."""
    is_within = isinstance(years, Numbers) and bool((np.floor(head.values) == years.values).all())
    return is_within and signs.holds_years(years)


def _behaves_as_a_part(head: Column | None) -> bool:
    """Whether it moves as an hour or a day does, and not as a count by that name."""
    values = head.values if isinstance(head, Numbers) else np.empty(0)
    return one_way(values) >= 0.7 or len(set(values.tolist())) == len(values)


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
    is_still = head is not None and bool((array_of(head) == array_of(head)[:1]).all())
    is_year = signs.names_a_year(table.names[at]) or signs.holds_years(head)
    is_refined = is_year and not {"month", "day"}.isdisjoint(parts)
    is_finest = is_refined and not _has_finer(table, at, parts)
    return is_still and not is_refined, not is_written, not is_finest, is_year


def _has_finer(table: Table, year: int, parts: dict[str, int]) -> bool:
    """Whether a year and its parts repeat, so that some other column must tell the time."""
    heads = (table.heads[at] for at in (year, *parts.values()))
    cells = [array_of(head).tolist() for head in heads if head]
    return len(set(zip(*cells, strict=False))) < 0.9 * len(cells[0])


def _refinements(table: Table, base: int, parts: dict[str, int]) -> list[str]:
    head, chain, is_named = table.heads[base], list[str](), signs.names_a_year(table.names[base])
    if isinstance(head, Numbers) and (is_named or numeric_form(head.values) == "Y"):
        chain = [part for part in OF_A_YEAR if part in parts][:1]
        if "day" in parts and chain in ([], ["month"]):
            chain.append("day")
        if "day" not in chain:
            return chain
    elif not _is_whole_days(head):
        return []
    finer = ["clock"] if "clock" in parts else ["hour", "minute"] if "hour" in parts else []
    return [part for part in chain + finer if part in parts]


def _is_whole_days(head: Column | None) -> bool:
    if isinstance(head, Numbers):
        return "dd" in (form := numeric_form(head.values)) and "H" not in form
    is_dated = isinstance(head, Text) or (head and head.unit in ("D", "s", "ms", "us", "ns"))
    return bool(head and is_dated and ":" not in "".join(as_text(head).labels))


def _lone(table: Table, parts: dict[str, int]) -> tuple[int, ...]:
    """A `day` or `week` with no year is the time if it counts on instead of coming round."""
    part, at = next(iter(parts.items()), ("", 0))
    if len(parts) != 1 or not isinstance(head := table.heads[at], Numbers):
        return ()
    steps = np.diff(values := head.values[np.isfinite(head.values)])
    ends = {"day": (7, 31, 365, 366), "week": (52, 53)}.get(part, (PART_RANGES[part][1], 23))
    return (at,) if values.max() not in ends or (steps > 0).all() or (steps < 0).all() else ()
