"""Frames cut into series. Checks run on whole columns; a clean series costs only its views."""

from collections.abc import Sequence

import numpy as np

from portes_cli.arrays import Mask
from portes_cli.errors import DataError
from portes_cli.io.reading.series.codes import code_warnings
from portes_cli.io.reading.series.frame import Frame
from portes_cli.io.reading.series.span import renumbered, within_span
from portes_cli.io.reading.time.calendar import Rhythm, rhythms, share_times
from portes_cli.io.reading.wording import quote, span_note
from portes_cli.messages import Message
from portes_cli.numerics.horizons import horizon_and_windows
from portes_cli.series import Series
from portes_cli.time_labels import TimeLabels


def failed(name: str, columns: tuple[str, ...], error: Message) -> Series:
    return Series(name, columns, np.empty((len(columns), 0)), range(0), error=error)


def cut_series(frames: Sequence[Frame]) -> list[Series]:
    """The series in order of first appearance. A fault is its own series' `error`."""
    ordered = []
    for frame in frames:
        options = frame.source.options
        if options.span:
            frame = within_span(frame)
        if frame.times is not None:
            from portes_cli.io.reading.series.order import order_by_time

            frame = order_by_time(frame)
        is_unasked = frame.keys and not options.columns and not options.forecast
        ordered.append(_without_counters(frame) if is_unasked else frame)
    found = [series for frame in ordered for series in _cut(frame)]
    if (start := frames[0].source.options.start) is not None:
        found = [renumbered(series, start) for series in found]
    if len(frames) > 1:
        starts = [np.minimum.reduceat(np.asarray(f.rows), f.bounds[:-1]) for f in ordered]
        firsts = np.concatenate(starts)
        order = np.argsort(np.repeat(firsts, len(found) // len(firsts)), kind="stable")
        found = [found[at] for at in order]
    return found


def _without_counters(frame: Frame) -> Frame:
    """Leave out columns that number the rows of each series, which only grouping reveals."""
    bounds, k = frame.bounds, len(frame.names) - frame.regressors
    counters = []
    for at, column in enumerate(frame.values[:k]):
        if column[0] in (0, 1) and (column[bounds[:-1]] == column[0]).all():
            counts = column[1:] == column[:-1] + 1
            counts[bounds[1:-1] - 1] = True
            if counts.all():
                counters.append(at)
    if not 0 < len(counters) < k:
        return frame
    frame.source.leave_out({frame.names[at]: "row number" for at in counters})
    kept = [at for at in range(len(frame.names)) if at not in counters]
    names, typos = tuple(frame.names[at] for at in kept), [frame.typos[at] for at in kept]
    return frame._replace(names=names, values=frame.values[kept], typos=typos)


def _selections(frame: Frame, k: int) -> list[tuple[slice, tuple[str, ...], str, list[int]]]:
    """Each series of a key: its span, its columns, its name, and every position that it uses."""
    options, regressors = frame.source.options, range(k, len(frame.names))
    spans = [slice(at, at + 1) for at in range(k)] if options.each else [slice(0, k)]
    if options.forecast:
        spans = [slice(0, at + 1, at) for at in range(1, k)]  # the actual values and one forecast
    join = ("-" if options.forecast else ",").join
    names = frame.names
    return [(one, names[one], join(names[one]), [*range(k)[one], *regressors]) for one in spans]


def _cut(frame: Frame) -> list[Series]:
    source, keys, values, times = frame.source, frame.keys, frame.values, frame.times
    options, edges, k = source.options, frame.bounds.tolist(), len(frame.names) - frame.regressors
    selections, codes = _selections(frame, k), code_warnings(frame)
    finite: Mask = np.logical_and.reduceat(np.isfinite(values), edges[:-1], axis=1)
    finite = finite[:k] & finite[k:].all(axis=0)
    clean = np.array([finite[span].all(axis=0) for span, *_ in selections]).T.tolist()
    names_columns = options.each or len(selections) > 1
    shared, exog_names, time_name = tuple(source.warnings), frame.names[k:], frame.time_name or None
    dummies, found = frozenset(source.dummies), []
    for group, (periods, notes) in enumerate(_descriptions(frame)):
        within = slice(edges[group], edges[group + 1])
        rows, exog = frame.rows[within], values[k:, within] if frame.regressors else None
        labels = times and TimeLabels(times.ticks[within], times.unit, times.utc)
        warnings = shared + frame.warnings.get(group, ())
        coded = codes.get(group)
        ahead = None if frame.horizons is None else horizon_and_windows(frame.horizons[within])
        for (span, columns, name, used), is_clean in zip(selections, clean[group], strict=True):
            if keys is not None:
                name = f"{keys[group]}:{name}" if names_columns else keys[group]
            data = columns, values[span, within], rows, exog_names, exog, time_name, labels
            own = (*warnings, *(coded[at] for at in used if at in coded)) if coded else warnings
            forecast = columns[1] if options.forecast else None
            series = Series(
                name, *data, own, periods=periods, notes=notes, dummies=dummies, forecast=forecast
            )
            if ahead:
                series = series._replace(horizon=ahead[0], windows=ahead[1])
            if source.uses:
                series = series._replace(uses=source.uses)
            if not is_clean or group in frame.errors:
                series = _repaired(series, frame, group, used)
            found.append(series)
    return found


def _descriptions(frame: Frame) -> list[tuple[tuple[int, ...], tuple[str, ...]]]:
    """For each series, the seasons that its dates imply, and the notes on what was read."""
    times, bounds, notes = frame.times, frame.bounds, tuple(frame.source.notes)
    if times is None:
        return [((), notes)] * (len(bounds) - 1)
    if len(bounds) > 2 and not frame.warnings and share_times(times.ticks, bounds):
        return _descriptions(frame._replace(bounds=bounds[:2])) * (len(bounds) - 1)
    firsts, lasts = times.ticks[bounds[:-1]].tolist(), times.ticks[bounds[1:] - 1].tolist()
    spans = list(zip(firsts, lasts, rhythms(times, bounds), strict=True))
    for series, warnings in frame.warnings.items():
        if any(warning.kind == "uneven-times" for warning in warnings):
            spans[series] = (*spans[series][:2], Rhythm("at uneven steps"))
    distinct = list(set(spans))
    ends = np.array([span[:2] for span in distinct], dtype=times.ticks.dtype).ravel()
    labels = list(TimeLabels(ends, times.unit, times.utc))
    described = {}
    for span, first, last in zip(distinct, labels[::2], labels[1::2], strict=True):
        name = quote(frame.time_name) if frame.source.has_columns else ""
        time = ", ".join(filter(None, (name, span[2].words))) or "one period"
        described[span] = span[2].periods, (f"Time: {time}.", span_note(first, last), *notes)
    return [described[span] for span in spans]


def _repaired(series: Series, frame: Frame, group: int, used: Sequence[int]) -> Series:
    """The series with its gaps dealt with, or else with its fault as `error`."""
    from portes_cli.io.reading.series.gaps import mend

    if (error := frame.errors.get(group)) is None:
        try:
            return mend(series, [frame.typos[at] for at in used], frame.source)
        except DataError as fault:
            error = fault.message
    warnings = tuple(frame.source.warnings)
    return failed(series.name, series.columns, error)._replace(warnings=warnings)
