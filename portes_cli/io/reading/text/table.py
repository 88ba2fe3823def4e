"""Delimited text as a table, read block by block."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from portes_cli.arrays import Ints
from portes_cli.io.reading import numbers
from portes_cli.io.reading.columns import Column, ColumnBuilder, Numbers, Text, encode
from portes_cli.io.reading.limits import check_cells
from portes_cli.io.reading.table import HEAD_ROWS, Line, Loaded, Reading, Table
from portes_cli.io.reading.text.blocks import JUDGED_LINES, Lines, split_lines, with_line_feeds
from portes_cli.io.reading.text.cells import split_columns, split_rows
from portes_cli.io.reading.text.delimiter import detect_delimiter
from portes_cli.io.reading.text.shape import detect_shape, end_of_data
from portes_cli.io.reading.text.stacks import find_tables
from portes_cli.io.reading.time.dates import has_zone, is_iso_time, parse_times
from portes_cli.io.reading.wording import quote

# Below this size, importing pyarrow takes longer than it saves.
ARROW_FROM_BYTES = 1 << 20
# With more, a block has so few rows that the cost of each column outweighs the gain.
_ARROW_MOST_COLUMNS = 1000


class TextTable(Table):
    def __init__(self, lines: Lines) -> None:
        self.source, self._lines, self._na = lines.source, lines, lines.source.options.text_marks
        self.delimiter = self._detect_delimiter()
        self._is_alone = self._choose_table()  # whether no other table can follow
        self._shape = detect_shape(lines.peek(JUDGED_LINES), self.delimiter, self.source, lines.row)
        self.names, self.aliases = self._shape.names, self._shape.aliases
        lines.skip(self._shape.start)
        self._read_heads()

    def _detect_delimiter(self) -> str:
        source, lines = self.source, self._lines.peek(JUDGED_LINES)
        if not "".join(lines).strip():
            raise source.error("is empty" if self._lines.row == 1 else "holds no data")
        first = lines[0].strip()
        if first.startswith(('{"', "[{", "<?xml", "<!", "<html")) or first in ("[", "{"):
            raise source.error("looks like JSON, XML or HTML", "convert it to CSV")
        options = source.options
        return options.delimiter or detect_delimiter(lines, options.decimal, source.label)

    def _choose_table(self) -> bool:
        """Only a file that shows several tables near its start is held in memory whole."""
        content, is_whole = self._lines.opening()
        if not find_tables(with_line_feeds(content), self.delimiter) and not self.source.wish:
            return is_whole
        content = with_line_feeds(b"".join(block for block, _ in self._lines.blocks()))
        start, stop = 0, len(content)
        if tables := find_tables(content, self.delimiter):
            titles, sizes = [one.title for one in tables], [one.size for one in tables]
            _, start, stop, _ = tables[self.source.choose("table", titles, sizes)]
        self._lines.narrow(content, start, stop)
        self.delimiter = self._detect_delimiter()
        return True

    def _read_heads(self) -> None:
        options, lines = self.source.options, self._lines.peek(HEAD_ROWS)
        lines = lines[: end_of_data(lines, self._shape)[0] or len(lines)]
        cells = split_columns(lines, self._shape, self._lines.row, None)
        self.lengths = cells.lengths
        self._head_cells = texts = [numbers.without_marks(own, self._na) for own in cells.columns]
        given = [options.decimal] * len(self.names)
        self._marks = given if options.decimal else numbers.decimal_marks(texts, self.delimiter)
        pairs = zip(self._head_cells, self._marks, strict=True)
        self.heads = [numbers.numbers_or_text(column, mark or ".") for column, mark in pairs]

    def grid(self) -> Iterator[Line]:
        for block, is_last in self._lines.blocks():
            lines, first_row, is_last = self._data_lines(block, is_last)
            yield from split_rows(lines, self._shape, first_row, self.source)
            if is_last:
                return

    def load(self, wanted: Mapping[int, Reading]) -> Loaded:
        forms = {at: self._form(at, reading) for at, reading in wanted.items()}
        builders = {at: ColumnBuilder() for at in forms}
        rows, size = [], 0
        for piece in self._pieces(forms):
            size += len(piece.rows)
            check_cells(self.source.label, size, len(forms))
            for at, builder in builders.items():
                builder.add(piece.columns[at])
            rows.append(piece.rows)
        return Loaded({at: builder.column() for at, builder in builders.items()}, _joined(rows))

    def _form(self, at: int, reading: Reading) -> str:
        """How to parse a column: as "text", "iso" times, or numbers with this decimal mark."""
        head = self.heads[at]
        if reading == "text":
            return "text"
        if reading == "time" and isinstance(head, Text):
            return "iso" if is_iso_time(head.labels[0][:10].ljust(10)) else "text"
        place = self.source.place(column=self.shown[at])
        return self._marks[at] or numbers.decimal_mark(self._head_cells[at], self.delimiter, place)

    def _pieces(self, forms: Mapping[int, str]) -> Iterator[Loaded]:
        lines = self._lines
        pieces: Iterator[tuple[bytes, bool, Loaded | None]]
        if len(lines.block) < ARROW_FROM_BYTES or len(forms) > _ARROW_MOST_COLUMNS:
            pieces = ((block, is_last, None) for block, is_last in lines.blocks())
        else:
            from portes_cli.io.reading.text.arrow_blocks import ArrowParser

            parser = ArrowParser(self._shape, forms, self._head_cells, self._na)
            pieces = parser.parse_all(lines.blocks())
        for block, is_last, parsed in pieces:
            if parsed is not None:
                yield Loaded(parsed.columns, range(lines.row, lines.row + len(parsed.rows)))
                lines.row += len(parsed.rows)
                continue
            data, first_row, is_last = self._data_lines(block, is_last)
            cells = split_columns(data, self._shape, first_row, self.source)
            columns = {at: self._column(cells.columns[at], form, at) for at, form in forms.items()}
            yield Loaded(columns, cells.rows)
            if is_last:
                return

    def _data_lines(self, block: bytes, is_last: bool) -> tuple[list[str], int, bool]:
        """The block's lines of data, the number of the first, and whether the table ends here."""
        first_row = self._lines.row
        if not self._is_alone and (tables := find_tables(with_line_feeds(block), self.delimiter)):
            block, is_last = with_line_feeds(block)[: tables[0].stop], True
            cause = "another table follows, and only the first was read"
            remedy = "use --table 1 to accept that, or else --table 2 or --table all"
            self.source.warn("several-tables", cause, remedy, row=first_row + block.count(b"\n"))
        lines = split_lines(block)
        self._lines.row += len(lines)
        if is_last:
            end, note = end_of_data(lines, self._shape)
            if note is not None:
                cause = f"{quote(note.line)} and what follows was skipped as a note below the data"
                self.source.warn("closing-note", cause, row=first_row + note.start)
            lines = lines[:end]
        return lines, first_row, is_last

    def _column(self, cells: Sequence[str], form: str, at: int) -> Column:
        if form == "text":
            return encode(cells)
        if form == "iso":
            times = parse_times(encode(cells), self.source, self.names[at], "us")
            return times._replace(utc=has_zone(self._head_cells[at][0]))
        head, size, cells = self.heads[at], len(cells), numbers.without_marks(cells, self._na)
        if isinstance(head, Numbers) and cells == self._head_cells[at][:size] and not head.typos:
            return Numbers(head.values[:size])  # parsed already
        return numbers.parse_numbers(cells, form)


def _joined(pieces: Sequence[range | Ints]) -> range | Ints:
    pieces = [rows for rows in pieces if len(rows)]
    span = range(pieces[0][0], pieces[-1][-1] + 1) if pieces else range(0)
    if len(span) == sum(map(len, pieces)):
        return span
    return np.hstack([np.arange(r.start, r.stop) if isinstance(r, range) else r for r in pieces])
