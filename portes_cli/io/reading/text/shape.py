"""The shape of a text table: its names, and where its data begins and ends."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from portes_cli.io.reading.limits import check_width
from portes_cli.io.reading.names import joined_names, names_a_total
from portes_cli.io.reading.numbers import is_missing, is_number
from portes_cli.io.reading.options import SPACES
from portes_cli.io.reading.source import Source
from portes_cli.io.reading.text.header import find_header, header_block
from portes_cli.io.reading.text.records import (
    JUDGED_ROWS,
    Body,
    Record,
    is_comment,
    is_value,
    is_word,
    split_cells,
    split_records,
)
from portes_cli.io.reading.time.signs import names_a_time
from portes_cli.io.reading.wording import listing, quote

_NOTE_OPENINGS = ("source", "note", "footnote", "copyright", "quelle", "last updated")


class Shape(NamedTuple):
    delimiter: str
    names: list[str]
    start: int  # the position of the first line of data among those given
    valued: list[int]  # the leading columns that hold numbers or times
    aliases: Sequence[Sequence[str]] = ()


def detect_shape(lines: Sequence[str], delimiter: str, source: Source, first_row: int) -> Shape:
    header = source.options.header
    if delimiter != SPACES:
        check_width(source.label, max(line.count(delimiter) for line in lines) + 1)
    everything = [one for one in split_records(lines, delimiter) if any(map(str.strip, one.cells))]
    body = Body(everything, delimiter)
    check_width(source.label, body.width)
    records = [record for record in everything if not is_comment(record, body.width)]
    if not records:
        raise source.error("holds no data")
    top, first, ambiguous = find_header(records, body)
    if top is None and header:
        top, first = first, first + 1
    elif top is not None and header is False:
        first, top = top, None
    if first >= len(records):
        raise source.error(f"holds no rows of data below {quote(records[-1].line)}")
    if ambiguous and header is None:
        record = records[first if top is None else top]
        role, flag = ("data", "--header") if top is None else ("the header", "--no-header")
        cause = f"{quote(record.line)} was read as {role}"
        source.warn("header", cause, f"if that is wrong, use {flag}", row=first_row + record.start)
    start = records[first].start
    for late in records[first + 1 : min(first + JUDGED_ROWS, len(records) // 2)]:
        words = {cell for cell in body.under_values(late) if is_word(cell)}
        if len(words) == len(body.valued) > 1 and (top is None or late.cells != records[top].cells):
            row = first_row + late.start
            cause = f"{quote(late.line)} looks like the header, below other numbers"
            source.warn("header", cause, f"if so, use --skip-rows {row - 1}", row=row)
    if top is None:
        names = _commented_names(everything, start, body) if header is None else None
        return Shape(delimiter, names or [""] * body.width, start, body.valued)
    _tell_skipped(records[top + 1 : first], body, source, first_row)
    names = _names(records[top], records[first], body)
    block = header_block(records, first, body)
    if len(block) < 2 or top not in block or len(names) != body.width:
        return Shape(delimiter, names, start, body.valued)
    levels = [[cell.strip() if is_word(cell) else "" for cell in records[at].cells] for at in block]
    levels[block.index(top)] = names
    names, aliases = joined_names(levels, block.index(top))
    dated = body.dated or 0  # yfinance names the time in a row of its own
    names[dated] = next((row[dated] for row in levels if names_a_time(row[dated])), names[dated])
    return Shape(delimiter, names, start, body.valued, aliases)


def _tell_skipped(records: Sequence[Record], body: Body, source: Source, first_row: int) -> None:
    """A row of codes holds whole numbers and no key. Any other might be data with a bad time."""
    if records:
        skipped = listing([record.filled[0] for record in records])
        source.notes.append(f"Rows under the header that are not data: {skipped}.")
    for record in records:
        numbers = [cell.strip(" -") for cell in body.under_values(record) if is_number(cell)]
        if numbers and (not all(map(str.isdigit, numbers)) or body.repeats_a_key(record)):
            cause = f"{quote(record.line)} has no time, and was skipped"
            source.warn("header", cause, "correct it if it is data", row=first_row + record.start)


def _names(header: Record, first: Record, body: Body) -> list[str]:
    names = [cell.strip().strip("\ufeff\u200b") for cell in body.header_cells(header)]
    if len(names) == body.width - 1 and first.cells[-1].strip() and body.has_row_names(first):
        return ["", *names]
    while len(names) > body.width and not names[-1]:
        names.pop()
    return names


def _commented_names(records: Sequence[Record], start: int, body: Body) -> list[str] | None:
    """The names in a comment just above the data, as numpy.savetxt writes them."""
    for record in reversed(records):
        if start - 2 <= record.start < start and record.line.startswith("#"):
            cells = next(split_records([record.line.lstrip("# ")], body.delimiter)).filled
            if len(cells) == body.width and all(map(str.isidentifier, cells)):
                return cells
    return None


def end_of_data(lines: Sequence[str], shape: Shape) -> tuple[int, Record | None]:
    """How many of the closing lines are data, and the note that might have been data too."""
    below: list[Record] = []
    for at in reversed(range(len(lines))):
        record = Record(at, lines[at], split_cells(lines[at], shape.delimiter))
        if _is_data(record, shape, lines):
            break
        below.append(record)
    end = len(lines) - len(below)
    for record in reversed(below):
        if not record.filled or is_comment(record, len(shape.names)):
            if record.line.strip() == '""':  # how pandas writes a gap in a single column
                end = record.start + 1
                continue
            break
        if _is_marked_note(record, shape):
            break
        if names_a_total(record.cells[0]) or _is_prose(record):
            return end, record
        end = record.start + 1  # a typo in the last row, to be reported as one
    return end, None


def _is_prose(record: Record) -> bool:
    return len(re.findall(r"[^\W\d]{2,}", record.line)) > 1 and " " in record.line.strip()


def _is_marked_note(record: Record, shape: Shape) -> bool:
    text = record.filled[0]
    if re.match(r"[-=_*`]{3}", text):
        return True
    if not re.search(r"[^\W\d]{3}", record.line) or names_a_total(record.cells[0]):
        return False
    alone = len(record.filled) == 1 and len(shape.names) > 1 and len(record.cells) == 1
    return alone or text[0] in "*(©" or text.lower().startswith(_NOTE_OPENINGS)


def _is_data(record: Record, shape: Shape, lines: Sequence[str]) -> bool:
    if not record.filled or is_comment(record, len(shape.names)):
        return False
    if all(map(is_missing, record.cells)):
        return True
    if record.line.count('"') % 2 and record.line.rstrip().endswith('"') and record.start:
        return any(line.count('"') % 2 for line in lines[max(record.start - 20, 0) : record.start])
    cells = [record.cells[at] for at in shape.valued if at < len(record.cells)]
    if shape.valued[:1] == [0] and is_word(cells[0]):
        # A mistyped time or value keeps its digits; a note opens with words.
        opens_with_words = re.match(r"\W*[^\W\d]{3}|\S+ [^\W\d]{3}", cells[0].strip())
        return not opens_with_words and any(map(is_value, cells[1:]))
    if shape.delimiter == SPACES and len(record.cells) != len(shape.names):
        return all(map(is_value, cells or [""])) or not _is_prose(record)
    if any(map(is_value, cells)):
        once = record.start > 0 and not lines[record.start - 1].startswith(record.cells[0])
        return not (names_a_total(record.cells[0]) and once and any(map(is_missing, cells)))
    keyed = (record.cells[0] + shape.delimiter, f'"{record.cells[0]}"')
    return not shape.valued or any(line.startswith(keyed) for line in lines[: record.start])
