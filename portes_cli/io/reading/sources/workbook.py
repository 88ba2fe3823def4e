"""A sheet of a workbook as CSV, so that its titles, notes and tables are read as in any text."""

import csv
import io
import re
import zipfile
from datetime import date, time, timedelta
from itertools import product
from typing import Any, BinaryIO

import numpy as np
from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from portes_cli.arrays import Ints, Mask
from portes_cli.errors import DataError
from portes_cli.io.reading.limits import check_cells
from portes_cli.io.reading.names import words_of
from portes_cli.io.reading.numbers import is_number
from portes_cli.io.reading.source import Several, Source
from portes_cli.io.reading.table import HEAD_ROWS
from portes_cli.io.reading.wording import listing, reason

_JUDGED_CELLS = 20
_FEWEST_ROWS = 5  # of numbers, for a visible sheet to be more than a cover
_CELL = rb'(?s)<((?:\w+:)?c) [^>]*?\br="([A-Z]{1,3})(\d{1,8})"[^>]*(?<!/)>.*?</\1>'
_FAR = 1000  # empty rows, or a tenth as many empty columns
_CHEAP_CELLS = 200_000  # a rectangle that costs a few megabytes


def sheet_as_text(content: bytes, source: Source) -> tuple[BinaryIO, int]:
    """The chosen sheet, and the number of its first row."""
    try:
        rows, first_row = _chosen_sheet(content, source)
    except BaseException as error:  # a panic in the library's Rust is no Exception
        is_fault = isinstance(error, Exception) or type(error).__name__ == "PanicException"
        if not is_fault or isinstance(error, DataError | Several | MemoryError):
            raise
        cause = f"cannot be read as a workbook ({reason(error)})"
        raise source.error(cause, "save the sheet as CSV") from None
    text = io.StringIO()
    clocks = {at for row in rows[:HEAD_ROWS] for at, cell in enumerate(row) if type(cell) is time}
    for row, at in product(rows, clocks):  # 24:00 is stored as one whole day
        if row[at] == timedelta(1) or str(row[at])[:10] in ("1900-01-01", "1899-12-31"):
            row[at] = "24:00:00"
    csv.writer(text, lineterminator="\n").writerows(map(_written, row) for row in rows)
    options = source.options
    skipped = options.skip_rows and max(options.skip_rows - first_row + 1, 0)
    source.options = options._replace(delimiter=",", encoding="utf-8", skip_rows=skipped)
    return io.BytesIO(text.getvalue().encode()), first_row


def _chosen_sheet(content: bytes, source: Source) -> tuple[list[list[Any]], int]:
    book = CalamineWorkbook.from_filelike(io.BytesIO(_without_strays(content, source)))
    names = book.sheet_names

    def read(name: str) -> tuple[list[list[Any]], int]:
        sheet = book.get_sheet_by_name(name)
        check_cells(source.label, sheet.height, sheet.width)
        return sheet.to_python(), (sheet.start or (0, 0))[0] + 1

    if source.wish not in (None, "all") or len(names) == 1:
        return read(names[source.choose("sheet", names, [1] * len(names))])
    sheets = [read(name) for name in names]
    sizes = [sum(map(_holds_a_number, rows)) for rows, _ in sheets]
    aside = {
        one.name: "a hidden sheet" if one.visible != SheetVisibleEnum.Visible else "a chart's data"
        for one in book.sheets_metadata
        if (one.visible, one.typ) != (SheetVisibleEnum.Visible, SheetTypeEnum.WorkSheet)
        or not {"chart", "charts", "chartdata", "graph"}.isdisjoint(words_of(one.name))
    }
    shown = [0 if name in aside else size for name, size in zip(names, sizes, strict=True)]
    if max(shown) >= min(max(sizes), _FEWEST_ROWS) and "all" not in map(str.casefold, aside):
        source.leave_out(aside)
        sizes = shown
    return sheets[source.choose("sheet", names, sizes)]


def _holds_a_number(row: list[Any]) -> bool:
    texts = (cell for cell in row[:_JUDGED_CELLS] if isinstance(cell, str))
    return any(type(cell) in (int, float) for cell in row) or any(map(is_number, texts))


def _written(cell: object) -> str:
    if isinstance(cell, float):
        return repr(cell).removesuffix(".0")
    if isinstance(cell, date | time):
        return cell.isoformat()
    if isinstance(cell, timedelta):
        return str(cell.total_seconds())
    return " ".join(str(cell).splitlines())  # one line a row keeps the rows' numbers


def _without_strays(content: bytes, source: Source) -> bytes:
    """Calamine would fill the whole rectangle up to a cell far from the rest of an xlsx sheet."""
    if not content.startswith(b"PK"):
        return content
    book, mended = zipfile.ZipFile(io.BytesIO(content)), {}
    sheets = (one for one in book.infolist() if re.search(r"worksheets/[^/]*xml$", one.filename))
    for part in sheets:
        span = re.search(rb'dimension ref="\w+:([A-Z]+)(\d+)"', book.open(part).read(4096))
        if span and _number(span[1]) * int(span[2]) < max(part.file_size, _CHEAP_CELLS):
            continue
        cells = list(re.finditer(_CELL, xml := book.read(part)))
        rows, columns = np.array([(int(c[3]), _number(c[2])) for c in cells] or [(0, 0)]).T
        is_near = _in_main_block(rows, _FAR) & _in_main_block(columns, _FAR // 10)
        if rows.max() * columns.max() >= max(len(xml), _CHEAP_CELLS) and not is_near.all():
            far = [cell for cell, near in zip(cells, is_near, strict=True) if not near]
            cuts = [0, *(end for cell in far for end in cell.span()), len(xml)]
            mended[part] = b"".join(xml[a:b] for a, b in zip(cuts[::2], cuts[1::2], strict=True))
            names = listing([(cell[2] + cell[3]).decode() for cell in far[:9]])
            source.warn("row-left-out", f"left out cells far from the rest of their sheet: {names}")
    if not mended:
        return content
    with zipfile.ZipFile(sink := io.BytesIO(), "w") as copy:
        for part in book.infolist():
            copy.writestr(part.filename, mended.get(part) or book.read(part))
    return sink.getvalue()


def _number(letters: bytes) -> int:
    return sum((letter - ord("@")) * 26**place for place, letter in enumerate(letters[::-1]))


def _in_main_block(places: Ints, far: int) -> Mask:
    ordered = np.sort(places)
    blocks = np.searchsorted(ordered[1:][np.diff(ordered) > far], places, side="right")
    return blocks == np.bincount(blocks).argmax()
