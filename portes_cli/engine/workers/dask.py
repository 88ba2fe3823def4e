"""The workers of a Dask cluster. The scheduler runs a lost worker's chunks again elsewhere."""

import logging
import pickle
import threading
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError, Future, wait
from contextlib import ExitStack, suppress
from functools import partial
from typing import Any

from portes_cli.engine.workers.base import Chunk, SharedSetting, pickled, run_chunk
from portes_cli.engine.workers.blas import one_blas_thread
from portes_cli.errors import PortesError, UsageError
from portes_cli.version import VERSION

_CONNECT_SECONDS = 4
_CLOSE_SECONDS = 2
# How long a scheduler may have no worker, or give no answer.
PATIENCE_SECONDS = 20
_POLL_SECONDS = 1
_CHUNK_SECONDS = 0.1
_CHUNKS_AHEAD_A_THREAD = 4


def _run_pickled(payload: bytes) -> bytes:
    """Work travels as bytes, which Dask neither searches for keys nor loads on its scheduler."""
    import cloudpickle

    version, work = pickle.loads(payload)
    if version != VERSION:
        raise PortesError(
            f"a Dask worker runs portes {VERSION}, and this is {version}",
            "install the same release on every machine",
        )
    function, items = pickle.loads(work)
    with one_blas_thread():
        return cloudpickle.dumps(run_chunk(function, items))


@SharedSetting
def _silenced_logs(undo: ExitStack) -> None:
    """Dask logs each mishap with a traceback; we report the ones that matter."""
    # Some of its loggers have levels of their own, so their parent's would not reach them.
    for name in list(logging.root.manager.loggerDict):
        if name.partition(".")[0] in ("distributed", "tornado"):
            logger = logging.getLogger(name)
            undo.callback(logger.setLevel, logger.level)
            logger.setLevel(logging.CRITICAL + 1)


def _in_background(call: Callable[[], Any], seconds: int) -> Future[Any]:
    """The call's future, which is not done if it timed out. Most of Dask's take no timeout."""
    future: Future[Any] = Future()

    def run() -> None:
        try:
            future.set_result(call())
        except BaseException as error:
            future.set_exception(error)

    threading.Thread(target=run, daemon=True).start()
    # By steps, so that the time for which Ctrl-Z holds this process does not count.
    for _ in range(seconds):
        wait([future], timeout=1)
    return future


class DaskWorkers:
    def __init__(self, address: str) -> None:
        try:
            from distributed import Client
        except ImportError:
            raise UsageError(
                "--scheduler needs Dask", "install the extra: portes-cli[dask]"
            ) from None
        self._address = address
        self._threads = 0
        self._stack = ExitStack()
        self._stack.enter_context(_silenced_logs())
        connect = partial(Client, address, timeout=_CONNECT_SECONDS, set_as_default=False)
        try:
            self._client = _in_background(connect, PATIENCE_SECONDS).result(timeout=0)
        except (OSError, ValueError, RuntimeError) as error:
            self._stack.close()
            kind = UsageError if isinstance(error, ValueError) else PortesError
            raise kind(
                f"cannot reach a Dask scheduler at {address}",
                "check the address (tcp://host:8786) and that `dask scheduler` is running there",
            ) from None

    def _live_threads(self) -> int:
        return sum(self._answer(self._client.nthreads).values())

    def count(self) -> int:
        self._threads = self._threads or self._live_threads()
        return max(self._threads, 1)

    def map(
        self, function: Callable[[Any], Any], items: Sequence[Any], threads: bool
    ) -> Iterator[Any]:
        """Chunks are sent only a few ahead, so that memory stays bounded."""
        pending: deque[Any] = deque()
        sent, seconds = 0, None
        while sent < len(items) or pending:
            ahead = _CHUNKS_AHEAD_A_THREAD * self.count()
            while sent < len(items) and len(pending) < ahead:
                size = int(_CHUNK_SECONDS / seconds) if seconds else 1
                size = max(min(size, (len(items) - sent) // ahead), 1)
                pending.append(self._submit(function, items[sent : sent + size]))
                sent += size
            chunk = self._result(pending.popleft())
            seconds = chunk.seconds or seconds
            yield from chunk.unpacked()

    def _submit(self, function: Callable[[Any], Any], items: Sequence[Any]) -> Any:
        payload = pickle.dumps((VERSION, pickled((function, items), "--scheduler")))
        return self._answer(partial(self._client.submit, _run_pickled, payload, pure=False))

    def _result(self, handle: Any) -> Chunk:
        seconds_without_workers = 0
        while seconds_without_workers < PATIENCE_SECONDS:
            with suppress(TimeoutError):
                return pickle.loads(self._answer(partial(handle.result, timeout=_POLL_SECONDS)))
            if threads := self._live_threads():
                self._threads, seconds_without_workers = threads, 0
            else:
                seconds_without_workers += _POLL_SECONDS
        raise PortesError(
            f"the Dask scheduler at {self._address} has had no worker for {PATIENCE_SECONDS} "
            "seconds",
            f"start some with `dask worker {self._address}`",
        )

    def _answer(self, call: Callable[[], Any]) -> Any:
        future = _in_background(call, PATIENCE_SECONDS)
        if not future.done():
            raise PortesError(
                f"the Dask cluster at {self._address} has not answered for {PATIENCE_SECONDS} "
                "seconds",
                "check that its scheduler is running, or use --ncores instead",
            )
        try:
            return future.result()
        except (PortesError, TimeoutError):
            raise
        except (Exception, CancelledError) as error:
            raise PortesError(
                f"the Dask cluster at {self._address} failed ({type(error).__name__})",
                "check that its scheduler is up, and that portes is installed on every machine",
            ) from error

    def close(self) -> None:
        with self._stack:
            _in_background(partial(self._client.close, timeout=_CLOSE_SECONDS), 3 * _CLOSE_SECONDS)
