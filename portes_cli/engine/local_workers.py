"""Worker processes on this machine, through joblib's executor. They start on first use."""

import os
import signal
import sys
import threading
import time
from collections.abc import Callable
from typing import Any

from portes_cli.engine.pools import one_blas_thread
from portes_cli.errors import PortesError


def _available_cores() -> int:
    affinity = getattr(os, "sched_getaffinity", None)
    return len(affinity(0)) if affinity else os.cpu_count() or 1


def _prepare_worker(parent: int) -> None:
    """Ctrl-C is the parent's to handle, and a worker never outlives it."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    one_blas_thread()

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


class LocalWorkers:
    def __init__(self, ncores: int) -> None:
        self._count = _available_cores() if ncores == -1 else ncores
        # Forking spares each worker its imports, but is safe only with no other thread running.
        self._forks = sys.platform == "linux" and threading.active_count() == 1
        self._executor: Any = None
        self.worthwhile = 0.3 if self._forks else 2.0

    def count(self) -> int:
        return self._count

    def submit(self, function: Callable[..., Any], *arguments: object) -> Any:
        if self._executor is None:
            from joblib.externals.loky import ProcessPoolExecutor
            from joblib.externals.loky.backend import get_context

            if self._forks:
                import multiprocessing

                context = multiprocessing.get_context("fork")
            else:
                context = get_context("loky")
            self._executor = ProcessPoolExecutor(
                self._count, context=context, initializer=_prepare_worker, initargs=(os.getpid(),)
            )
            self.worthwhile = 0.02
        return self._unless_broken(self._executor.submit, function, *arguments)

    def result(self, handle: Any) -> Any:
        return self._unless_broken(handle.result)

    def _unless_broken(self, call: Callable[..., Any], *arguments: object) -> Any:
        from concurrent.futures import BrokenExecutor

        try:
            return call(*arguments)
        except BrokenExecutor as error:
            raise PortesError(
                "a worker process died, perhaps for lack of memory; run again with fewer --ncores"
            ) from error

    def close(self, abandon: bool) -> None:
        if self._executor is not None:
            self._executor.shutdown(kill_workers=abandon)
