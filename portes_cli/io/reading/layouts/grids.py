"""One series in a grid: its times split between rows and columns, or wrapped over lines."""

import re
from collections.abc import Iterator, Mapping, Sequence
from itertools import compress

import numpy as np

from portes_cli.arrays import Floats, Ints
from portes_cli.io.reading.columns import NO_TIME, Numbers, Times, absent, encode
from portes_cli.io.reading.layouts import headers, melting
from portes_cli.io.reading.layouts.headers import Periods
from portes_cli.io.reading.names import names_a_total
from portes_cli.io.reading.numbers import is_number
from portes_cli.io.reading.source import Source
from portes_cli.io.reading.table import Line, Table
from portes_cli.io.reading.time import dates
from portes_cli.io.reading.time.detection import detect_time
from portes_cli.io.reading.time.months import PART_WORDS, part_numbers
from portes_cli.io.reading.time.parts import part_of
from portes_cli.io.reading.time.signs import holds_years, names_a_year
from portes_cli.io.reading.time.spellings import split_stamp
from portes_cli.io.reading.typed.table import as_text
from portes_cli.io.reading.wording import counted, quote

_WHOLE = ("year month", "year quarter", "year week", "year day", "month day", "year month day")
# The sets of parts that make a time, and the finest of each.
_FINEST = {tuple(sorted(x.split())): x.split()[-1] for x in (*_WHOLE, "year month day hour")}
_WRITTEN = {"Y": "year", "M": "year month", "us": "year month day"}


def parts_down(table: Table, across: Periods, known: Mapping[int, str] = {}) -> dict[str, int]:
    """The columns that complete the header's times, by the parts that each holds; or none."""
    own, heads, down = across.part or _written(across.labels), table.heads, dict[str, int]()
    for at in sorted({*range(len(heads))} - {*range(across.columns[0], across.columns[-1] + 1)}):
        is_last = at + 1 == across.columns[0]
        down.setdefault(known.get(at) or _parts_in(table, at, is_last=is_last), at)
    down.pop("", None)
    for chosen in (down, *({parts: at} for parts, at in down.items())) if down else ():
        held = tuple(sorted(" ".join([own, *chosen]).split()))
        finest = _FINEST.get(held, "")
        head = heads[chosen[finest]] if finest in chosen else None
        whole = headers.parts_in(as_text(head).labels, finest) if head else across
        if finest and whole and (len(whole.columns) > 31 or held != ("day", "year")):
            return chosen
    return {}


def _parts_in(table: Table, at: int, *, is_last: bool) -> str:
    """Bare numbers with no name are parts only beside the values: R's row numbers come first."""
    name, head = table.names[at], table.heads[at]
    if holds_years(head) or (names_a_year(name) and isinstance(head, Numbers)):
        return "year"
    part = part_of(PART_WORDS.get(name.lower(), name), head)  # in a grid, KW is no kilowatt
    if part or head is None or (isinstance(head, Numbers) and (name or not is_last)):
        return "hour" if part == "clock" else part or ""
    parts = headers.parts_in((text := as_text(head)).labels)
    if parts and len(text.labels) < 2 * len(parts.columns):
        return parts.part
    is_yearless = len(text.labels) > 300 and dates.parse_yearless(text)
    return "month day" if is_yearless else _written(text.labels)


def _written(times: Sequence[str]) -> str:
    return _WRITTEN.get(stamp.unit, "?") if (stamp := split_stamp(times[len(times) // 2])) else ""


def _read(parts: str, cells: Sequence[str], source: Source) -> dict[str, Ints]:
    """The numbers of these parts in each cell, or -1."""
    text = encode([cell.strip().removesuffix(".0") for cell in cells])
    if parts == "year":  # in four digits, or else in two
        years = np.array([headers.year_in(label) or -1 for label in text.labels], dtype=int)
        short = np.array(part_numbers(text.labels)) if years.max(initial=0) < 1000 else years
        return {parts: dates.with_century(short, (short >= 0) & (short < 100))[text.codes]}
    if " " not in parts:
        numbers = np.array(part_numbers(text.labels, parts, "?" * (parts == "day")))[text.codes]
        return {parts: np.where(numbers <= dates.PART_RANGES[parts][1], numbers, -1)}
    times = dates.parse_times(text, source, "")
    days = times.ticks.view(f"M8[{times.unit if times.unit in ('M', 'us') else 'D'}]")
    months, day = days.astype("M8[M]").astype(int), days.astype("M8[D]") - days.astype("M8[M]")
    found = {"year": 1970 + months // 12, "month": months % 12 + 1, "day": day.astype(int) + 1}
    return {part: np.where(absent(times), -1, found[part]) for part in parts.split()}


def dated(table: Table, across: Periods, down: Mapping[str, int]) -> Table:
    """A cell's time is made of the parts in its row's labels and those in its column's name."""
    source, own = table.source, across.part or _written(across.labels)
    row, column = [*down][-1].split()[-1], own.split()[-1]
    others = sorted({*range(across.columns[0]), *table.index} - {*down.values()})
    labels = [*others, *down.values()]
    chosen = melting.chosen_lines(source, _filled_in(table, labels[:-1]), others)
    lines, by_row = _dated_lines(table, list(chosen), down, row)
    melted = melting.melt(table, lines, labels, across.columns)
    keys = melting.line_names(table, others, melted, [str(x[len(others) :]) for x in melted.labels])
    how_many, used = ("a series for each label", labels) if any(keys) else ("one series", [])
    source.notes.append(f"Layout: {how_many}, a {row} a row and a {column} a column.")
    melting.tell_left_out(table, [*down.values(), *used], across.columns, f"not a {column}")
    is_short = np.bincount(melted.lines, minlength=len(lines)) < min(len(across.columns), 52)
    if row == "year" and (is_short & (by_row[row] < by_row[row].max(initial=0))).any():
        source.warn("short-row", "a year lacks cells, which were taken to be its last ones")
    by_column = {part: n[melted.offsets] for part, n in _read(own, across.labels, source).items()}
    times = _times({p: n[melted.lines] for p, n in by_row.items()}, by_column, melted.values.values)
    if (lost := absent(times) & ~absent(melted.values)).any():
        cause = f"left out {counted(int(lost.sum()), 'value')} of days such as 30 February"
        source.warn("row-left-out", cause, row=melted.rows[melted.lines[np.argmax(lost)]])
    # Years down the rows keep their order, so that any disorder among them is told.
    groups = melted.lines if [*down] == ["year"] else encode(keys).codes[melted.lines]
    order = (order := np.lexsort((times.ticks, groups)))[~absent(times)[order]]
    return melting.long_table(table, melted, times._replace(ticks=times.ticks[order]), keys, order)


def _times(one: dict[str, Ints], other: dict[str, Ints], values: Floats) -> Times:
    parts = {"year": np.full(len(values), 2001)} | one | other
    for part in (p for axis in (one, other) if "year" not in axis for p in axis):
        # A water year opens in October, but the April that opens a pivot table turns no year.
        later = (parts[part] < parts[part][:1]) & (part in dates.OF_A_YEAR)
        order = list(dict.fromkeys((parts[part] + 100 * later).tolist()))
        parts["year"] = parts["year"] + later * (order == sorted(order))
    if "year" not in one | other:
        leap = parts["year"][(parts["month"] == 2) & (parts["day"] == 29) & (values > 0)]
        parts["year"] -= leap.max(initial=2000) - 2000
        return dates.from_parts(parts)._replace(unit="yearless")
    times = dates.from_parts(parts)
    times.ticks[(parts.get("week", 0) == 53) & np.isnan(values)] = NO_TIME  # most years have 52
    return times


def _filled_in(table: Table, merged: Sequence[int]) -> Iterator[Line]:
    """Without repeated headers, or the line of first and last years that NOAA adds."""
    above = dict.fromkeys(merged, "")
    for at, (row, cells) in enumerate(table.grid()):
        is_span = at == 0 and re.fullmatch(r"\d{4} \d{4}", " ".join(cells))
        if any(cells) and not is_span and [cell.strip() for cell in cells] != table.names:
            for key in merged if len(cells) > max(merged, default=0) else ():  # as in merged cells
                above[key] = cells[key] = cells[key].strip() or above[key]
            yield Line(row, cells)


def _dated_lines(
    table: Table, lines: list[Line], down: Mapping[str, int], noun: str
) -> tuple[list[Line], dict[str, Ints]]:
    """All but summaries and notes, and the parts of each one's time."""
    source, found = table.source, dict[str, Ints]()
    for parts, at in down.items():
        found |= _read(parts, ["".join(line.cells[at : at + 1]) for line in lines], source)
    is_dated = np.min(list(found.values()), axis=0) >= 0
    for row, cells in compress(lines, is_dated):
        if any(map(is_number, cells[len(table.names) :])):
            raise source.error("has more cells than the other rows", "correct it", row=row)
    if skipped := list(compress(lines, ~is_dated)):
        more = f", nor do {len(skipped) - 1:,} more rows" if len(skipped) > 1 else ""
        cause = f"{quote(' '.join(skipped[0].cells).strip())} was skipped: it has no {noun}{more}"
        source.warn("closing-note", cause, row=skipped[0].row)
    return list(compress(lines, is_dated)), {part: n[is_dated] for part, n in found.items()}


def unnamed(table: Table) -> Table:
    """With no periods in the header, the number of columns tells what they are."""
    found = detect_time(table, range(min(len(table.names), 4)), grouped=False)
    known = {*found.chosen, *found.others, *found.row_numbers, *[0] * holds_years(table.heads[0])}
    values = (at for at, h in enumerate(table.heads) if isinstance(h, Numbers) and at not in known)
    labels = sorted({*range(next(values, len(table.names) - 1)), *table.index})
    columns = _without_totals(table, [at for at in range(len(table.names)) if at not in labels])
    part = dates.PART_BY_COUNT.get(len(columns) if len(columns) not in (13, 23) else 0, "?")
    across = Periods(columns, [str(n + (part != "hour")) for n in range(len(columns))], part)
    down = parts_down(table, across, dict(zip(found.chosen[1:], found.parts, strict=True)))
    is_dated = down and len(down) >= len(found.chosen)  # four values beside a month are no quarters
    return dated(table, across, down) if is_dated else _wrapped(table, labels, columns)


def _without_totals(table: Table, columns: list[int]) -> list[int]:
    """A total is known by its name, or as the sum or mean of the months or quarters before it."""
    while len(columns) > 1 and names_a_total(table.names[columns[-1]]):
        columns.pop()
    heads = [head.values for at in columns if isinstance(head := table.heads[at], Numbers)]
    if len(heads) == len(columns) and len(columns) in (5, 13) and holds_years(table.heads[0]):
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
        times = dates.parse_times(encode([own[0] for own in melted.labels]), source, table.shown[0])
        if not absent(times).any() and (np.diff(times.ticks) < 0).any():
            source.warn("sorted", "the rows are out of time order, and were sorted")
            order = np.argsort(times.ticks[melted.lines], kind="stable")
    return melting.long_table(table, melted, None, (), order)
