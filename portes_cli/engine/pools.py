"""Running independent items of work in order: here, on local cores, or on a cluster.

A pool decides only where an item runs, so no result depends on it.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack
from typing import Self, TypeAlias, TypeVar

import numpy as np

from portes_cli import limits
from portes_cli.engine.workers.base import Workers, run_item
from portes_cli.engine.workers.blas import one_blas_thread
from portes_cli.errors import UsageError

Item = TypeVar("Item")
Value = TypeVar("Value")
# Called with what is being counted, the items done, and the items in all.
Progress: TypeAlias = Callable[[str, int, int], None]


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
        self,
        function: Callable[[Item], Value],
        items: Sequence[Item],
        unit: str | None,
        threads: bool = False,
    ) -> Iterator[Value]:
        """The values in order. The function is pickled for worker processes, or for a cluster.

        With no `unit`, the caller reports the progress. With `threads`, local workers call the
        function in several threads at once instead. That is for large items whose time goes to
        NumPy or the kernel, and never for users' code or statsmodels.
        """
        if self._workers is None:
            values = (run_item(function, item) for item in items)
            return self._counted(values, unit, len(items))
        return self._counted(self._workers.map(function, items, threads), unit, len(items))

    def map_divisible(
        self, function: Callable[..., Value], items: Sequence[Item], unit: str, divisible: bool
    ) -> Iterator[Value]:
        """For a function that, if `divisible`, can spread one item over a `pool` given to it."""
        if not divisible or (self._workers and len(items) >= 2 * self._workers.count()):
            return self.map(function, items, unit)
        values = (run_item(lambda item: function(item, self), item) for item in items)
        return self._counted(values, unit, len(items))

    def report(self, unit: str, done: int, total: int) -> None:
        if self._progress is not None and total > 1:
            self._progress(unit, done, total)

    def _counted(self, values: Iterator[Value], unit: str | None, total: int) -> Iterator[Value]:
        for done, value in enumerate(values, 1):
            if unit is not None:
                self.report(unit, done, total)
            yield value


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
        from portes_cli.engine.workers.local import LocalWorkers, available_cores

        if (cores := available_cores() if ncores == -1 else int(ncores)) > 1:
            return Pool(LocalWorkers(cores), progress)
    return Pool(None, progress)
