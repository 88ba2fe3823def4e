"""The chosen columns of a table, loaded and made ready to be cut into series."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from portes_cli.arrays import Floats, Ints, Mask
from portes_cli.cautions import Caution
from portes_cli.errors import DataError
from portes_cli.io.reading.names import shown_names
from portes_cli.io.reading.options import ReadOptions
from portes_cli.io.reading.roles import Roles, names_a_key
from portes_cli.io.reading.table import Column, Numbers, Table, Text, Times, absent
from portes_cli.io.reading.wording import place, quote


class Frame(NamedTuple):
    label: str
    tested: tuple[str, ...]
    exog: tuple[str, ...]
    values: Floats  # (tested + regressors, rows)
    typos: Sequence[Mapping[int, str]]  # for each of those columns, by row number
    rows: range | Ints
    time_name: str | None
    times: Times | None  # its typos by row number too
    warnings: tuple[str, ...]
    bounds: Ints  # series i is rows bounds[i] to bounds[i + 1]
    keys: Sequence[str] | None = None  # of each series, in long format
    errors: Mapping[int, str] = {}  # by series
    series_warnings: Mapping[int, str] = {}

    def take(self, chosen: Ints) -> "Frame":
        """The rows at these positions. The bounds are left to the caller."""
        rows = self.rows
        times = self.times and self.times._replace(ticks=self.times.ticks[chosen])
        return self._replace(
            values=self.values.take(chosen, axis=1),
            rows=chosen + rows.start if isinstance(rows, range) else rows[chosen],
            times=times,
        )


def load_frame(table: Table, roles: Roles, options: ReadOptions, *, bare: bool) -> Frame:
    names = shown_names(table.names)
    columns, rows, warnings = table.load(roles.readings(table))
    if not len(rows):
        raise DataError(f"{table.label}: holds no rows of data")
    warnings += roles.warnings
    numbers = {at: column for at, column in columns.items() if isinstance(column, Numbers)}
    tested = roles.tested
    if not options.columns and not bare:
        tested, more = _without_empty(table, tested, numbers, options.each)
        warnings += more
    keys = [column for at in roles.keys if isinstance(column := columns[at], Text)]
    if not bare and (options.time or "").strip().lower() != "none":
        unasked = tested if len(tested) > 1 and not options.columns else ()
        unasked = tuple(at for at in unasked if not (roles.time or keys) or names_a_key(names[at]))
        suspects = {at: columns[at] for at in sorted(roles.possible_keys + unasked)}
        if suspects and not keys:
            warnings += _check_for_key(table, suspects, names, options)
        elif suspects and not roles.time:
            warnings += _check_for_second_key(table, keys, suspects, roles.keys)
        for at in roles.row_number:
            _refuse_restart(table.label, numbers[at].values, rows)

    data = [numbers[at] for at in tested + roles.exog]
    times = None
    if roles.time:
        from portes_cli.io.reading.time.combine import combine_times

        times = combine_times(table, roles.time, columns, options.day_first)
    frame = Frame(
        label=table.label,
        tested=tuple(names[at] for at in tested),
        exog=tuple(names[at] for at in roles.exog),
        values=np.stack([c.values for c in data]) if len(data) > 1 else data[0].values[None],
        typos=[_by_row(column.typos, rows) for column in data],
        rows=rows,
        time_name=",".join(names[at] for at in roles.time) or None,
        times=times and times._replace(typos=_by_row(times.typos, rows)),
        warnings=warnings,
        bounds=np.array([0, len(rows)]),
    )
    anchors: list[Column] = [*keys, *(columns[at] for at in roles.time[:1] + roles.row_number)]
    if (empty := _empty_rows(anchors, data)) is not None:
        kept = np.flatnonzero(~empty)
        if not len(kept):
            raise DataError(f"{table.label}: holds no rows of data")
        frame = frame.take(kept)._replace(bounds=np.array([0, len(kept)]))
        keys = [Text(key.labels, key.codes[kept]) for key in keys]
    return _grouped(frame, keys, ",".join(names[at] for at in roles.keys)) if keys else frame


def _grouped(frame: Frame, keys: Sequence[Text], key_name: str) -> Frame:
    from portes_cli.io.reading.keys import group_rows

    order, bounds, labels = group_rows(keys)
    if order is not None:
        frame = frame.take(order)
    errors = {
        series: f"{place(frame.label, frame.rows[bounds[series]], key_name)}: the key is empty; "
        "fill it in on every row"
        for series, label in enumerate(labels)
        if not any(label)
    }
    return frame._replace(bounds=bounds, keys=list(map(",".join, labels)), errors=errors)


def _by_row(typos: Mapping[int, str], rows: range | Ints) -> dict[int, str]:
    return {int(rows[at]): cell for at, cell in typos.items()}


def _without_empty(
    table: Table, tested: Sequence[int], numbers: Mapping[int, Numbers], each: bool
) -> tuple[tuple[int, ...], tuple[str, ...]]:
    """Leave out the columns that were empty in the first rows and hold no numbers further on."""
    kept, warnings = [], []
    for at in tested:
        values, typos = numbers[at]
        if values[0] == values[0] or np.count_nonzero(~np.isnan(values)) >= max(len(typos), 1):
            kept.append(at)
        elif table.names[at] and not table.names[at].startswith("Unnamed: "):
            if each and not typos:
                kept.append(at)  # it fails as a series of its own
            else:
                holds = "mostly text" if typos else "no values"
                name = quote(table.names[at])
                warnings.append(
                    Caution(
                        "column-left-out",
                        f"{table.label}, column {name}: left out, as it holds {holds}",
                    )
                )
    return (tuple(kept), tuple(warnings)) if kept else (tuple(tested[:1]), ())


def _check_for_key(
    table: Table, suspects: Mapping[int, Column], names: Sequence[str], options: ReadOptions
) -> tuple[str, ...]:
    """Refuse long format without --by. Naming the time or columns shows intent: a warning."""
    from portes_cli.io.reading.keys import find_unmentioned_key

    if (found := find_unmentioned_key(suspects, names)) is None:
        return ()
    at, count = found
    name = quote(names[at])
    finding = f"{table.label}, column {name}: looks like the key of {count:,} series in long format"
    if options.time is None and (not options.columns or names_a_key(names[at])):
        raise DataError(f"{finding}; use --by {name}, or --time none to read them as one")
    return (Caution("key", f"{finding}, but they were read as one; use --by {name} to test each"),)


def _check_for_second_key(
    table: Table, keys: Sequence[Text], suspects: Mapping[int, Column], used: Sequence[int]
) -> tuple[str, ...]:
    from portes_cli.io.reading.keys import find_second_key

    if (at := find_second_key(keys, suspects)) is None:
        return ()
    names = shown_names(table.names)
    every = ",".join(names[key] for key in (*used, at))
    return (
        Caution(
            "key",
            f"{table.label}, column {quote(names[at])}: looks like a second key, but its values "
            f"were read as one series; use --by {quote(every)} to test each",
        ),
    )


def _refuse_restart(label: str, row_numbers: Floats, rows: range | Ints) -> None:
    again = np.flatnonzero(row_numbers[1:] == row_numbers[0])
    if len(again):
        raise DataError(
            f"{label}, row {rows[again[0] + 1]}: the row numbers start again, as in tables joined "
            "end to end; add a key and use --by, or use --time none to read them as one"
        )


def _empty_rows(anchors: Sequence[Column], data: Sequence[Column]) -> Mask | None:
    """The rows with no key, time or row number, and no value. Without those, a row is a gap."""
    if not anchors:
        return None
    empty = absent(anchors[0])
    for column in (*anchors, *data):
        if not empty.any():
            return None
        empty &= absent(column)
        if not isinstance(column, Text):
            empty[list(column.typos)] = False
    return empty if empty.any() else None
