"""A series a row, named by its leading text."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np

from portes_cli.errors import suggest
from portes_cli.io.reading.columns import Numbers, Text
from portes_cli.io.reading.layouts.headers import Periods, numbered
from portes_cli.io.reading.layouts.melting import (
    Melted,
    line_names,
    long_table,
    melt,
    tell_left_out,
)
from portes_cli.io.reading.names import names_a_key
from portes_cli.io.reading.numbers import parse_number
from portes_cli.io.reading.source import Source
from portes_cli.io.reading.table import Line, Table
from portes_cli.io.reading.wording import counted, listing, quote


def series_a_row(table: Table, periods: Periods | None) -> Table:
    first = periods.columns.start if periods else _first_value(table)
    labels = sorted({*range(first), *table.index})
    stop = periods.columns.stop if periods else min(table.index, default=None)
    counted_on = numbered(table.names)
    if periods is None and first in counted_on and 2 * len(counted_on) > len(table.names):
        stop = counted_on.stop if counted_on.stop < len(table.names) else None
    values = slice(first, stop, periods.columns.step if periods else 1)
    melted, names = named_rows(table, labels, values, has_periods=periods is not None)
    tell_left_out(table, [*labels, *range(len(table.names))[values]], "not a period")
    if values.step > 1:
        table.source.warn("column-left-out", "left out the unnamed column after each period")
    time = Text(periods.labels, melted.offsets) if periods and periods.labels else None
    return long_table(table, melted, time, names)


def named_rows(
    table: Table, labels: Sequence[int], values: slice, *, has_periods: bool
) -> tuple[Melted, list[str]]:
    source = table.source
    lines = _chosen_lines(source, table.grid(), labels)
    melted = melt(table, lines, labels, values, padded=not has_periods)
    if has_periods and melted.values.typos:
        melted = melted._replace(values=_without_flags(source, melted.values))
    how = "its periods in the header" if has_periods else "read from left to right"
    source.notes.append(f"Layout: a series a row, {how}.")
    names = _distinct(line_names(table, labels, melted, [""] * len(melted.rows)), melted)
    return _without_empty(source, melted, names), names


def _without_flags(source: Source, numbers: Numbers) -> Numbers:
    """Statistics offices mark some cells with a letter, as in "5.1 p" for provisional."""
    options, typos, flagged = source.options, dict(numbers.typos), []
    for at, cell in numbers.typos.items():
        if match := re.fullmatch(r"(\S+) [a-z]{1,3}", cell):
            text = "" if match[1] in options.text_marks else match[1]
            if (value := parse_number(text, options.decimal or ".")) is not None:
                numbers.values[at] = value
                flagged.append(typos.pop(at))
            elif not any(map(str.isalnum, text)):
                typos[at] = text  # the mark to declare
    if flagged:
        count = counted(len(flagged), "cell")
        source.warn("flags", f"the letters in {count} such as {quote(flagged[0])} were ignored")
    return Numbers(numbers.values, typos)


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


def _chosen_lines(source: Source, lines: Iterator[Line], labels: Sequence[int]) -> Iterator[Line]:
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
