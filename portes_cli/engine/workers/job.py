"""The book-keeping of one map on local cores. Its owner holds a lock around every call."""

from collections.abc import Callable, Sequence
from typing import Any

from portes_cli.engine.workers.base import Chunk
from portes_cli.engine.workers.contention import Contention

# Long enough to hide the cost of handing a chunk over, and short enough to end together.
_CHUNK_SECONDS = 0.05
_CHILD_CHUNK_SECONDS = 0.15
# No more is handed out while this much waits for a slow reader, or behind a slow piece.
_WAITING_BYTES = 32 << 20
_CHUNK_BYTES = 8 << 20


def _array_bytes(chunk: Chunk) -> int:
    """Only arrays are large and written as they come. Callers keep any other value anyway."""
    return sum(getattr(value, "nbytes", 0) for value in chunk.values)


class Job:
    def __init__(
        self,
        function: Callable[[Any], Any],
        items: Sequence[Any],
        cores: int,
        contention: Contention,
    ) -> None:
        self.function, self.items, self.contention = function, items, contention
        self.is_for_processes = False
        self.pickled_function: bytes | None = None
        self.busy_threads = 0
        self._cores = cores
        self._claimed = self._delivered = 0
        self._handed_back: list[slice] = []
        self._finished: dict[int, Chunk] = {}
        self._waiting_bytes = self._piece_bytes = 0
        self._piece_seconds: float | None = None
        self._most_pieces = 1

    @property
    def is_delivered(self) -> bool:
        return self._delivered == len(self.items)

    @property
    def seconds_left(self) -> float:
        """For one core; 0 until a piece has been timed."""
        return (len(self.items) - self._claimed) * (self._piece_seconds or 0)

    @property
    def has_work(self) -> bool:
        has_room = self._waiting_bytes < _WAITING_BYTES
        return bool(self._handed_back) or (has_room and self._claimed < len(self.items))

    def claim(self) -> slice | None:
        if not self.has_work:
            return None
        if self._handed_back:
            return self._handed_back.pop()
        start = self._claimed
        self._claimed += self._chunk_size()
        return slice(start, self._claimed)

    def _chunk_size(self) -> int:
        if not self._piece_seconds:
            return 1
        seconds = _CHILD_CHUNK_SECONDS if self.is_for_processes else _CHUNK_SECONDS
        size = min(
            int(seconds / self._piece_seconds),
            _CHUNK_BYTES // max(self._piece_bytes, 1),
            (len(self.items) - self._claimed) // (2 * self._cores),
            self._most_pieces,
        )
        return max(size, 1)

    def hand_back(self, span: slice) -> None:
        self._handed_back.append(span)

    def finish(self, span: slice, chunk: Chunk) -> None:
        self._finished[span.start] = chunk
        count, size = span.stop - span.start, _array_bytes(chunk)
        self._waiting_bytes += size
        self._piece_bytes = size // count
        self._piece_seconds = chunk.seconds or self._piece_seconds
        # Chunks grow by steps, since a series that fails at once says little of the next.
        self._most_pieces = 4 * count

    def deliver(self) -> Chunk | None:
        """The next chunk in order, if it is finished."""
        chunk = self._finished.pop(self._delivered, None)
        if chunk is not None:
            self._delivered += len(chunk.values)
            self._waiting_bytes -= _array_bytes(chunk)
        return chunk
