"""Notes, totals and empty rows below the data."""

import re
from collections.abc import Sequence

from portes_cli.io.reading.names import names_a_total
from portes_cli.io.reading.numbers import is_missing
from portes_cli.io.reading.options import SPACES
from portes_cli.io.reading.text.records import Record, is_comment, is_value, is_word, split_cells
from portes_cli.io.reading.text.shape import Shape

_NOTE_OPENINGS = ("source", "note", "footnote", "copyright", "quelle", "last updated")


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
