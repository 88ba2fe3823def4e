"""The one place where errors become messages and exit statuses."""

import os
import sys
from collections.abc import Sequence
from contextlib import suppress

from portes_cli.cli.signals import stoppable
from portes_cli.errors import PortesError
from portes_cli.results.report import printable

FAILED, REJECTED = 1, 3
_CLOSED_PIPE = 141


def say(kind: str, message: str) -> None:
    try:
        print(f"portes: {kind}: {printable(message)}", file=sys.stderr, flush=True)
    except OSError:
        _discard(2)


def _discard(descriptor: int) -> None:
    """Python flushes what is left at exit, and would fail again on a closed or full stream."""
    with suppress(OSError):
        os.dup2(os.open(os.devnull, os.O_WRONLY), descriptor)


def run_command(arguments: Sequence[str]) -> int:
    import typer

    from portes_cli.cli.app import build_app

    try:
        app = build_app(arguments[0] if arguments else None)
        return int(
            app(list(arguments) or ["--help"], prog_name="portes", standalone_mode=False) or 0
        )
    except SystemExit as leaving:
        # Typer turns a closed pipe into status 1.
        if isinstance(leaving.__context__, BrokenPipeError):
            return _CLOSED_PIPE
        raise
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
    except OSError as error:
        say("error", f"the system refused an operation: {error}")
    return FAILED


def exit_status(arguments: Sequence[str]) -> int:
    if sys.stderr is None:
        # Started with 2>&-: print would send the messages in among the results.
        sys.stderr = open(os.devnull, "w")  # noqa: SIM115
    status = stoppable(lambda: run_command(arguments))
    if status not in (0, REJECTED):
        _discard(1)
    return status
