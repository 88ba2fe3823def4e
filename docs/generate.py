"""`make docs`: write the command reference from the help, and draw the README's picture."""

import os
import subprocess
import sys
from pathlib import Path

from portes_cli.cli.app import COMMANDS

DOCS = Path(__file__).parent
PORTES = [sys.executable, "-m", "portes_cli"]
PICTURE = "test sample_data/lynx.csv --transform log --model ar(2) --plot docs/lynx.png"


def _help(*command: str) -> str:
    environment = os.environ | {"COLUMNS": "100", "PYTHONUTF8": "1"}
    arguments = [*PORTES, *command, "--help"]
    text = subprocess.check_output(arguments, encoding="utf-8", env=environment)
    return f"## {' '.join(['portes', *command])}\n\n```text\n{text}```\n"


def command_reference() -> str:
    opening = "# Commands\n\nThis page is the output of `--help`; `make docs` writes it.\n"
    return "\n".join([opening, _help(), *map(_help, COMMANDS)])


if __name__ == "__main__":
    (DOCS / "commands.md").write_text(command_reference(), encoding="utf-8")
    subprocess.run([*PORTES, *PICTURE.split()], cwd=DOCS.parent, check=True)
