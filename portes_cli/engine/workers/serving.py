"""The program of a worker process, and the messages that it exchanges with its parent."""

import os
import pickle
import queue
import signal
import struct
import sys
import threading
import warnings
from contextlib import suppress
from importlib import import_module
from typing import IO, Any, NoReturn

from portes_cli.engine.process_settings import tune_memory

GREETING = b"portes worker\n"
LOAD, RUN, REPLY = range(3)
_HEADER = struct.Struct("<BQ")  # the kind of message, and the length of its body
_PR_SET_PDEATHSIG = 1


def send(pipe: IO[bytes], kind: int, body: bytes) -> None:
    pipe.write(_HEADER.pack(kind, len(body)))
    pipe.write(body)
    pipe.flush()


def receive(pipe: IO[bytes]) -> tuple[int, bytes]:
    kind, length = _HEADER.unpack(_read(pipe, _HEADER.size))
    return kind, _read(pipe, length)


def _read(pipe: IO[bytes], length: int) -> bytes:
    data = pipe.read(length)
    if len(data) < length:
        raise EOFError
    return data


def _take_pipes() -> tuple[IO[bytes], IO[bytes]]:
    """Move the pipes out of the way of users' code. What that prints goes to standard error."""
    # This comes first, so as to stand in for a standard error that is closed.
    nothing = os.open(os.devnull, os.O_RDWR)
    pipes = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(nothing, 0)
    os.dup2(2, 1)
    sys.stdout = sys.stderr
    return pipes


def _die_quietly_and_with_the_parent() -> None:
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    if sys.platform != "win32":
        signal.pthread_sigmask(signal.SIG_UNBLOCK, [signal.SIGINT])
    if sys.platform == "linux":
        import ctypes

        # `_listen` cannot act while compiled code keeps Python's lock.
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, ctypes.c_ulong(signal.SIGKILL))


def _listen(pipe: IO[bytes], requests: "queue.SimpleQueue[tuple[int, bytes]]") -> NoReturn:
    """The pipe ends when the parent does, on every system, and however busy this process is."""
    try:
        while True:
            requests.put(receive(pipe))
    finally:
        os._exit(1)


def _reply(pipe: IO[bytes], body: bytes) -> None:
    try:
        send(pipe, REPLY, body)
    except OSError:
        os._exit(1)


def _loaded(modules: list[str], pickled_function: bytes) -> Any:
    with warnings.catch_warnings(action="ignore"):
        for name in modules:
            with suppress(Exception):
                import_module(name)
    try:
        return pickle.loads(pickled_function)
    except Exception:
        return None


def serve() -> NoReturn:
    incoming, outgoing = _take_pipes()
    _die_quietly_and_with_the_parent()
    requests: queue.SimpleQueue[tuple[int, bytes]] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(incoming, requests), daemon=True).start()
    try:
        os.write(outgoing.fileno(), GREETING)
    except OSError:
        os._exit(1)
    tune_memory()
    import cloudpickle

    from portes_cli.engine.workers.base import run_chunk

    function: Any = None
    while True:
        kind, body = requests.get()
        if kind == RUN:
            _reply(outgoing, cloudpickle.dumps(run_chunk(function, pickle.loads(body))))
        else:
            function = _loaded(*pickle.loads(body))
            _reply(outgoing, pickle.dumps(function is not None))
