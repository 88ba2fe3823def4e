"""Ctrl-C, SIGTERM and a hang-up end the run at once, with status 128 plus the signal's number.

Python runs a handler only in the main thread, and only between two of its instructions. So a
second thread waits on the wake-up pipe, to which the signal itself writes.
"""

import os
import signal
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from functools import partial

from portes_cli.engine import cleanup
from portes_cli.errors import UsageError
from portes_cli.kernel.stopping import await_stop

_STOPS = ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK")
# Where multiprocessing does not fork, its tracker removes the locks of joblib's threads after a
# sudden exit, and would warn that it had to.
_QUIET_TRACKER = "ignore:resource_tracker"


def _await_stop(read: Callable[[], bytes], stops: list[int]) -> int:
    while (number := read()[0]) not in stops:
        pass  # a signal that users' code handles
    return number


def _await_stop_in_kernel(pipe: int, stops: list[int]) -> int:
    try:
        return await_stop(pipe, stops)
    except (UsageError, AttributeError):  # the kernel is missing or stale; a fit will say so
        return _await_stop(partial(os.read, pipe, 1), stops)


def _wakeup_pipe(stops: list[int]) -> tuple[Callable[[], int], int]:
    """How to wait for one of these signals, and the descriptor that they must be written to."""
    if sys.platform == "win32":
        import socket

        ends = socket.socketpair()
        ends[1].setblocking(False)
        return partial(_await_stop, partial(ends[0].recv, 1), stops), ends[1].detach()
    reader, writer = os.pipe()
    os.set_blocking(writer, False)
    return partial(_await_stop_in_kernel, reader, stops), writer


def _watch(wait: Callable[[], int]) -> None:
    if number := wait():
        cleanup.exit_now(128 + number)


def _stop(number: int, _: object) -> None:
    # In the middle of such a block, the watcher is left to wait for its end.
    if not cleanup.is_uninterrupted():
        cleanup.exit_now(128 + number)


def _forget(stops: list[int]) -> None:
    """If users' code forks, a signal to its child must not stop this process."""
    signal.set_wakeup_fd(-1)
    for number in stops:
        signal.signal(number, signal.SIG_DFL)


def exit_on_signals() -> None:
    known = [getattr(signal, name) for name in _STOPS if hasattr(signal, name)]
    # nohup asks for SIGHUP to be ignored.
    stops = [n for n in known if n == signal.SIGINT or signal.getsignal(n) != signal.SIG_IGN]
    wait, writer = _wakeup_pipe(stops)
    signal.set_wakeup_fd(writer, warn_on_full_buffer=False)
    for number in stops:
        signal.signal(number, _stop)
    # Where no thread may be started, the handler still serves.
    with suppress(RuntimeError):
        threading.Thread(target=_watch, args=(wait,), daemon=True).start()
    if sys.platform != "win32":
        os.register_at_fork(after_in_child=partial(_forget, stops))
    os.environ.setdefault("PYTHONWARNINGS", _QUIET_TRACKER)
