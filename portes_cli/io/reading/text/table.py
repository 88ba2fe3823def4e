"""A delimited text file as a table, read block by block."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import chain
from typing import BinaryIO

import numpy as np

from portes_cli.arrays import Ints
from portes_cli.cautions import Caution
from portes_cli.errors import DataError
from portes_cli.io.reading.builder import ColumnBuilder
from portes_cli.io.reading.limits import check_cells
from portes_cli.io.reading.numbers import (
    decimal_marks,
    numbers_or_text,
    parse_numbers,
    unsettled_mark,
)
from portes_cli.io.reading.options import ReadOptions
from portes_cli.io.reading.table import (
    HEAD_ROWS,
    Column,
    Loaded,
    Reading,
    Text,
    encode,
)
from portes_cli.io.reading.text.blocks import read_blocks, split_lines
from portes_cli.io.reading.text.cells import split_columns
from portes_cli.io.reading.text.delimiter import detect_delimiter
from portes_cli.io.reading.text.layout import detect_layout
from portes_cli.io.reading.text.notes import end_of_data
from portes_cli.io.reading.time.dates import has_zone, is_iso_instant, parse_times

# Below this size, importing pyarrow takes longer than it saves.
ARROW_FROM_BYTES = 1 << 20
# With more, a block has so few rows that the cost of each column outweighs the gain.
_ARROW_MOST_COLUMNS = 1000
_LAYOUT_LINES = 200


class TextTable:
    index: frozenset[int] = frozenset()

    def __init__(self, start: bytes, stream: BinaryIO, options: ReadOptions, label: str) -> None:
        self.label = label
        self._day_first = options.day_first
        self._warnings: list[str] = []
        self._blocks = read_blocks(start, stream, options.encoding, label, self._warnings)
        self._row = 1  # of the next line to be parsed
        self._block, self._is_last = b"", False
        self._skip(options.skip_rows or 0)
        delimiter = self._declared_delimiter()
        lines = self._first_lines(_LAYOUT_LINES)
        while (comments := _leading_comments(lines)) > _LAYOUT_LINES // 2:
            self._skip(comments - 1)  # the last may hold the names
            lines = self._first_lines(_LAYOUT_LINES)
        if not "".join(lines).strip():
            raise DataError(f"{label}: " + ("is empty" if self._row == 1 else "holds no data"))
        if lines[0].lstrip().startswith(('{"', "[{", "<?xml", "<!", "<html")) or lines[0] in "[{":
            self._refuse_markup(lines[0])
        delimiter = options.delimiter or delimiter
        delimiter = delimiter or detect_delimiter(lines, options.decimal, label)
        self._layout = detect_layout(lines, delimiter, options.header, label, self._row)
        self._warnings += self._layout.warnings
        self.names = self._layout.names
        self._skip(self._layout.start)
        self._read_heads(options.decimal)

    def _refuse_markup(self, line: str) -> None:
        if line.strip():
            raise DataError(f"{self.label}: looks like JSON, XML or HTML; convert it to CSV")

    def _first_lines(self, count: int) -> list[str]:
        """Up to `count` of the lines still to be parsed."""
        size = 32 << 10
        while True:
            lines = self._block[:size].replace(b"\r\r\n", b"\n").splitlines()
            if len(lines) > count or (size >= len(self._block) and self._is_last):
                return [line.decode() for line in lines[:count]]
            if size < len(self._block):
                size *= 4
            elif size > 1 << 20 and len(lines) > 20:  # a very wide table
                return [line.decode() for line in lines]
            else:
                block, self._is_last = next(self._blocks)
                self._block += block

    def _skip(self, count: int) -> None:
        while count and (lines := self._first_lines(min(count, 10_000))):
            at = 0
            for line in lines:
                at += len(line.encode())
                at += next(
                    (len(e) for e in (b"\r\r\n", b"\r\n") if self._block.startswith(e, at)), 1
                )
            self._block = self._block[at:]
            self._row += len(lines)
            count -= len(lines)

    def _declared_delimiter(self) -> str | None:
        """The character in Excel's opening `sep=` line."""
        line = "".join(self._first_lines(1)).strip('"')
        if line[:4].lower() != "sep=" or len(line) < 5 or line[5:].strip(line[4] + " "):
            return None
        self._skip(1)
        return line[4] if line[4] != '"' else None

    def _read_heads(self, decimal: str | None) -> None:
        lines = self._first_lines(HEAD_ROWS)
        end = end_of_data(lines, self._layout, self.label, self._row)[0] or len(lines)
        cells = split_columns(lines[:end], self._layout, self.label, self._row, lenient=True)
        self._head_cells = cells.columns
        self._marks: Sequence[str | None] = [decimal] * len(self.names)
        if decimal is None:
            self._marks = decimal_marks(cells.columns, self._layout.delimiter)
        self.heads: list[Column | None] = [
            numbers_or_text(column, mark or ".")
            for column, mark in zip(cells.columns, self._marks, strict=True)
        ]

    def load(self, wanted: Mapping[int, Reading]) -> Loaded:
        forms = {at: self._form(at, reading) for at, reading in wanted.items()}
        builders = {at: ColumnBuilder() for at in forms}
        short_rows: list[str] = []
        rows, size = [], 0
        for piece in self._pieces(forms):
            size += len(piece.rows)
            check_cells(self.label, size, len(forms))
            for at, builder in builders.items():
                builder.add(piece.columns[at])
            rows.append(piece.rows)
            short_rows += piece.warnings
        columns = {at: builder.column() for at, builder in builders.items()}
        return Loaded(columns, _join_rows(rows), (*self._warnings, *short_rows[:1]))

    def _form(self, at: int, reading: Reading) -> str:
        """How to parse a column: as "text", "iso" times, or numbers with this decimal mark."""
        head = self.heads[at]
        if reading == "text":
            return "text"
        if reading == "time" and isinstance(head, Text):
            return "iso" if is_iso_instant(head.labels[0]) else "text"
        if (mark := self._marks[at]) is None:
            name = self.names[at] or f"column{at + 1}"
            raise unsettled_mark(self.label, name, self._head_cells[at])
        return mark

    def _pieces(self, forms: Mapping[int, str]) -> Iterator[Loaded]:
        blocks = chain([(self._block, self._is_last)], self._blocks)
        if len(self._block) < ARROW_FROM_BYTES or len(forms) > _ARROW_MOST_COLUMNS:
            for block, is_last in blocks:
                yield self._parse(block, is_last, forms)
            return
        from portes_cli.io.reading.text.arrow_blocks import ArrowParser

        parser = ArrowParser(self._layout, forms, self._head_cells)
        for block, is_last, parsed in parser.parse_all(blocks):
            if parsed is None:
                yield self._parse(block, is_last, forms)
            else:
                size = len(parsed.rows)
                yield Loaded(parsed.columns, range(self._row, self._row + size))
                self._row += size

    def _parse(self, block: bytes, is_last: bool, forms: Mapping[int, str]) -> Loaded:
        lines = split_lines(block)
        end = len(lines)
        if is_last:
            end, warnings = end_of_data(lines, self._layout, self.label, self._row)
            self._warnings += warnings
        cells = split_columns(lines[:end], self._layout, self.label, self._row)
        self._row += len(lines)
        columns = {at: self._column(cells.columns[at], form, at) for at, form in forms.items()}
        if cells.short_row is None:
            return Loaded(columns, cells.rows)
        warning = Caution(
            "short-row",
            f"{self.label}, row {cells.short_row}: has fewer cells than the table; "
            "those that it lacks were taken to be the last ones, and missing",
        )
        return Loaded(columns, cells.rows, (warning,))

    def _column(self, cells: Sequence[str], form: str, at: int) -> Column:
        if form == "text":
            return encode(cells)
        if form == "iso":
            where = (self.label, self.names[at])
            times = parse_times(encode(cells), self._day_first, where, "us")
            return times._replace(utc=has_zone(self._head_cells[at][0]))
        return parse_numbers(cells, form)


def _leading_comments(lines: Sequence[str]) -> int:
    others = (at for at, line in enumerate(lines) if line.rstrip()[:2] not in ("", "#", "# ", "##"))
    return next(others, len(lines))


def _join_rows(pieces: Sequence[range | Ints]) -> range | Ints:
    pieces = [rows for rows in pieces if len(rows)]
    if not pieces:
        return range(0)
    span = range(pieces[0][0], pieces[-1][-1] + 1)
    if len(span) == sum(map(len, pieces)):
        return span
    return np.concatenate(
        [np.arange(rows.start, rows.stop) if isinstance(rows, range) else rows for rows in pieces]
    )
