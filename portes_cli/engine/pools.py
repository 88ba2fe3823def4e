"""Running independent pieces of work in order: here, on local cores, or on a cluster.

A pool decides only where a piece runs, so no result depends on it.
"""

import time
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack
from typing import Any, Self, TypeAlias, TypeVar

import numpy as np

from portes_cli import limits
from portes_cli.engine.workers.base import Workers, one_blas_thread
from portes_cli.errors import UsageError

Item = TypeVar("Item")
Value = TypeVar("Value")
# Called with what is being counted, the pieces done, and the pieces in all.
Progress: TypeAlias = Callable[[str, int, int], None]

_CHUNK_SECONDS = 0.1


def _run_chunk(
    function: Callable[[Item], Value], items: Sequence[Item]
) -> tuple[list[Value], float]:
    start = time.perf_counter()
    # Failures show as values that are not finite, which every caller checks.
    with np.errstate(all="ignore"):
        values = [function(item) for item in items]
    return values, (time.perf_counter() - start) / len(items)


class Pool:
    def __init__(self, workers: Workers | None = None, progress: Progress | None = None) -> None:
        self._workers, self._progress = workers, progress
        self._stack = ExitStack()

    def __enter__(self) -> Self:
        self._stack.enter_context(one_blas_thread())
        return self

    def __exit__(self, *_: object) -> None:
        with self._stack:
            if self._workers is not None:
                self._workers.close()

    def map(
        self, function: Callable[[Item], Value], items: Sequence[Item], unit: str
    ) -> Iterator[Value]:
        return self._counted(self._run(function, items, None), unit, len(items))

    def map_divisible(
        self, function: Callable[..., Value], items: Sequence[Item], unit: str, divisible: bool
    ) -> Iterator[Value]:
        """For a function that, if `divisible`, can spread one item over a `pool` given to it."""
        if not divisible:
            return self.map(function, items, unit)
        return self._counted(self._run_divisible(function, items), unit, len(items))

    def _run_divisible(
        self, function: Callable[..., Value], items: Sequence[Item]
    ) -> Iterator[Value]:
        """A few items are each spread out. Of many, only the first is, while it is being timed."""
        few = len(items) < 2 * (self._workers.count() if self._workers else 1)
        inner = Pool(self._workers, self._progress)
        seconds = None
        for index in range(len(items) if few else 1):
            (value,), seconds = _run_chunk(lambda item: function(item, inner), [items[index]])
            yield value
        if not few:
            yield from self._run(function, items[1:], seconds)

    def _counted(self, values: Iterator[Value], unit: str, total: int) -> Iterator[Value]:
        for done, value in enumerate(values, 1):
            if self._progress is not None and total > 1:
                self._progress(unit, done, total)
            yield value

    def _run(
        self, function: Callable[[Item], Value], items: Sequence[Item], seconds: float | None
    ) -> Iterator[Value]:
        """Work here until what is left is known to repay the workers."""
        workers, spent = self._workers, 0.0
        for index in range(len(items)):
            left = len(items) - index
            if workers and (
                not workers.worthwhile or (left > 1 and left * (seconds or 0) > workers.worthwhile)
            ):
                yield from _spread(workers, function, items[index:], seconds)
                return
            (value,), taken = _run_chunk(function, [items[index]])
            spent += taken
            # The first piece pays for imports and cold caches, so a quick one foretells little.
            if index or taken > _CHUNK_SECONDS / 2:
                seconds = min(taken, spent / (index + 1))
            yield value


def _spread(
    workers: Workers,
    function: Callable[[Item], Value],
    items: Sequence[Item],
    seconds: float | None,
) -> Iterator[Value]:
    """Send chunks of about a tenth of a second, a few ahead, so that memory stays bounded."""
    pending: deque[Any] = deque()
    sent = 0
    while sent < len(items) or pending:
        ahead = 4 * workers.count()
        while sent < len(items) and len(pending) < ahead:
            size = int(_CHUNK_SECONDS / (seconds + 1e-9)) if seconds else 1
            size = max(min(size, (len(items) - sent) // ahead), 1)
            pending.append(workers.submit(_run_chunk, function, items[sent : sent + size]))
            sent += size
        values, seconds = workers.result(pending.popleft())
        yield from values


def open_pool(ncores: int, scheduler: str | None, progress: Progress | None) -> Pool:
    if not isinstance(ncores, int | np.integer) or (ncores < 1 and ncores != -1):
        raise UsageError(f"--ncores must be at least 1, or -1 for all cores, not {ncores!r}")
    limits.within(ncores, limits.MAX_WORKERS, "--ncores", "use -1 for all cores")
    if scheduler is not None:
        # Dask would fill in a missing address with a guess of its own.
        if not isinstance(scheduler, str) or not scheduler.strip():
            raise UsageError("--scheduler needs an address, such as tcp://host:8786")
        from portes_cli.engine.workers.dask import DaskWorkers

        return Pool(DaskWorkers(scheduler), progress)
    if ncores != 1:
        from portes_cli.engine.workers.local import LocalWorkers

        if (workers := LocalWorkers(ncores)).count() > 1:
            return Pool(workers, progress)
    return Pool(None, progress)
