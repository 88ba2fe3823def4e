"""One series in a grid: years by months or quarters, or clearly wrapped over lines."""

import re
from collections.abc import Callable, Iterator, Sequence
from typing import TypeAlias

import numpy as np

from portes_cli.arrays import Ints
from portes_cli.io.reading.columns import Numbers, Times, absent, encode
from portes_cli.io.reading.layouts.headers import Periods, year_in
from portes_cli.io.reading.layouts.melting import (
    Melted,
    chosen_lines,
    line_names,
    long_table,
    melt,
    tell_left_out,
)
from portes_cli.io.reading.names import names_a_total
from portes_cli.io.reading.numbers import is_number
from portes_cli.io.reading.table import Line, Table
from portes_cli.io.reading.time.dates import parse_times
from portes_cli.io.reading.time.detection import detect_time
from portes_cli.io.reading.time.signs import holds_years
from portes_cli.io.reading.wording import quote

Start: TypeAlias = Callable[[str], int | None]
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
    if year is None or size not in _UNITS or _is_dated_finer(table, labels):
        return _wrapped(table, labels, columns)

    def start(cell: str) -> int | None:
        return (found := year_in(cell)) and found * size

    return _dated(
        table, labels, year, start, Periods(columns, [], places, size), ("year", _UNITS[size][1])
    )


def years_across(
    table: Table, years: Periods, down: int, names: list[str], parts: Periods
) -> Table:
    """The same grid on its side. Column `down` holds the `names` of the months or quarters."""
    places = {
        names[at].lstrip("Q0"): place for at, place in zip(parts.columns, parts.places, strict=True)
    }
    across = years._replace(
        places=[int(year) * parts.size for year in years.labels], size=parts.size
    )
    labels = sorted({*range(years.columns[0]), *table.index})
    return _dated(
        table,
        labels,
        down,
        lambda cell: places.get(cell.lstrip("Q0")),
        across,
        (_UNITS[parts.size][1], "year"),
    )


def _dated(
    table: Table,
    labels: Sequence[int],
    down: int,
    start: Start,
    across: Periods,
    nouns: Sequence[str],
) -> Table:
    """A cell's time is the `start` of its row's label in `down`, plus the place of its column."""
    others = [at for at in labels if at != down]
    lines = chosen_lines(table.source, _dated_lines(table, others, down, start, nouns[0]), others)
    melted = melt(table, lines, [*others, down], across.columns, padded=False)
    keys = line_names(table, others, melted, [own[-1] for own in melted.labels])
    how_many = "a series for each label" if any(keys) else "one series"
    table.source.notes.append(f"Layout: {how_many}, a {nouns[0]} a row and a {nouns[1]} a column.")
    tell_left_out(
        table, [down, *(others if any(keys) else ())], across.columns, f"not a {nouns[1]}"
    )
    starts = np.array([start(own[-1]) for own in melted.labels], dtype=np.int64)
    ticks = np.repeat(starts - 1970 * across.size, melted.sizes)
    ticks += np.array(across.places)[melted.offsets]
    if (
        melted.sizes[starts < starts.max(initial=0)] < len(across.columns)
    ).any() and not across.labels:
        table.source.warn("short-row", "a year lacks cells, which were taken to be its last ones")
    order = np.lexsort(
        (ticks, np.repeat(encode(keys).codes if across.labels else melted.rows, melted.sizes))
    )
    named = np.repeat(keys, melted.sizes)[order].tolist() if any(keys) else None
    return long_table(
        table, _taken(melted, order), Times(ticks[order], _UNITS[across.size][0]), named
    )


def _taken(melted: Melted, order: Ints) -> Melted:
    """The values in another order, each now a line of its own."""
    values, typos = melted.values
    places = np.argsort(order)
    numbers = Numbers(values[order], {int(places[at]): cell for at, cell in typos.items()})
    return Melted(numbers, np.ones_like(order), np.repeat(melted.rows, melted.sizes)[order], [])


def _dated_lines(
    table: Table, keys: Sequence[int], down: int, start: Start, noun: str
) -> Iterator[Line]:
    """Without repeated headers, the line of first and last years that NOAA adds, and summaries."""
    skipped, above = [], dict.fromkeys(keys, "")
    for at, (row, cells) in enumerate(table.grid()):
        if at == 0 and re.fullmatch(r"\d{4} \d{4}", " ".join(cells)):
            continue
        for key in keys if len(cells) > max(keys, default=0) else ():  # as in merged cells
            above[key] = cells[key] = cells[key].strip() or above[key]
        if down < len(cells) and start(cells[down].strip()) is not None:
            if any(map(is_number, cells[len(table.names) :])):
                raise table.source.error(
                    "has more cells than the other years", "correct it", row=row
                )
            yield Line(row, cells)
        elif any(cells) and [cell.strip() for cell in cells] != table.names:
            skipped.append(Line(row, cells))
    if skipped:
        row, cells = skipped[0]
        more = f", nor do {len(skipped) - 1:,} more rows" if len(skipped) > 1 else ""
        text = f"{quote(' '.join(cells).strip())} was skipped: it has no {noun}{more}"
        table.source.warn("closing-note", text, row=row)


def _labels(table: Table) -> list[int]:
    """The leading columns that hold text, a time or the number of the line."""
    found = detect_time(table, range(min(len(table.names), 4)), grouped=False)
    known = {*found.chosen, *found.others, *found.row_numbers}
    count = 0
    while count < len(table.names) - 1 and (
        count in known
        or not isinstance(table.heads[count], Numbers)
        or (count == 0 and holds_years(table.heads[0]))
    ):
        count += 1
    return sorted({*range(count), *table.index})


def _is_dated_finer(table: Table, labels: Sequence[int]) -> bool:
    return len(detect_time(table, labels, grouped=False).chosen) > 1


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
    is_cut = columns[-1] + 1 < len(table.names)
    values = columns if is_cut else columns[0]
    melted = melt(table, table.grid(), labels, values, padded=not labels and not any(table.names))
    source.notes.append("Layout: one series, read across and then down.")
    tell_left_out(table, (), columns, "a label or a total")
    if labels and melted.labels:
        times = parse_times(
            encode([own[0] for own in melted.labels]), source, table.names[labels[0]]
        )
        steps = np.diff(times.ticks)
        if not absent(times).any() and (steps < 0).any():
            source.warn("sorted", "the rows are out of time order, and were sorted")
            order = np.argsort(np.repeat(times.ticks, melted.sizes), kind="stable")
            melted = _taken(melted, order)
    return long_table(table, melted, None, None)
