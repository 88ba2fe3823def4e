"""The loaded time columns as ticks: one `Times` for each frequency that they hold."""

from collections.abc import Mapping, Sequence
from datetime import UTC, datetime

import numpy as np

from portes_cli.io.reading.columns import (
    NO_TIME,
    Column,
    Numbers,
    Text,
    Times,
    absent,
    encode,
    spread_typos,
)
from portes_cli.io.reading.numbers import is_missing
from portes_cli.io.reading.source import Source
from portes_cli.io.reading.table import Table
from portes_cli.io.reading.time.dates import parse_times, with_century
from portes_cli.io.reading.time.detection import TimeColumns, names_a_date, read_as
from portes_cli.io.reading.time.numeric import times_from_numbers
from portes_cli.io.reading.time.parts import combined

FREQUENCIES = {"Y": "yearly", "Q": "quarterly", "M": "monthly"}
_FEWEST_OF_A_FREQUENCY = 3  # fewer are typos


def load_times(table: Table, time: TimeColumns, columns: Mapping[int, Column]) -> list[Times]:
    source = table.source
    if spelling := source.options.time_format:
        texts = [column for at in time.chosen if isinstance(column := columns[at], Text)]
        return [_spelled(texts, spelling)]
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


def _spelled(texts: Sequence[Text], spelling: str) -> Times:
    """By --time-format. Several columns are read as one, with spaces between."""
    text = texts[0]
    if len(texts) > 1:
        text = encode(list(map(" ".join, zip(*(one.cells() for one in texts), strict=True))))
    stamps = [read_as(label, spelling) for label in text.labels]
    known = [stamp for stamp in stamps if stamp]
    if "%y" in spelling and known:
        short = np.array([stamp.year % 100 for stamp in known])
        years = with_century(short, np.ones(len(known), dtype=bool)).tolist()
        shifts = {stamp.year: year for stamp, year in zip(known, years, strict=True)}
        stamps = [stamp and _in_year(stamp, shifts[stamp.year]) for stamp in stamps]
    naive = [s.astimezone(UTC).replace(tzinfo=None) if s and s.tzinfo else s for s in stamps]
    directives = {part[:1] for part in spelling.split("%")[1:]}
    unit = "Y" if directives <= set("Yy") else "M" if directives <= set("YymbB") else "us"
    ticks = np.array(naive, dtype="M8[us]").astype(f"M8[{unit}]").astype(np.int64)
    failed = [at for at, s in enumerate(stamps) if not s and not is_missing(text.labels[at])]
    return Times(ticks[text.codes], unit, spread_typos(text, failed), utc="z" in directives)


def _in_year(stamp: datetime, year: int) -> datetime:
    try:
        return stamp.replace(year=year)
    except ValueError:  # 29 February 1900
        return stamp
