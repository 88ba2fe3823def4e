"""Lines as records of cells, and what a cell and a row of data look like."""

import csv
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import islice
from typing import NamedTuple

from portes_cli.io.reading.numbers import is_digits, is_missing, is_number, is_remarked_number
from portes_cli.io.reading.options import SPACES
from portes_cli.io.reading.time.dates import is_iso_time, is_time
from portes_cli.io.reading.time.signs import names_a_time

_LONGEST_CELL_LINES = 100
JUDGED_ROWS = 16
JUDGED_COLUMNS = 40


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
    if is_digits(cell) or is_iso_time(cell):
        return True
    # No word is one, not even "inf", which also names inflation.
    return not cell.strip().isalpha() and (is_remarked_number(cell) or is_time(cell))


def is_word(cell: str) -> bool:
    return not (is_digits(cell) or is_missing(cell) or is_value(cell))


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


class Body:
    def __init__(self, records: Sequence[Record], delimiter: str) -> None:
        self.delimiter = delimiter
        rows = [record.cells for record in records if not record.line.startswith("# ")]
        rows = [cells for cells in rows if any(map(str.isdigit, "".join(cells)))] or rows
        sample = rows[:: len(rows) // JUDGED_ROWS + 1]
        sample = [c for c in sample if any(map(is_value, c[-1:] + c[:JUDGED_COLUMNS]))] or sample
        self.width = Counter(map(len, reversed(sample))).most_common(1)[0][0] if sample else 1
        while delimiter == SPACES and _is_remark(sample, self.width, records):
            self.width -= 1
            rows, sample = ([cells[: self.width] for cells in own] for own in (rows, sample))
        self.rows = [cells for cells in rows if len(cells) == self.width]
        sample = [cells for cells in sample if len(cells) == self.width]
        columns = dict(enumerate(islice(zip(*sample, strict=True), JUDGED_COLUMNS)))
        is_wordy = {at: 2 * sum(map(is_word, own)) > len(own) for at, own in columns.items()}
        self.valued = [at for at in columns if not is_wordy[at] and any(map(is_value, columns[at]))]
        dated = (at for at in self.valued[:3] + self.valued[-1:] if _are_times(columns[at]))
        self.dated = next(dated, None)

    def is_labelled(self, record: Record) -> bool:
        """Whether words stand in place of the time, as in a row of codes, units or sources."""
        if self.dated is None or len(record.cells) != self.width or self.width == 1:
            return False
        cell = record.cells[self.dated]
        return is_word(cell) and not re.search(r"\d|^#", cell)

    def under_values(self, record: Record) -> list[str]:
        return [record.cells[at] for at in self.valued if at < len(record.cells)]

    def header_cells(self, record: Record) -> list[str]:
        if self.delimiter == SPACES and len(record.cells) > self.width:
            return re.split(r"\s{2,}|\t", record.line.strip())  # aligned names that hold spaces
        return record.cells

    def fits(self, record: Record) -> bool:
        cells = self.under_values(record)
        complete = len(cells) == len(self.valued)
        complete = complete and (self.dated is None or bool(record.cells[self.dated].strip()))
        return complete and any(map(is_value, cells)) and not any(map(is_word, cells))

    def repeats_a_key(self, record: Record) -> bool:
        keys = (at for at in range(min(self.width, JUDGED_COLUMNS)) if at not in self.valued)
        others = [row for row in self.rows if row != record.cells]
        named = (at for at in keys if len(record.cells) == self.width and record.cells[at].strip())
        return any(sum(row[at] == record.cells[at] for row in others) > 1 for at in named)

    def has_row_names(self, first: Record) -> bool:
        """R writes no name above its row names, so its header is one cell short."""
        starts = [cells[0].strip() for cells in self.rows[-3:]]
        if self.delimiter == SPACES and len(first.cells[0]) == 4 and self.dated == 0:
            return True  # the years of a printed ts
        counts = first.cells[0].strip() in ("0", "1") and all(map(str.isdigit, starts))
        return (counts or first.line.startswith('"')) and len(set(starts)) == len(starts)


def _is_remark(sample: Sequence[list[str]], width: int, records: Sequence[Record]) -> bool:
    """Whether the last cell is a word, which the header or other rows of values do without."""
    lasts = [cells[-1] for cells in sample if len(cells) == width]
    shorter = [cells for cells in sample if 1 < len(cells) < width and all(map(is_value, cells))]
    is_unnamed = any(len(r.cells) == width - 1 and names_a_time(r.cells[0]) for r in records)
    return (len(shorter) > 1 or is_unnamed) and all(map(is_word, lasts)) and width > 2


def _are_times(cells: Sequence[str]) -> bool:
    """Written times, or years or packed dates in order."""
    cells = [cell.strip() for cell in cells if is_value(cell)]
    numbers = [cell for cell in cells if cell.isdigit()]
    if 2 * len(numbers) <= len(cells):
        written = sum(not is_number(cell) and is_time(cell) for cell in cells)
        return 2 * written >= max(len(cells), 1)
    years = [cell[:4] for cell in numbers if len(cell) in (4, 6, 8) and "1600" <= cell < "2200"]
    return len(years) == len(numbers) > 2 and sorted(years) in (years, years[::-1])
