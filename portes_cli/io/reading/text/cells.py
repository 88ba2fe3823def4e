"""Lines of data as columns of cells, in plain Python: the path that reads every oddity."""

import csv
from collections.abc import Sequence
from itertools import repeat
from typing import NamedTuple

import numpy as np

from portes_cli.arrays import Ints
from portes_cli.errors import DataError
from portes_cli.io.reading.text.layout import Layout
from portes_cli.io.reading.text.records import SPACES, Record, is_comment, split_records
from portes_cli.io.reading.wording import counted, quote


class Cells(NamedTuple):
    columns: Sequence[Sequence[str]]
    rows: range | Ints
    short_row: int | None = None  # the first row that stops before a column of values


def split_columns(
    lines: Sequence[str], layout: Layout, label: str, first_row: int, *, lenient: bool = False
) -> Cells:
    """Split the lines. With `lenient`, a broken row is passed over instead of refused."""
    width = len(layout.names)
    if (columns := _split_regular(lines, layout.delimiter, width)) is not None:
        return Cells(columns, range(first_row, first_row + len(lines)))
    kept, rows, short_row = [], [], None
    for record in split_records(lines, layout.delimiter):
        if (width > 1 and not record.line.strip(" ")) or is_comment(record, width):
            continue
        cells, row = record.cells, first_row + record.start
        if len(cells) != width or record.unclosed:
            if flaw := _flaw(record, layout):
                if lenient:
                    continue
                raise DataError(f"{label}, row {row}: {quote(record.line)} {flaw}")
            if record.filled and len(cells) <= max(layout.valued, default=-1):
                short_row = short_row or row
            cells = (cells + [""] * width)[:width]
        kept.append(cells)
        rows.append(row)
    columns = list(zip(*kept, strict=True)) or [()] * width
    return Cells(columns, np.array(rows, dtype=np.int64), short_row)


def _split_regular(
    lines: Sequence[str], delimiter: str, width: int
) -> Sequence[Sequence[str]] | None:
    """The columns, if every line is one full row."""
    text = "\n".join(lines)
    if not lines or text.startswith("#") or "\n#" in text:
        return None
    if '"' not in text and delimiter != SPACES:
        if set(map(str.count, lines, repeat(delimiter))) != {width - 1}:
            return None
        flat = text.replace(delimiter, "\n").split("\n")
        return [flat[at::width] for at in range(width)]
    if delimiter == SPACES:
        lines = [line.replace("\t", " ").strip(" ") for line in lines]
    try:
        rows = list(csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True))
    except csv.Error:
        return None
    if len(rows) != len(lines) or set(map(len, rows)) != {width}:
        return None
    return list(zip(*rows, strict=True))


def _flaw(record: Record, layout: Layout) -> str | None:
    if record.unclosed:
        return "opens a quote that is never closed; close or remove it"
    width = len(layout.names)
    mismatch = f"has {counted(len(record.cells), 'cell')} where the table has {width}"
    if any(cell.strip() for cell in record.cells[width:]):
        return f"{mismatch}; quote cells that hold the delimiter, or check --delimiter"
    if layout.delimiter == SPACES and 0 < len(record.cells) < width:
        return f"{mismatch}; write NA for a missing value, or check --delimiter"
    return None
