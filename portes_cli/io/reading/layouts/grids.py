"""One series in a grid: years by months or quarters, or clearly wrapped over lines."""

import re
from collections.abc import Iterator, Sequence

import numpy as np

from portes_cli.arrays import Ints
from portes_cli.io.reading.columns import Numbers, Times, absent, encode
from portes_cli.io.reading.layouts.headers import Periods
from portes_cli.io.reading.layouts.melting import (
    Melted,
    line_names,
    long_table,
    melt,
    tell_left_out,
)
from portes_cli.io.reading.names import words_of
from portes_cli.io.reading.table import Line, Table
from portes_cli.io.reading.time.dates import parse_times
from portes_cli.io.reading.time.detection import detect_time
from portes_cli.io.reading.time.signs import holds_years
from portes_cli.io.reading.wording import quote

_UNITS = {12: ("M", "month"), 4: ("Q", "quarter")}
_TOTALS = frozenset({"total", "sum", "annual", "ann", "year", "mean", "average", "avg"})


def across_then_down(table: Table, periods: Periods | None) -> Table:
    if periods and not periods.labels:
        columns, places = periods.columns, periods.places
        labels = sorted({*range(columns.start), *table.index})
        candidates = [*labels, *range(columns.stop, len(table.names))]
    else:
        candidates = labels = _labels(table)
        columns = _without_totals(table, [at for at in range(len(table.names)) if at not in labels])
        places = range(len(columns))
    year = next((at for at in candidates if holds_years(table.heads[at])), None)
    if year is None or len(columns) not in _UNITS or _is_dated_finer(table, labels):
        return _wrapped(table, labels, columns)
    others = [at for at in labels if at != year]
    lines = _year_lines(table, year)
    melted = melt(table, lines, [*others, year], slice(columns.start, columns.stop), padded=False)
    years = [own[-1][:4] for own in melted.labels]
    keys = line_names(table, others, melted, years)
    unit, part = _UNITS[len(columns)]
    table.source.notes.append(f"Layout: one series, a year a row and a {part} a column.")
    tell_left_out(table, [year, *(others if any(keys) else ()), *columns], f"not a {part}")
    ticks = np.repeat(_since_1970(years) * len(columns), melted.sizes)
    ticks += np.array(places)[melted.offsets]
    order = np.lexsort((ticks, np.repeat(melted.rows, melted.sizes)))
    named = np.repeat(keys, melted.sizes).tolist() if any(keys) else None
    return long_table(table, _taken(melted, order), Times(ticks[order], unit), named)


def years_across(table: Table, years: Periods, parts: Periods) -> Table:
    """The same grid on its side."""
    lines = (line for at, line in enumerate(table.grid()) if at in parts.columns)
    values = slice(years.columns.start, years.columns.stop, years.columns.step)
    melted = melt(table, lines, [0], values, padded=False)
    unit, part = _UNITS[len(parts.columns)]
    table.source.notes.append(f"Layout: one series, a year a column and a {part} a row.")
    tell_left_out(table, [0, *table.index, *years.columns], "not a year")
    ticks = (_since_1970(years.labels) * len(parts.columns))[melted.offsets]
    ticks += np.repeat(np.array(parts.places)[: len(melted.sizes)], melted.sizes)
    order = np.argsort(ticks, kind="stable")
    return long_table(table, _taken(melted, order), Times(ticks[order], unit), None)


def _taken(melted: Melted, order: Ints) -> Melted:
    """The values in another order, each now a line of its own."""
    values, typos = melted.values
    places = np.argsort(order)
    numbers = Numbers(values[order], {int(places[at]): cell for at, cell in typos.items()})
    return Melted(numbers, np.ones_like(order), np.repeat(melted.rows, melted.sizes)[order], [])


def _since_1970(years: Sequence[str]) -> Ints:
    return np.array([int(year[:4]) - 1970 for year in years], dtype=np.int64)


def _year_lines(table: Table, year: int) -> Iterator[Line]:
    """Without repeated headers, the line of first and last years that NOAA adds, and summaries."""
    skipped = []
    for at, (row, cells) in enumerate(table.grid()):
        label = cells[year].strip() if year < len(cells) else ""
        if at == 0 and re.fullmatch(r"\d{4} \d{4}", " ".join(cells)):
            continue
        if re.match(r"[0-9]{4}(?!\d)", label):  # also 2010-11, or 2020* for provisional
            if any(cell.strip() for cell in cells[len(table.names) :]):
                raise table.source.error(
                    "has more cells than the other years", "correct it", row=row
                )
            yield Line(row, cells)
        elif any(cells) and [cell.strip() for cell in cells] != table.names:
            skipped.append(Line(row, cells))
    if skipped:
        row, cells = skipped[0]
        more = f", nor do {len(skipped) - 1:,} more rows" if len(skipped) > 1 else ""
        text = f"{quote(' '.join(cells).strip())} was skipped: it has no year{more}"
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


def _without_totals(table: Table, columns: list[int]) -> range:
    """A total is known by its name, or as the sum or mean of the months or quarters before it."""
    while len(columns) > 1 and not _TOTALS.isdisjoint(words_of(table.names[columns[-1]])):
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
    return range(columns[0], columns[-1] + 1)


def _wrapped(table: Table, labels: Sequence[int], columns: range) -> Table:
    source = table.source
    if source.options.by or source.options.columns:
        raise source.error("--layout grid reads one series here", "leave out --by and --column")
    is_cut = columns.stop < len(table.names)
    values = slice(columns.start, columns.stop if is_cut else None)
    melted = melt(table, table.grid(), labels, values, padded=not labels and not any(table.names))
    source.notes.append("Layout: one series, read across and then down.")
    tell_left_out(table, columns, "a label or a total")
    if is_cut and not any(table.names):
        source.notes.append("Left out: the last column (a total).")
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
