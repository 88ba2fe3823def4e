"""What every layout does: lines of cells become one long column, beside its times and keys."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice
from typing import NamedTuple, TypeAlias, cast

import numpy as np

from portes_cli.arrays import Ints
from portes_cli.errors import suggest
from portes_cli.io.reading.columns import Column, ColumnBuilder, Numbers, Text, absent, encode
from portes_cli.io.reading.limits import check_cells
from portes_cli.io.reading.names import ColumnFinder, names_a_total
from portes_cli.io.reading.numbers import decimal_mark, is_missing, parse_numbers, without_marks
from portes_cli.io.reading.source import Source
from portes_cli.io.reading.table import HEAD_ROWS, Line, Table
from portes_cli.io.reading.typed.table import TypedTable, head_of
from portes_cli.io.reading.wording import listing, quote

# These columns, or all from this one on. Missing cells that close such a line are no gaps.
Columns: TypeAlias = Sequence[int] | int


class Melted(NamedTuple):
    values: Numbers
    lines: Ints  # the line of each value
    offsets: Ints  # and its place in that line
    rows: Ints  # the number of each line
    labels: list[list[str]]  # of each line


def melt(table: Table, lines: Iterable[Line], labels: Sequence[int], columns: Columns) -> Melted:
    source, marks, is_open = table.source, table.source.options.text_marks, isinstance(columns, int)
    run = slice(columns, None) if isinstance(columns, int) else slice(columns[0], columns[-1] + 1)

    def taken(cells: list[str]) -> list[str]:
        if isinstance(columns, int) or run.stop - run.start == len(columns):
            return cells[run]  # far faster for a wide row
        return [cells[at] for at in columns if at < len(cells)]

    first = list(islice(lines := iter(lines), HEAD_ROWS))
    sample = [cell for line in first for cell in taken(line.cells)[:20]][:HEAD_ROWS]
    # A typed table's numbers were written out by us, with a point.
    shown, delimiter = without_marks(sample, marks), table.delimiter or ","
    mark = source.options.decimal or decimal_mark(shown, delimiter, source.label)
    builder, sizes, rows, named, total = ColumnBuilder(), [], [], [], 0
    for row, cells in chain(first, lines):
        own = taken(cells)
        while is_open and own and is_missing(own[-1]) and own[-1].strip() not in marks:
            own.pop()
        texts = [cells[at].strip() if at < len(cells) else "" for at in labels]
        if any(own) or any(texts) or (own and not labels):
            check_cells(source.label, total := total + len(own), 1)
            builder.add(parse_numbers(without_marks(own, marks), mark))
            sizes.append(len(own))
            rows.append(row)
            named.append(texts)
    places = np.repeat(np.arange(len(sizes)), sizes).astype(np.intp)
    offsets = np.arange(total) - (np.cumsum(sizes, dtype=np.intp) - sizes)[places].astype(np.intp)
    return Melted(cast(Numbers, builder.column()), places, offsets, np.array(rows, np.intp), named)


def chosen_lines(source: Source, lines: Iterator[Line], labels: Sequence[int]) -> Iterator[Line]:
    """The rows that --column names by any of their labels, or else all."""
    typed = source.options.columns
    wanted = {name.strip().casefold() for text in typed for name in (text, *text.split(","))}
    known: dict[str, str] = {}
    for line in lines:
        own = [line.cells[at].strip() for at in labels if at < len(line.cells)]
        known |= {label.casefold(): label for label in own}
        if not typed or not wanted.isdisjoint(map(str.casefold, own)):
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
    places, seen = [labels.index(at) for at in chosen], list[object](within)
    for place in () if chosen else range(len(labels)):
        finer = [(one, own[place]) for one, own in zip(seen, melted.labels, strict=True)]
        if len(set(finer)) > len(set(seen)):
            places, seen = [*places, place], [*finer]
    return [",".join(filter(None, (own[at] for at in places))) for own in melted.labels]


def long_table(
    table: Table, melted: Melted, time: Column | None, keys: Sequence[str], order: Ints | None
) -> Table:
    """The values in this `order` as a table, with the options set to read it. A line has a key."""
    source, (values, typos), lines = table.source, melted.values, melted.lines
    if order is not None:
        typos = {new: typos[at] for new, at in enumerate(order if typos else ()) if at in typos}
        values, lines = values[order], lines[order]
    columns: dict[str, Column] = {"value": Numbers(values, typos)}
    if time is not None:
        columns["period"] = time
    if any(keys):
        text = encode(keys)
        columns["series"] = Text(text.labels, text.codes[lines])
    options, source.has_columns = source.options._replace(layout="columns", each=False), False
    options = options._replace(columns=("value",), by=("series",) if any(keys) else ())
    options = options._replace(time_format=options.time_format if isinstance(time, Text) else None)
    source.options = options._replace(time="none" if time is None or options.no_time else "period")
    listed, rows = list(columns.values()), melted.rows[lines]
    heads = list(map(head_of, listed))
    return TypedTable(source, list(columns), heads, rows, lambda ats: [listed[at] for at in ats])


def tell_left_out(table: Table, labels: Iterable[int], columns: Sequence[int], why: str) -> None:
    """Account for the other columns. It is a warning if the series may have lost values to them."""
    unused = sorted(set(range(len(table.names))) - {*labels, *columns})
    source, names, heads = table.source, table.names, table.heads
    numeric = [at for at in unused if isinstance(h := heads[at], Numbers) and not absent(h).all()]
    source.leave_out({table.shown[at]: why for at in unused if names[at] or at in numeric})
    lost = [at for at in unused if columns[0] < at < columns[-1]]
    beyond = [at for at in numeric if at > columns[-1] and not names_a_total(names[at])]
    # Twelve months are a whole year, and may have the means of its seasons beside them.
    if lost := lost + (beyond if len(beyond) > (6 if len(columns) == 12 else 0) else []):
        cause = f"each row was read without {listing([table.shown[at] for at in lost])} ({why})"
        source.warn("column-left-out", cause, "correct the header if they belong to the series")
