"""A series a row, named by its leading text, or by its attributes in a .tsf file."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress

import numpy as np

from portes_cli.arrays import Ints
from portes_cli.io.reading.columns import Numbers, Text, Times
from portes_cli.io.reading.layouts import melting
from portes_cli.io.reading.layouts.headers import Periods, numbered
from portes_cli.io.reading.names import names_a_key
from portes_cli.io.reading.table import Line, Loaded, Reading, Table
from portes_cli.io.reading.text.blocks import JUDGED_LINES, Lines, split_lines
from portes_cli.io.reading.wording import counted, listing

_STEPS = {"yearly": ("Y", 1), "quarterly": ("M", 3), "monthly": ("M", 1), "weekly": ("D", 7)}
_STEPS |= {"daily": ("D", 1), "hourly": ("s", 3600), "half_hourly": ("s", 1800)}
_STEPS |= {"10_minutes": ("s", 600), "minutely": ("s", 60)}


def series_a_row(table: Table, periods: Periods | None) -> Table:
    first = periods.columns[0] if periods else _first_value(table)
    labels, width = sorted({*range(first), *table.index}), len(table.names)
    stop, counted_on = min(table.index, default=width), numbered(table.names)
    if first in counted_on and 2 * len(counted_on) > width:
        stop = counted_on.stop
    columns = periods.columns if periods else range(first, stop)
    how = "its periods in the header" if periods else "read from left to right"
    table.source.notes.append(f"Layout: a series a row, {how}.")
    melted, names, kept = _named_rows(table, labels, columns if periods or stop < width else first)
    texts = [at for at in labels if not isinstance(table.heads[at], Numbers) or at == 0]
    melting.tell_left_out(table, texts, columns, "not a period")
    time = Text(periods.labels, melted.offsets[kept]) if periods and periods.are_times else None
    return melting.long_table(table, melted, time, names, kept)


def _named_rows(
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


class _Attributes(Table):
    """Lines such as T1:2001-01-01:5,7. The named columns are the attributes before the values."""

    delimiter = ","

    def __init__(self, lines: Lines) -> None:
        self.source, self._lines = lines.source, lines
        opening = [line.split() for line in lines.peek(JUDGED_LINES)]
        if ["@data"] not in opening:
            raise self.source.error("has attributes but no @data line", "convert it to CSV")
        opening = opening[: opening.index(["@data"])]
        lines.skip(len(opening) + 1)
        attributes = [words for words in opening if words[:1] == ["@attribute"] and len(words) > 2]
        self.names = [words[1] for words in attributes]
        self.start = next((at for at, words in enumerate(attributes) if words[2] == "date"), None)
        self.frequency = next((words[-1] for words in opening if words[:1] == ["@frequency"]), "")

    def load(self, wanted: Mapping[int, Reading]) -> Loaded:
        raise TypeError("the series of a .tsf file have no columns")

    def grid(self) -> Iterator[Line]:
        texts = (text for block, _ in self._lines.blocks() for text in split_lines(block))
        for row, text in enumerate(texts, self._lines.row):
            if text.strip() and not text.startswith("#"):
                *attributes, values = text.split(":")
                if len(attributes) != len(self.names):
                    cause = "is not a .tsf line of attributes and values"
                    raise self.source.error(cause, "convert the file to CSV", row=row)
                yield Line(row, attributes + values.split(","))


def read_tsf(lines: Lines) -> Table:
    table = _Attributes(lines)
    table.source.notes.append("Layout: a series a row, read from left to right.")
    melted, names, kept = _named_rows(table, range(len(table.names)), len(table.names))
    times = None
    if table.start is not None and table.frequency in _STEPS:
        (unit, step), starts = _STEPS[table.frequency], [own[table.start] for own in melted.labels]
        with suppress(ValueError):
            stamps = np.array([text[:10] + text[10:].replace("-", ":") for text in starts], "M8[s]")
            firsts = stamps.astype(f"M8[{unit}]").astype(np.int64)
            times = Times((firsts[melted.lines] + step * melted.offsets)[kept], unit)
    return melting.long_table(table, melted, times, names, kept)
