"""Sizes past which a file is refused. docs/reading.md states them."""

from portes_cli.errors import DataError

MAX_COLUMNS = 100_000
MAX_CELLS = 500_000_000
MAX_LINE_BYTES = 16 << 20
MAX_UNPACKED_BYTES = 4 << 30
MAX_EXPANSION = 500
ALWAYS_UNPACKED_BYTES = 32 << 20


def check_width(label: str, columns: int) -> None:
    if columns > MAX_COLUMNS:
        cause = f"{label}: {columns:,} columns are past the limit of {MAX_COLUMNS:,}"
        raise DataError(cause, "write time down the rows, and many series in long format")


def check_cells(label: str, rows: int, columns: int) -> None:
    if rows * columns > MAX_CELLS:
        cause = f"{label}: more than {MAX_CELLS:,} cells to read"
        raise DataError(cause, "choose fewer columns with --column, or split the file")
