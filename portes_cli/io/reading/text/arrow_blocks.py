"""Regular blocks of a large file, parsed by pyarrow.

A block with anything unusual in it is declined, and goes to the Python parser. So the rules
live in one place, and the size of a file cannot change how it is read.
"""

import os
from collections import deque
from collections.abc import Iterable, Iterator, Mapping, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any

import numpy as np
import pyarrow as pa
from pyarrow import csv

from portes_cli.io.reading.numbers import MISSING
from portes_cli.io.reading.options import SPACES
from portes_cli.io.reading.table import Loaded
from portes_cli.io.reading.text.shape import Shape
from portes_cli.io.reading.time.dates import has_zone
from portes_cli.io.reading.typed.arrow import owned, to_column

_MOST_THREADS = 4


class ArrowParser:
    def __init__(
        self,
        shape: Shape,
        forms: Mapping[int, str],
        heads: Sequence[Sequence[str]],
        marked: Mapping[str, str],
    ) -> None:
        self._delimiter, self._wanted = shape.delimiter, list(forms)
        marks = {form for form in forms.values() if form in ".,"}
        self._usable = len(marks) <= 1 and shape.delimiter.isascii()
        nulls = [*MISSING, *map(str.upper, MISSING), "NaN", "NaT", "None", *marked]
        names = [str(at) for at in range(len(shape.names))]
        self._read = csv.ReadOptions(column_names=names, use_threads=False, block_size=64 << 20)
        self._convert = csv.ConvertOptions(
            column_types={str(at): _type(form, heads[at]) for at, form in forms.items()},
            include_columns=[str(at) for at in forms],
            null_values=[mark for mark in nulls if not marked.get(mark)],
            decimal_point=min(marks, default="."),
        )
        self._split = {"delimiter": shape.delimiter, "ignore_empty_lines": len(names) > 1}

    def parse_all(
        self, blocks: Iterable[tuple[bytes, bool]]
    ) -> Iterator[tuple[bytes, bool, Loaded | None]]:
        """Each block in turn, with its columns, or with None if it is declined."""
        threads = min(os.cpu_count() or 1, _MOST_THREADS)
        ahead: deque[tuple[bytes, bool, Future[Loaded | None]]] = deque()
        with ThreadPoolExecutor(threads) as pool:
            for block, is_last in blocks:
                ahead.append((block, is_last, pool.submit(self._parse, block, is_last)))
                while len(ahead) > (0 if is_last else threads):
                    done, was_last, parsed = ahead.popleft()
                    yield done, was_last, parsed.result()

    def _parse(self, block: bytes, is_last: bool) -> Loaded | None:
        if is_last or not self._usable or self._is_unusual(block):
            return None
        codes = np.frombuffer(block, dtype=np.uint8)
        if self._delimiter == SPACES:
            codes = _single_spaced(codes)
        parse = csv.ParseOptions(**self._split)
        try:
            table = csv.read_csv(owned(codes), self._read, parse, self._convert)
        except pa.ArrowInvalid:
            return None
        if table.num_rows != np.count_nonzero(codes == ord("\n" if b"\n" in block else "\r")):
            return None  # empty lines or cells of several lines, which shift the row numbers
        columns = {at: to_column(table.column(place)) for place, at in enumerate(self._wanted)}
        return Loaded(columns, range(table.num_rows))

    def _is_unusual(self, block: bytes) -> bool:
        """Whether pyarrow might accept the block and yet read it differently."""
        if block.startswith((b"#", b"\xef\xbb\xbf")):
            return True
        if b"#" in block and (b"\r#" in block or block.count(b"\n#") != block.count(b"\n#N/A")):
            return True
        if b"(" in block and b"nan(" in block.lower():
            return True
        if b'"' not in block:
            return False
        codes = np.frombuffer(block, dtype=np.uint8)
        quotes = np.flatnonzero(codes == ord('"'))
        after_space = bool((codes[quotes[::2] - 1] == ord(" ")).any())
        return self._delimiter == SPACES or len(quotes) % 2 == 1 or after_space


def _type(form: str, head: Sequence[str]) -> Any:
    if form == "text":
        return pa.dictionary(pa.int32(), pa.string())
    return pa.timestamp("us", "UTC" * has_zone(head[0]) or None) if form == "iso" else pa.float64()


def _single_spaced(codes: Any) -> Any:
    """Aligned columns with one space between cells, and none at either end of a line."""
    blank = (codes == ord(" ")) | (codes == ord("\t"))
    follows_cell = np.append(False, ~blank[:-1] & (codes[:-1] != ord("\n")))
    codes = np.where(blank, np.uint8(ord(" ")), codes)[~blank | follows_cell]
    ends_line = np.append((codes[1:] == ord("\n")) | (codes[1:] == ord("\r")), True)
    return codes[~((codes == ord(" ")) & ends_line)]
