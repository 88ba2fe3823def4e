"""Where the header and the data begin, judged from the first lines."""

import re
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from portes_cli.errors import DataError
from portes_cli.io.reading.limits import check_width
from portes_cli.io.reading.numbers import is_missing
from portes_cli.io.reading.text.records import (
    SPACES,
    Record,
    is_comment,
    is_value,
    is_word,
    split_cells,
    split_records,
)
from portes_cli.io.reading.wording import quote

_JUDGED_ROWS = 16
_JUDGED_COLUMNS = 40


class Layout(NamedTuple):
    delimiter: str
    names: list[str]
    start: int  # the position of the first line of data among those given
    valued: list[int]  # the leading columns that hold numbers or times
    warnings: tuple[str, ...]


class _Body:
    """What the rows of data look like, so that other lines can be told from them."""

    def __init__(self, records: Sequence[Record]) -> None:
        rows = [r.cells for r in records if r.filled and not r.line.startswith("# ")]
        rows = [cells for cells in rows if any(map(str.isdigit, "".join(cells)))] or rows
        spread = rows[:: len(rows) // _JUDGED_ROWS + 1]
        spread = [cells for cells in spread if any(map(is_value, reversed(cells)))] or spread
        self.width = Counter(map(len, reversed(spread))).most_common(1)[0][0] if spread else 1
        self.rows = [cells for cells in rows if len(cells) == self.width]
        spread = [cells for cells in spread if len(cells) == self.width]
        self.valued = [
            at
            for at in range(min(self.width, _JUDGED_COLUMNS))
            if sum(is_word(cells[at]) for cells in spread) * 2 <= len(spread)
            and any(is_value(cells[at]) for cells in spread)
        ]

    def under_values(self, record: Record) -> list[str]:
        return [record.cells[at] for at in self.valued if at < len(record.cells)]

    def fits(self, record: Record) -> bool:
        cells = self.under_values(record)
        complete = len(cells) == len(self.valued)
        return complete and any(map(is_value, cells)) and not any(map(is_word, cells))

    def is_flawed_row(self, record: Record) -> bool:
        """Whether a line that does not fit is data all the same, with a gap or a typo."""
        cells = self.under_values(record)
        if all(map(is_missing, record.cells)):
            return True
        if cells and is_value(cells[0]) and self.width > 1:
            return True
        if len(record.cells) != self.width:
            return False
        if all(map(is_missing, cells)) and any(cell.strip() for cell in cells):
            return True
        keys = (at for at in range(min(self.width, _JUDGED_COLUMNS)) if at not in self.valued)
        return any(
            record.cells[at].strip()
            and sum(row[at] == record.cells[at] for row in self.rows if row != record.cells) > 1
            for at in keys
        )

    def has_row_names(self, first: Record) -> bool:
        """R writes no name above its row names, so its header is one cell short."""
        starts = [cells[0].strip() for cells in self.rows[-3:]]
        counts = first.cells[0].strip() in ("0", "1") and all(map(str.isdigit, starts))
        return (counts or first.line.startswith('"')) and len(set(starts)) == len(starts)


def detect_layout(
    lines: Sequence[str], delimiter: str, header: bool | None, label: str, first_row: int
) -> Layout:
    check_width(label, max(line.count(delimiter) for line in lines) + 1 if delimiter != " " else 0)
    everything = [record for record in split_records(lines, delimiter) if record.filled]
    body = _Body(everything)
    check_width(label, body.width)
    records = [record for record in everything if not is_comment(record, body.width)]
    if not records:
        raise DataError(f"{label}: holds no data")
    fitting = (at for at, record in enumerate(records) if body.fits(record))
    first = next(fitting, 0 if body.valued else 1)
    while 0 < first <= len(records) and body.valued and body.is_flawed_row(records[first - 1]):
        first -= 1
    top, doubt = _find_header(records, first, body, delimiter)
    if top is None and header:
        top, first = first, first + 1
    elif top is not None and header is False:
        top, first = None, top
    elif top is not None and (top == first or body.width == 1):
        first = top + 1
    if first >= len(records):
        raise DataError(f"{label}: holds no rows of data below {quote(records[-1].line)}")
    if top is None:
        names = _commented_names(everything, records[first], body.width, delimiter, header)
    else:
        names = _names(records[top], records[first], body, delimiter)
    warnings = []
    if doubt and header is None:
        doubtful = records[first if top is None else top]
        role, flag = ("data", "--header") if top is None else ("the header", "--no-header")
        warnings.append(
            f"{label}, row {first_row + doubtful.start}: {quote(doubtful.line)} was read as "
            f"{role}; if that is wrong, use {flag}"
        )
    if top is not None and first > top + 1:
        skipped = records[top + 1]
        warnings.append(
            f"{label}, row {first_row + skipped.start}: {quote(skipped.line)} was skipped as a "
            "second line of the header; if it holds the names, use --skip-rows"
        )
    return Layout(delimiter, names, records[first].start, body.valued, tuple(warnings))


def _find_header(
    records: Sequence[Record], first: int, body: _Body, delimiter: str
) -> tuple[int | None, bool]:
    """The header's position, if there is one, and whether that is in doubt."""
    if first == 0 or not _could_name(records[first - 1], records[first:], body, delimiter):
        return _numbered_header(records, first, body)
    top = first - 1
    while top > 0 and first - top < 3 and _is_upper_header(records[top - 1], records[top], body):
        top -= 1
    cells = body.under_values(records[top])
    with_digits = [cell for cell in cells if any(map(str.isdigit, cell))]
    doubt = any(re.match(r"\W?\w?\d*[.,]\d|\d{4}-\d", cell) for cell in with_digits)
    return top, doubt and not all(map(is_value, cells[1:] or [""]))


def _could_name(record: Record, below: Sequence[Record], body: _Body, delimiter: str) -> bool:
    if not below:
        return True
    size = len(_header_cells(record, body.width, delimiter))
    if size == body.width - 1 and body.has_row_names(below[0]):
        return True
    if size == body.width:
        return body.width <= 2 or len(record.filled) > 1 or len(below[0].filled) <= 2
    if size == 1:
        return len(below[0].filled) == 1
    return delimiter != SPACES and ", " not in record.line


def _is_upper_header(upper: Record, lower: Record, body: _Body) -> bool:
    """Whether names stand above a line of units, rather than a title above the names."""
    if upper.start + 1 != lower.start or not len(upper.filled) == len(upper.cells) == body.width:
        return False
    if body.width == 1:
        return upper.line.strip('"').isidentifier()
    is_prose = ", " in upper.line or ":" in upper.line or upper.cells == upper.line.split()
    return not is_prose and all(map(is_word, upper.cells[:_JUDGED_COLUMNS]))


def _numbered_header(records: Sequence[Record], first: int, body: _Body) -> tuple[int | None, bool]:
    """pandas names columns 0, 1, ..., which looks like a row of data."""
    cells = [cell.strip() for cell in records[first].cells]
    below = [record.cells for record in records[first + 1 : first + 1 + _JUDGED_ROWS]]
    if not below:
        return None, False
    if not cells[0] and all(map(str.isdigit, cells[1:])) and all(row[0] for row in below):
        return first, False
    counts = cells == [str(at) for at in range(len(cells))]
    if counts and not any(cell.strip("- ").isdigit() for row in below for cell in row):
        return (first if len(cells) > 1 else None), len(cells) < 3
    return None, False


def _header_cells(record: Record, width: int, delimiter: str) -> list[str]:
    if delimiter == SPACES and len(record.cells) > width:  # names with spaces, in aligned columns
        return re.split(r"\s{2,}|\t", record.line.strip())
    return record.cells


def _names(header: Record, first: Record, body: _Body, delimiter: str) -> list[str]:
    cells = _header_cells(header, body.width, delimiter)
    names = [cell.strip().strip("\ufeff\u200b") for cell in cells]
    if len(names) == body.width - 1 and first.cells[-1].strip() and body.has_row_names(first):
        return ["", *names]
    while len(names) > body.width and not names[-1]:
        names.pop()
    return names


def _commented_names(
    records: Sequence[Record], first: Record, width: int, delimiter: str, header: bool | None
) -> list[str]:
    """The names in a comment just above the data, as numpy.savetxt writes them, or blanks."""
    for record in records:
        if record.start == first.start - 1 and record.line.startswith("#") and header is None:
            cells = split_cells(record.line.lstrip("# "), delimiter)
            if len(cells) == width and all(cell.strip().isidentifier() for cell in cells):
                return [cell.strip() for cell in cells]
    return [""] * width
