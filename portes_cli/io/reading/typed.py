"""Tables whose columns come with types: Parquet, Arrow, pandas and arrays."""

from collections.abc import Callable, Mapping, Sequence
from typing import TypeAlias

import numpy as np

from portes_cli.arrays import Floats, Ints
from portes_cli.errors import DataError
from portes_cli.io.reading.limits import check_cells, check_width
from portes_cli.io.reading.numbers import (
    decimal_marks,
    numbers_or_text,
    parse_numbers,
    unsettled_mark,
)
from portes_cli.io.reading.table import (
    NO_TIME,
    Column,
    Loaded,
    Numbers,
    Reading,
    Text,
    Times,
    absent,
    factorize,
    spread_typos,
)
from portes_cli.io.reading.time.labels import TimeLabels
from portes_cli.io.reading.wording import quote

# Gives these columns in full, as they are typed; None for a type that cannot be read.
Fetch: TypeAlias = Callable[[Sequence[int]], Sequence[Column | None]]


class TypedTable:
    def __init__(
        self,
        label: str,
        names: list[str],
        heads: Sequence[Column | None],
        size: int,
        fetch: Fetch,
        decimal: str | None,
        index: frozenset[int] = frozenset(),
    ) -> None:
        check_width(label, len(names))
        if not size or not names:
            raise DataError(f"{label}: holds no rows of data")
        self.label, self.names, self.index = label, names, index
        self._size, self._fetch, self._decimal = size, fetch, decimal
        self.heads = [self._numbers_if_written(head) for head in heads]

    def _mark(self, cells: Sequence[str]) -> str | None:
        return self._decimal or decimal_marks([cells], "")[0]

    def _numbers_if_written(self, head: Column | None) -> Column | None:
        if isinstance(head, Text):
            cells = head.cells()
            return numbers_or_text(cells, self._mark(cells) or ".")
        return Numbers(head.values.astype(np.float64)) if isinstance(head, Numbers) else head

    def load(self, wanted: Mapping[int, Reading]) -> Loaded:
        check_cells(self.label, self._size, len(wanted))
        fetched = zip(wanted.items(), self._fetch(list(wanted)), strict=True)
        columns = {at: self._convert(at, column, reading) for (at, reading), column in fetched}
        return Loaded(columns, range(1, self._size + 1))

    def _convert(self, at: int, column: Column | None, reading: Reading) -> Column:
        if column is None or (reading == "numbers" and isinstance(column, Times)):
            holds = "neither numbers, times nor text" if column is None else "times, not numbers"
            raise DataError(
                f"{self.label}, column {quote(self.names[at])}: holds {holds}; choose another"
            )
        if reading == "text":
            return column if isinstance(column, Text) else _as_text(column)
        if isinstance(column, Numbers):
            return Numbers(column.values.astype(np.float64, copy=not column.values.flags.writeable))
        if isinstance(column, Text) and (
            reading == "numbers" or isinstance(self.heads[at], Numbers)
        ):
            if (mark := self._mark(column.labels)) is None:
                raise unsettled_mark(self.label, self.names[at], column.labels)
            values, typos = parse_numbers(column.labels, mark)
            return Numbers(values[column.codes], spread_typos(column, list(typos)))
        return column


def _as_text(column: Numbers | Times) -> Text:
    """Numbers or times as keys. Integers arrive as such, so a long one keeps every digit."""
    cells: Floats = column[0]
    codes, firsts = factorize(cells)
    distinct = cells[firsts]
    if isinstance(column, Times):
        labels = list(TimeLabels(distinct, column.unit, column.utc))
        unknown = absent(Times(distinct, column.unit)).tolist()
        return Text(["" if gap else text for text, gap in zip(labels, unknown, strict=True)], codes)
    return Text([str(v).removesuffix(".0") if v == v else "" for v in distinct.tolist()], codes)


def from_periods(ordinals: Ints, frequency: str) -> Times:
    """The times of pandas periods, which count from 1970 in steps of their frequency."""
    units = {"Y": "Y", "A": "Y", "Q": "Q", "M": "M", "D": "D", "s": "s", "S": "s", "ms": "ms"}
    step = frequency.lstrip("0123456789").partition("-")[0]
    if step in units:
        return Times(ordinals, units[step])
    unknown = ordinals == NO_TIME
    if seconds := {"h": 3600, "H": 3600, "min": 60, "T": 60}.get(step):
        return Times(np.where(unknown, NO_TIME, ordinals * seconds), "s")
    if step == "W":  # dated by the Monday of a week that ends on Sunday
        return Times(np.where(unknown, NO_TIME, ordinals * 7 - 10), "D")
    return Times(np.where(unknown, np.nan, ordinals), "number")
