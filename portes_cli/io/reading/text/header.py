"""Which line is the header, and which the first of the data."""

import re
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from portes_cli.io.reading.layouts.headers import parts_in, periods_in, years_in
from portes_cli.io.reading.numbers import is_missing, is_number
from portes_cli.io.reading.options import SPACES
from portes_cli.io.reading.text.records import (
    JUDGED_COLUMNS,
    JUDGED_ROWS,
    Body,
    Record,
    is_value,
    is_word,
)
from portes_cli.io.reading.time.months import PART_WORDS
from portes_cli.io.reading.time.signs import names_a_time

_MISTYPED_VALUE = r"\W?\w?\d*[.,]\d|\d{4}-\d|#.*[!?]"


class Start(NamedTuple):
    """Positions among the records."""

    header: int | None
    data: int
    ambiguous: bool = False  # the header might be data, or the first row a header


def find_header(records: Sequence[Record], body: Body) -> Start:
    """Find the first row that looks like the rest, and work upwards from it."""
    if not body.valued:
        return Start(0, 1)
    if (top := _header_of_periods(records)) is not None:
        return Start(top, top + 1)
    first = next((at for at, record in enumerate(records) if body.fits(record)), 0)
    if first == 0 and (top := _after_metadata(records, body)):
        return Start(top, top + 1)
    while first > 0 and _is_flawed_row(records, first - 1, body):
        first -= 1
    if (top := _above_codes(records, header_block(records, first, body), body)) is not None:
        return Start(top, first)
    if first > 1 and _is_above_aligned_units(records[first - 2], records[first - 1], body):
        return Start(first - 2, first)
    if first == 0 or not _could_name(records[first - 1], records[first], body):
        return _numbered_header(records, first)
    top = first - 1
    while top > 0 and _is_second_line(records[top], body) and _is_names(records[top - 1], body):
        top -= 1
    # In a single column, a title holds a space; a bare word just above text is the name.
    is_joined = top > 0 and records[top - 1].start + 1 == records[top].start
    if body.width == 1 and is_joined and records[top - 1].line.strip('" ').isidentifier():
        return Start(top - 1, top)
    words = [cell for cell in body.under_values(records[top]) if is_word(cell)]
    is_mistyped = bool(words) and all(re.match(_MISTYPED_VALUE, word) for word in words)
    return Start(top, first, is_mistyped)


def header_block(records: Sequence[Record], first: int, body: Body) -> range:
    """The unbroken lines of the table's width that end just above the data."""
    top = first
    while top > 0 and len(records[top - 1].cells) == body.width > 1:
        above = records[top - 1]
        if top < first and above.start + above.line.count("\n") + 1 < records[top].start:
            break
        top -= 1
    return range(top, first)


def _above_codes(records: Sequence[Record], block: range, body: Body) -> int | None:
    """In several lines above dated rows: the one that names the time, or tops the codes."""
    if body.dated is None or len(block) < 2:
        return None
    columns = [at for at in body.valued if at != body.dated]
    cells = {at: [records[at].cells[column] for column in columns] for at in block}
    named = [at for at in block if all(cell.strip() for cell in cells[at])]
    timed = [at for at in reversed(named) if names_a_time(records[at].cells[body.dated])]
    timed = [at for at in timed if not any(is_value(c) and not is_number(c) for c in cells[at])]
    if timed:  # a line of units may call a column YYYY, but it repeats itself
        return max(timed, key=lambda at: (len(set(records[at].filled)), -at))
    worded = [at for at in named if all(map(is_word, cells[at]))]
    last = block[-1]
    if last in worded and not any(any(map(is_value, cells[at])) for at in block if at > worded[0]):
        return None
    return next(iter(worded), None)


def _is_above_aligned_units(upper: Record, lower: Record, body: Body) -> bool:
    """Between spaces, a line of units has no cells under the time."""
    is_indented = lower.line.find(lower.filled[0]) > upper.line.find(upper.filled[0])
    is_short = 1 < len(lower.cells) < body.width and all(map(is_word, lower.cells))
    return body.delimiter == SPACES and is_short and is_indented and _is_names(upper, body)


def _header_of_periods(records: Sequence[Record]) -> int | None:
    """Years or months as names look like data, but for their order."""
    for at, (record, below) in enumerate(pairwise(records[:JUDGED_ROWS])):
        if len(record.cells) > 3 and (periods := periods_in(record.cells)):
            is_labelled = not is_value(record.cells[0]) or is_word(record.cells[-1])
            is_written = not is_number(record.cells[periods.columns[0]])
            if (is_labelled or is_written) and not periods_in(below.cells):
                return at
        elif (years := years_in(record.cells)) and not years_in(below.cells):
            label = max(years.columns[0] - 1, 0)
            name, *parts = ("".join(r.cells[label : label + 1]).strip() for r in records[at:][:54])
            if not is_value(name) and (name.lower() in PART_WORDS or parts_in(parts)):
                return at
        elif sum(map(is_number, record.cells[:JUDGED_COLUMNS])) > 3:
            break
    return None


def _after_metadata(records: Sequence[Record], body: Body) -> int:
    """Where a header follows lines such as "Latitude,45.5" and an empty one; else 0."""
    for at, record in enumerate(records[: len(records) // 2]):
        if at and records[at - 1].start + 1 < record.start and _is_names(record, body):
            return at
        if not is_word(record.cells[0]) or len(record.filled) > 2:
            break
    return 0


def _is_flawed_row(records: Sequence[Record], at: int, body: Body) -> bool:
    """Whether a line that does not fit is data all the same, with a gap or a typo."""
    record = records[at]
    cells = body.under_values(record)
    if body.width > 1 and set(record.filled) == {"-"}:
        return False  # a line of units, where there are none
    if all(map(is_missing, record.cells)):
        return True
    if body.is_labelled(record):
        return False
    if cells and is_value(cells[0]) and body.width > 1:
        return True
    if len(record.cells) != body.width:
        return False
    if all(map(is_missing, cells)) and any(cell.strip() for cell in cells):
        return True
    if (
        at > 0
        and records[at - 1].start + 1 == record.start
        and any(map(is_value, cells + record.filled[:1]))
    ):
        above, values = records[at - 1], body.under_values(records[at - 1])
        is_row = 2 < body.width == len(above.filled) and any(map(is_value, values))
        return is_row or _is_names(above, body)
    # The German weather service ends every line with "eor", the header too.
    return body.repeats_a_key(record) and (at > 0 or len(set(filter(is_word, cells))) < 2)


def _could_name(record: Record, first: Record, body: Body) -> bool:
    size = len(body.header_cells(record))
    if size == body.width - 1 and body.has_row_names(first):
        return True
    if size == body.width:
        is_padded_title = len(record.filled) == 1 < len(first.filled) - 1 and record.cells[0]
        return not is_padded_title or names_a_time(record.cells[0])
    if size == 1:
        return len(first.filled) == 1
    return body.delimiter != SPACES and ", " not in record.line


def _is_names(record: Record, body: Body) -> bool:
    """Whether the line has a name for every column, and is not a title that holds a comma."""
    if len(record.cells) != body.width or len(record.filled) < max(body.width - 1, 2):
        return False
    if ", " in record.line and body.delimiter == "," and not body.rows[-1][-1].startswith(" "):
        return False
    return not any(map(is_value, body.under_values(record)))


def _is_second_line(record: Record, body: Body) -> bool:
    """Whether the line gives units or a group for the names above it."""
    filled = record.filled
    is_bracketed = any(cell[0] in "([" for cell in filled[-1:]) or filled[-1] in ("%", "-")
    has_gaps = any(not cell.strip() for cell in body.under_values(record)[1:])
    is_formats = all(re.fullmatch(r"\d+[sdn]", cell) for cell in filled)  # as in the RDB format
    return is_bracketed or is_formats or has_gaps or len(set(filled)) * 3 <= len(filled) * 2


def _numbered_header(records: Sequence[Record], first: int) -> Start:
    """pandas names columns 0, 1, ..., which looks like a row of data."""
    cells = [cell.strip() for cell in records[first].cells]
    below = [record.cells for record in records[first + 1 : first + 1 + JUDGED_ROWS]]
    if below and not cells[0] and all(map(str.isdigit, cells[1:])) and all(r[0] for r in below):
        return Start(first, first + 1)
    counts = cells == [str(at) for at in range(len(cells))]
    if below and counts and not any(cell.strip("- ").isdigit() for row in below for cell in row):
        if len(cells) == 1:
            return Start(None, first, ambiguous=True)
        return Start(first, first + 1, ambiguous=len(cells) == 2)
    return Start(None, first, ambiguous=_counts_up(cells) and not any(map(_counts_up, below)))


def _counts_up(cells: Sequence[str]) -> bool:
    """As years or shop numbers do when they name columns."""
    numbers = [int(cell) for cell in cells if cell.strip().isdecimal() and len(cell) < 19]
    return len(numbers) == len(cells) > 2 and all(a + 1 == b for a, b in pairwise(numbers))
