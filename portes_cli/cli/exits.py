"""The one place where errors become messages and exit statuses."""

import io
import os
import sys
import time
from collections.abc import Sequence
from contextlib import suppress
from functools import partial

from portes_cli.engine import cleanup
from portes_cli.errors import OUT_OF_MEMORY, PortesError
from portes_cli.io.writing.progress import PROGRESS
from portes_cli.results.report import printable
from portes_cli.results.spelling import SPELL_OUT

FAILED, REJECTED = 1, 3
_CLOSED_PIPE = 141
# A signal to the whole process group kills a worker too, and then the signal's status must win.
_SIGNAL_GRACE_SECONDS = 0.3


def say(kind: str, message: str) -> None:
    try:
        with PROGRESS.aside():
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
        say("error", OUT_OF_MEMORY)
    except OSError as error:
        say("error", f"the system refused an operation: {error}")
    return FAILED


def _fail_now(error: PortesError) -> None:
    time.sleep(_SIGNAL_GRACE_SECONDS)
    cleanup.exit_now(error.exit_code, last_words=partial(say, "error", str(error)))


def exit_status(arguments: Sequence[str]) -> int:
    """For a process that is all ours."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors=SPELL_OUT)
    cleanup.on_fatal_error = _fail_now
    status = run_command(arguments)
    if status not in (0, REJECTED):
        _discard(1)
    return status
