"""Arrow arrays as columns, through their buffers: `to_numpy` would import pandas."""

import json
from typing import Any

import numpy as np
import pyarrow as pa

from portes_cli.arrays import Floats
from portes_cli.io.reading import columns
from portes_cli.io.reading.columns import NO_TIME, Column, Numbers, Text, Times

_MICROS = {"s": 1e6, "ms": 1e3, "us": 1.0, "ns": 1e-3}


def owned(content: Any) -> Any:
    """A reader of Arrow's own memory: its threads would need the interpreter to free Python's."""
    buffer = pa.allocate_buffer(len(content))
    np.frombuffer(buffer, dtype=np.uint8)[:] = np.frombuffer(content, dtype=np.uint8)
    return pa.BufferReader(buffer)


def is_text(kind: Any) -> bool:
    return bool(kind in (pa.string(), pa.large_string(), pa.string_view()))


def to_readable(array: Any, field: Any) -> Column | None:
    """The column, or None for lists, structs and the like."""
    if frequency := _period_frequency(field):
        chunks = [getattr(chunk, "storage", chunk) for chunk in _chunks(array)]
        return columns.from_periods(_values(chunks, "i8", "i8", NO_TIME), frequency)
    try:
        return to_column(array)
    except TypeError:
        return None


def to_column(array: Any) -> Column:
    kind, chunks, types = array.type, _chunks(array), pa.types
    if types.is_floating(kind):
        return Numbers(_values(chunks, f"f{kind.byte_width}", "f8", np.nan))
    if types.is_integer(kind):
        stored = str(kind)
        if not array.null_count:
            return Numbers(_values(chunks, stored, stored, 0))
        if kind.byte_width == 8 and np.abs(_values(chunks, stored, "f8", 0)).max() > 2**53:
            return to_column(array.cast(pa.string()))  # as floats, long keys would lose digits
        return Numbers(_values(chunks, stored, "f8", np.nan))
    if types.is_temporal(kind) and not types.is_interval(kind):
        return _times(chunks, kind)
    if types.is_dictionary(kind) and is_text(kind.value_type):
        builder = columns.ColumnBuilder(len(array))
        for chunk in chunks:
            builder.add(_dictionary_text(chunk))
        return builder.column()
    if types.is_dictionary(kind):
        return to_column(array.cast(kind.value_type))
    if is_text(kind):
        return to_column(array.cast(pa.large_string()).dictionary_encode())
    if types.is_decimal(kind):
        # Through text, which rounds as a CSV file does; the direct cast can be a bit off.
        return to_column(array.cast(pa.string()).cast(pa.float64()))
    if types.is_boolean(kind):
        return to_column(array.cast(pa.int8()))
    if types.is_null(kind):
        return Numbers(np.full(len(array), np.nan))
    raise TypeError(kind)


def _chunks(array: Any) -> list[Any]:
    return [chunk for chunk in getattr(array, "chunks", [array]) if len(chunk)]


def _period_frequency(field: Any) -> str | None:
    if getattr(field.type, "extension_name", None) == "pandas.period":
        return str(field.type.freq)
    metadata = field.metadata or {}
    if metadata.get(b"ARROW:extension:name") == b"pandas.period" and field.type == pa.int64():
        return str(json.loads(metadata[b"ARROW:extension:metadata"])["freq"])
    return None


def _values(chunks: list[Any], stored: str, wanted: str, null: float) -> Floats:
    """The cells end to end; a read-only view of Arrow's memory where that is possible."""
    if len(chunks) == 1 and stored == wanted and not chunks[0].null_count:
        return _view(chunks[0], stored)
    values = np.empty(sum(map(len, chunks)), dtype=wanted)
    start = 0
    for chunk in chunks:
        target = values[start : start + len(chunk)]
        with np.errstate(invalid="ignore"):  # the bytes under a null are arbitrary
            target[:] = _view(chunk, stored)
        if chunk.null_count:
            bits = np.unpackbits(np.frombuffer(chunk.buffers()[0], np.uint8), bitorder="little")
            target[bits[chunk.offset : chunk.offset + len(chunk)] == 0] = null
        start += len(chunk)
    return values


def _view(chunk: Any, stored: str) -> Floats:
    cells = np.frombuffer(chunk.buffers()[1], stored, chunk.offset + len(chunk))[chunk.offset :]
    cells.flags.writeable = False
    return cells


def _dictionary_text(chunk: Any) -> Text:
    labels = [label or "" for label in chunk.dictionary.to_pylist()]
    codes = _values([chunk.indices], str(chunk.indices.type), "i4", len(labels))
    return Text([*labels, ""] if chunk.null_count else labels, codes)


def _times(chunks: list[Any], kind: Any) -> Times:
    ticks = _values(chunks, f"i{kind.byte_width}", "i8", NO_TIME)
    if pa.types.is_timestamp(kind):
        return Times(ticks, kind.unit, utc=kind.tz is not None)
    if pa.types.is_date(kind):
        return Times(ticks, "D" if kind.byte_width == 4 else "ms")
    micros = np.where(ticks == NO_TIME, np.nan, ticks * _MICROS[kind.unit])
    if pa.types.is_duration(kind):
        return Times(micros / 1e6, "number")
    return Times(np.where(ticks == NO_TIME, NO_TIME, micros).astype(np.int64), "clock")


def pandas_index(schema: Any) -> frozenset[int]:
    """The columns that pandas stored from its index."""
    try:
        stored = json.loads((schema.metadata or {})[b"pandas"])["index_columns"]
        return frozenset(at for at, name in enumerate(schema.names) if name in stored)
    except (KeyError, TypeError, ValueError):
        return frozenset()
