"""`make docs`: write the pages of commands and warnings, and the README's output and picture."""

import os
import re
import shlex
import subprocess
import sys
import tempfile
from pathlib import Path

from docs.browser import CHROMIUM, browse
from portes_cli import catalogue
from portes_cli.cli.app import COMMANDS

DOCS = Path(__file__).parent
PORTES = [sys.executable, "-m", "portes_cli"]
REPORT = "check sample_data/air_passengers.csv --model arima(1,1,0)"
WARNINGS_OPENING = """# Warnings and errors

Each warning and error has a kind, which stays the same when its wording changes. Match the kind in
a script: JSON has `warning_kinds` beside `warnings`, and `error_kind`. In Python, a warning is a
string with a `kind`, a `cause`, a `remedy` and `flags`; so is the `message` of a `PortesError`.

A message gives the remedy for its own case, with some of the flags listed here. `make docs` writes
this page."""


def _output(*arguments: str) -> str:
    environment = os.environ | {"COLUMNS": "100", "PYTHONUTF8": "1"}
    command = [*PORTES, *arguments]
    return subprocess.check_output(command, encoding="utf-8", env=environment, cwd=DOCS.parent)


def _help(*command: str) -> str:
    return f"## {' '.join(['portes', *command])}\n\n```text\n{_output(*command, '--help')}```\n"


def command_reference() -> str:
    opening = "# Commands\n\nThis page is the output of `--help`; `make docs` writes it.\n"
    return "\n".join([opening, _help(), *map(_help, COMMANDS)])


def warning_reference() -> str:
    groups = {
        "Warnings about the reading": catalogue.READING,
        "Warnings about the model": catalogue.MODELS,
        "Warnings about the test": catalogue.TESTS,
        "Warnings about options and output": catalogue.OPTIONS,
        "Errors": catalogue.ERRORS,
    }
    lines = [WARNINGS_OPENING]
    for title, kinds in groups.items():
        lines += ["", f"## {title}", "", "| Kind | Cause | Remedy | Flags |", "|---|---|---|---|"]
        for name, (cause, remedy, flags) in kinds.items():
            cells = (f"`{name}`", cause, remedy, ", ".join(f"`{flag}`" for flag in flags))
            lines.append(f"| {' | '.join(cells)} |")
    return "\n".join(lines) + "\n"


def renew_readme() -> None:
    """Its one block of text is what `make demo` prints."""
    readme, makefile = DOCS.parent / "README.md", DOCS.parent / "Makefile"
    (demo,) = re.findall(r"\t\$\(BIN\)/portes (.*)", makefile.read_text(encoding="utf-8"))
    before, _, rest = readme.read_text(encoding="utf-8").partition("```text\n")
    after = rest.partition("```")[2]
    readme.write_text(f"{before}```text\n{_output(*shlex.split(demo))}```{after}", encoding="utf-8")


def draw_report() -> None:
    if CHROMIUM is None:
        print("docs/report.png stays as it is: drawing it needs Chromium", file=sys.stderr)
        return
    with tempfile.TemporaryDirectory() as folder:
        _output(*REPORT.split(), "-o", str(page := Path(folder) / "report.html"))
        browse(page, "--window-size=1000,1180", f"--screenshot={DOCS / 'report.png'}")


if __name__ == "__main__":
    (DOCS / "commands.md").write_text(command_reference(), encoding="utf-8")
    (DOCS / "warnings.md").write_text(warning_reference(), encoding="utf-8")
    renew_readme()
    draw_report()
