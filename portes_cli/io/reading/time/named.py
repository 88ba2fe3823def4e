"""The time as the user gives it, by --time and --time-format."""

from collections.abc import Sequence
from contextlib import suppress
from datetime import UTC, datetime

import numpy as np

from portes_cli.io.reading.columns import Column, Numbers, Text, Times, encode
from portes_cli.io.reading.numbers import is_missing
from portes_cli.io.reading.table import Table
from portes_cli.io.reading.time.dates import with_century
from portes_cli.io.reading.time.detection import TimeColumns
from portes_cli.io.reading.time.parts import part_of, proven_parts
from portes_cli.io.reading.wording import listing, quote


def named_time(table: Table, chosen: tuple[int, ...], free: Sequence[int]) -> TimeColumns:
    """The time by --time, or the first column that --time-format can read."""
    source = table.source
    if spelling := source.options.time_format:
        chosen = chosen or tuple(at for at in free if _is_spelled(table.heads[at], spelling))[:1]
        if not chosen:
            remedy = "correct --time-format, or name the columns with --time"
            raise source.error(f"no column is spelled as {quote(spelling)}", remedy)
        return TimeColumns(chosen)
    base, heads = table.heads[chosen[0]], [table.heads[at] for at in chosen[1:]]
    proven = proven_parts(base.values, heads) if isinstance(base, Numbers) and heads else []
    parts = [part_of(table.names[at], table.heads[at]) for at in chosen[1:]]
    parts[: len(proven)] = proven
    if len(set(filter(None, parts))) < len(parts) or (parts and part_of("", base) == "clock"):
        cause = f"{listing([table.shown[at] for at in chosen])} do not make one time"
        remedy = "give --time a year and its month, or a date and its clock, or add --time-format"
        raise source.error(cause, remedy)
    return TimeColumns(chosen, tuple(filter(None, parts)))


def _read_as(cell: str, spelling: str) -> datetime | None:
    # A number has lost any leading zero, as 010203 has. With no year, 29 February must exist.
    dated = any(directive in spelling for directive in ("%Y", "%y", "%G", "%c", "%x"))
    if cell.isdigit():
        cell = cell.zfill(len(datetime(2000, 1, 1).strftime(spelling)))
    with suppress(ValueError):
        return datetime.strptime("2000 " * (not dated) + cell, "%Y " * (not dated) + spelling)
    return None


def _is_spelled(head: Column | None, spelling: str) -> bool:
    if isinstance(head, Numbers):
        cells = [f"{value:.15g}" for value in head.values[:20].tolist()]
    else:
        cells = head.labels[:20] if isinstance(head, Text) else []
    return 2 * sum(_read_as(cell, spelling) is not None for cell in cells) > len(cells)


def spelled(texts: Sequence[Text], spelling: str) -> Times:
    """By --time-format. Several columns are read as one, with spaces between."""
    text = texts[0]
    if len(texts) > 1:
        text = encode(list(map(" ".join, zip(*(one.cells() for one in texts), strict=True))))
    stamps = [_read_as(label, spelling) for label in text.labels]
    if "%y" in spelling and (seen := np.array([stamp.year for stamp in stamps if stamp])).size:
        years = dict(zip(seen.tolist(), with_century(seen % 100, seen > 0).tolist(), strict=True))
        with suppress(ValueError):  # 29 February 1900
            stamps = [stamp and stamp.replace(year=years[stamp.year]) for stamp in stamps]
    naive = [s.astimezone(UTC).replace(tzinfo=None) if s and s.tzinfo else s for s in stamps]
    directives = {part[:1] for part in spelling.split("%")[1:]}
    unit = "Y" if directives <= set("Yy") else "M" if directives <= set("YymbB") else "us"
    ticks = np.array(naive, dtype="M8[us]").astype(f"M8[{unit}]").astype(np.int64)
    failed = [at for at, s in enumerate(stamps) if not s and not is_missing(text.labels[at])]
    return Times(ticks[text.codes], unit, text.holding(failed), utc="z" in directives)
