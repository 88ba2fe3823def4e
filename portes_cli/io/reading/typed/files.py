"""Parquet, a folder of its parts, and Arrow. Only columns that have a role are read in full."""

import os
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any, BinaryIO
from urllib.parse import unquote

import numpy as np
import pyarrow as pa
from pyarrow.parquet import ParquetFile

from portes_cli.errors import DataError
from portes_cli.io.reading.columns import Column, ColumnBuilder, Text, array_of, encode
from portes_cli.io.reading.limits import check_width
from portes_cli.io.reading.numbers import is_number
from portes_cli.io.reading.source import Source
from portes_cli.io.reading.table import HEAD_ROWS, Table
from portes_cli.io.reading.typed.arrow import is_text, owned, pandas_index, to_column, to_readable
from portes_cli.io.reading.typed.table import TypedTable, head_of
from portes_cli.io.reading.wording import counted, quote, reason

_BATCH_ROWS = 1 << 18
_HIVE_NULL = "__HIVE_DEFAULT_PARTITION__"


def open_arrow(path: str, start: bytes, stream: BinaryIO, source: Source) -> Table:
    from pyarrow.feather import read_table

    from portes_cli.io.reading.typed.memory import table_from

    with _refusing_damage(source.label, "Arrow"):
        content = _seekable(path, start, stream)
        table = pa.ipc.open_stream(content).read_all() if start[0] == 0xFF else read_table(content)
        table.validate(full=True)
        return table_from(table, source)[0]


def open_folder(path: str, source: Source) -> Table:
    """The parts as one table, with a column for each key in folders such as store=A."""
    paths = _parts(path, source)
    footers, schemas = [], []
    for part in paths:
        with _refusing_damage(part), ParquetFile(part) as file:
            footers.append(file.metadata)
            schemas.append(file.schema_arrow)
    try:
        schema = pa.unify_schemas(schemas, promote_options="permissive")
    except (pa.ArrowInvalid, pa.ArrowTypeError) as error:
        raise source.error(f"its parts disagree ({reason(error)})", "name each as a file") from None
    folders = [os.path.relpath(part, path).split(os.sep)[:-1] for part in paths]
    # A folder that is not named key=value is a key too: folder1, or folder2 within it.
    named = ([n if "=" in n else f"folder{i}={n}" for i, n in enumerate(own, 1)] for own in folders)
    hive = [dict(name.split("=", 1) for name in own) for own in named]
    keys = [key for key in dict.fromkeys(k for own in hive for k in own) if key not in schema.names]
    bare = [key for key in keys if not any(f"{key}=" in part for part in paths)]
    names = [key for key in keys if key not in bare] + schema.names
    names += [key for key in bare if len({own.get(key) for own in hive}) > 1]
    sizes = [footer.num_rows for footer in footers]

    def read(wanted: Sequence[int], count: int = len(paths)) -> list[Column | None]:
        """These columns, from the first `count` parts."""
        fields = [schema.field(names[at]) for at in wanted if names[at] not in keys]
        pieces: dict[Any, list[Any]] = {field: [] for field in fields}
        for part, footer, own in zip(paths[:count], footers, schemas, strict=False):
            with _refusing_damage(part), ParquetFile(part, metadata=footer) as file:
                table = file.read([field.name for field in fields if field.name in own.names])
                for field, chunks in pieces.items():
                    lacking = pa.chunked_array([pa.nulls(footer.num_rows, field.type)])
                    one = table[field.name] if field.name in own.names else lacking
                    chunks += (one if one.type == field.type else one.cast(field.type)).chunks
        stored = (to_readable(pa.chunked_array(pieces[f], f.type), f) for f in fields)
        return [key(names[at], count) if names[at] in keys else next(stored) for at in wanted]

    def key(name: str, count: int) -> Text:
        text = encode([unquote(own.get(name, "")).replace(_HIVE_NULL, "") for own in hive[:count]])
        return Text(text.labels, np.repeat(text.codes, sizes[:count]))

    first = read(range(len(names)), int(np.searchsorted(np.cumsum(sizes), HEAD_ROWS)) + 1)
    flags = {field.name for field in schema if pa.types.is_boolean(field.type)}
    firsts = zip(names, first, strict=True)
    heads = [head_of(column) if column and name not in flags else None for name, column in firsts]
    source.notes.append(f"Read {counted(len(paths), 'Parquet part')}, in the order of their names.")
    index = frozenset(names.index(schema.names[at]) for at in pandas_index(schema))
    shown = [unquote(name) if name in keys else name for name in names]
    table = TypedTable(source, shown, heads, range(1, sum(sizes) + 1), read, index)
    table.partitions = frozenset(at for at, name in enumerate(names) if name in keys)
    for at in table.partitions:  # one key in words makes them all text, wherever it comes
        if not all(map(is_number, filter(None, key(names[at], len(paths)).labels))):
            table.heads[at] = heads[at]
    return table


def _parts(path: str, source: Source) -> list[str]:
    """In the order that people mean: part-2 before part-10."""

    def refuse(error: OSError) -> None:
        raise source.error(f"cannot be read: {reason(error)}")

    parts = []
    for folder, folders, names in os.walk(path, onerror=refuse, followlinks=True):
        folders[:] = [name for name in folders if name[0] not in "._" or "=" in name]
        above = {up.resolve() for up in Path(folder, "_").absolute().parents}  # links may loop
        folders[:] = [name for name in folders if Path(folder, name).resolve() not in above]
        parts += [os.path.join(folder, name) for name in names if name[0] not in "._"]
    if broken := [part for part in parts if not os.path.exists(part)]:
        raise source.error(f"the link {broken[0]!r} leads nowhere", "mend or remove it")
    parts = [part for part in parts if _is_parquet(part)]
    if not parts:
        raise source.error("is a folder with no Parquet parts", "name the files in it")
    return sorted(parts, key=lambda part: re.sub(r"\d+", lambda run: run[0].zfill(20), part))


def _is_parquet(path: str) -> bool:
    """A damaged part counts too, so that it is refused and not passed over."""
    if path.lower().endswith((".parquet", ".pq")) or not os.path.isfile(path):
        return os.path.isfile(path)
    with _refusing_damage(path), open(path, "rb") as file:
        return file.read(4) == b"PAR1"


def open_parquet(path: str, start: bytes, stream: BinaryIO, source: Source) -> Table:
    label = source.label
    with _refusing_damage(label):
        content = _seekable(path, start, stream)
        opened = partial(ParquetFile, content, buffer_size=1 << 16, pre_buffer=False)
        file = opened()
        schema = file.schema_arrow
        names, fields = schema.names, list(schema)
        check_width(label, len(names))
        if len(set(names)) < len(names):
            twice = next(name for name in names if names.count(name) > 1)
            raise DataError(f"{label}: two columns are named {quote(twice)}", "rename one")
        texts = [field.name for field in fields if is_text(field.type)]
        if texts:  # as dictionaries, keys never become a string a row
            file = opened(metadata=file.metadata, read_dictionary=texts)
        heads = _heads(file, fields)
        size = file.metadata.num_rows

    def fetch(wanted: Sequence[int]) -> list[Column | None]:
        with _refusing_damage(label):
            return _read_columns(file, [fields[at] for at in wanted])

    return TypedTable(source, names, heads, range(1, size + 1), fetch, pandas_index(schema))


def _seekable(path: str, start: bytes, stream: BinaryIO) -> Any:
    if getattr(stream, "name", None) == path and os.path.isfile(path):
        return pa.OSFile(os.fsencode(path))
    return owned(start + stream.read())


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
    if any(len(array_of(column)) != size for column in filter(None, columns.values())):
        raise ValueError("its rows do not match their count")
    return [columns[field.name] for field in fields]


def _heads(file: Any, fields: Sequence[Any]) -> list[Column | None]:
    """Booleans are read only on request."""
    flat = [f.name for f in fields if not pa.types.is_nested(f.type) and f.type != pa.bool_()]
    batch = next(file.iter_batches(HEAD_ROWS, columns=flat, use_threads=False), None)
    arrays = {} if batch is None else dict(zip(batch.schema.names, batch.columns, strict=True))
    return [to_readable(arrays[f.name], f) if f.name in arrays else None for f in fields]


@contextmanager
def _refusing_damage(label: str, form: str = "Parquet") -> Iterator[None]:
    try:
        yield
    except (DataError, MemoryError):  # Arrow's memory error is an ArrowException too
        raise
    except (pa.ArrowException, OSError, ValueError, LookupError) as error:
        cause = f"{label}: the {form} data is damaged or cut short ({reason(error)})"
        raise DataError(cause, "write it again") from None
