"""The columns that have a role, loaded and grouped into series."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from portes_cli.arrays import Floats, Ints, Mask
from portes_cli.io.reading.columns import Column, Numbers, Text, Times, absent
from portes_cli.io.reading.numbers import is_number, parse_number
from portes_cli.io.reading.roles.assign import Roles
from portes_cli.io.reading.roles.dummies import dummies
from portes_cli.io.reading.roles.keys import advice_on_repeats, check_for_keys, group_rows, untimed
from portes_cli.io.reading.series import splits
from portes_cli.io.reading.source import Source
from portes_cli.io.reading.table import Table
from portes_cli.io.reading.time.loading import load_times
from portes_cli.io.reading.wording import counted, quote
from portes_cli.messages import Message


class Frame(NamedTuple):
    source: Source
    names: tuple[str, ...]  # the tested columns, then any forecasts, then the regressors
    regressors: int
    values: Floats  # (names, rows)
    typos: Sequence[Mapping[int, str]]  # for each of those columns, by row number
    rows: range | Ints
    bounds: Ints  # series i is rows bounds[i] to bounds[i + 1]
    time_name: str = ""
    times: Times | None = None  # its typos by row number too
    on_repeats: Callable[[], str] = str  # the remedy for a time that repeats
    untimed: str = ""  # the flags that keep the rows as they stand
    keys: Sequence[str] | None = None  # of each series, in long format
    errors: Mapping[int, Message] = {}  # by series
    warnings: Mapping[int, tuple[Message, ...]] = {}  # by series
    horizons: Ints | None = None  # of each row's forecast, in steps

    @property
    def dates(self) -> Times:
        """`times`, for the stages that only a dated frame reaches."""
        assert self.times is not None
        return self.times

    def take(self, chosen: Ints) -> "Frame":
        """The rows at these positions, as one series."""
        rows = chosen + self.rows.start if isinstance(self.rows, range) else self.rows[chosen]
        times = self.times and self.times._replace(ticks=self.times.ticks[chosen])
        values, bounds = self.values.take(chosen, axis=1), np.array([0, len(chosen)])
        ahead = None if self.horizons is None else self.horizons[chosen]
        return self._replace(values=values, rows=rows, times=times, bounds=bounds, horizons=ahead)

    def fault(self, cause: str, remedy: str, row: int) -> Message:
        return self.source.error(cause, remedy, row=row, column=self.time_name).message

    def warned(self, more: Mapping[int, Message]) -> "Frame":
        added = {series: (*self.warnings.get(series, ()), text) for series, text in more.items()}
        return self._replace(warnings={**self.warnings, **added})


def load_frames(table: Table, roles: Roles, *, bare: bool) -> list[Frame]:
    """One frame, or one for each frequency where the series differ in theirs."""
    source, names = table.source, table.shown
    columns, rows = table.load(roles.readings(table))
    if not len(rows):
        raise source.error("holds no rows of data")
    numbers = {at: column for at, column in columns.items() if isinstance(column, Numbers)}
    numbers |= {at: _unflagged(c, source, rows, names[at]) for at, c in numbers.items() if c.typos}
    columns |= numbers
    for at in numbers.keys() & (roles.tested + roles.forecasts + roles.exog):
        _blank_codes(numbers[at].values, source.options.na)
    keys = [column for at in roles.keys if isinstance(column := columns[at], Text)]
    if not bare:
        if not source.options.columns and roles.tested:
            roles = _without_empty(table, roles, numbers)
        check_for_keys(table, roles, columns, rows)
        source.leave_out({names[at]: why for at, why in roles.left_out.items() if why})
    used = {names[at]: numbers[at] for at in roles.tested + roles.forecasts}
    k = len(used)
    for at in roles.exog:
        if isinstance(column := columns[at], Text):
            used |= dummies(names[at], column, roles.text_exog[at], source)
        else:
            used[names[at]] = numbers[at]
    data = list(used.values())
    values = np.stack([one.values for one in data]) if len(data) > 1 else data[0].values[None]
    typos = [_by_row(one.typos, rows) for one in data]
    regressors = 0 if source.options.only_exog else len(used) - k
    frame = Frame(source, tuple(used), regressors, values, typos, rows, np.array([0, len(rows)]))
    anchors: list[Column] = [*keys, *(columns[at] for at in roles.time[:1] + roles.row_number)]
    kept = _filled_rows(anchors, data)
    if kept is not None and not kept.any():
        raise source.error("holds no rows of data")
    key_name, time_name = table.joined(roles.keys), table.joined(roles.time)
    if not (roles.time or keys or bare) and kept is None:
        kept = splits.without_summary(source, columns.values(), data[0].values, rows)
    if not roles.time:
        return [grouped(frame, keys, key_name, kept)]
    frequencies = load_times(table, roles.times, columns)
    if absent(frequencies[0]).any():
        kept = np.ones(len(rows), dtype=bool) if kept is None else kept
        kept &= ~splits.summary_rows(source, frequencies, data[0].values, kept, rows)
    advice = partial(advice_on_repeats, table, roles)
    frame = frame._replace(time_name=time_name, on_repeats=advice, untimed=untimed(table, roles))
    chosen: Sequence[tuple[Times, Mask | None]] = [(frequencies[0], kept)]
    if len(frequencies) > 1:
        chosen = splits.by_frequency(source, frame.values, frequencies, keys, kept)
    elif roles.cutoff:
        keys, horizons = splits.by_horizon(source, frequencies[0], columns[roles.cutoff[0]], keys)
        frame = frame._replace(horizons=horizons)
    dated = ((times._replace(typos=_by_row(times.typos, rows)), own) for times, own in chosen)
    return [grouped(frame._replace(times=times), keys, key_name, own) for times, own in dated]


def grouped(frame: Frame, keys: Sequence[Text], key_name: str, kept: Mask | None) -> Frame:
    """The kept rows, series by series."""
    if kept is not None:
        frame = frame.take(np.flatnonzero(kept))
        keys = [Text(key.labels, key.codes[kept]) for key in keys]
    if keys:
        order, bounds, labels = group_rows(keys)
        if order is not None:
            frame = frame.take(order)
        empty = {at: frame.rows[bounds[at]] for at, label in enumerate(labels) if not any(label)}
        fault = partial(frame.source.error, "the key is empty", "fill it in on every row")
        errors = {at: fault(row=row, column=key_name).message for at, row in empty.items()}
        frame = frame._replace(bounds=bounds, keys=list(map(",".join, labels)), errors=errors)
    if frame.horizons is not None:
        return frame.warned(splits.horizon_warnings(frame.source, frame.horizons, frame.bounds))
    return frame


def _unflagged(column: Numbers, source: Source, rows: range | Ints, name: str) -> Numbers:
    """Tell of the cells that were read in spite of a flag, which are then no typos."""
    values, typos = column
    is_truth = all(cell.lower() in ("true", "false") for cell in typos.values())
    if is_truth and source.options.columns and np.isnan(values).all():
        values[list(typos)], typos = [cell.lower() == "true" for cell in typos.values()], {}
    for at, cell in typos.items() if source.options.missing == "zero" else ():
        if cell.startswith("<") and is_number(cell[1:]):
            values[at] = 0
    if read := [at for at in typos if values[at] == values[at]]:
        cause = f"{quote(typos[read[0]])} was read as {values[read[0]]:.15g}"
        more = f", and {counted(len(read) - 1, 'more cell')} like it" if len(read) > 1 else ""
        source.warn("flags", cause + more, row=rows[read[0]], column=name)
    return Numbers(values, {at: cell for at, cell in typos.items() if values[at] != values[at]})


def _blank_codes(values: Floats, marks: Sequence[str]) -> None:
    """A mark that is a number matches that value, however it is written or stored."""
    for mark in marks:
        if (code := parse_number(mark, "." if "." in mark else ",")) is not None:
            with np.errstate(over="ignore"):
                values[(values == code) | (values == float(np.float32(code)))] = np.nan


def _by_row(typos: Mapping[int, str], rows: range | Ints) -> dict[int, str]:
    return {int(rows[at]): cell for at, cell in reversed(list(typos.items()))}


def _without_empty(table: Table, roles: Roles, numbers: Mapping[int, Numbers]) -> Roles:
    """Leave out the columns that were empty in the first rows and hold no numbers further on."""
    source, empty = table.source, {}
    for at in roles.tested:
        values, typos = numbers[at]
        if values[0] == values[0] or np.count_nonzero(~np.isnan(values)) >= max(len(typos), 1):
            continue
        if not table.names[at] or table.names[at].startswith("Unnamed: "):
            empty[at] = ""
        elif typos or not source.options.each:  # with --each it fails as a series of its own
            empty[at] = "mostly text" if typos else "no values"
    if len(empty) == len(roles.tested):
        return roles._replace(tested=roles.tested[:1])
    for at, holds in empty.items():
        if holds:
            source.warn("column-left-out", f"left out, as it holds {holds}", column=table.names[at])
    tested = tuple(at for at in roles.tested if at not in empty)
    return roles._replace(tested=tested, left_out={**roles.left_out, **empty})


def _filled_rows(anchors: Sequence[Column], data: Sequence[Column]) -> Mask | None:
    """All but the rows with no key, time or row number, and no value. None stands for all."""
    if not anchors:
        return None
    empty = absent(anchors[0])
    for column in (*anchors, *data):
        if not empty.any():
            return None
        empty &= absent(column)
        if not isinstance(column, Text):
            empty[list(column.typos)] = False
    return ~empty if empty.any() else None
