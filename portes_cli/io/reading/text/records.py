"""Lines as records of cells, and what a cell looks like."""

import csv
from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import NamedTuple

from portes_cli.io.reading.numbers import is_missing, is_remarked_number
from portes_cli.io.reading.options import SPACES
from portes_cli.io.reading.time.dates import is_iso_time, is_time

_LONGEST_CELL_LINES = 100


class Record(NamedTuple):
    start: int  # the position of its first line among those given
    line: str
    cells: list[str]
    unclosed: bool = False  # a quote opens and never closes

    @property
    def filled(self) -> list[str]:
        return [cell.strip() for cell in self.cells if cell.strip()]


def split_cells(line: str, delimiter: str) -> list[str]:
    if '"' in line:
        line = line.replace("\t", " ").strip() if delimiter == SPACES else line
        with suppress(csv.Error):
            return next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    if delimiter != SPACES:
        return line.split(delimiter)
    # str.split() would also split at the no-break space that groups thousands.
    return [cell for cell in line.replace("\t", " ").split(" ") if cell]


def split_records(lines: Sequence[str], delimiter: str) -> Iterator[Record]:
    """One record a line, except where a quoted cell runs over several."""
    at = 0
    while at < len(lines):
        line, span = lines[at], 1
        is_odd = line.count('"') % 2 == 1 and not line.startswith("#")
        unclosed = is_odd and _lines_taken([line, ""], delimiter, strict=False) != 1
        if unclosed:
            following = lines[at : at + _LONGEST_CELL_LINES]
            if closing := _lines_taken(following, delimiter, strict=True):
                line, span, unclosed = "\n".join(following[:closing]), closing, False
        yield Record(at, line, split_cells(line, delimiter), unclosed)
        at += span


def _lines_taken(lines: Sequence[str], delimiter: str, *, strict: bool) -> int:
    """By the first record, or 0 if its quote is not closed by the rules."""
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=strict)
    try:
        next(reader)
    except csv.Error:
        return 0
    return reader.line_num


def is_value(cell: str) -> bool:
    """Whether the cell is a number or a time."""
    if cell.strip().isalpha():
        return False  # not even "inf", which also names inflation
    return is_iso_time(cell) or is_remarked_number(cell) or is_time(cell)


def is_word(cell: str) -> bool:
    return not is_missing(cell) and not is_value(cell)


def is_comment(record: Record, width: int) -> bool:
    """A line that opens with #, unless that is a key such as #12 or a spreadsheet's #DIV/0!."""
    if not record.line.startswith("#"):
        return False
    first = record.cells[0].strip()
    if is_missing(first) or (first.isupper() and first.endswith(("!", "?")) and " " not in first):
        return False
    if len(record.cells) != width or first == "#" or first.startswith("# "):
        return True
    return width == 1 or all(map(is_word, record.cells))
