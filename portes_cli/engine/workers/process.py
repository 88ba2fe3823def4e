"""A worker process: a fresh interpreter that reads pickles on its standard input and answers them.

docs/architecture.md says why it is not one of joblib's.
"""

import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
from collections.abc import Sequence
from contextlib import ExitStack, suppress
from typing import IO, Any

from portes_cli.engine import cleanup
from portes_cli.engine.process_settings import ONE_NATIVE_THREAD, tune_memory
from portes_cli.engine.workers.base import Chunk, pickled, run_chunk, unpicklable
from portes_cli.errors import PortesError

_PROGRAM = f"import sys; sys.path[:] = sys.argv[1:]; import {__name__} as p; p.serve()"
_READY = b"ready\n"
_DYING_SECONDS = 0.5
_PR_SET_PDEATHSIG = 1


class WorkerProcess:
    """Make, use and close it in one worker thread. On Linux it dies with that thread."""

    def __init__(self) -> None:
        self._stack = ExitStack()
        with cleanup.uninterrupted():
            self._process = _spawn()
            self._stack.enter_context(cleanup.at_sudden_exit(self.kill))
        assert self._process.stdin and self._process.stdout
        self._requests, self._replies = self._process.stdin, self._process.stdout
        self._function: bytes | None = None

    def load(self, function: bytes) -> None:
        """Wait until the process has started, and holds this pickled function."""
        if self._function is None:
            # Skip whatever Python's start-up printed.
            any(line.endswith(_READY) for line in self._replies)
        if function is not self._function and not self._ask((function, None)):
            raise unpicklable("--ncores")
        self._function = function

    def run(self, items: Sequence[Any]) -> Chunk:
        return pickle.loads(self._ask((None, pickled(items, "--ncores"))))

    def _ask(self, request: tuple[bytes | None, bytes | None]) -> Any:
        try:
            _send(self._requests, request)
            return pickle.load(self._replies)
        except (OSError, EOFError, pickle.UnpicklingError):
            status = self._process.wait()
        how = f"of signal {-status}" if status < 0 else f"with status {status}"
        if status < 0 and -status == signal.SIGKILL:
            how = "of SIGKILL, perhaps for lack of memory"
        raise PortesError(
            f"a worker process died {how}", "run again, with fewer --ncores if it recurs"
        )

    def kill(self) -> None:
        self._process.kill()
        # With no timeout, this would block for good in a signal handler that interrupts it.
        with suppress(subprocess.TimeoutExpired):
            self._process.wait(_DYING_SECONDS)

    def close(self) -> None:
        with self._stack, suppress(OSError), self._replies, self._requests:
            self.kill()


def _spawn() -> "subprocess.Popen[bytes]":
    if sys.platform != "win32":
        # The process inherits this. Ctrl-C would else end its start-up in a traceback.
        signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
    folders = [folder for folder in sys.path if isinstance(folder, str)]
    try:
        return subprocess.Popen(
            [sys.executable or "", "-P", "-c", _PROGRAM, *folders],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=os.environ | ONE_NATIVE_THREAD,
            # On Windows this leaves Ctrl-C to the parent.
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )
    except OSError as error:
        raise PortesError(
            f"cannot start a worker process: {error.strerror}", "run again with fewer --ncores"
        ) from error


def _send(pipe: IO[bytes], message: object) -> None:
    pickle.dump(message, pipe)
    pipe.flush()


def serve() -> None:
    """The program of the worker process."""
    import cloudpickle

    # Users' code must not touch the pipes. The null device also stands in for a closed stderr.
    nothing = os.open(os.devnull, os.O_RDWR)
    incoming, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(nothing, 0)
    os.dup2(2, 1)
    sys.stdout = sys.stderr
    requests = _listen(incoming)
    tune_memory()
    function: Any = None
    with suppress(BrokenPipeError):
        os.write(replies.fileno(), _READY)
        while True:
            new_function, items = requests.get()
            if new_function is None:
                _send(replies, cloudpickle.dumps(run_chunk(function, pickle.loads(items))))
                continue
            function = None
            with suppress(Exception):
                function = pickle.loads(new_function)
            _send(replies, function is not None)
    os._exit(1)


def _listen(pipe: IO[bytes]) -> "queue.SimpleQueue[Any]":
    """The requests. From now on the process dies with its parent, however busy it is."""
    requests: queue.SimpleQueue[Any] = queue.SimpleQueue()

    def read() -> None:
        try:
            while True:
                requests.put(pickle.load(pipe))
        finally:
            os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_DFL)
    if sys.platform != "win32":
        signal.pthread_sigmask(signal.SIG_UNBLOCK, [signal.SIGINT])
    if sys.platform == "linux":
        import ctypes

        # `read` cannot act while compiled code holds the GIL.
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, ctypes.c_ulong(signal.SIGKILL))
    threading.Thread(target=read, daemon=True).start()
    return requests
