"""A worker process, as its parent sees it. `serving.py` is the other end.

Each has a pair of pipes to itself, so one that dies, even in the middle of a message, ends its pipe
and can hold up nothing else. It is a fresh interpreter: a fork is not safe beside threads.
"""

import os
import pickle
import signal
import subprocess
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from typing import Any

from portes_cli.engine import cleanup
from portes_cli.engine.process_settings import ONE_NATIVE_THREAD
from portes_cli.engine.workers import serving
from portes_cli.engine.workers.base import Chunk, pickled, unsendable
from portes_cli.errors import PortesError

_DYING_SECONDS = 0.5
_PROGRAM = f"import sys; sys.path[:] = sys.argv[1:]; import {serving.__name__} as s; s.serve()"


@contextmanager
def _interrupt_held() -> Iterator[None]:
    """The child inherits this. Ctrl-C would else end its start-up in a traceback."""
    if sys.platform == "win32":
        yield
        return
    before = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _spawn() -> "subprocess.Popen[bytes]":
    folders = [folder for folder in sys.path if isinstance(folder, str)]
    try:
        with _interrupt_held():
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
            f"cannot start a worker process: {error.strerror}; run again with fewer --ncores"
        ) from error


class Child:
    def __init__(self) -> None:
        self._stack = ExitStack()
        with cleanup.uninterrupted():
            self._process = _spawn()
            self._stack.enter_context(cleanup.at_sudden_exit(self.kill))
        assert self._process.stdin and self._process.stdout
        self._requests, self._replies = self._process.stdin, self._process.stdout
        self._has_greeted = False
        self._function: bytes | None = None

    def load(self, pickled_function: bytes, modules: Callable[[], list[str]]) -> None:
        """Wait until the child has started, and holds this function."""
        if not self._has_greeted:
            # Whatever Python's start-up printed comes before the greeting.
            self._has_greeted = any(line.endswith(serving.GREETING) for line in self._replies)
        if pickled_function is not self._function:
            if not self._ask(serving.LOAD, pickle.dumps((modules(), pickled_function))):
                raise unsendable("--ncores")
            self._function = pickled_function

    def run(self, items: Sequence[Any]) -> Chunk:
        return self._ask(serving.RUN, pickled(items, "--ncores"))

    def _ask(self, request: int, body: bytes) -> Any:
        try:
            serving.send(self._requests, request, body)
            _, reply = serving.receive(self._replies)
        except (OSError, EOFError):
            raise _death(self._process.wait()) from None
        return pickle.loads(reply)

    def death(self) -> PortesError | None:
        status = self._process.poll()
        return None if status is None else _death(status)

    def kill(self) -> None:
        self._process.kill()
        # With no timeout, this would block for good in a signal handler that interrupts it.
        with suppress(subprocess.TimeoutExpired):
            self._process.wait(_DYING_SECONDS)

    def close(self) -> None:
        """For the thread that talks to it."""
        with self._stack:
            self.kill()
        self._replies.close()
        with suppress(OSError):
            self._requests.close()


def _death(status: int) -> PortesError:
    how = f"of signal {-status}" if status < 0 else f"with status {status}"
    if status < 0 and -status == signal.SIGKILL:
        how = "of SIGKILL, perhaps for lack of memory"
    return PortesError(f"a worker process died {how}; run again, with fewer --ncores if it recurs")
