"""A Parquet file as a table. Only the columns that have a role are read in full."""

import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any, BinaryIO

import numpy as np
import pyarrow as pa
from pyarrow.parquet import ParquetFile

from portes_cli.errors import DataError
from portes_cli.io.reading.arrow_columns import (
    is_text,
    pandas_index,
    to_column,
    to_head,
    to_readable,
)
from portes_cli.io.reading.builder import ColumnBuilder
from portes_cli.io.reading.limits import check_width
from portes_cli.io.reading.table import HEAD_ROWS, Column, Text
from portes_cli.io.reading.typed import TypedTable
from portes_cli.io.reading.wording import quote, reason

_BATCH_ROWS = 1 << 18


def open_parquet(
    source: str, start: bytes, stream: BinaryIO, decimal: str | None, label: str
) -> TypedTable:
    with _refusing_damage(label):
        content = _seekable(source, start, stream)
        file = ParquetFile(content, buffer_size=1 << 16, pre_buffer=False)
        schema = file.schema_arrow
        names, fields = schema.names, list(schema)
        check_width(label, len(names))
        if len(set(names)) < len(names):
            twice = next(name for name in names if names.count(name) > 1)
            raise DataError(f"{label}: two columns are named {quote(twice)}; rename one")
        texts = [field.name for field in fields if is_text(field.type)]
        if texts:  # as dictionaries, keys never become a string a row
            file = ParquetFile(
                content,
                metadata=file.metadata,
                read_dictionary=texts,
                buffer_size=1 << 16,
                pre_buffer=False,
            )
        heads = _heads(file, fields)
        size = file.metadata.num_rows

    def fetch(wanted: Sequence[int]) -> list[Column | None]:
        with _refusing_damage(label):
            return _read_columns(file, [fields[at] for at in wanted])

    return TypedTable(label, names, heads, size, fetch, decimal, pandas_index(schema))


def _seekable(source: str, start: bytes, stream: BinaryIO) -> Any:
    if getattr(stream, "name", None) == source and os.path.isfile(source):
        return pa.OSFile(os.fsencode(source))
    # Arrow's own memory: its threads would need the interpreter to let go of Python's.
    content = start + stream.read()
    buffer = pa.allocate_buffer(len(content))
    np.frombuffer(buffer, dtype=np.uint8)[:] = np.frombuffer(content, dtype=np.uint8)
    return pa.BufferReader(buffer)


def _read_columns(file: Any, fields: Sequence[Any]) -> list[Column | None]:
    size = file.metadata.num_rows
    # Floats and times are copied batch by batch, so that a long column is never held twice.
    streamed = [f for f in fields if pa.types.is_floating(f.type) or pa.types.is_timestamp(f.type)]
    builders = {field.name: ColumnBuilder(size) for field in streamed}
    for batch in file.iter_batches(_BATCH_ROWS, columns=list(builders)) if builders else ():
        for name, array in zip(batch.schema.names, batch.columns, strict=True):
            if name in builders:
                builders[name].add(to_column(array))
    columns: dict[str, Column | None] = {name: built.column() for name, built in builders.items()}
    if others := [field for field in fields if field.name not in builders]:
        table = file.read([field.name for field in others])
        columns |= {field.name: to_readable(table[field.name], field) for field in others}
    for column in filter(None, columns.values()):
        if len(column.codes if isinstance(column, Text) else column[0]) != size:
            raise ValueError("its rows do not match their count")
    return [columns[field.name] for field in fields]


def _heads(file: Any, fields: Sequence[Any]) -> list[Column | None]:
    flat = [field.name for field in fields if not pa.types.is_nested(field.type)]
    batch = next(file.iter_batches(HEAD_ROWS, columns=flat, use_threads=False), None)
    arrays = {} if batch is None else dict(zip(batch.schema.names, batch.columns, strict=True))
    return [to_head(arrays[f.name], f) if f.name in arrays else None for f in fields]


@contextmanager
def _refusing_damage(label: str) -> Iterator[None]:
    try:
        yield
    except DataError:
        raise
    except (pa.ArrowException, OSError, ValueError, LookupError) as error:
        raise DataError(
            f"{label}: the Parquet data is damaged or cut short ({reason(error)}); write it again"
        ) from None
