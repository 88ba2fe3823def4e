"""What every format hands over: named columns, of which the first rows have been read."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from typing import Literal, NamedTuple, TypeAlias

from portes_cli.arrays import Ints
from portes_cli.io.reading.columns import Column
from portes_cli.io.reading.source import Source

HEAD_ROWS = 500

# "numbers" loads as Numbers, "text" as Text, and "time" as whichever the format reads fastest.
Reading: TypeAlias = Literal["numbers", "text", "time"]


class Loaded(NamedTuple):
    columns: dict[int, Column]
    rows: range | Ints


class Line(NamedTuple):
    """One row of the grid of cells."""

    row: int
    cells: list[str]


class Table(ABC):
    """It can be read only once: by `load`, or by `grid`."""

    source: Source
    names: list[str]  # empty where a column has none
    heads: list[Column | None]  # the first rows; None for a type that is never chosen unasked
    aliases: Sequence[Sequence[str]] = ()  # for each column, its names in other rows of the header
    index: frozenset[int] = frozenset()  # the columns that were a pandas index
    partitions: frozenset[int] = frozenset()  # those that name folders, and so are never data
    delimiter = ""
    lengths: Sequence[int] = ()  # of the first rows, in cells, if they differ

    @cached_property
    def shown(self) -> list[str]:
        """A distinct name for every column, made from its position where needed."""
        shown: dict[str, None] = {}
        for position, name in enumerate(self.names, 1):
            name = name or f"column{position}"
            while name in shown:
                name = f"{name}_{position}"
            shown[name] = None
        return list(shown)

    def joined(self, columns: Iterable[int]) -> str:
        """The names of these columns, as a flag takes them."""
        return ",".join(self.shown[at] for at in columns)

    @abstractmethod
    def load(self, wanted: Mapping[int, Reading]) -> Loaded:
        """These columns in full."""

    @abstractmethod
    def grid(self) -> Iterator[Line]:
        """Every row as text, whatever its length."""
