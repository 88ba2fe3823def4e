"""Numbers as people write them: decimal commas, thousands, currency, percent and gaps."""

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from functools import cache
from math import nan

import numpy as np

from portes_cli.errors import DataError
from portes_cli.io.reading.columns import Column, Numbers, encode
from portes_cli.io.reading.wording import quote

DASHES = ("-", "--", "–", "—")
MISSING = {"", ".", "..", *DASHES, "?", "\\n", "na", "n/a", "n.a.", "#n/a", "#na", "<na>"}
MISSING |= {"nan", "nat", "null", "none"}
_CURRENCY = r"(?:[A-Z]{0,2}[$€£¥₹₩₽₺₪¢]|USD|EUR|GBP|JPY|CHF|CAD|AUD|CNY|INR|SEK|NOK|DKK|kr\.?|zł)"
# The letters are those of statistics offices, and none is a multiplier such as k, m or bn.
_FLAG = (
    r"(?<=[^\s*#])(?: ?(?:\*{1,3}|[#†‡]|[(\[](?:[^\W\d]+|\d)[)\]])| (?!bn)[b-finprsuvxz]{1,3}"
    r"|(?<=\d) ?[AEFPRepr]| (?i:prov|prelim|est|rev)[a-z]*\.?)$"
)
_PLAIN = re.compile(r" *[-+]?\d*\.\d*([eE][-+]?\d+)?")
is_digits = re.compile(r"-?[0-9]+\.?[0-9]*").fullmatch  # most cells, which need no more
_MOST_MARKS = 5  # of a gap, in one column
_GLANCE = 20  # cells enough to tell a column of text
_PLAIN_SIGNS = str.maketrans("−–‐‑\u00a0\u202f\u2009’", "----   '", "\u200b\u200e\u200f\ufeff")


def is_missing(cell: str) -> bool:
    return cell.strip().lower() in MISSING


def unflagged(cell: str) -> str:
    """Without a flag or a remark after its value, as in 125.2*, 5.1 p or 7 (est)."""
    cell = cell.strip()
    return cell if cell[-1:].isdigit() or cell.isalpha() else re.sub(_FLAG, "", cell)


def gap_mark(cell: str, unreadable: set[str]) -> str | None:
    """What to give --na, if a cell may mark a gap: not one of many words, nor a truth value."""
    marks = {unflagged(other).lower() for other in unreadable}
    is_mark = len(marks) <= _MOST_MARKS and marks.isdisjoint(("true", "false", "yes", "no"))
    return unflagged(cell) if is_mark and not re.match(r"[^#]*\d", cell) else None


def without_marks(cells: Sequence[str], marks: Mapping[str, str]) -> Sequence[str]:
    """The cells with the user's own marks replaced."""
    if not marks:
        return cells
    return [marks.get(cell.strip(), marks.get(unflagged(cell), cell)) for cell in cells]


@cache
def _pattern(decimal: str) -> re.Pattern[str]:
    group, point = ("[, ']", r"\.") if decimal == "." else ("[. ']", ",")
    # The last branch is the Indian grouping, 12,34,567.
    whole = rf"\d*|[1-9]\d{{0,2}}(?:{group}\d{{3}})+|[1-9]\d?(?:{group}\d\d)+{group}\d{{3}}"
    opening = rf"([-+]?) ?(?:{_CURRENCY} ?)?([-+]?)({whole})(?:{point}(\d*))?"
    return re.compile(rf"{opening}(?:[eEdD]([-+]?\d{{1,4}}))? ?(?:(%)|{_CURRENCY})?(-?)", re.ASCII)


def parse_number(cell: str, decimal: str) -> float | None:
    """The cell's value, NaN if it is missing, or None if it is not a number."""
    try:  # `suppress` would double the cost of a plain number
        if _is_plain(cell, decimal):
            return float(cell.replace(decimal, "."))
    except ValueError:
        pass
    if is_missing(cell):
        return nan
    is_iso_date = cell[4:5] == "-" and (cell[:4] + cell[5:6]).isdigit() and len(cell) > 5
    if is_iso_date or not any(map(str.isdigit, cell)):  # which spares compiling the pattern
        return None
    text = cell.translate(_PLAIN_SIGNS).strip()
    if text.endswith(")") and text.lstrip("$€£ ").startswith("("):  # an accountant's minus
        text = "-" + text[:-1].replace("(", "", 1)
    match = _pattern(decimal).fullmatch(text)
    if match is None:
        return None
    before, after, whole, fraction, exponent, percent, behind = match.groups("")
    sign = before + after + behind
    if len(sign) > 1 or not (whole or fraction):
        return None
    # Moving the exponent, unlike dividing, makes 7% exactly 0.07.
    power = int(exponent or 0) - (2 if percent else 0)
    return float(f"{sign}{''.join(filter(str.isdigit, whole))}.{fraction}e{power}")


def _is_plain(text: str, decimal: str) -> bool:
    """Whether float() can be trusted, which also accepts 1_000 and other scripts' digits."""
    return text.isascii() and "_" not in text and (decimal == "." or "." not in text)


def parse_numbers(cells: Sequence[str], decimal: str) -> Numbers:
    if _is_plain("".join(cells), decimal):
        dotted = cells if decimal == "." else [cell.replace(",", ".") for cell in cells]
        with suppress(ValueError):
            return Numbers(np.fromiter(map(float, dotted), np.float64, len(cells)))
    parsed = [parse_number(cell, decimal) for cell in cells]
    typos = {at: cells[at].strip() for at, value in enumerate(parsed) if value is None}
    for at, cell in typos.items():
        parsed[at] = parse_number(unflagged(cell), decimal)
    return Numbers(np.array(parsed, dtype=np.float64), typos)


def is_number(cell: str) -> bool:
    """Whether the cell is a number with either decimal mark."""
    return not is_missing(cell) and any(parse_number(cell, mark) is not None for mark in ".,")


def is_remarked_number(cell: str) -> bool:
    """Also one with a flag, or below a limit, as <1 is."""
    return bool(is_digits(cell)) or is_number(unflagged(cell).removeprefix("<"))


def numbers_or_text(cells: Sequence[str], decimal: str) -> Column:
    """Numbers unless most cells are text, so that a typo cannot hide a column."""
    glance = cells[:: len(cells) // _GLANCE] if len(cells) > _GLANCE else [""]
    if not any(is_remarked_number(cell) or is_missing(cell) for cell in glance):
        return encode(cells)
    numbers = parse_numbers(cells, decimal)
    words = [at for at, cell in numbers.typos.items() if not is_remarked_number(cell)]
    return encode(cells) if len(words) > np.count_nonzero(~np.isnan(numbers.values)) else numbers


def decimal_marks(columns: Sequence[Sequence[str]], delimiter: str) -> list[str | None]:
    """Each column's decimal mark: by its own cells, its neighbours', or the delimiter's custom.

    None stands for a column of values such as 1,234 that nothing settles.
    """
    if delimiter == "," and not any("," in "".join(cells) for cells in columns):
        return ["."] * len(columns)
    evidence = [_weigh_marks(cells) for cells in columns]
    shown = {mark for mark, _ in evidence if mark}
    shared = shown.pop() if len(shown) == 1 else None
    pairs = zip(columns, evidence, strict=True)
    return [own or shared or _customary_mark(c, both, delimiter) for c, (own, both) in pairs]


def decimal_mark(cells: Sequence[str], delimiter: str, place: str) -> str:
    """That of one column, or else an error."""
    if mark := decimal_marks([cells], delimiter)[0]:
        return mark
    cause = f"{place}: {quote(_weigh_marks(cells)[1][0])} may hold decimals or thousands"
    raise DataError(cause, "name the decimal mark with --decimal . or --decimal ,")


def _weigh_marks(cells: Sequence[str]) -> tuple[str | None, list[str]]:
    """The mark that most telling cells use, and the cells that read either way."""
    marked = [cell for cell in cells if ("." in cell or "," in cell) and cell.strip(" .")]
    if "," not in "".join(marked):
        # A shortcut for plain decimals, which spares compiling the patterns.
        telling = [cell for cell in marked[:100] if cell[-4:-3] != "." or cell[:2] in ("0.", "-0")]
        if len(telling) * 20 > len(marked[:100]) and all(map(_PLAIN.fullmatch, telling[:10])):
            return ".", []
    lead, ambiguous = 0, []
    for cell in map(unflagged, marked):
        as_point, as_comma = parse_number(cell, "."), parse_number(cell, ",")
        lead += (as_point is not None) - (as_comma is not None)
        if as_point is not None and as_comma is not None and not is_missing(cell):
            ambiguous.append(cell)
        if abs(lead) >= 10:
            break
    if lead == 0 or (abs(lead) == 1 and len(ambiguous) > 20 and _has_whole(cells)):  # or a typo
        return None, ambiguous
    return ("." if lead > 0 else ","), ambiguous


def _has_whole(cells: Sequence[str]) -> bool:
    return any(cell.strip().lstrip("-").isdigit() for cell in cells)


def _customary_mark(cells: Sequence[str], ambiguous: list[str], delimiter: str) -> str | None:
    if not ambiguous or delimiter == ",":
        return "."
    # 987 beside 1.234 is how thousands look; fixed decimals would give 987.000.
    custom = "," if delimiter == ";" else "."
    return custom if custom in ambiguous[0] and not _has_whole(cells) else None
