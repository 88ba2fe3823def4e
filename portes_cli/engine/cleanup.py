"""Ending the process at once, from any thread, and leaving nothing behind.

Unwinding the stack cannot be relied on for this: the main thread may be deep in compiled code, or
blocked on a pipe. So whatever makes a temporary file or a process says here how to remove it.
Only the command calls `exit_now`; as a library, portes never ends its host.
"""

import _thread
import os
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import NoReturn

from portes_cli.errors import PortesError

# A removal can block too, on a terminal that is held or a disk that is gone.
_MOST_SECONDS = 1.0

_removals: dict[object, Callable[[], object]] = {}
_lock = threading.RLock()
_holder = threading.local()

# Set by the command, so that a failure in the background need not wait for the main thread.
on_fatal_error: Callable[[PortesError], object] | None = None


@contextmanager
def at_sudden_exit(remove: Callable[[], object]) -> Iterator[None]:
    """`remove` is called if `exit_now` comes during the block."""
    key = object()
    _removals[key] = remove
    try:
        yield
    finally:
        del _removals[key]


@contextmanager
def uninterrupted() -> Iterator[None]:
    """`exit_now` waits for the end of this block, which must be short."""
    before, _holder.is_inside = is_uninterrupted(), True
    try:
        with _lock:
            yield
    finally:
        _holder.is_inside = before


def is_uninterrupted() -> bool:
    return getattr(_holder, "is_inside", False)


def _exit_soon(status: int) -> None:
    time.sleep(_MOST_SECONDS)
    os._exit(status)


def exit_now(status: int, last_words: Callable[[], object] | None = None) -> NoReturn:
    with uninterrupted():
        # Not threading.Thread, whose locks an interrupted main thread may hold.
        with suppress(RuntimeError):
            _thread.start_new_thread(_exit_soon, (status,))
        for step in filter(None, [*reversed(_removals.copy().values()), last_words]):
            with suppress(Exception):
                step()
        os._exit(status)
