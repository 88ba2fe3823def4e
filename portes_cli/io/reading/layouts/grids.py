"""One series in a grid: years by months or quarters, or clearly wrapped over lines."""

import re
from collections.abc import Callable, Iterator, Sequence
from typing import TypeAlias

import numpy as np

from portes_cli.io.reading.columns import NO_TIME, Numbers, Times, absent, encode
from portes_cli.io.reading.layouts import melting
from portes_cli.io.reading.layouts.headers import Periods, year_in
from portes_cli.io.reading.names import names_a_total
from portes_cli.io.reading.numbers import is_number
from portes_cli.io.reading.table import Line, Table
from portes_cli.io.reading.time.dates import days_since_1970, parse_times
from portes_cli.io.reading.time.detection import detect_time
from portes_cli.io.reading.time.parts import part_of
from portes_cli.io.reading.time.signs import holds_years
from portes_cli.io.reading.wording import quote

Start: TypeAlias = Callable[[str], int | None]  # from a row's label to its share of a time
_UNITS = {12: ("M", "month"), 4: ("Q", "quarter")}


def across_then_down(table: Table, periods: Periods | None) -> Table:
    if periods and not periods.labels:
        columns, _, places, size = periods
        labels = sorted({*range(columns[0]), *table.index})
        candidates = [at for at in range(len(table.names)) if at not in columns]
    else:
        candidates = labels = _labels(table)
        columns = _without_totals(table, [at for at in range(len(table.names)) if at not in labels])
        places, size = range(len(columns)), len(columns)
    year = next((at for at in candidates if holds_years(table.heads[at])), None)
    is_finer = not periods and len(detect_time(table, labels, grouped=False).chosen) > 1
    if year is None or size not in _UNITS or is_finer:
        return _wrapped(table, labels, columns)
    across = Periods(columns, [], places, size)
    return _dated(table, labels, year, lambda cell: (y := year_in(cell)) and y * size, across)


def years_across(table: Table, years: Periods, down: int, parts: Periods) -> Table:
    """The same grid on its side. Column `down` names the months or quarters."""
    places = dict(zip((name.lstrip("Q0") for name in parts.labels), parts.places, strict=True))
    across = years._replace(places=[int(y[:4]) * parts.size for y in years.labels], size=parts.size)
    labels = sorted({*range(years.columns[0]), *table.index})
    return _dated(table, labels, down, lambda cell: places.get(cell.lstrip("Q0")), across)


def _dated(table: Table, labels: Sequence[int], down: int, start: Start, across: Periods) -> Table:
    """A cell's time is the `start` of its row's label in `down`, plus the place of its column."""
    source, (unit, part) = table.source, _UNITS[across.size]
    row, column = (part, "year") if across.labels else ("year", part)
    days = [at for at in labels if part_of(table.names[at], table.heads[at]) == "day"]
    days = days[: unit == "M"]
    others = [at for at in labels if at not in (down, *days)]
    lines = melting.chosen_lines(source, _dated_lines(table, others, down, start, row), others)
    melted = melting.melt(table, lines, [*others, *days, down], across.columns)
    times = [str(own[len(others) :]) for own in melted.labels]
    keys = melting.line_names(table, others, melted, times)
    how_many, used = ("a series for each label", labels) if any(keys) else ("one series", [])
    source.notes.append(f"Layout: {how_many}, a {row} a row and a {column} a column.")
    melting.tell_left_out(table, [down, *days, *used], across.columns, f"not a {column}")
    starts = np.array([start(own[-1]) for own in melted.labels], dtype=np.int64)
    ticks = starts[melted.lines] + np.array(across.places)[melted.offsets] - 1970 * across.size
    is_short = np.bincount(melted.lines, minlength=len(starts)) < len(across.columns)
    if row == "year" and (is_short & (starts < starts.max(initial=0))).any():
        source.warn("short-row", "a year lacks cells, which were taken to be its last ones")
    if days:  # a day of the month a row, as weather services print them
        day = np.array([int(own[-2]) if own[-2].isdecimal() else 0 for own in melted.labels])
        ticks, unit = days_since_1970(1970 + ticks // 12, ticks % 12 + 1, day[melted.lines]), "D"
    groups = encode(keys).codes[melted.lines] if across.labels or days else melted.lines
    order = np.lexsort((ticks, groups))
    order = order[(ticks != NO_TIME)[order] | ~absent(melted.values)[order]]  # 30 February
    return melting.long_table(table, melted, Times(ticks[order], unit), keys, order)


def _dated_lines(
    table: Table, keys: list[int], down: int, start: Start, noun: str
) -> Iterator[Line]:
    """Without repeated headers, the line of first and last years that NOAA adds, and summaries."""
    source, skipped, above = table.source, [], dict.fromkeys(keys, "")
    for at, (row, cells) in enumerate(table.grid()):
        if at == 0 and re.fullmatch(r"\d{4} \d{4}", " ".join(cells)):
            continue
        for key in keys if len(cells) > max(keys, default=0) else ():  # as in merged cells
            above[key] = cells[key] = cells[key].strip() or above[key]
        if down < len(cells) and start(cells[down].strip()) is not None:
            if any(map(is_number, cells[len(table.names) :])):
                raise source.error("has more cells than the other rows", "correct it", row=row)
            yield Line(row, cells)
        elif any(cells) and [cell.strip() for cell in cells] != table.names:
            skipped.append((row, quote(" ".join(cells).strip())))
    if skipped:
        more = f", nor do {len(skipped) - 1:,} more rows" if len(skipped) > 1 else ""
        cause = f"{skipped[0][1]} was skipped: it has no {noun}{more}"
        source.warn("closing-note", cause, row=skipped[0][0])


def _labels(table: Table) -> list[int]:
    """The leading columns that hold text, a time or the number of the line."""
    found = detect_time(table, range(min(len(table.names), 4)), grouped=False)
    known = {*found.chosen, *found.others, *found.row_numbers, *[0] * holds_years(table.heads[0])}
    values = (at for at, h in enumerate(table.heads) if isinstance(h, Numbers) and at not in known)
    return sorted({*range(next(values, len(table.names) - 1)), *table.index})


def _without_totals(table: Table, columns: list[int]) -> list[int]:
    """A total is known by its name, or as the sum or mean of the months or quarters before it."""
    while len(columns) > 1 and names_a_total(table.names[columns[-1]]):
        columns.pop()
    heads = [head.values for at in columns if isinstance(head := table.heads[at], Numbers)]
    if len(heads) == len(columns) and len(columns) - 1 in _UNITS and holds_years(table.heads[0]):
        with np.errstate(all="ignore"):
            mean, deviation = np.mean(heads[:-1], axis=0), np.std(heads[:-1], axis=0)
            scales = (1, len(columns) - 1)
            if any(np.mean(abs(heads[-1] / n - mean) <= 0.1 * deviation) > 0.8 for n in scales):
                columns.pop()
    if not columns:
        raise table.source.error("has no columns of numbers to read across", "check --delimiter")
    return columns


def _wrapped(table: Table, labels: Sequence[int], columns: list[int]) -> Table:
    source = table.source
    if source.options.by or source.options.columns:
        raise source.error("--layout grid reads one series here", "leave out --by and --column")
    is_open = not (labels or any(table.names)) and len(columns) == len(table.names)
    if not is_open and columns[-1] + 1 == len(table.names):  # a line may be longer than the header
        columns = [*columns, *range(len(table.names), max(table.lengths, default=0))]
    melted, order = melting.melt(table, table.grid(), labels, 0 if is_open else columns), None
    source.notes.append("Layout: one series, read across and then down.")
    melting.tell_left_out(table, (), columns, "a label or a total")
    if labels and melted.labels:
        times = parse_times(encode([own[0] for own in melted.labels]), source, table.shown[0])
        if not absent(times).any() and (np.diff(times.ticks) < 0).any():
            source.warn("sorted", "the rows are out of time order, and were sorted")
            order = np.argsort(times.ticks[melted.lines], kind="stable")
    return melting.long_table(table, melted, None, (), order)
