"""What a pool needs of a back end, and what the back ends share."""

import pickle
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from typing import Any, NamedTuple, Protocol

import numpy as np

from portes_cli.errors import UsageError


class Workers(Protocol):
    def count(self) -> int: ...

    def map(
        self, function: Callable[[Any], Any], items: Sequence[Any], threads: bool
    ) -> Iterator[Any]:
        """The values in order."""

    def close(self) -> None: ...


class Chunk(NamedTuple):
    """What came of some consecutive items."""

    values: list[Any]
    error: Exception | None  # raised by the item after the last value
    seconds: float | None  # for each item; None after an error

    def unpacked(self) -> Iterator[Any]:
        yield from self.values
        if self.error is not None:
            raise self.error


def run_item(function: Callable[[Any], Any], item: Any) -> Any:
    # Failures show as values that are not finite, which every caller checks.
    with np.errstate(all="ignore"):
        return function(item)


def run_chunk(function: Callable[[Any], Any], items: Sequence[Any]) -> Chunk:
    values = []
    start = time.perf_counter()
    try:
        for item in items:
            values.append(run_item(function, item))
    except Exception as error:
        return Chunk(values, error, None)
    return Chunk(values, None, (time.perf_counter() - start) / len(items))


def unpicklable(flag: str) -> UsageError:
    return UsageError(
        "your model or statistic holds something that cannot be pickled for the workers, such as "
        "an open file or a generator",
        f"keep to plain data, or drop {flag}",
    )


def pickled(work: object, flag: str) -> bytes:
    import cloudpickle

    try:
        return bytes(cloudpickle.dumps(work))
    except (pickle.PicklingError, TypeError, ValueError, RuntimeError) as error:
        raise unpicklable(flag) from error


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
