"""The Typer application."""

from importlib import import_module
from typing import Annotated

import typer

from portes_cli.version import VERSION

COMMANDS = ("check", "test", "fit", "simulate", "fitstable", "invertq")


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"portes {VERSION}", flush=True)
        raise typer.Exit


def _portes(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Is a time series, or what a fitted model leaves of it, white noise?

    \b
    Examples:
      portes check sales.csv --model auto -o report.html
      portes test returns.csv
      portes test air.csv --transform log --model 'arima(0,1,1)(0,1,1)[12]'
      portes test sales.csv --by store --model auto --fail-on-reject -o out.csv
      portes simulate --ar 0.7 -n 500 | portes test - --model 'ar(1)'

    Exit status: 0 done; 1 bad data or a failed series; 2 bad usage or spec; 3 a rejection under
    --fail-on-reject; 130 interrupted; 141 closed pipe.
    """


def build_app(first_argument: str | None = None) -> typer.Typer:
    """With only the command that is being run, if one is: each costs time to import."""
    app = typer.Typer(
        rich_markup_mode=None,
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    )
    app.callback()(_portes)
    for name in [first_argument] if first_argument in COMMANDS else COMMANDS:
        command = getattr(import_module(f"portes_cli.cli.{name}"), name)
        app.command(name)(command)
    return app
