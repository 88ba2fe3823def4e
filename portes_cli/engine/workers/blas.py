"""BLAS at one thread while portes runs. More would fight the workers, and sum in another order.

Some builds keep one count for the process, and some keep one for each thread. So the count is set
twice: once for all calls that overlap, and again in each thread that works.
"""

import os
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

from portes_cli.engine.workers.base import SharedSetting


def _threaded_libraries() -> Any:
    """Their controller, or None if each is at one thread already."""
    if os.environ.get("OPENBLAS_NUM_THREADS") == os.environ.get("MKL_NUM_THREADS") == "1":
        return None
    from threadpoolctl import ThreadpoolController

    libraries = ThreadpoolController().select(user_api="blas")
    return libraries if any(one["num_threads"] != 1 for one in libraries.info()) else None


@SharedSetting
def _limited_in_the_process(undo: ExitStack) -> None:
    """threadpoolctl lets only the thread that set this count restore it, so it gets its own."""
    if (libraries := _threaded_libraries()) is None:
        return
    is_set, is_released = threading.Event(), threading.Event()

    def keep() -> None:
        try:
            with libraries.limit(limits=1):
                is_set.set()
                is_released.wait()
        finally:
            is_set.set()

    keeper = threading.Thread(target=keep, daemon=True)
    keeper.start()
    undo.callback(keeper.join)
    undo.callback(is_released.set)
    is_set.wait()


@contextmanager
def one_blas_thread() -> Iterator[None]:
    with _limited_in_the_process(), ExitStack() as undo:
        if libraries := _threaded_libraries():
            undo.enter_context(libraries.limit(limits=1))
        yield


def limit_worker_thread() -> None:
    """Only while `one_blas_thread` is in force. The count ends with the thread."""
    if libraries := _threaded_libraries():
        libraries.limit(limits=1)
