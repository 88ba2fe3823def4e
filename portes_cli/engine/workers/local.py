"""Worker processes on this machine, through joblib's executor. They start on first use."""

import os
import signal
import sys
import threading
import time
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pickle import PicklingError
from typing import Any

from portes_cli.engine.workers.base import UNSENDABLE, one_blas_thread
from portes_cli.errors import PortesError, UsageError

_STOPS = [
    getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGHUP") if hasattr(signal, name)
]


def _available_cores() -> int:
    affinity = getattr(os, "sched_getaffinity", None)
    return len(affinity(0)) if affinity else os.cpu_count() or 1


@contextmanager
def _signals_held() -> Iterator[None]:
    """A worker that is stopped before it is prepared would print a traceback, or be left behind."""
    if sys.platform == "win32":
        yield
        return
    before = signal.pthread_sigmask(signal.SIG_BLOCK, _STOPS)
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _prepare_worker(parent: int) -> None:
    """Ctrl-C and a hang-up are the parent's to handle, and a worker never outlives it."""
    for number in _STOPS:
        signal.signal(number, signal.SIG_DFL if number == signal.SIGTERM else signal.SIG_IGN)
    if sys.platform != "win32":
        signal.pthread_sigmask(signal.SIG_UNBLOCK, _STOPS)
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
        self._unclaimed = 0
        self.worthwhile = 0.3 if self._forks else 2.0

    def count(self) -> int:
        return self._count

    def submit(self, function: Callable[..., Any], *arguments: object) -> Any:
        self._unclaimed += 1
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
            with _signals_held():
                return self._executor.submit(function, *arguments)
        return self._unless_broken(self._executor.submit, function, *arguments)

    def result(self, handle: Any) -> Any:
        value = self._unless_broken(handle.result)
        self._unclaimed -= 1
        return value

    def _unless_broken(self, call: Callable[..., Any], *arguments: object) -> Any:
        from concurrent.futures import BrokenExecutor

        try:
            return call(*arguments)
        except BrokenExecutor as error:
            raise PortesError(
                "a worker process died, perhaps for lack of memory; run again with fewer --ncores"
            ) from error
        except PicklingError as error:
            raise UsageError(f"{UNSENDABLE}, or drop --ncores") from error

    def close(self) -> None:
        """Work that nobody waits for is killed. Cancelling it would crash loky's manager thread."""
        if self._executor is not None:
            # loky forgets killed work but not its place in this queue, and would then trip on it.
            self._executor._work_ids.queue.clear()
            # Without psutil or pgrep, loky warns that it can kill only the workers themselves.
            with warnings.catch_warnings(action="ignore"):
                self._executor.shutdown(kill_workers=self._unclaimed > 0)
