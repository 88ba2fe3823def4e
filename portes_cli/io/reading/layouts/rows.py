"""A series a row, named by its leading text."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from portes_cli.io.reading.columns import Numbers, Text
from portes_cli.io.reading.layouts.headers import Periods, numbered
from portes_cli.io.reading.layouts.melting import (
    Melted,
    chosen_lines,
    line_names,
    long_table,
    melt,
    tell_left_out,
)
from portes_cli.io.reading.names import names_a_key
from portes_cli.io.reading.source import Source
from portes_cli.io.reading.table import Table
from portes_cli.io.reading.wording import counted, listing


def series_a_row(table: Table, periods: Periods | None) -> Table:
    first = periods.columns[0] if periods else _first_value(table)
    labels, width = sorted({*range(first), *table.index}), len(table.names)
    stop, counted_on = min(table.index, default=width), numbered(table.names)
    if first in counted_on and 2 * len(counted_on) > width:
        stop = counted_on.stop
    columns = periods.columns if periods else range(first, stop)
    values = columns if periods or stop < width else first
    melted, names = named_rows(table, labels, values, has_periods=periods is not None)
    texts = [at for at in labels if not isinstance(table.heads[at], Numbers) or at == 0]
    tell_left_out(table, texts, columns, "not a period")
    time = Text(periods.labels, melted.offsets) if periods and periods.labels else None
    return long_table(table, melted, time, names)


def named_rows(
    table: Table, labels: Sequence[int], values: Sequence[int] | int, *, has_periods: bool
) -> tuple[Melted, list[str]]:
    source = table.source
    lines = chosen_lines(source, table.grid(), labels)
    melted = melt(table, lines, labels, values, padded=not has_periods)
    how = "its periods in the header" if has_periods else "read from left to right"
    source.notes.append(f"Layout: a series a row, {how}.")
    names = _distinct(line_names(table, labels, melted, [""] * len(melted.rows)), melted)
    return _without_empty(source, melted, names), names


def _first_value(table: Table) -> int:
    """Past the leading text and identifiers, and all that precedes names such as d_1, d_2."""
    run = numbered(table.names)
    start = run.start if 2 * len(run) > len(table.names) else 0
    for at, head in enumerate(table.heads[start:], start):
        is_index = at == 0 and not table.names[0] and any(table.names)
        if isinstance(head, Numbers) and not is_index and not names_a_key(table.names[at]):
            counts = len(head.values) > 3 and (np.diff(head.values) == 1).all()
            if at or not counts:
                return at
    raise table.source.error("has no numbers after the names of its rows", "check --delimiter")


def _distinct(names: Sequence[str], melted: Melted) -> list[str]:
    """A name for every row: its key, or else its first label, with its number if need be."""
    names = [
        name or next(filter(None, own), "") for name, own in zip(names, melted.labels, strict=True)
    ]
    counts = Counter(names)
    return [
        name if name and counts[name] == 1 else f"{name} row {row}".lstrip()
        for name, row in zip(names, melted.rows.tolist(), strict=True)
    ]


def _without_empty(source: Source, melted: Melted, names: list[str]) -> Melted:
    """Statistics offices list every country, with figures or not."""
    values, typos = melted.values
    holds = ~np.isnan(values)
    holds[list(typos)] = True
    lines = np.repeat(np.arange(len(names)), melted.sizes)
    is_filled = np.bincount(lines[holds], minlength=len(names)) > 0
    if is_filled.all() or not is_filled.any():
        return melted
    empty = [name for name, filled in zip(names, is_filled, strict=True) if not filled]
    source.notes.append(f"Left out: {counted(len(empty), 'row')} with no values: {listing(empty)}.")
    source.warn("row-left-out", f"left out {counted(len(empty), 'row')} with no values")
    kept = is_filled[lines]
    places = np.cumsum(kept) - 1
    numbers = Numbers(values[kept], {int(places[at]): cell for at, cell in typos.items()})
    return melted._replace(values=numbers, sizes=melted.sizes * is_filled)
