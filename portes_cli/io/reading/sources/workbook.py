"""A sheet of a workbook as CSV, so that its titles, notes and tables are read as in any text."""

import csv
import io
from datetime import date, time, timedelta
from itertools import product
from typing import Any, BinaryIO

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from portes_cli.errors import DataError
from portes_cli.io.reading.limits import check_cells
from portes_cli.io.reading.names import words_of
from portes_cli.io.reading.numbers import is_number
from portes_cli.io.reading.source import Several, Source
from portes_cli.io.reading.sources.strays import without_strays
from portes_cli.io.reading.table import HEAD_ROWS
from portes_cli.io.reading.wording import reason

_JUDGED_CELLS = 20
_FEWEST_ROWS = 5  # of numbers, for a visible sheet to be more than a cover


def sheet_as_text(content: bytes, source: Source) -> tuple[BinaryIO, int]:
    """The chosen sheet, and the number of its first row."""
    try:
        rows, first_row = _chosen_sheet(content, source)
    except (DataError, Several, MemoryError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:
        # A panic in the library's Rust is no Exception.
        if not isinstance(error, Exception) and type(error).__name__ != "PanicException":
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
    book = CalamineWorkbook.from_filelike(io.BytesIO(without_strays(content, source)))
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
