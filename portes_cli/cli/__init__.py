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


def _skip_teardown(statuses: list[int]) -> None:
    """Freeing every module takes a twentieth of a short run. A user's code may count on it."""
    if statuses and "portes_cli.usercode" not in sys.modules:
        with suppress(OSError, ValueError):
            sys.stdout.flush()
            sys.stderr.flush()
            os._exit(statuses[0])


def main() -> NoReturn:
    statuses: list[int] = []
    # Registered first, it runs after the handlers of every library.
    atexit.register(_skip_teardown, statuses)
    _fill_closed_streams()
    exit_on_signals()
    os.environ.update(ONE_NATIVE_THREAD)
    tune_memory()
    from portes_cli.cli.exits import exit_status

    statuses.append(exit_status(sys.argv[1:]))
    gc.freeze()
    sys.exit(statuses[0])
