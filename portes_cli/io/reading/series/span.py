"""`--start` and `--end`. The other rows go before any is checked, so their faults do not count."""

import numpy as np

from portes_cli.arrays import Mask
from portes_cli.errors import DataError
from portes_cli.io.reading.columns import absent
from portes_cli.io.reading.series.frame import Frame
from portes_cli.series import Series
from portes_cli.time_labels import TimeLabels
from portes_cli.timeline import Timeline


def within_span(frame: Frame) -> Frame:
    """A series with no row in the span keeps one, to carry its error."""
    source, starts, sizes = frame.source, frame.bounds[:-1], np.diff(frame.bounds)
    if frame.times is None:
        numbers = np.arange(sizes.sum()) - np.repeat(starts, sizes) + 1
        times, unknown = TimeLabels(numbers, "number", False), np.zeros(len(numbers), dtype=bool)
    else:
        times = TimeLabels(frame.times.ticks, frame.times.unit, frame.times.utc)
        unknown = absent(frame.times)  # such a row stays, to be refused
    if unknown.all():
        return frame
    kept = _inside(times, unknown, frame) | unknown
    counts, errors = np.add.reduceat(kept, starts), dict(frame.errors)
    for series in np.flatnonzero(counts == 0).tolist():
        own = times[starts[series] : starts[series] + sizes[series]]
        extent = Timeline(TimeLabels(np.sort(own.ticks), own.unit, own.utc)).extent
        flags = " ".join(f"{flag} {time}" for flag, time in source.options.span.items())
        cause = f"no row is within {flags}; the series runs from {extent}"
        errors[series] = source.error(cause, "widen the span").message
        kept[starts[series]], counts[series] = True, 1
    bounds = np.append(0, np.cumsum(counts))
    return frame.take(np.flatnonzero(kept))._replace(bounds=bounds, errors=errors)


def _inside(times: TimeLabels, unknown: Mask, frame: Frame) -> Mask:
    distinct = np.unique(times.ticks[~unknown])
    timeline = Timeline(TimeLabels(distinct, times.unit, times.utc))
    first, stop = 0, len(distinct)
    for flag, time in frame.source.options.span.items():
        try:
            places = timeline.places(time, or_covering=False)
        except DataError as error:
            cause, remedy = error.message.cause, error.message.remedy
            if frame.times is None:
                remedy = "with no time column, give a row number; or name the times with --time"
            raise frame.source.error(f"{flag} {cause}", remedy) from None
        first, stop = (places.start, stop) if flag == "--start" else (first, places.stop)
    if first >= stop:
        return np.zeros(len(times), dtype=bool)
    return (times.ticks >= distinct[first]) & (times.ticks <= distinct[stop - 1])


def renumbered(series: Series, start: str) -> Series:
    """With no time column, each observation keeps the number that it had before --start."""
    if series.times is not None or series.error is not None:
        return series
    skipped = max(int(np.ceil(float(start))), 1) - 1
    return series._replace(as_read=Timeline.numbered(series.timeline.labels.ticks + skipped))
