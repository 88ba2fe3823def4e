"""What a pool needs of a back end, and what the back ends share."""

import os
from collections.abc import Callable
from contextlib import ExitStack
from typing import Any, Protocol

UNSENDABLE = (
    "your model or statistic holds something that cannot be pickled for the workers, such as an "
    "open file or a generator; keep to plain data"
)


class Workers(Protocol):
    """A back end. `submit` gives a handle, which `result` waits for."""

    # The remaining work, in seconds, that repays starting the workers.
    worthwhile: float

    def count(self) -> int: ...
    def submit(self, function: Callable[..., Any], *arguments: object) -> Any: ...
    def result(self, handle: Any) -> Any: ...
    def close(self) -> None: ...


def one_blas_thread() -> ExitStack:
    """Threaded BLAS would fight the workers for cores, and sums in another order."""
    stack = ExitStack()
    if os.environ.get("OPENBLAS_NUM_THREADS") != "1":
        from threadpoolctl import threadpool_limits

        stack.enter_context(threadpool_limits(1))
    return stack
