"""The .tsf files of the Monash archive: lines of attributes and values, as in T1:2001-01-01:5,7."""

from collections.abc import Iterator, Mapping
from contextlib import suppress

import numpy as np

from portes_cli.io.reading.columns import Times
from portes_cli.io.reading.layouts.melting import long_table
from portes_cli.io.reading.layouts.rows import named_rows
from portes_cli.io.reading.table import Line, Loaded, Reading, Table
from portes_cli.io.reading.text.blocks import split_lines
from portes_cli.io.reading.text.lines import JUDGED_LINES, Lines

_STEPS = {"yearly": ("Y", 1), "quarterly": ("M", 3), "monthly": ("M", 1), "weekly": ("D", 7)}
_STEPS |= {"daily": ("D", 1), "hourly": ("s", 3600), "half_hourly": ("s", 1800)}
_STEPS |= {"10_minutes": ("s", 600), "minutely": ("s", 60)}


class _Attributes(Table):
    """Its named columns are the attributes. The values follow them, as many as there are."""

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
    melted, names, kept = named_rows(table, range(len(table.names)), len(table.names))
    times = None
    if table.start is not None and table.frequency in _STEPS:
        (unit, step), starts = _STEPS[table.frequency], [own[table.start] for own in melted.labels]
        with suppress(ValueError):
            stamps = np.array([text[:10] + text[10:].replace("-", ":") for text in starts], "M8[s]")
            firsts = stamps.astype(f"M8[{unit}]").astype(np.int64)
            times = Times((firsts[melted.lines] + step * melted.offsets)[kept], unit)
    return long_table(table, melted, times, names, kept)
