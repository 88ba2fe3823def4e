"""Columns as Arrow tables, for Parquet and for long CSV."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, BinaryIO

import numpy as np
import pyarrow as pa

_TYPES = {str: pa.string(), int: pa.int64(), float: pa.float64(), bool: pa.bool_()}


def _array(values: Sequence[Any], kind: type) -> Any:
    if isinstance(values, np.ndarray) and kind is not str:
        # pa.array would import pandas, which takes longer than the writing.
        data = pa.py_buffer(np.ascontiguousarray(values, dtype=np.int64 if kind is int else float))
        return pa.Array.from_buffers(_TYPES[kind], len(values), [None, data])
    if kind is str:
        values = [value and value.encode(errors="backslashreplace").decode() for value in values]
    return pa.array(values, _TYPES[kind])


def _table(fields: Mapping[str, type], columns: Sequence[Any]) -> Any:
    arrays = [_array(values, kind) for values, kind in zip(columns, fields.values(), strict=True)]
    return pa.Table.from_batches([pa.RecordBatch.from_arrays(arrays, list(fields))])


def write_parquet(
    file: BinaryIO, fields: Mapping[str, type], blocks: Iterable[Sequence[Any]]
) -> None:
    import pyarrow.parquet as pq

    # Random floats neither repeat nor compress; keys and text do both.
    repeating = [name for name, kind in fields.items() if kind is not float]
    schema = pa.schema([(name, _TYPES[kind]) for name, kind in fields.items()])
    compression = {name: "snappy" if name in repeating else "none" for name in fields}
    with pq.ParquetWriter(
        file, schema, use_dictionary=repeating, compression=compression
    ) as writer:
        for columns in blocks:
            writer.write_table(_table(fields, columns))


def write_numbers_as_csv(
    file: BinaryIO, fields: Mapping[str, type], columns: Sequence[Any]
) -> None:
    """Several times faster than Python at the same shortest exact digits."""
    import pyarrow.csv

    buffer = pa.BufferOutputStream()
    options = pyarrow.csv.WriteOptions(
        include_header=False, batch_size=1 << 14, quoting_style="none"
    )
    pyarrow.csv.write_csv(_table(fields, columns), buffer, options)
    file.write(buffer.getvalue())
