"""Which character separates the cells."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from portes_cli.errors import DataError
from portes_cli.io.reading.numbers import is_missing, is_number
from portes_cli.io.reading.options import NO_DELIMITER, SPACES
from portes_cli.io.reading.text.records import is_value, is_word, split_cells
from portes_cli.io.reading.wording import quote

_BY_PREFERENCE = ("\t", ";", "|", ",", SPACES)
_JUDGED_LINES = 24
_JUDGED_CELLS = 12


class _Fit(NamedTuple):
    """How well a delimiter suits the lines; the greater tuple is the better."""

    has_header: bool
    tidiness: int  # minus the number of cells a line that are neither number nor time
    preference: int
    delimiter: str


def detect_delimiter(lines: Sequence[str], decimal: str | None, label: str) -> str:
    lines = [line for line in lines if line.strip() and not line.startswith("#")]
    with_digits = [line for line in lines if any(map(str.isdigit, line))] or lines
    body = with_digits[:: len(with_digits) // _JUDGED_LINES + 1]
    text = "\n".join(body)
    present = [mark for mark in _BY_PREFERENCE if mark in text]
    fits = []
    for fit in filter(None, (_fit(mark, body, lines) for mark in present)):
        if fit.has_header and not fit.tidiness:
            return fit.delimiter  # no later one can do better
        fits.append(fit)
    if not fits:
        if 2 * sum(is_value(line.strip('" ')) for line in body) > len(body):
            # Only a writer of comma-separated files has reason to quote 1,234.
            is_quoted = "," in present and all('"' in line for line in body if "," in line)
            return "," if is_quoted else NO_DELIMITER
        common = (mark for mark in present if 2 * sum(mark in line for line in body) > len(body))
        return next((mark for mark in common if mark != SPACES), NO_DELIMITER)
    best = max(fits)
    is_settled = best.has_header or best.delimiter not in (",", SPACES)
    whole = [] if is_settled else [line for line in with_digits if is_value(line)]
    if 2 * len(whole) <= len(with_digits):
        return best.delimiter
    return _one_column_or_two(best.delimiter, whole, lines, decimal, label)


def _fit(delimiter: str, body: Sequence[str], lines: Sequence[str]) -> _Fit | None:
    rows = [split_cells(line, delimiter) for line in body]
    rows = [cells for cells in rows if len(cells) > 1 and _holds_value(cells)]
    if 2 * len(rows) < len(body) - 1 or not rows:
        return None
    width = Counter(map(len, rows)).most_common(1)[0][0]
    words = sorted(sum(map(is_word, cells[:_JUDGED_CELLS])) for cells in rows)
    has_header = False
    for line in lines:
        cells = split_cells(line, delimiter)
        if all(map(is_missing, cells)):
            continue
        if len(cells) == width and _holds_value(cells):
            if has_header or not is_word(cells[0]):
                has_header = has_header or not cells[0]  # pandas writes ",0"
                break
            if (len(rows) > 1 or line is lines[-1]) and is_word(rows[-1][0]):
                break  # a row that opens with its key
        has_header = len(cells) == width and not is_value(line) and any(map(is_word, cells))
    return _Fit(has_header, -words[len(words) // 2], -_BY_PREFERENCE.index(delimiter), delimiter)


def _holds_value(cells: Sequence[str]) -> bool:
    return any(map(is_value, [*cells[:-_JUDGED_CELLS:-1], *cells[:_JUDGED_CELLS]]))


def _one_column_or_two(
    delimiter: str, whole: Sequence[str], lines: Sequence[str], decimal: str | None, label: str
) -> str:
    """Settle lines such as 12,5, which are one number or two, when no header has two names."""
    if not all(map(is_number, whole)):
        return NO_DELIMITER  # a date and its clock
    rows = [split_cells(line, delimiter) for line in whole]
    is_padded = any(cells[0] == "-0" or re.match(r"0\d", cells[-1]) for cells in rows)
    if decimal == "," == delimiter or len(set(map(len, rows))) > 1 or is_padded:
        return NO_DELIMITER
    firsts = [int(cells[0]) for cells in rows if cells[0].isdecimal() and len(cells[0]) < 20]
    steps = {after - before for before, after in pairwise(firsts)}
    if len(firsts) == len(rows) and len(steps) == 1 and steps != {0}:
        return delimiter
    if not all(map(is_number, rows[0])):
        return NO_DELIMITER  # a number and its currency
    if is_word(lines[0]) and {" ", delimiter}.isdisjoint(lines[0].strip()):
        return NO_DELIMITER  # under a single name, which a title would not be
    are_years = min(firsts, default=0) >= 1000 and firsts == sorted(set(firsts))  # or dates
    if delimiter == "," and (decimal == "." or are_years):
        return delimiter
    flag = "--delimiter ," if delimiter == "," else "--delimiter space"
    remedy = f"use --delimiter none for one, or {flag} for several"
    raise DataError(f"{label}: {quote(whole[0])} may be one number or several", remedy)
