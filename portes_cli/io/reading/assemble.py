"""A table cut into series. Checks run on whole columns; a clean series costs only its views."""

import numpy as np

from portes_cli.arrays import Mask
from portes_cli.errors import DataError
from portes_cli.io.reading.frame import Frame, load_frame
from portes_cli.io.reading.options import ReadOptions
from portes_cli.io.reading.roles import assign_roles
from portes_cli.io.reading.table import Table
from portes_cli.io.reading.time.calendar import rhythms
from portes_cli.io.reading.time.labels import TimeLabels
from portes_cli.series import Series


def series_of(table: Table, options: ReadOptions, *, bare: bool = False) -> list[Series]:
    """The table's series. Among many, a fault is that series' `error`; alone, it is raised."""
    roles = assign_roles(table, options, bare=bare)
    frame = load_frame(table, roles, options, bare=bare)
    if frame.times is not None:
        from portes_cli.io.reading.time.order import order_by_time

        frame = order_by_time(frame, keeps_gaps=options.missing == "keep")
    if roles.keys and not options.columns and not bare:
        frame = _without_counters(frame)
    found = _cut(frame, options)
    if not (roles.keys or options.each or len(found) > 1) and found[0].error:
        raise DataError(found[0].error)
    return found


def failed(name: str, columns: tuple[str, ...], error: str) -> Series:
    return Series(name, columns, np.empty((len(columns), 0)), range(0), error=error)


def _without_counters(frame: Frame) -> Frame:
    """Leave out columns that number the rows of each series, which only grouping reveals."""
    bounds = frame.bounds
    counters = []
    for at, column in enumerate(frame.values[: len(frame.tested)]):
        if column[0] in (0, 1) and (column[bounds[:-1]] == column[0]).all():
            counts = column[1:] == column[:-1] + 1
            counts[bounds[1:-1] - 1] = True
            if counts.all():
                counters.append(at)
    if not 0 < len(counters) < len(frame.tested):
        return frame
    return frame._replace(
        tested=tuple(name for at, name in enumerate(frame.tested) if at not in counters),
        values=np.delete(frame.values, counters, axis=0),
        typos=[typos for at, typos in enumerate(frame.typos) if at not in counters],
    )


def _cut(frame: Frame, options: ReadOptions) -> list[Series]:
    bounds, keys, warnings = frame.bounds, frame.keys, frame.series_warnings
    values, times, k = frame.values, frame.times, len(frame.tested)
    finite: Mask = np.logical_and.reduceat(np.isfinite(values), bounds[:-1], axis=1)
    finite = finite[:k] & finite[k:].all(axis=0)
    if not options.each:
        finite = np.atleast_2d(finite.all(axis=0))
    spans = [slice(at, at + 1) for at in range(k)] if options.each else [slice(0, k)]
    selections = [(span, frame.tested[span], ",".join(frame.tested[span])) for span in spans]
    if options.forecast:
        pairs = [slice(0, at + 1, at) for at in range(1, k)]
        selections = [(span, frame.tested[span], "-".join(frame.tested[span])) for span in pairs]
        finite = np.zeros((k - 1, len(bounds) - 1), dtype=bool)
    edges = bounds.tolist()
    periods = [one.periods for one in rhythms(times, bounds)] if times else [()] * len(edges)

    found = []
    for group, clean_columns in enumerate(finite.T.tolist()):
        within = slice(edges[group], edges[group + 1])
        rows = frame.rows[within]
        exog = values[k:, within] if frame.exog else None
        labels = TimeLabels(times.ticks[within], times.unit, times.utc) if times else None
        notes = (*frame.warnings, warnings[group]) if group in warnings else frame.warnings
        for (span, columns, name), clean in zip(selections, clean_columns, strict=True):
            if keys is not None:
                name = (
                    f"{keys[group]}:{name}" if options.each or len(selections) > 1 else keys[group]
                )
            series = Series(
                name,
                columns,
                values[span, within],
                rows,
                frame.exog,
                exog,
                frame.time_name,
                labels,
                notes,
                periods=periods[group],
                forecast=columns[1] if options.forecast else None,
            )
            if not clean or group in frame.errors:
                series = _repaired(series, frame, group, span, options.missing)
            found.append(series)
    return found


def _repaired(series: Series, frame: Frame, group: int, span: slice, missing: str) -> Series:
    """The series without its gaps, or else with its fault as `error`."""
    from portes_cli.io.reading.gaps import mend

    error = frame.errors.get(group)
    if error is None:
        typos = [*frame.typos[span], *frame.typos[len(frame.tested) :]]
        try:
            return mend(series, typos, missing, frame.label)
        except DataError as fault:
            error = str(fault)
    return failed(series.name, series.columns, error)._replace(warnings=frame.warnings)
