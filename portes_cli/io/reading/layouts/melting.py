"""What every layout does: lines of cells become one long column, beside its times and keys."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice
from typing import NamedTuple

import numpy as np

from portes_cli.arrays import Ints
from portes_cli.errors import suggest
from portes_cli.io.reading.columns import Column, ColumnBuilder, Numbers, Text, absent, encode
from portes_cli.io.reading.limits import check_cells
from portes_cli.io.reading.names import ColumnFinder, names_a_total
from portes_cli.io.reading.numbers import (
    decimal_marks,
    is_missing,
    parse_numbers,
    unsettled_mark,
    without_marks,
)
from portes_cli.io.reading.source import Source
from portes_cli.io.reading.table import HEAD_ROWS, Line, Table
from portes_cli.io.reading.typed.table import TypedTable, head_of
from portes_cli.io.reading.wording import listing, quote


class Melted(NamedTuple):
    values: Numbers  # line after line
    sizes: Ints  # of each line, in values
    rows: Ints  # the number of each line
    labels: list[list[str]]  # of each line

    @property
    def offsets(self) -> Ints:
        """Where each value stands in its line."""
        starts = np.cumsum(self.sizes) - self.sizes
        return np.arange(self.sizes.sum()) - np.repeat(starts, self.sizes)


def melt(
    table: Table,
    lines: Iterable[Line],
    labels: Sequence[int],
    values: Sequence[int] | int,
    *,
    padded: bool,
) -> Melted:
    """Those columns, or all from that one on. In `padded` lines, closing gaps are no values."""

    def taken(cells: list[str]) -> list[str]:
        return (
            cells[values:]
            if isinstance(values, int)
            else [cells[at] for at in values if at < len(cells)]
        )

    source, lines = table.source, iter(lines)
    options = source.options
    first = list(islice(lines, HEAD_ROWS))
    sample = [cell for line in first for cell in taken(line.cells)[:20]][:HEAD_ROWS]
    sample = list(without_marks(sample, options.text_marks))
    # A typed table's numbers were written out by us, with a point.
    mark = options.decimal or decimal_marks([sample], table.delimiter or ",")[0]
    if mark is None:
        raise unsettled_mark(source.label, sample)
    builder, sizes, rows, named, total = ColumnBuilder(), [], [], [], 0
    for row, cells in chain(first, lines):
        own = taken(cells)
        while padded and own and (not own[-1] or is_missing(own[-1])):
            own.pop()
        texts = [cells[at].strip() if at < len(cells) else "" for at in labels]
        if any(own) or any(texts) or (own and not labels):
            check_cells(source.label, total := total + len(own), 1)
            builder.add(parse_numbers(without_marks(own, options.text_marks), mark))
            sizes.append(len(own))
            rows.append(row)
            named.append(texts)
    column = builder.column()
    assert isinstance(column, Numbers)
    return Melted(column, np.array(sizes, dtype=np.intp), np.array(rows, dtype=np.intp), named)


def chosen_lines(source: Source, lines: Iterator[Line], labels: Sequence[int]) -> Iterator[Line]:
    """The rows that --column names by any of their labels, or else all."""
    typed = source.options.columns
    if not typed:
        yield from lines
        return
    wanted = {name.strip().casefold() for text in typed for name in (text, *text.split(","))}
    known: dict[str, str] = {}
    for line in lines:
        own = [line.cells[at].strip() for at in labels if at < len(line.cells)]
        known |= {label.casefold(): label for label in own}
        if not wanted.isdisjoint(map(str.casefold, own)):
            yield line
    for text in typed:
        for name in () if text.strip().casefold() in known else text.split(","):
            if name.strip().casefold() not in known:
                remedy = suggest(name, (label for label in known.values() if label.isprintable()))
                raise source.error(f"has a series a row, and none is {quote(name)}", remedy)


def line_names(table: Table, labels: Sequence[int], melted: Melted, within: list[str]) -> list[str]:
    """Each line's key: --by, or the fewest leading labels that tell apart lines alike `within`."""
    chosen = ColumnFinder(table).find_all(table.source.options.by, "--by")
    if not set(chosen) <= set(labels):
        known = listing([table.shown[at] for at in labels]) or "none"
        raise table.source.error(f"--by must name the columns that label the rows ({known})")
    places = [labels.index(at) for at in chosen]
    distinct = len(set(within))
    for place in () if chosen else range(len(labels)):
        keys = {
            (one, *(own[at] for at in (*places, place)))
            for one, own in zip(within, melted.labels, strict=True)
        }
        if len(keys) > distinct:
            places, distinct = [*places, place], len(keys)
    return [",".join(filter(None, (own[at] for at in places))) for own in melted.labels]


def long_table(
    table: Table,
    melted: Melted,
    time: Column | None,
    keys: Sequence[str] | None,
) -> Table:
    """The values as a table, with the options set to read it. `keys` has one for each line."""
    source = table.source
    source.has_columns = False
    columns: dict[str, Column] = {"value": melted.values}
    if time is not None:
        columns["period"] = time
    if keys is not None:
        text = encode(keys)
        columns["series"] = Text(text.labels, np.repeat(text.codes, melted.sizes))
    spelling = source.options.time_format
    positions = {name: str(at) for at, name in enumerate(columns, 1)}
    source.options = source.options._replace(
        layout="columns",
        columns=("value",),
        each=False,
        by=() if keys is None else (positions["series"],),
        time="none" if time is None or source.options.no_time else positions["period"],
        decimal=None,
        time_format=spelling if isinstance(time, Text) else None,
    )
    listed = list(columns.values())
    return TypedTable(
        source,
        list(columns),
        [head_of(column) for column in listed],
        np.repeat(melted.rows, melted.sizes),
        lambda wanted: [listed[at] for at in wanted],
    )


def tell_left_out(table: Table, labels: Iterable[int], columns: Sequence[int], why: str) -> None:
    """Account for the other columns. It is a warning if the series may have lost values to them."""
    unused = sorted(set(range(len(table.names))) - {*labels, *columns})
    numeric = [
        at
        for at in unused
        if isinstance(head := table.heads[at], Numbers) and (head.typos or not absent(head).all())
    ]
    table.source.leave_out(
        {table.shown[at]: why for at in unused if table.names[at] or at in numeric}
    )
    lost = [at for at in unused if columns[0] < at < columns[-1]]
    beyond = [at for at in numeric if at > columns[-1] and not names_a_total(table.names[at])]
    # Twelve months are a whole year, and may have the means of its seasons beside them.
    if lost := lost + (beyond if len(beyond) > (6 if len(columns) == 12 else 0) else []):
        names = listing([table.shown[at] for at in lost])
        table.source.warn(
            "column-left-out",
            f"each row was read without {names} ({why})",
            "correct the header if they belong to the series",
        )
