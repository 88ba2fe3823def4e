"""The loaded time columns as ticks: one `Times` for each frequency that they hold."""

from collections.abc import Mapping, Sequence

import numpy as np

from portes_cli.io.reading.columns import NO_TIME, Column, Numbers, Text, Times, absent, encode
from portes_cli.io.reading.source import Source
from portes_cli.io.reading.table import Table
from portes_cli.io.reading.time.dates import parse_times
from portes_cli.io.reading.time.detection import TimeColumns
from portes_cli.io.reading.time.numeric import times_from_numbers
from portes_cli.io.reading.time.parts import combined
from portes_cli.io.reading.time.signs import names_a_date

FREQUENCIES = {"Y": "yearly", "Q": "quarterly", "M": "monthly"}
_FEWEST_OF_A_FREQUENCY = 3  # fewer are typos


def load_times(table: Table, time: TimeColumns, columns: Mapping[int, Column]) -> list[Times]:
    source = table.source
    if spelling := source.options.time_format:
        from portes_cli.io.reading.time.named import spelled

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
