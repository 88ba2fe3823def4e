"""The workers of a Dask cluster. The scheduler runs a lost worker's pieces again elsewhere."""

import logging
import pickle
import time
from collections.abc import Callable
from concurrent.futures import CancelledError
from contextlib import ExitStack, suppress
from typing import Any

from portes_cli.engine.workers.base import UNSENDABLE, one_blas_thread
from portes_cli.errors import PortesError, UsageError
from portes_cli.version import VERSION

_CONNECT_SECONDS = 4
_NO_WORKER_SECONDS = 20


def _run_pickled(payload: bytes) -> bytes:
    """Work travels as bytes, which Dask neither searches for keys nor loads on its scheduler."""
    import cloudpickle

    version, work = pickle.loads(payload)
    if version != VERSION:
        raise PortesError(
            f"a Dask worker runs portes {VERSION}, and this is {version}; "
            "install the same release on every machine"
        )
    function, arguments = pickle.loads(work)
    with one_blas_thread():
        return cloudpickle.dumps(function(*arguments))


def _silenced_logs() -> ExitStack:
    """Dask logs each mishap with a traceback; we report the ones that matter."""
    stack = ExitStack()
    # Some of its loggers have levels of their own, so their parent's would not reach them.
    for name in list(logging.root.manager.loggerDict):
        if name.partition(".")[0] in ("distributed", "tornado"):
            logger = logging.getLogger(name)
            stack.callback(logger.setLevel, logger.level)
            logger.setLevel(logging.CRITICAL + 1)
    return stack


class DaskWorkers:
    worthwhile = 0.0

    def __init__(self, address: str) -> None:
        try:
            from distributed import Client
        except ImportError:
            raise UsageError(
                "--scheduler needs Dask; install the extra: portes-cli[dask]"
            ) from None
        self._address = address
        self._silence = _silenced_logs()
        try:
            self._client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError, RuntimeError) as error:
            self._silence.close()
            kind = UsageError if isinstance(error, ValueError) else PortesError
            raise kind(
                f"cannot reach a Dask scheduler at {address}; check the address (tcp://host:8786) "
                "and that `dask scheduler` is running there"
            ) from None
        self._threads = 0

    def _live_threads(self) -> int:
        return sum(self._guarded(self._client.nthreads).values())

    def count(self) -> int:
        self._threads = self._threads or self._live_threads()
        return max(self._threads, 1)

    def submit(self, function: Callable[..., Any], *arguments: object) -> Any:
        import cloudpickle

        try:
            payload = pickle.dumps((VERSION, cloudpickle.dumps((function, arguments))))
        except (pickle.PicklingError, TypeError) as error:
            raise UsageError(f"{UNSENDABLE}, or drop --scheduler") from error
        return self._guarded(lambda: self._client.submit(_run_pickled, payload, pure=False))

    def result(self, handle: Any) -> Any:
        last_seen = time.monotonic()
        while time.monotonic() - last_seen < _NO_WORKER_SECONDS:
            with suppress(TimeoutError):
                return pickle.loads(self._guarded(lambda: handle.result(timeout=2)))
            if threads := self._live_threads():
                self._threads, last_seen = threads, time.monotonic()
        raise PortesError(
            f"the Dask scheduler at {self._address} has had no worker for {_NO_WORKER_SECONDS} "
            f"seconds; start some with `dask worker {self._address}`"
        )

    def _guarded(self, call: Callable[[], Any]) -> Any:
        try:
            return call()
        except (PortesError, TimeoutError):
            raise
        except (Exception, CancelledError) as error:
            raise PortesError(
                f"the Dask cluster at {self._address} failed ({type(error).__name__}); check that "
                "its scheduler is up, and that portes is installed on every machine"
            ) from error

    def close(self) -> None:
        with suppress(Exception):
            self._client.close(timeout=2)
        self._silence.close()
