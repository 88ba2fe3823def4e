"""Lists, arrays, mappings, and pandas and pyarrow objects as tables."""

import sys
from collections.abc import Iterable, Mapping, Sequence, Set
from datetime import date
from numbers import Real
from typing import Any

import numpy as np

from portes_cli.errors import DataError, UsageError
from portes_cli.io.reading.columns import Column, Numbers, Times, encode, from_periods
from portes_cli.io.reading.limits import check_width
from portes_cli.io.reading.source import Source
from portes_cli.io.reading.table import HEAD_ROWS
from portes_cli.io.reading.typed.table import TypedTable
from portes_cli.io.reading.wording import quote

LABEL = "data"


def table_from(data: Any, source: Source) -> tuple[TypedTable, bool]:
    """The table, and whether it is a bare array, in which every column is data."""
    index: frozenset[int] = frozenset()
    data, bare = _through_arrow(data), False
    if _is(data, "pandas", "DataFrame", "Series"):
        names, columns, index = _from_pandas(data)
    elif _is(data, "pyarrow", "Table", "RecordBatch"):
        from portes_cli.io.reading.typed.arrow import pandas_index

        names, columns, index = data.schema.names, data.columns, pandas_index(data.schema)
    elif isinstance(data, Mapping):
        names, columns = [str(name) for name in data], list(data.values())
    elif isinstance(data, np.ndarray) and data.dtype.names:
        names, columns = list(data.dtype.names), [data[name] for name in data.dtype.names]
    else:
        columns, bare = _bare_columns(data), True
        names = [f"y{position}" for position in range(1, len(columns) + 1)]
    columns = [_one_dimensional(name, column) for name, column in zip(names, columns, strict=True)]
    for name, column in zip(names, columns, strict=True):
        if len(column) != len(columns[0]):
            cause = f"has {len(column):,} values where {quote(names[0])} has {len(columns[0]):,}"
            raise source.error(cause, "give columns of one length", column=name)
    is_lone = bare or len(columns) - len(index) == 1
    heads = [None if _is_boolean(c) and not is_lone else _to_column(c[:HEAD_ROWS]) for c in columns]

    def fetch(wanted: Sequence[int]) -> list[Column | None]:
        return [_to_column(columns[at]) for at in wanted]

    size = len(columns[0]) if columns else 0
    return TypedTable(source, names, heads, range(1, size + 1), fetch, index), bare


def _through_arrow(data: Any) -> Any:
    """Polars, and any other library that speaks Arrow's C interface, as a pyarrow table."""
    is_known = _is(data, "pandas", "DataFrame", "Series") or type(data).__module__ == "pyarrow.lib"
    if is_known or not hasattr(data, "__arrow_c_stream__"):
        return data
    import pyarrow as pa

    stream = pa.chunked_array(data)
    if pa.types.is_struct(stream.type):
        return pa.Table.from_struct_array(stream)
    return pa.table({getattr(data, "name", None) or "y1": stream})


def _is(data: object, package: str, *classes: str) -> bool:
    """An isinstance test that imports nothing: no object can come from an unloaded package."""
    module = sys.modules.get(package)
    return module is not None and isinstance(data, tuple(getattr(module, c) for c in classes))


def _is_arrow(data: object) -> bool:
    return not isinstance(data, np.ndarray) and _is(data, "pyarrow", "Array", "ChunkedArray")


def _is_boolean(column: Any) -> bool:
    return str(column.type) == "bool" if _is_arrow(column) else column.dtype.kind == "b"


def _from_pandas(data: Any) -> tuple[list[str], list[Any], frozenset[int]]:
    if data.ndim == 1:
        names, columns = ["y1" if data.name is None else str(data.name)], [data]
    else:
        names, columns = [str(name) for name in data.columns], [c for _, c in data.items()]
    width = len(names)
    if not _is(data.index, "pandas", "RangeIndex") or data.index.name is not None:
        for level, name in enumerate(data.index.names):
            if name is None or str(name) not in names:
                names.append("index" if name is None else str(name))
                columns.append(data.index.get_level_values(level))
    return names, columns, frozenset(range(width, len(names)))


def _as_array(data: Any) -> Any:
    is_array = hasattr(data, "__array__")
    if isinstance(data, str | bytes | Set) or not (is_array or isinstance(data, Iterable)):
        remedy = "give a list, an array, a mapping of columns, or a pandas or pyarrow object"
        raise UsageError(f"cannot take series from a {type(data).__name__}", remedy)
    try:
        return np.asanyarray(data if is_array else list(data))
    except ValueError:
        remedy = "give each the same columns"
        raise DataError(f"{LABEL}: the rows differ in length", remedy) from None


def _bare_columns(data: Any) -> list[Any]:
    if _is_arrow(data):
        return [data]
    array = _as_array(data)
    if array.ndim not in (1, 2):
        raise DataError(f"{LABEL}: has shape {array.shape}", "give (n,) or (n, k), with time first")
    columns = np.atleast_2d(array.T)
    check_width(LABEL, len(columns))
    return list(columns)


def _one_dimensional(name: str, column: Any) -> Any:
    if isinstance(column, np.ndarray) and column.ndim == 1:
        return column
    if _is(column, "pandas", "Series", "Index"):
        return column.array
    if not _is_arrow(column) and (column := _as_array(column)).ndim != 1:
        raise DataError(f"{LABEL}, column {quote(name)}: has shape {column.shape}", "give (n,)")
    return column


def _to_column(column: Any) -> Column | None:
    if _is_arrow(column):
        import pyarrow as pa

        from portes_cli.io.reading.typed.arrow import to_readable

        return to_readable(column, pa.field("", column.type))
    if isinstance(column, np.ndarray):
        return _from_numpy(column)
    if str(column.dtype).startswith("period"):
        return from_periods(column.asi8.copy(), column.freqstr)
    if getattr(column.dtype, "tz", None) is not None:
        return Times(column.asi8.copy(), column.unit, utc=True)
    gaps = np.asarray(column.isna())
    if gaps.any() and column.dtype.kind not in "fmM":
        return _from_objects(np.where(gaps, np.array(None), column.astype(object)).tolist())
    return _from_numpy(np.asarray(column))


def _from_numpy(array: Any) -> Column | None:
    kind = array.dtype.kind
    if hasattr(array, "mask"):  # a masked array, which is tested for without importing numpy.ma
        return _from_objects(array.tolist())
    if kind in "iufb":
        return Numbers(np.array(array, dtype=None if kind in "iu" else np.float64))
    if kind == "M":
        unit = np.datetime_data(array.dtype)[0]
        unit = unit if unit in ("Y", "M", "D", "ms", "us", "ns") else "s"
        return Times(array.astype(f"M8[{unit}]").astype(np.int64), unit)
    if kind == "m":
        return Times(array.astype("m8[us]") / np.timedelta64(1, "s"), "number")
    if kind == "S":
        return encode([cell.decode(errors="replace") for cell in array.tolist()])
    return _from_objects(array.tolist()) if kind in "OUT" else None


def _from_objects(cells: Sequence[Any]) -> Column:
    kinds = set(map(type, cells)) - {type(None)}
    if all(issubclass(kind, float) for kind in kinds):
        return Numbers(np.array(cells, dtype=np.float64))
    # As text, mixed cells get the same reading, and the same messages, as those of a file.
    return encode([_written(cell) for cell in cells])


def _written(cell: object) -> str:
    if cell is None or (isinstance(cell, Real) and cell != cell):
        return ""
    if isinstance(cell, bool):
        return str(int(cell))
    return cell.isoformat() if isinstance(cell, date) else str(cell)
