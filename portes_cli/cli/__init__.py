"""The `portes` command."""

import atexit
import gc
import os
import sys
from contextlib import suppress
from typing import NoReturn

from portes_cli.cli.signals import exit_on_signals
from portes_cli.engine.process_settings import ONE_NATIVE_THREAD, tune_memory


def _fill_closed_streams() -> None:
    """After `>&-`, the next file to be opened would take the place of standard output."""
    while (descriptor := os.open(os.devnull, os.O_RDWR)) <= 2:
        os.set_inheritable(descriptor, True)
    os.close(descriptor)
    if sys.stderr is None:
        # print would send the messages in among the results.
        sys.stderr = open(os.devnull, "w")  # noqa: SIM115


_statuses: list[int] = []  # that of `main`, once it has one


# Registered on import, so that it runs after the exit handlers of whatever is loaded later.
@atexit.register
def _skip_teardown() -> None:
    """Freeing every module takes a twentieth of a short run. A user's code may count on it."""
    if _statuses and "portes_cli.usercode" not in sys.modules:
        with suppress(OSError, ValueError):
            for stream in filter(None, (sys.stdout, sys.stderr)):
                stream.flush()
            os._exit(_statuses[0])


def main() -> NoReturn:
    _fill_closed_streams()
    exit_on_signals()
    os.environ.update(ONE_NATIVE_THREAD)
    tune_memory()
    from portes_cli.cli.exits import exit_status

    _statuses.append(exit_status(sys.argv[1:]))
    gc.freeze()
    sys.exit(_statuses[0])
