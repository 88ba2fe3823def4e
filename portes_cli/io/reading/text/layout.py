"""The shape of a text table: its delimiter, its names, and where its data begins."""

from collections.abc import Sequence
from typing import NamedTuple

from portes_cli.cautions import Caution
from portes_cli.errors import DataError
from portes_cli.io.reading.limits import check_width
from portes_cli.io.reading.text.header import Body, find_header
from portes_cli.io.reading.text.records import (
    SPACES,
    Record,
    is_comment,
    split_cells,
    split_records,
)
from portes_cli.io.reading.wording import quote


class Layout(NamedTuple):
    delimiter: str
    names: list[str]
    start: int  # the position of the first line of data among those given
    valued: list[int]  # the leading columns that hold numbers or times
    warnings: tuple[str, ...]


def detect_layout(
    lines: Sequence[str], delimiter: str, header: bool | None, label: str, first_row: int
) -> Layout:
    if delimiter != SPACES:
        check_width(label, max(line.count(delimiter) for line in lines) + 1)
    everything = [record for record in split_records(lines, delimiter) if record.filled]
    body = Body(everything, delimiter)
    check_width(label, body.width)
    records = [record for record in everything if not is_comment(record, body.width)]
    if not records:
        raise DataError(f"{label}: holds no data")
    top, first, in_doubt = find_header(records, body)
    if top is None and header:
        top, first = first, first + 1
    elif top is not None and header is False:
        first = top
        top = None
    if first >= len(records):
        raise DataError(f"{label}: holds no rows of data below {quote(records[-1].line)}")
    if top is None:
        names = _commented_names(everything, records[first], body.width, delimiter, header)
    else:
        names = _names(records[top], records[first], body)
    warnings = []
    if in_doubt and header is None:
        doubtful = records[first if top is None else top]
        role, flag = ("data", "--header") if top is None else ("the header", "--no-header")
        warnings.append(
            Caution(
                "header",
                f"{label}, row {first_row + doubtful.start}: {quote(doubtful.line)} was read as "
                f"{role}; if that is wrong, use {flag}",
            )
        )
    return Layout(delimiter, names, records[first].start, body.valued, tuple(warnings))


def _names(header: Record, first: Record, body: Body) -> list[str]:
    names = [cell.strip().strip("\ufeff\u200b") for cell in body.header_cells(header)]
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
