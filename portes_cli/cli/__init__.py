"""The `portes` command."""

import atexit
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


def _run() -> int:
    _fill_closed_streams()
    exit_on_signals()
    os.environ.update(ONE_NATIVE_THREAD)
    tune_memory()
    from portes_cli.cli.exits import exit_status

    return exit_status(sys.argv[1:])


def main() -> NoReturn:
    """Ends in an ordinary SystemExit, which a calling program may catch."""
    sys.exit(_run())


def _skip_teardown(statuses: list[int]) -> None:
    """Freeing every module takes a twentieth of a short run. A user's code may count on it."""
    from portes_cli import usercode

    if statuses and not usercode.has_run:
        with suppress(OSError, ValueError):
            for stream in filter(None, (sys.stdout, sys.stderr)):
                stream.flush()
            os._exit(statuses[0])


def console_script() -> NoReturn:
    """`main`, with a fast exit: nothing else runs in this process."""
    statuses: list[int] = []
    # Registered first, so that it runs after the exit handlers of whatever is loaded later.
    atexit.register(_skip_teardown, statuses)
    statuses.append(_run())
    sys.exit(statuses[0])
