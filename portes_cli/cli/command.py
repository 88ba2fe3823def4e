"""A function as a command: the groups of options that it shares, and where its output goes."""

import inspect
import sys
from collections.abc import Callable, Sequence
from contextlib import nullcontext, redirect_stdout
from functools import wraps
from typing import Any, TypeAlias

from portes_cli.cli import options
from portes_cli.cli.output import Output
from portes_cli.errors import UsageError
from portes_cli.io.writing.progress import PROGRESS

Command: TypeAlias = Callable[..., int]
_INPUTS = ("model", "spec", "innov_file", "exog_file")


def command(
    *groups: Callable[..., None], default: str = "table", also: Sequence[str] = ()
) -> Callable[[Command], Command]:
    """The function takes an `Output`, its own options, and those of the groups as `**keywords`.

    A group is a function whose signature declares options. `also` names further output formats.
    """

    def decorate(function: Command) -> Command:
        @wraps(function)
        def run(form: str | None, output_file: str | None, quiet: bool, **given: Any) -> int:
            if "files" in given:
                given["files"] = _files(given["files"], given.get("model"))
            inputs = [*given.get("files", ()), *filter(None, map(given.get, _INPUTS))]
            output = Output(
                output_file, form, quiet, default, also, given.pop("plot", None), inputs
            )
            is_typed = "-" in inputs and sys.stdin is not None and sys.stdin.isatty()
            fits = output.long_run.watching_fits() if given.get("model") else nullcontext()
            # Whatever users' code prints stays out of the results.
            with PROGRESS.shown(not quiet, is_typed), fits, redirect_stdout(sys.stderr):
                return function(output, **given)

        parameters = [
            parameter.replace(kind=parameter.KEYWORD_ONLY)
            for owner in (function, *groups, options.output)
            for parameter in inspect.signature(owner).parameters.values()
            if parameter.default is not parameter.empty
        ]
        run.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
        run.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
        return run

    return decorate


def _files(files: list[str] | None, model: str | None) -> list[str]:
    """With `-` for a pipe."""
    if not files and (sys.stdin is None or sys.stdin.isatty()):
        raise UsageError("there is no data", "name a file, or pipe one in")
    files = files or ["-"]
    if model == "-" and "-" in files:
        raise UsageError("standard input cannot hold both the data and --model", "name a file")
    return expanded(files)


def expanded(files: list[str]) -> list[str]:
    """The files with patterns such as *.csv expanded, which the shells of Windows leave to us."""
    if sys.platform != "win32":
        return files
    from glob import glob

    # Brackets are plain characters in the patterns of Windows.
    return [path for file in files for path in sorted(glob(file.replace("[", "[[]"))) or [file]]
