"""One map, handed out in chunks and delivered in order. Its owner holds a lock around each call."""

from collections.abc import Callable, Sequence
from typing import Any

from portes_cli.engine.workers.base import Chunk, pickled

# Long enough to hide the cost of sending a chunk to a process.
_CHUNK_SECONDS = 0.15
# No more is handed out while this much waits for a slow reader, or behind a slow item.
_WAITING_BYTES = 32 << 20


class Job:
    def __init__(
        self, function: Callable[[Any], Any], items: Sequence[Any], cores: int, threads: bool
    ) -> None:
        self.function, self.items, self._cores = function, items, cores
        # Now, since a function fills its caches as it runs, and cannot be pickled meanwhile.
        self.pickled = None if threads else pickled(function, "--ncores")
        self.delivered = self._claimed = self._waiting_bytes = 0
        self._finished: dict[int, Chunk] = {}
        self._chunk_size, self._item_seconds = 1, 0.0

    @property
    def seconds_left(self) -> float:
        """On one core; 0 until an item has been timed."""
        return (len(self.items) - self._claimed) * self._item_seconds

    @property
    def has_work(self) -> bool:
        return self._claimed < len(self.items) and self._waiting_bytes < _WAITING_BYTES

    def claim(self) -> slice | None:
        if not self.has_work:
            return None
        start = self._claimed
        # Chunks shrink towards the end, so that the workers finish together.
        self._claimed += max(
            min(self._chunk_size, (len(self.items) - start) // 2 // self._cores), 1
        )
        return slice(start, self._claimed)

    def finish(self, span: slice, chunk: Chunk) -> None:
        self._finished[span.start] = chunk
        self._waiting_bytes += _array_bytes(chunk)
        self._item_seconds = chunk.seconds or self._item_seconds
        if self.pickled and chunk.seconds:
            # They grow by steps, since a series that fails at once says little of the next.
            self._chunk_size = min(int(_CHUNK_SECONDS / chunk.seconds), 4 * len(chunk.values))

    def deliver(self) -> Chunk | None:
        """The next chunk in order, if it is finished."""
        if (chunk := self._finished.pop(self.delivered, None)) is not None:
            self.delivered += len(chunk.values)
            self._waiting_bytes -= _array_bytes(chunk)
        return chunk


def _array_bytes(chunk: Chunk) -> int:
    """Only arrays are large and written as they come. Callers keep any other value anyway."""
    return sum(getattr(value, "nbytes", 0) for value in chunk.values)
