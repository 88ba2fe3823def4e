"""A series a row, named by its leading text."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from portes_cli.arrays import Ints
from portes_cli.io.reading.columns import Numbers, Text
from portes_cli.io.reading.layouts import melting
from portes_cli.io.reading.layouts.headers import Periods, numbered
from portes_cli.io.reading.names import names_a_key
from portes_cli.io.reading.table import Table
from portes_cli.io.reading.wording import counted, listing


def series_a_row(table: Table, periods: Periods | None) -> Table:
    first = periods.columns[0] if periods else _first_value(table)
    labels, width = sorted({*range(first), *table.index}), len(table.names)
    stop, counted_on = min(table.index, default=width), numbered(table.names)
    if first in counted_on and 2 * len(counted_on) > width:
        stop = counted_on.stop
    columns = periods.columns if periods else range(first, stop)
    how = "its periods in the header" if periods else "read from left to right"
    table.source.notes.append(f"Layout: a series a row, {how}.")
    melted, names, kept = named_rows(table, labels, columns if periods or stop < width else first)
    texts = [at for at in labels if not isinstance(table.heads[at], Numbers) or at == 0]
    melting.tell_left_out(table, texts, columns, "not a period")
    time = Text(periods.labels, melted.offsets[kept]) if periods and periods.labels else None
    return melting.long_table(table, melted, time, names, kept)


def named_rows(
    table: Table, labels: Sequence[int], columns: melting.Columns
) -> tuple[melting.Melted, list[str], Ints]:
    """The values, a name for each row, and the places of those in rows that are not empty."""
    source, lines = table.source, melting.chosen_lines(table.source, table.grid(), labels)
    melted = melting.melt(table, lines, labels, columns)
    keys = melting.line_names(table, labels, melted, [""] * len(melted.rows))
    keys = [k or next(filter(None, own), "") for k, own in zip(keys, melted.labels, strict=True)]
    counts, numbered_keys = Counter(keys), zip(keys, melted.rows.tolist(), strict=True)
    names = [k if k and counts[k] == 1 else f"{k} row {row}".lstrip() for k, row in numbered_keys]
    # Statistics offices list every country, with figures or not.
    holds = ~np.isnan(melted.values.values)
    holds[list(melted.values.typos)] = True
    is_filled = (np.bincount(melted.lines[holds], minlength=len(names)) > 0) | ~holds.any()
    if empty := [name for name, filled in zip(names, is_filled, strict=True) if not filled]:
        rows = f"{counted(len(empty), 'row')} with no values"
        source.notes.append(f"Left out: {rows}: {listing(empty)}.")
        source.warn("row-left-out", f"left out {rows}")
    return melted, names, np.flatnonzero(is_filled[melted.lines])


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
