"""What a pool needs of a back end, and what the back ends share."""

import pickle
import sys
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from contextvars import ContextVar
from typing import Any, NamedTuple, Protocol

import numpy as np

from portes_cli.errors import UsageError

# In a helper thread, whether its pool has closed.
pool_closed: ContextVar[threading.Event | None] = ContextVar("pool_closed", default=None)


class Workers(Protocol):
    def count(self) -> int: ...

    def map(self, function: Callable[[Any], Any], items: Sequence[Any], unit: str) -> Iterator[Any]:
        """The values in order. Maps of one `unit` are taken to be work of one kind."""

    def close(self) -> None: ...


class Chunk(NamedTuple):
    """What came of some consecutive pieces of work."""

    values: list[Any]
    error: Exception | None  # raised by the piece after the last value
    seconds: float | None  # for each piece; None if they paid for imports, and so foretell little

    def unpacked(self) -> Iterator[Any]:
        yield from self.values
        if self.error is not None:
            raise self.error


def stop_if_abandoned() -> None:
    """A thread cannot be killed, so after an error or Ctrl-C it must end by itself."""
    closed = pool_closed.get()
    if closed is not None and closed.is_set():
        raise SystemExit


def run_piece(function: Callable[[Any], Any], item: Any) -> Any:
    stop_if_abandoned()
    # Failures show as values that are not finite, which every caller checks.
    with np.errstate(all="ignore"):
        return function(item)


def run_chunk(function: Callable[[Any], Any], items: Sequence[Any]) -> Chunk:
    values = []
    start, modules = time.perf_counter(), len(sys.modules)
    try:
        for item in items:
            values.append(run_piece(function, item))
    except Exception as error:
        return Chunk(values, error, None)
    seconds = (time.perf_counter() - start) / len(items)
    return Chunk(values, None, seconds if len(sys.modules) == modules else None)


def unsendable(flag: str) -> UsageError:
    return UsageError(
        "your model or statistic holds something that cannot be pickled for the workers, such as "
        f"an open file or a generator; keep to plain data, or drop {flag}"
    )


def pickled(work: object, flag: str) -> bytes:
    import cloudpickle

    try:
        return bytes(cloudpickle.dumps(work))
    except (pickle.PicklingError, TypeError, ValueError, RuntimeError) as error:
        raise unsendable(flag) from error


class SharedSetting:
    """A setting of the whole process, which the first caller makes and the last one undoes."""

    def __init__(self, make: Callable[[ExitStack], None]) -> None:
        self._make, self._undo = make, ExitStack()
        self._lock, self._users = threading.Lock(), 0

    @contextmanager
    def __call__(self) -> Iterator[None]:
        with self._lock:
            if not self._users:
                self._make(self._undo)
            self._users += 1
        try:
            yield
        finally:
            with self._lock:
                self._users -= 1
                if not self._users:
                    self._undo.close()
