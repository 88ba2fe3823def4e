"""The two ways in, files and data in memory, and the stages that both go through."""

import io
import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import BinaryIO

from portes_cli.errors import DataError, UsageError
from portes_cli.io.reading.layouts.detection import laid_out, warn_of_layout
from portes_cli.io.reading.options import ReadOptions, checked
from portes_cli.io.reading.roles.assign import assign_roles
from portes_cli.io.reading.series.cut import cut_series, failed
from portes_cli.io.reading.series.frame import Frame, load_frames
from portes_cli.io.reading.source import Several, Source
from portes_cli.io.reading.sources.stream import format_of, open_stream, unpacked
from portes_cli.io.reading.table import Table
from portes_cli.io.reading.wording import blamed_on, quote
from portes_cli.series import Series


def read_series(paths: Sequence[str], options: ReadOptions) -> list[Series]:
    """The series in the files; "-" is standard input.

    Among many series, one that cannot be read is returned with `error` set. A lone one raises.
    """
    options = checked(options)
    if not paths:
        raise UsageError("no data to read", "name a file, or - for standard input")
    if list(paths).count("-") > 1:
        raise UsageError("standard input can be read only once", "give - once")
    if len(paths) == 1:
        return _read_path(paths[0], options)
    found = []
    for path in paths:
        prefix = "stdin" if path == "-" else path
        try:
            found += [s._replace(name=f"{prefix}:{s.name}") for s in _read_path(path, options)]
        except DataError as error:
            found.append(failed(prefix, (), error.message))
    return found


def series_from_data(data: object, options: ReadOptions) -> list[Series]:
    """The series in a list, an array, a mapping of columns, or a data frame."""
    from portes_cli.io.reading.typed.memory import table_from

    table, bare = table_from(data, Source("data", checked(options)))
    with _doubts_told(table.source):
        return _series_of(table, bare=bare and options.layout in (None, "columns"))


def _read_path(path: str, options: ReadOptions) -> list[Series]:
    label = "standard input" if path == "-" else path if path.isprintable() and path else repr(path)
    with _doubts_told(source := Source(label, options)):
        if path != "-" and os.path.isdir(path):
            from portes_cli.io.reading.typed.files import open_folder

            return _series_of(open_folder(path, source))
        with open_stream(path, source) as stream:
            if options.table and options.table.rpartition(":")[2] == "all":
                return _all_tables(path, stream.read(), source)
            return _series_of(_table_in(path, stream, source))


@contextmanager
def _doubts_told(source: Source) -> Iterator[None]:
    """No warning is shown beside an error, though the wrong layout or table may be its cause."""
    try:
        yield
    except DataError as fault:
        if layout := source.warning("layout"):
            raise blamed_on(layout, fault.message, source.label) from None
        for doubt in (w for w in source.warnings if {"--table", "--skip-rows"} & set(w.flags)):
            error, aside = fault.message, doubt.removeprefix(source.label).lstrip(":, ")
            raise DataError(error.cause, f"{error.remedy} ({aside})".lstrip()) from None
        raise


def _all_tables(path: str, content: bytes, source: Source) -> list[Series]:
    """Each table is read as if --table named it. One that cannot be is left out, with a warning."""
    from portes_cli.io.reading.series.joining import joined

    pending, frames, faults = [source.options.table or ""], {}, []
    while pending:
        wish = pending.pop(0)
        own, name = Source(source.label, source.options._replace(table=wish)), wish[:-4]
        try:
            table = _table_in(path, io.BytesIO(content), own)
            if not name or own.wish != "all":  # the only table, or one that is named so
                return _series_of(table)
            frames[name] = _frames(table)[0]
        except Several as choice:
            pending[:0] = [f"{handle}:all" for handle in choice.args]
        except DataError as fault:
            faults.append((name, fault))
    if not frames:
        raise faults[0][1]
    whole = joined(frames)
    for name, error in faults:
        whole.source.warn("several-tables", f"left out the table {quote(name)} ({error})")
    return _cut([whole])


def _table_in(path: str, packed: BinaryIO, source: Source) -> Table:
    start, stream = unpacked(packed, source)
    form = format_of(start, path, source)
    if form in ("Parquet", "Arrow"):
        from portes_cli.io.reading.typed.files import open_arrow, open_parquet

        return (open_parquet if form == "Parquet" else open_arrow)(path, start, stream, source)
    from portes_cli.io.reading.text.blocks import Lines
    from portes_cli.io.reading.text.table import TextTable

    if form == "workbook":
        from portes_cli.io.reading.sources.workbook import sheet_as_text

        start, (stream, first_row) = b"", sheet_as_text(start + stream.read(), source)
        return TextTable(Lines(start, stream, source, first_row))
    lines = Lines(start, stream, source)
    lines.skip_preamble()
    if any(line.lower().startswith(("@relation", "@attribute")) for line in lines.peek(3)):
        from portes_cli.io.reading.layouts.rows import read_tsf

        return read_tsf(lines)
    return TextTable(lines)


def _frames(table: Table, *, bare: bool = False) -> list[Frame]:
    """The columns that have a role, with time down the rows."""
    source, laid = table.source, table if bare else laid_out(table)
    roles = assign_roles(laid, bare=bare)
    if not bare:
        warn_of_layout(laid, roles)
    if not (bare or roles.time or laid is not table):
        source.notes.insert(0, "Time: none; the rows keep their order.")
    return load_frames(laid, roles, bare=bare)


def _cut(frames: Sequence[Frame]) -> list[Series]:
    found = cut_series(frames)
    if len(found) == 1 and found[0].error and not (frames[0].keys or frames[0].source.options.each):
        raise DataError(found[0].error)
    return found


def _series_of(table: Table, *, bare: bool = False) -> list[Series]:
    """The table's series. In a `bare` array every column is data."""
    source, found = table.source, _cut(_frames(table, bare=bare))
    if source.wish and source.wish not in ("1", "all"):
        raise source.error(f"holds one table, so there is no {quote(source.wish)}", "drop --table")
    return found
