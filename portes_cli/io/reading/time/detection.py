"""Which columns tell the time or count the rows, judged from their names and first rows."""

from collections.abc import Sequence
from datetime import datetime
from itertools import takewhile
from typing import NamedTuple

import numpy as np

from portes_cli.arrays import Floats
from portes_cli.io.reading.columns import Column, Numbers, Text, Times
from portes_cli.io.reading.names import names_a_key, shown_names, words_of
from portes_cli.io.reading.numbers import is_missing
from portes_cli.io.reading.table import Table
from portes_cli.io.reading.time.dates import is_time
from portes_cli.io.reading.time.numeric import numeric_form
from portes_cli.io.reading.time.parts import PART_RANGES, comes_round, part_of, proven_parts
from portes_cli.io.reading.wording import listing, quote

YEAR_NAMES = frozenset({"year", "yr", "yyyy", "jahr", "année", "annee", "año", "ano", "anno"})
DATE_NAMES = frozenset({"date", "datetime", "timestamp", "datum", "fecha", "ds", "dt", "yyyymm"})
DATE_NAMES |= {"yyyymmdd"}
# These also name measurements, so the values must bear them out.
_STEP_NAMES = frozenset(
    {"time", "t", "ts", "period", "step", "epoch", "zeit", "month", "quarter", "week", "day"}
    | {"hour", "minute", "second", "seconds", "years", "months", "weeks", "days", "hours"}
)
_ROW_NAMES = frozenset({"index", "idx", "obs", "row", "rownames", "id", "n", "i", "no", "#"})
_PARTS_OF_A_YEAR: tuple[str, ...] = ("month", "quarter", "week")


class TimeColumns(NamedTuple):
    chosen: tuple[int, ...] = ()  # a time, then any parts that refine it, such as year and month
    parts: tuple[str, ...] = ()  # what each of those parts is
    others: tuple[int, ...] = ()  # further times and parts, which are not data either
    row_numbers: tuple[int, ...] = ()
    unproven: tuple[int, ...] = ()  # they count as parts do, but their names suggest keys


def names_a_date(name: str) -> bool:
    return not DATE_NAMES.isdisjoint(words_of(name))


def names_a_time(name: str) -> bool:
    """Whether the name is a word for time, and no more."""
    word = name.strip().lower()
    return word in DATE_NAMES or word in YEAR_NAMES or word in ("time", "period", "month")


def holds_years(head: Column | None) -> bool:
    """Whether the column counts years, one by one or each for several rows."""
    if isinstance(head, Times):
        return head.unit == "Y"
    if isinstance(head, Text):  # such as 2010-11
        return all(
            label[:4].isdigit()
            and len(label) == 7
            and label[5:] == f"{(int(label[:4]) + 1) % 100:02}"
            for label in head.labels
        )
    years = head.values[np.isfinite(head.values)] if head else np.empty(0)
    is_year = (years >= 1000) & (years <= 2200) & (years == np.floor(years))
    if not len(years) or is_year.mean() < 0.85:
        return False
    return len(years) == 1 or bool(np.mean(abs(np.diff(years[is_year])) <= 1) >= 0.75)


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
            following = _parts_after(table, at, free) if is_leading or _is_year(name) else {}
            if following and all(_may_name_a_part(table, one) for one in following.values()):
                numeric.append(at)
                parts |= following
            elif _is_numeric_time(name, values, is_leading, grouped) or _is_decimal_year(
                table, numeric, head
            ):
                numeric.append(at)
                unproven = unproven or tuple(following.values())
            elif _is_row_number(name, at, values, is_leading) or at in table.index:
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


def named_time(table: Table, chosen: tuple[int, ...], free: Sequence[int]) -> TimeColumns:
    """The time by --time, or the first column that --time-format can read."""
    source = table.source
    if spelling := source.options.time_format:
        chosen = chosen or tuple(at for at in free if _is_spelled(table.heads[at], spelling))[:1]
        if not chosen:
            raise source.error(
                f"no column is spelled as {quote(spelling)}; correct --time-format, or name the "
                "columns with --time"
            )
        return TimeColumns(chosen)
    base, heads = table.heads[chosen[0]], [table.heads[at] for at in chosen[1:]]
    proven = proven_parts(base.values, heads) if isinstance(base, Numbers) and heads else []
    parts = [
        proven[place] if place < len(proven) else part_of(table.names[at], table.heads[at])
        for place, at in enumerate(chosen[1:])
    ]
    if len(set(filter(None, parts))) < len(parts) or (parts and part_of("", base) == "clock"):
        raise source.error(
            f"{listing([shown_names(table.names)[at] for at in chosen])} do not make one time; "
            "give --time a year and its month, or a date and its clock, or add --time-format"
        )
    return TimeColumns(chosen, tuple(filter(None, parts)))


def read_as(cell: str, spelling: str) -> datetime | None:
    # A number has lost any leading zero, as 010203 has. With no year, 29 February must exist.
    dated = any(directive in spelling for directive in ("%Y", "%y", "%G", "%c", "%x"))
    if cell.isdigit():
        cell = cell.zfill(len(datetime(2000, 1, 1).strftime(spelling)))
    try:
        return datetime.strptime(
            cell if dated else f"2000 {cell}", spelling if dated else f"%Y {spelling}"
        )
    except ValueError:
        return None


def _is_spelled(head: Column | None, spelling: str) -> bool:
    if isinstance(head, Numbers):
        cells = [f"{value:.15g}" for value in head.values[:20].tolist()]
    else:
        cells = head.labels[:20] if isinstance(head, Text) else []
    return 2 * sum(read_as(cell, spelling) is not None for cell in cells) > len(cells)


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


def holds_times(head: Text) -> bool:
    cells = [label for label in head.labels if not is_missing(label)]
    sample = cells[:: len(cells) // 20 + 1]
    return 2 * sum(map(is_time, sample)) > len(sample)


def _rank(table: Table, at: int, is_written: bool, parts: dict[str, int]) -> tuple[bool, ...]:
    """Prefer a time that moves, then a full date to a number, and any number to a bare year."""
    head = table.heads[at]
    assert head is not None
    cells = head.codes if isinstance(head, Text) else head[0]
    is_year = _is_year(table.names[at]) or holds_years(head)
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
    cells = [(head.codes if isinstance(head, Text) else head[0]).tolist() for head in heads if head]
    return len(set(zip(*cells, strict=False))) < 0.9 * len(cells[0])


def _is_year(name: str) -> bool:
    return not YEAR_NAMES.isdisjoint(words_of(name)[-1:])


def _refinements(table: Table, base: int, parts: dict[str, int]) -> list[str]:
    head = table.heads[base]
    chain: list[str] = []
    if isinstance(head, Numbers) and (
        _is_year(table.names[base]) or numeric_form(head.values) == "Y"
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


def _is_numeric_time(name: str, values: Floats, is_leading: bool, grouped: bool) -> bool:
    words = words_of(name)
    is_date, is_year = not DATE_NAMES.isdisjoint(words), _is_year(name)
    is_step = len(words) <= 2 and not _STEP_NAMES.isdisjoint(words[:1])
    if not len(values) or not (is_leading or is_date or is_year or is_step):
        return False
    values = values.clip(-1e300, 1e300)
    steps = np.diff(values)
    form = numeric_form(values, named_date=is_date)
    is_whole = bool((values == np.floor(values)).all())
    if form != "number" and (is_date or (is_year and form == "Y" and len(words) <= 2)):
        return True
    if is_date or is_year or is_step:
        is_exact = len(words) == 1
        one_way = max(np.mean(steps >= 0), np.mean(steps <= 0)) >= 0.9 if len(steps) else True
        is_shuffled = is_whole and bool((np.diff(np.sort(values)) == 1).all())
        if is_exact and (one_way or form != "number" or is_shuffled or (grouped and is_whole)):
            return True
        if _mostly_equal(steps, 0.05):
            return True
    if not is_leading or len(values) < 4:
        return False
    if form in ("ymd", "ym"):
        return len(values) >= 8 or bool((steps > 0).all())
    if form == "Y":
        is_shuffled = bool((np.diff(np.sort(values)) == 1).all())
        return is_shuffled or max(np.mean(steps == 1), np.mean(steps == -1)) >= 0.9
    if form != "number":
        return _mostly_equal(steps, 0, share=0.7)
    in_years = bool(values.min() >= 1600 and values.max() <= 2200)
    return in_years and any((abs(steps - 1 / parts) < 0.011).all() for parts in (4, 12))


def _mostly_equal(steps: Floats, tolerance: float, share: float = 0.9) -> bool:
    if len(steps) < 2:
        return False
    usual = np.sort(steps)[len(steps) // 2]
    return bool(usual != 0 and np.mean(abs(steps - usual) <= tolerance * abs(usual)) >= share)


def _is_row_number(name: str, at: int, values: Floats, is_leading: bool) -> bool:
    if not len(values) or not (values == np.floor(values)).all():
        return False
    if name.startswith(("Unnamed: ", "__index_level_")):
        return True
    steps = np.diff(values.clip(-1e300, 1e300))
    counts = len(steps) >= 2 and bool((steps == 1).all() or (steps == -1).all())
    if name.strip().lower() in _ROW_NAMES:
        return counts or (is_leading and len(steps) > 9 and bool(np.mean(steps == 1) >= 0.9))
    return is_leading and counts
