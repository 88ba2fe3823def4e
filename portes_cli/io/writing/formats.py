"""The output formats, and which one a flag or a file name asks for."""

from collections.abc import Sequence

from portes_cli.errors import UsageError, suggest
from portes_cli.io.writing.destination import Destination

FORMATS = ("table", "csv", "json", "jsonl", "parquet")
_EXTENSIONS = {
    ".txt": "table",
    ".csv": "csv",
    ".json": "json",
    ".jsonl": "jsonl",
    ".ndjson": "jsonl",
    ".parquet": "parquet",
    ".pq": "parquet",
    ".yaml": "yaml",
    ".yml": "yaml",
    ".html": "html",
    ".htm": "html",
}


def choose_format(
    asked: str | None, destination: Destination, default: str, allowed: Sequence[str] = FORMATS
) -> str:
    chosen = asked.lower() if asked else _EXTENSIONS.get(destination.extension)
    if not asked and destination.extension and chosen not in allowed:
        known = ", ".join(ext for ext, name in _EXTENSIONS.items() if name in allowed)
        raise UsageError(
            f"{destination.path}: no format goes with that extension", f"use one of {known}"
        )
    chosen = chosen or default
    if chosen not in allowed:
        raise UsageError(f"--format cannot be {asked!r} here", suggest(chosen, allowed))
    if chosen == "parquet" and (destination.path == "-" or destination.is_terminal):
        raise UsageError("Parquet is binary", "name a file for it with -o")
    return chosen
