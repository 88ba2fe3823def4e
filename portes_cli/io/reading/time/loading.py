"""The time columns as ticks, by their own spelling or by the user's: one `Times` a frequency."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from datetime import UTC, datetime

import numpy as np

from portes_cli.io.reading.columns import NO_TIME, Column, Numbers, Text, Times, absent, encode
from portes_cli.io.reading.numbers import is_missing
from portes_cli.io.reading.source import Source
from portes_cli.io.reading.table import Table
from portes_cli.io.reading.time.dates import parse_times, with_century
from portes_cli.io.reading.time.detection import TimeColumns
from portes_cli.io.reading.time.numeric import times_from_numbers
from portes_cli.io.reading.time.parts import combined, part_of, proven_parts
from portes_cli.io.reading.time.signs import names_a_date
from portes_cli.io.reading.typed.table import as_text
from portes_cli.io.reading.wording import listing, quote

FREQUENCIES = {"Y": "yearly", "Q": "quarterly", "M": "monthly"}
_FEWEST_OF_A_FREQUENCY = 3  # fewer are typos


def load_times(table: Table, time: TimeColumns, columns: Mapping[int, Column]) -> list[Times]:
    source = table.source
    if spelling := source.options.time_format:
        texts = [column for at in time.chosen if isinstance(column := columns[at], Text)]
        return [spelled(texts, spelling)]
    base = as_times(columns[time.chosen[0]], source, table.names[time.chosen[0]])
    if time.parts:
        parts = {part: columns[at] for part, at in zip(time.parts, time.chosen[1:], strict=True)}
        base = combined(base, parts, source)
    found = [base]
    while (other := _another_frequency(found, source)) is not None:
        found.append(other)
    return found


def as_times(column: Column, source: Source, name: str) -> Times:
    if isinstance(column, Numbers):
        return times_from_numbers(column, named_date=names_a_date(name))
    return parse_times(column, source, name) if isinstance(column, Text) else column


def _another_frequency(found: Sequence[Times], source: Source) -> Times | None:
    """The cells that were no times like the others, where enough are times of another kind."""
    typos = found[-1].typos
    if len(set(typos.values())) < _FEWEST_OF_A_FREQUENCY:
        return None
    places = np.array(list(typos))
    times = parse_times(encode(list(typos.values())), source, "")
    kinds = {FREQUENCIES.get(one.unit) for one in found}
    if FREQUENCIES.get(times.unit) in kinds or np.sum(~absent(times)) < _FEWEST_OF_A_FREQUENCY:
        return None
    ticks = np.full(len(found[0].ticks), NO_TIME)
    ticks[places] = times.ticks
    return times._replace(ticks=ticks, typos={int(places[at]): c for at, c in times.typos.items()})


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
    cells = as_text(head).labels[:20] if isinstance(head, Numbers | Text) else []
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
