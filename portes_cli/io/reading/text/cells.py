"""Lines of data as columns or rows of cells, in plain Python: the path that reads every oddity."""

import csv
import re
from collections.abc import Iterator, Sequence
from itertools import pairwise, repeat
from typing import NamedTuple

import numpy as np

from portes_cli.arrays import Ints
from portes_cli.io.reading.options import SPACES
from portes_cli.io.reading.source import Source
from portes_cli.io.reading.table import Line
from portes_cli.io.reading.text.records import Record, is_comment, is_value, is_word, split_records
from portes_cli.io.reading.text.shape import Shape
from portes_cli.io.reading.wording import counted, quote

_JUDGED_LINES = 50
_RUN_TOGETHER = r"(?<=\d)(?=-\d+\.\d|\*{4})"  # -10.5-11.2 or 36*****, in columns of fixed width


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
    for record in _records(lines, shape, first_row, source):
        cells, row = record.cells, first_row + record.start
        lengths.append(len(cells))
        if len(cells) != width:
            if source is not None:
                _check_width(record, shape, row, source)
            elif _misfit(record, shape) and any(shape.names):
                continue
            cells = (cells + [""] * width)[:width]
        kept.append(cells)
        rows.append(row)
    columns = list(zip(*kept, strict=True)) or [()] * width
    return Cells(columns, np.array(rows, dtype=np.int64), lengths if len(set(lengths)) > 1 else ())


def split_rows(
    lines: Sequence[str], shape: Shape, first_row: int, source: Source
) -> Iterator[Line]:
    """Rows of any length."""
    for record in _records(lines, shape, first_row, source):
        if record.line.strip() or len(shape.names) == 1:
            yield Line(first_row + record.start, record.cells)


def _ends(line: str) -> tuple[int, ...]:
    return tuple(match.end() for match in re.finditer(r"\S+", line))


def _records(
    lines: Sequence[str], shape: Shape, first_row: int, source: Source | None
) -> Iterator[Record]:
    """Without remarks past the last cell. Between spaces, a short row is cut as others line up."""
    width, is_spaced = len(shape.names), shape.delimiter == SPACES
    full = {ends for ends in map(_ends, lines[: _JUDGED_LINES * is_spaced]) if len(ends) == width}
    ends, is_told = full.pop() if len(full) == 1 else (), source is None
    for record in split_records(lines, shape.delimiter):
        line, cells = record.line, record.cells
        if not (width == 1 or line.strip(" ")) or is_comment(record, width):
            continue
        if record.unclosed:
            if source is None:
                continue
            cause = f"{quote(line)} opens a quote that is never closed"
            raise source.error(cause, "close or remove it", row=first_row + record.start)
        if is_spaced and len(cells) < width:
            cells = re.sub(_RUN_TOGETHER, " ", line).split() if '"' not in line else cells
            if (own := _ends(line)) and set(own) <= set(ends):
                cells = [line[a:b].strip() for a, b in pairwise((0, *ends)) if b <= own[-1]]
        elif len(cells) > width and _ends_in_a_remark(cells, shape):
            if source and not is_told:
                remark = quote(" ".join(cells[width:]).strip())
                cause = f"remarks after the last value, such as {remark}, were ignored"
                source.warn("flags", cause, row=first_row + record.start)
            cells, is_told = cells[:width], True
        yield record if cells is record.cells else record._replace(cells=cells)


def _ends_in_a_remark(cells: Sequence[str], shape: Shape) -> bool:
    extra = cells[len(shape.names) :]
    is_shifted = any(is_word(cells[at]) for at in shape.valued if at < len(cells))
    judged = extra[:1] if shape.delimiter == SPACES else extra  # a remark may hold a year
    is_worded = any(map(is_word, judged)) and not any(map(is_value, judged))
    return is_worded and len(shape.names) - 1 in shape.valued and not is_shifted


def _check_width(record: Record, shape: Shape, row: int, source: Source) -> None:
    if remedy := _misfit(record, shape):
        cause = f"has {counted(len(record.cells), 'cell')} where the table has {len(shape.names)}"
        raise source.error(f"{quote(record.line)} {cause}", remedy, row=row)
    is_short = record.filled and len(record.cells) <= max(shape.valued, default=-1)
    if is_short and not source.warning("short-row"):
        cause = "has fewer cells than the table; those that it lacks were taken to be the last ones"
        source.warn("short-row", f"{cause}, and missing", row=row)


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


def _misfit(record: Record, shape: Shape) -> str | None:
    """The remedy, if the row cannot be made to fit."""
    if any(cell.strip() for cell in record.cells[len(shape.names) :]):
        return "quote cells that hold the delimiter, or check --delimiter and --skip-rows"
    is_short = shape.delimiter == SPACES and 0 < len(record.cells) < len(shape.names)
    return "write NA for a missing value, or check --delimiter" if is_short else None
