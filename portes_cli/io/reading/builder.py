"""A long column put together from pieces, without holding it twice."""

import numpy as np

from portes_cli.arrays import Floats
from portes_cli.io.reading.table import Column, Numbers, Text


class ColumnBuilder:
    """Collects pieces of one kind. `expected` is the number of cells, where that is known."""

    def __init__(self, expected: int = 0) -> None:
        self._expected = expected
        self._size = 0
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
