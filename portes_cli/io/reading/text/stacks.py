"""Tables stacked in one text. Each opens with an empty line, and then a title or a header."""

import re
from typing import NamedTuple

from portes_cli.io.reading.numbers import is_missing, is_number
from portes_cli.io.reading.options import SPACES
from portes_cli.io.reading.text.records import is_value, split_cells

_EMPTY_LINES = re.compile(rb'\n(?:[ \t,;|"\r]*\n)+')
_JUDGED_LINES = 40
_JUDGED_CELLS = 40
_FEWEST_ROWS = 3


class Stacked(NamedTuple):
    title: str
    start: int  # in bytes
    stop: int
    size: int  # in lines


def find_tables(content: bytes, delimiter: str) -> list[Stacked]:
    """The tables, if there are several. Lines end in LF or CRLF."""
    tables: list[Stacked] = []
    words: list[str] = []  # the lines since the last row of data
    opening = 0
    cuts = [0, *(end for empty in _EMPTY_LINES.finditer(content) for end in empty.span())]
    for start, stop in zip(cuts[::2], [*cuts[1::2], len(content)], strict=True) if cuts[1:] else ():
        lines = content[start:stop].split(b"\n", _JUDGED_LINES)[:_JUDGED_LINES]
        texts = [line.decode().strip("\r") for line in lines if line.strip() and line[:1] != b"#"]
        lead = next((at for at, t in enumerate(texts) if _is_row(t, delimiter)), len(texts))
        opening = opening if words else start
        words += texts[:lead]
        if lead == len(texts):
            continue
        size = content.count(b"\n", start, stop) + 1 - lead
        if _opens_a_table(words, texts[lead:], delimiter, is_first=not tables):
            tables.append(Stacked(_title(words, texts[lead], delimiter), opening, stop, size))
        elif tables:
            tables[-1] = tables[-1]._replace(stop=stop, size=tables[-1].size + size)
        words = []
    if len(tables) < 2:
        return []
    return [tables[0]._replace(start=0), *tables[1:-1], tables[-1]._replace(stop=len(content))]


def _cells(line: str, delimiter: str) -> list[str]:
    return [cell.strip() for cell in split_cells(line, delimiter) if cell.strip()]


def _is_row(line: str, delimiter: str) -> bool:
    cells = _cells(line, delimiter)[:_JUDGED_CELLS]
    known = [cell for cell in cells if not is_missing(cell)]
    if len(known) < len(cells) and len(known) <= 1:
        return True
    if delimiter == SPACES or ", " in line:  # where a title falls into cells too
        return 2 * sum(map(is_value, known)) >= max(len(known), 1)
    return any(map(is_number, known)) or any(map(is_value, known[:1]))


def _opens_a_table(words: list[str], rows: list[str], delimiter: str, *, is_first: bool) -> bool:
    cells = [_cells(row, delimiter) for row in rows]
    if is_first:
        # Lines such as "Latitude,45.5" describe the table that follows.
        are_facts = all(0 < len(row) <= 2 and not is_value(row[0]) for row in cells)
        return len(rows) >= _FEWEST_ROWS and not (are_facts and len(rows) < _JUDGED_LINES // 2)
    if not words or (len(words) == 1 and re.search(r"(?i)^\W*year\b.*\bjan\b.*\bdec\b", words[0])):
        return False  # a long year × month grid repeats its header on every page
    widths = [len(split_cells(line, delimiter)) for line in (words[-1], *rows[:_FEWEST_ROWS])]
    if widths[0] == widths[1] > 1 and len(_cells(words[-1], delimiter)) >= widths[0] - 1:
        return len(cells[0]) > 1 and any(map(is_number, cells[0][1:]))
    return len(rows) >= _FEWEST_ROWS and len(set(widths[1:])) == 1 and is_value(cells[0][-1])


def _title(words: list[str], row: str, delimiter: str) -> str:
    """The nearest line above the rows that is not their header."""
    if words:
        names, width = len(_cells(words[-1], delimiter)), len(_cells(row, delimiter))
        is_header = names >= width or (names == width - 1 and words[-1].startswith(delimiter))
        words = words[:-1] if is_header else words
    return " ".join(words[-1].strip(f' "{delimiter}').split()) if words else ""
