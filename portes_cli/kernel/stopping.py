"""The wait for a signal, in C, so that it does not depend on getting Python's lock back."""

import ctypes
import signal
from collections.abc import Iterable

from portes_cli.kernel.library import load


def await_stop(wakeup_pipe: int, stops: Iterable[int]) -> int:
    """The first of these signals to come. If this cannot return in a second, the process exits."""
    signature = ctypes.CFUNCTYPE(ctypes.c_int64, ctypes.c_int64, ctypes.c_int64)
    wait = signature(("portes_await_stop", load()))
    number = int(wait(wakeup_pipe, sum(1 << stop for stop in stops)))
    signal.alarm(0)
    return number
