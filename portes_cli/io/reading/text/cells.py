"""Lines of data as columns or rows of cells, in plain Python: the path that reads every oddity."""

import csv
import re
from collections.abc import Iterator, Sequence
from itertools import repeat
from typing import NamedTuple

import numpy as np

from portes_cli.arrays import Ints
from portes_cli.io.reading.options import SPACES
from portes_cli.io.reading.source import Source
from portes_cli.io.reading.table import Line
from portes_cli.io.reading.text.records import Record, is_comment, split_records
from portes_cli.io.reading.text.shape import Shape
from portes_cli.io.reading.wording import counted, quote

_JUDGED_LINES = 50
_RUN_TOGETHER = re.compile(r"(?<=\d)-(?=\d+\.\d)")  # -10.5-11.2, in columns of fixed width


class Cells(NamedTuple):
    columns: Sequence[Sequence[str]]
    rows: range | Ints
    lengths: Sequence[int] = ()  # of the rows, if they differ from the table's


def split_columns(
    lines: Sequence[str], shape: Shape, first_row: int, source: Source | None
) -> Cells:
    """Split the lines. With no source to tell, a broken row is passed over instead of refused."""
    width = len(shape.names)
    if (columns := _split_regular(lines, shape.delimiter, width)) is not None:
        return Cells(columns, range(first_row, first_row + len(lines)))
    kept, rows, lengths = [], [], []
    for record in _records(lines, shape):
        cells, row = record.cells, first_row + record.start
        lengths.append(len(cells))
        if len(cells) != width or record.unclosed:
            flaw = _flaw(record, shape)
            if source is not None:
                _tell(record, flaw, shape, row, source)
            elif record.unclosed or (flaw and any(shape.names)):
                continue
            cells = (cells + [""] * width)[:width]
        kept.append(cells)
        rows.append(row)
    columns = list(zip(*kept, strict=True)) or [()] * width
    return Cells(columns, np.array(rows, dtype=np.int64), lengths if len(set(lengths)) > 1 else ())


def split_rows(
    lines: Sequence[str], shape: Shape, first_row: int, source: Source
) -> Iterator[Line]:
    """Rows of any length. Between spaces, a short row's cells are placed as they line up."""
    width, ends = len(shape.names), None
    if shape.delimiter == SPACES:
        full = {tuple(_ends(line)) for line in lines[:_JUDGED_LINES]}
        full = {ends for ends in full if len(ends) == width}
        ends = full.pop() if len(full) == 1 else None
    for record in _records(lines, shape):
        cells, row = record.cells, first_row + record.start
        if record.unclosed:
            _tell(record, _flaw(record, shape), shape, row, source)
        if shape.delimiter == SPACES and _RUN_TOGETHER.search(record.line):
            cells = _RUN_TOGETHER.sub(" -", record.line).split()
        elif ends and len(cells) < width and (own := _ends(record.line)) and set(own) <= set(ends):
            placed = dict(zip(own, record.line.split(), strict=True))
            cells = [placed.get(end, "") for end in ends if end <= own[-1]]
        if record.line.strip() or width == 1:
            yield Line(row, cells)


def _ends(line: str) -> list[int]:
    return [match.end() for match in re.finditer(r"\S+", line)]


def _records(lines: Sequence[str], shape: Shape) -> Iterator[Record]:
    width = len(shape.names)
    for record in split_records(lines, shape.delimiter):
        if (width == 1 or record.line.strip(" ")) and not is_comment(record, width):
            yield record


def _tell(
    record: Record, flaw: tuple[str, str] | None, shape: Shape, row: int, source: Source
) -> None:
    if flaw:
        raise source.error(f"{quote(record.line)} {flaw[0]}", flaw[1], row=row)
    is_short = record.filled and len(record.cells) <= max(shape.valued, default=-1)
    if is_short and not source.warning("short-row"):
        source.warn(
            "short-row",
            "has fewer cells than the table; those that it lacks were taken to be the last ones, "
            "and missing",
            row=row,
        )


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


def _flaw(record: Record, shape: Shape) -> tuple[str, str] | None:
    """The cause and the remedy."""
    if record.unclosed:
        return "opens a quote that is never closed", "close or remove it"
    width = len(shape.names)
    mismatch = f"has {counted(len(record.cells), 'cell')} where the table has {width}"
    if any(cell.strip() for cell in record.cells[width:]):
        return mismatch, "quote cells that hold the delimiter, or check --delimiter"
    if shape.delimiter == SPACES and 0 < len(record.cells) < width:
        return mismatch, "write NA for a missing value, or check --delimiter"
    return None
