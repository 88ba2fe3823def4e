"""The one place where errors and signals become messages and exit statuses."""

import os
import signal
import sys
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import wraps
from typing import Any, NoReturn

from portes_cli.errors import PortesError
from portes_cli.results.report import printable

FAILED, REJECTED = 1, 3
_CLOSED_PIPE = 141


class _Stop(BaseException):
    """Unwinds the stack, so that workers and temporary files go. Typer lets it pass."""

    def __init__(self, status: int) -> None:
        self.status = status


def say(kind: str, message: str) -> None:
    with suppress(OSError):
        print(f"portes: {kind}: {printable(message)}", file=sys.stderr, flush=True)


def _stop_on_signal(number: int, _: object) -> NoReturn:
    for name in _SIGNALS:
        signal.signal(name, signal.SIG_IGN)
    raise _Stop(128 + number)


_SIGNALS = [
    getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGHUP") if hasattr(signal, name)
]


def keeping_closed_pipes(command: Callable[..., Any]) -> Callable[..., Any]:
    """Typer would turn a closed pipe into status 1."""

    @wraps(command)
    def run(**arguments: object) -> Any:
        try:
            return command(**arguments)
        except BrokenPipeError:
            raise _Stop(_CLOSED_PIPE) from None

    return run


def _run(arguments: Sequence[str]) -> int:
    import typer

    from portes_cli.cli.app import build_app

    try:
        app = build_app(arguments[0] if arguments else None)
        return int(
            app(list(arguments) or ["--help"], prog_name="portes", standalone_mode=False) or 0
        )
    except typer.TyperException as error:
        context = getattr(error, "ctx", None)
        command = context.command_path if context else "portes"
        say("error", f"{error.format_message()} See `{command} --help`.")
        return error.exit_code
    except PortesError as error:
        say("error", str(error))
        return error.exit_code
    except MemoryError:
        say("error", "out of memory; use less data, lower orders or smaller --lags")
        return FAILED


def exit_status(arguments: Sequence[str]) -> int:
    for name in _SIGNALS:
        # nohup asks for SIGHUP to be ignored.
        if signal.getsignal(name) != signal.SIG_IGN or name == signal.SIGINT:
            signal.signal(name, _stop_on_signal)
    try:
        status = _run(arguments)
    except _Stop as stop:
        status = stop.status
    if status not in (0, REJECTED):
        # Python flushes what is left at exit, and would complain again of a closed or full pipe.
        os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
    return status
