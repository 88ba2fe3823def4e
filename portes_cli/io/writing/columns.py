"""Flat tables in every format, block by block, so that memory does not grow with their length."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, BinaryIO, TypeAlias

import numpy as np

from portes_cli.io.writing import delimited
from portes_cli.results.base import OUTPUT_SCHEMA
from portes_cli.results.report import printable

Fields: TypeAlias = Mapping[str, type]
Block: TypeAlias = Sequence[Any]  # one list or array for each field

_ROWS_AT_ONCE = 1 << 16
# Below this many values, importing pyarrow costs more than it saves.
_ARROW_VALUES = 50_000
_CELL_WIDTH = 14


def json_text(value: object, indent: int | None = None) -> str:
    import json

    try:
        return json.dumps(value, indent=indent, allow_nan=False)
    except ValueError:
        # JSON has no NaN or Infinity. They are rare, so only then is the text made twice.
        nulled = json.loads(json.dumps(value), parse_constant=lambda _: None)
        return json.dumps(nulled, indent=indent)


def _pieces(blocks: Iterable[Block]) -> Iterator[Block]:
    for block in blocks:
        for start in range(0, len(block[0]) if block else 0, _ROWS_AT_ONCE):
            yield [column[start : start + _ROWS_AT_ONCE] for column in block]


def _lists(block: Block) -> list[Sequence[Any]]:
    return [column.tolist() if isinstance(column, np.ndarray) else column for column in block]


def _write_csv(file: BinaryIO, fields: Fields, blocks: Iterable[Block]) -> None:
    file.write(delimited.header(fields))
    for block in _pieces(blocks):
        numeric = all(isinstance(column, np.ndarray) for column in block)
        if numeric and len(block) * len(block[0]) >= _ARROW_VALUES:
            from portes_cli.io.writing.arrow import write_numbers_as_csv

            write_numbers_as_csv(file, fields, block)
        else:
            file.write(delimited.lines(_lists(block), fields.values()))


def _json_rows(fields: Fields, block: Block) -> Iterator[str]:
    for row in zip(*_lists(block), strict=True):
        yield json_text(dict(zip(fields, row, strict=True)))


def write_json_results(file: BinaryIO, groups: Iterable[Iterable[str]]) -> None:
    """The JSON document around results that are already text, one to a line."""
    file.write(f'{{"schema": {OUTPUT_SCHEMA}, "results": ['.encode())
    for index, group in enumerate(groups):
        file.write(((",\n" if index else "\n") + ",\n".join(group)).encode())
    file.write(b"\n]}\n")


def _write_aligned(file: BinaryIO, fields: Fields, blocks: Iterable[Block]) -> None:
    def line(cells: Iterable[Any]) -> str:
        cells = (float("nan") if c is None else c for c in cells)
        texts = (f"{c:.7g}" if isinstance(c, float) else printable(str(c)) for c in cells)
        return " ".join(text.rjust(_CELL_WIDTH) for text in texts) + "\n"

    file.write(line(fields).encode())
    for block in _pieces(blocks):
        file.write("".join(map(line, zip(*_lists(block), strict=True))).encode())


def write_columns(file: BinaryIO, form: str, fields: Fields, blocks: Iterable[Block]) -> None:
    if form == "parquet":
        from portes_cli.io.writing.arrow import write_parquet

        write_parquet(file, fields, blocks)
    elif form == "json":
        write_json_results(file, (_json_rows(fields, block) for block in _pieces(blocks)))
    elif form == "jsonl":
        for block in _pieces(blocks):
            file.write("\n".join([*_json_rows(fields, block), ""]).encode())
    else:
        (_write_csv if form == "csv" else _write_aligned)(file, fields, blocks)
