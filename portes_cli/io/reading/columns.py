"""Columns of numbers, times or text."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple, TypeAlias

import numpy as np

from portes_cli.arrays import Floats, Ints, Mask

NO_TIME = -(2**63)  # NumPy's NaT


class Numbers(NamedTuple):
    values: Floats  # NaN where missing or unreadable
    typos: Mapping[int, str] = {}  # by position: unreadable cells, and values with a flag


class Times(NamedTuple):
    """Ticks since 1970 in a NumPy unit or in quarters ("Q"), or else a "clock" or a "number".

    A clock counts microseconds since midnight. Only the ticks of a "number" are floats. Days
    whose year is not known are "yearless".
    """

    ticks: Floats
    unit: str
    typos: Mapping[int, str] = {}
    utc: bool = False


class Text(NamedTuple):
    labels: list[str]
    codes: Ints  # cell i is labels[codes[i]]

    def cells(self) -> list[str]:
        return [self.labels[code] for code in self.codes.tolist()]

    def holding(self, labels: Sequence[int]) -> dict[int, str]:
        """The cells, by position, that hold one of these labels."""
        places = np.flatnonzero(np.isin(self.codes, labels)).tolist() if labels else []
        return {at: self.labels[self.codes[at]] for at in places}


Column: TypeAlias = Numbers | Times | Text


def array_of(column: Column) -> Floats:
    """One number a row, equal where the cells are."""
    return column.codes if isinstance(column, Text) else column[0]


def absent(column: Column) -> Mask:
    """Where a column holds nothing usable."""
    if isinstance(column, Text):
        return np.array([not label for label in column.labels], dtype=bool)[column.codes]
    cells = column[0]
    return np.isnan(cells) if cells.dtype.kind == "f" else cells == NO_TIME


def encode(cells: Sequence[str]) -> Text:
    """Cells as distinct labels, without the spaces around them, and codes."""
    cells = list(map(str.strip, cells))
    codes = dict(zip(dict.fromkeys(cells), range(len(cells)), strict=False))
    return Text(list(codes), np.fromiter(map(codes.__getitem__, cells), np.int32, len(cells)))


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


def stable_order(codes: Ints) -> Ints:
    # NumPy sorts 16-bit integers by radix, in linear time.
    return np.argsort(codes.astype(np.uint16) if codes.max() < 2**16 else codes, kind="stable")


def factorize(keys: Floats) -> tuple[Ints, Ints]:
    """Codes 0, 1, ... in order of first appearance, and the position where each first appears."""
    if not (size := len(keys)):
        return np.zeros(0, dtype=np.int32), np.zeros(0, dtype=np.intp)
    if keys.dtype == np.int32 and keys[0] == 0 <= keys.min():
        # Dictionary codes are usually in that order already.
        highest = np.maximum.accumulate(keys)
        firsts = np.append(0, np.flatnonzero(highest[1:] != highest[:-1]) + 1)
        if len(firsts) == highest[-1] + 1:
            return keys, firsts
    if keys.dtype.kind == "i" and int(keys.max()) - int(keys.min()) <= 2 * size:
        slots = np.subtract(keys, keys.min(), dtype=np.intp)
    else:
        ordered = np.sort(keys)
        slots = np.searchsorted(ordered[np.append(True, ordered[1:] != ordered[:-1])], keys)
    first = np.full(int(slots.max()) + 1, size)
    np.minimum.at(first, slots, np.arange(size))
    firsts = np.sort(first[first < size])
    code_of_slot = np.zeros(len(first), dtype=np.int32)
    code_of_slot[slots[firsts]] = np.arange(len(firsts))
    return code_of_slot[slots], firsts


class ColumnBuilder:
    """Joins pieces of one kind without holding them twice. `expected` counts the cells."""

    def __init__(self, expected: int = 0) -> None:
        self._expected, self._size = expected, 0
        self._kind: Column | None = None  # the first piece
        self._cells: Floats = np.empty(0)
        self._typos: dict[int, str] = {}
        self._codes: dict[str, int] = {}
        self._last_labels: list[str] = []
        self._last_codes: Floats = np.empty(0, dtype=np.int32)

    def add(self, piece: Column) -> None:
        if isinstance(piece, Text):
            cells = self._recoded(piece)
        else:
            cells = piece[0]
            self._typos.update({self._size + at: cell for at, cell in piece.typos.items()})
        end = self._size + len(cells)
        if self._kind is None:
            self._kind = piece
            self._cells = np.empty(max(end, self._expected), dtype=cells.dtype)
        elif end > len(self._cells):
            self._cells.resize(end, refcheck=False)  # the allocator extends it in place
        self._cells[self._size : end] = cells
        self._size = end

    def _recoded(self, piece: Text) -> Floats:
        if piece.labels != self._last_labels:
            known = self._codes
            codes = [known.setdefault(label.strip(), len(known)) for label in piece.labels]
            self._last_labels, self._last_codes = piece.labels, np.array(codes, dtype=np.int32)
        return self._last_codes[piece.codes]

    def column(self) -> Column:
        cells = self._cells[: self._size]
        if isinstance(self._kind, Text):
            return Text(list(self._codes), cells)
        if self._kind is None or isinstance(self._kind, Numbers):
            return Numbers(cells, self._typos)
        return self._kind._replace(ticks=cells, typos=self._typos)
