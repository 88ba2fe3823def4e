"""Signals as an exception that unwinds the stack, so that workers and temporary files go."""

import os
import signal
import sys
from collections.abc import Callable
from typing import Any, NoReturn

_SIGNALS = [
    getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGHUP") if hasattr(signal, name)
]


class _Stop(BaseException):
    """Neither Typer nor users' `except Exception` catches it."""


def stoppable(run: Callable[[], int]) -> int:
    """The status that `run` gives, or 128 plus the number of the signal that stopped it."""
    # nohup asks for SIGHUP to be ignored.
    caught = [n for n in _SIGNALS if signal.getsignal(n) != signal.SIG_IGN or n == signal.SIGINT]
    received: list[int] = []

    def handle(handler: Any) -> None:
        for number in caught:
            signal.signal(number, handler)

    def stop(number: int, _: object) -> NoReturn:
        # A second Ctrl-C must not cut the cleaning short.
        handle(signal.SIG_IGN)
        received.append(number)
        raise _Stop

    def stop_again(lost: Any) -> None:
        """Python drops an exception that is raised inside a finaliser."""
        if not isinstance(lost.exc_value, _Stop):
            return sys.__unraisablehook__(lost)
        from threading import Timer

        handle(stop)
        again = Timer(0.02, os.kill, (os.getpid(), received[0]))
        again.daemon = True
        return again.start()

    sys.unraisablehook = stop_again
    try:
        handle(stop)
        status = run()
        handle(signal.SIG_DFL)
    except BaseException:
        # Extension modules turn an interrupted import into errors of their own.
        if not received:
            raise
    return 128 + received[0] if received else status
