"""A table over columns that come with their types."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import TypeAlias

import numpy as np

from portes_cli.arrays import Ints
from portes_cli.io.reading import numbers
from portes_cli.io.reading.columns import Column, Numbers, Text, Times, absent, encode, factorize
from portes_cli.io.reading.limits import check_cells, check_width
from portes_cli.io.reading.names import joined_names
from portes_cli.io.reading.source import Source
from portes_cli.io.reading.table import HEAD_ROWS, Line, Loaded, Reading, Table
from portes_cli.time_labels import TimeLabels

# Gives these columns in full, as they are typed; None for a type that cannot be read.
Fetch: TypeAlias = Callable[[Sequence[int]], Sequence[Column | None]]


class TypedTable(Table):
    def __init__(
        self,
        source: Source,
        names: list[str],
        heads: Sequence[Column | None],
        rows: range | Ints,
        fetch: Fetch,
        index: frozenset[int] = frozenset(),
    ) -> None:
        check_width(source.label, len(names))
        if not len(rows) or not names:
            raise source.error("holds no rows of data")
        self.source, self.names, self.index = source, names, index
        self._rows, self._fetch = rows, fetch
        self.heads = [self._numbers_if_written(head) for head in heads]
        if levels := _levels(names):
            self.names, aliases = joined_names(levels, len(levels) - 1)
            self.aliases = [[*others, name] for others, name in zip(aliases, names, strict=True)]

    def _numbers_if_written(self, head: Column | None) -> Column | None:
        if isinstance(head, Text):
            cells = numbers.without_marks(head.cells(), self.source.options.text_marks)
            mark = self.source.options.decimal or numbers.decimal_marks([cells], "")[0]
            return numbers.numbers_or_text(cells, mark or ".")
        return Numbers(head.values.astype(np.float64)) if isinstance(head, Numbers) else head

    def load(self, wanted: Mapping[int, Reading]) -> Loaded:
        check_cells(self.source.label, len(self._rows), len(wanted))
        fetched = zip(wanted.items(), self._fetch(list(wanted)), strict=True)
        columns = {at: self._convert(at, column, reading) for (at, reading), column in fetched}
        return Loaded(columns, self._rows)

    def grid(self) -> Iterator[Line]:
        check_cells(self.source.label, len(self._rows), len(self.names))
        columns = self._fetch(range(len(self.names)))
        empty = [""] * len(self._rows)
        texts = [empty if column is None else as_text(column).cells() for column in columns]
        for row, cells in zip(self._rows, zip(*texts, strict=True), strict=True):
            yield Line(int(row), list(cells))

    def _convert(self, at: int, column: Column | None, reading: Reading) -> Column:
        if column is None or (reading == "numbers" and isinstance(column, Times)):
            holds = "neither numbers, times nor text" if column is None else "times, not numbers"
            raise self.source.error(f"holds {holds}", "choose another", column=self.names[at])
        if reading == "text":
            return as_text(column)
        if isinstance(column, Numbers):
            values = column.values.astype(np.float64, copy=not column.values.flags.writeable)
            return Numbers(values, column.typos)
        is_numeric = reading == "numbers" or isinstance(self.heads[at], Numbers)
        if isinstance(column, Text) and is_numeric:
            options, place = self.source.options, self.source.place(column=self.names[at])
            labels = numbers.without_marks(column.labels, options.text_marks)
            mark = options.decimal or numbers.decimal_mark(labels, "", place)
            values, typos = numbers.parse_numbers(labels, mark)
            return Numbers(values[column.codes], column.holding(list(typos)))
        return column


def head_of(column: Column) -> Column:
    if isinstance(column, Text):
        return encode([column.labels[code] for code in column.codes[:HEAD_ROWS].tolist()])
    if isinstance(column, Times):
        return column._replace(ticks=column.ticks[:HEAD_ROWS])
    return Numbers(column.values[:HEAD_ROWS])


def _levels(names: Sequence[str]) -> list[list[str]] | None:
    """The two rows of a header that pandas wrote as "('Close', 'IBM')"."""
    if not any(name.startswith("('") for name in names):
        return None
    pairs = [re.fullmatch(r"\('([^']*)', '?([^']*?)'?\)", name) for name in names]
    columns = [p.groups() if p else ("", name) for p, name in zip(pairs, names, strict=True)]
    columns = [(upper, lower) if lower else ("", upper) for upper, lower in columns]
    return [list(level) for level in zip(*columns, strict=True)]


def as_text(column: Column) -> Text:
    """Numbers or times as keys. Integers arrive as such, so a long one keeps every digit."""
    if isinstance(column, Text):
        return column
    codes, firsts = factorize(column[0])
    distinct = column[0][firsts]
    if isinstance(column, Times):
        labels = np.array(list(TimeLabels(distinct, column.unit, column.utc)))
        return Text(np.where(absent(column)[firsts], "", labels).tolist(), codes)
    return Text([str(v).removesuffix(".0") if v == v else "" for v in distinct.tolist()], codes)
