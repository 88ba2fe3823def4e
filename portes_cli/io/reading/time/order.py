"""Each series' rows put in time order, with the faults of its times."""

import numpy as np

from portes_cli.arrays import Floats, Ints
from portes_cli.cautions import Caution
from portes_cli.io.reading.frame import Frame
from portes_cli.io.reading.table import absent, stable_order
from portes_cli.io.reading.time.calendar import Flaws, find_flaws, missing_times, usual_steps
from portes_cli.io.reading.time.labels import TimeLabels
from portes_cli.io.reading.wording import counted, place, quote

_CHUNK = 1 << 16
_MOST_GAPS_A_VALUE = 10  # past this, a mistyped year is likelier than a gap


def order_by_time(frame: Frame, *, keeps_gaps: bool) -> Frame:
    assert frame.times is not None
    bounds = frame.bounds
    if len(bounds) == 2 and _rises_evenly(frame.times.ticks):
        return frame
    errors = {**_unknown_times(frame, bounds), **frame.errors}
    failed = list(errors)
    steps = _steps(frame, bounds, failed)
    if (steps < 0).any():
        frame = _sorted_by_time(frame, bounds, steps)
        steps = _steps(frame, bounds, failed)
    if len(steps) - np.count_nonzero(steps) > len(bounds) - 2:
        errors = _repeated_times(frame, bounds, steps, failed) | errors
    return (
        _on_calendar(frame._replace(errors=errors), steps, keeps_gaps)
        if len(steps)
        else frame._replace(errors=errors)
    )


def _rises_evenly(ticks: Floats) -> bool:
    """The usual case, tested in chunks so that a long series needs no second array."""
    if len(ticks) < 2 or not -1e18 < ticks[0] < ticks[1] < 9e18:
        return False
    chunks = (ticks[at : at + _CHUNK + 1] for at in range(0, len(ticks), _CHUNK))
    with np.errstate(over="ignore"):
        return all((np.diff(chunk) == ticks[1] - ticks[0]).all() for chunk in chunks)


def _steps(frame: Frame, bounds: Ints, failed: list[int]) -> Floats:
    """From each time to the next; zero between series and within those that have failed."""
    assert frame.times is not None
    with np.errstate(over="ignore"):
        steps = np.diff(frame.times.ticks)
    steps[bounds[1:-1] - 1] = 0
    for series in failed:
        steps[bounds[series] : bounds[series + 1]] = 0
    return steps


def _first_in_each(positions: Ints, bounds: Ints) -> list[tuple[int, int]]:
    """Each series that holds any of the sorted positions, with the first of them."""
    series = np.searchsorted(bounds, positions, side="right") - 1
    firsts = np.flatnonzero(np.diff(series, prepend=-1))
    return list(zip(series[firsts].tolist(), positions[firsts].tolist(), strict=True))


def _unknown_times(frame: Frame, bounds: Ints) -> dict[int, str]:
    assert frame.times is not None
    errors = {}
    for series, at in _first_in_each(np.flatnonzero(absent(frame.times)), bounds):
        row = int(frame.rows[at])
        cell = frame.times.typos.get(row)
        fault = f"{quote(cell)} is not a time like the others" if cell else "has no valid time"
        errors[series] = (
            f"{place(frame.label, row, frame.time_name or '')}: {fault}; "
            "correct it, or use --time none to keep the rows as they stand"
        )
    return errors


def _sorted_by_time(frame: Frame, bounds: Ints, steps: Floats) -> Frame:
    assert frame.times is not None
    ticks, sizes = frame.times.ticks, np.diff(bounds)
    if not (steps > 0).any():
        order = np.repeat(bounds[:-1] + bounds[1:] - 1, sizes) - np.arange(len(ticks))
        found = "run newest first"
    else:
        found = f"are out of time order at row {frame.rows[int(np.argmax(steps < 0)) + 1]}"
        if sizes.min() == sizes.max():
            order = (np.argsort(ticks.reshape(len(sizes), -1), axis=1) + bounds[:-1, None]).ravel()
        else:
            order = np.argsort(ticks)
            order = order[stable_order(np.repeat(np.arange(len(sizes)), sizes)[order])]
    warning = Caution(
        "sorted",
        f"{frame.label}: the rows {found}, and were sorted by {quote(frame.time_name or '')}; "
        "use --time none to keep their order",
    )
    return frame.take(order)._replace(warnings=(*frame.warnings, warning))


def _labels(frame: Frame, start: int, stop: int) -> TimeLabels:
    assert frame.times is not None
    return TimeLabels(frame.times.ticks[start:stop], frame.times.unit, frame.times.utc)


def _repeated_times(frame: Frame, bounds: Ints, steps: Floats, failed: list[int]) -> dict[int, str]:
    repeats = steps == 0
    repeats[bounds[1:-1] - 1] = False
    for series in failed:
        repeats[bounds[series] : bounds[series + 1]] = False
    remedy = "name the key of each series with --by" if frame.keys is None else "add to --by"
    errors = {}
    for series, at in _first_in_each(np.flatnonzero(repeats), bounds):
        earlier, later = sorted(frame.rows[at : at + 2])
        errors[series] = (
            f"{place(frame.label, later, frame.time_name or '')}: the time "
            f"{_labels(frame, at, at + 1)[0]} repeats that of row {earlier}; "
            f"remove the repeat, {remedy}, or choose another --time"
        )
    return errors


def _on_calendar(frame: Frame, steps: Floats, keeps_gaps: bool) -> Frame:
    """Warn of uneven steps and missing periods. With `keeps_gaps`, the latter become gaps."""
    assert frame.times is not None
    bounds, name = frame.bounds, frame.time_name or ""
    with np.errstate(over="ignore", invalid="ignore"):
        flaws = find_flaws(frame.times, steps, bounds)
    warnings: dict[int, str] = {}
    for series in np.flatnonzero(flaws.uneven).tolist():
        warnings[series] = Caution(
            "uneven-times",
            f"{frame.label}, column {quote(name)}: the times are unevenly spaced, so a lag is a "
            "count of rows and no fixed span of time; resample to a regular step if that matters",
        )
    if keeps_gaps and len(flaws.skips):
        return _with_missing_periods(frame._replace(series_warnings=warnings), flaws)
    counts = np.diff(np.searchsorted(flaws.skips, bounds))
    for series, at in _first_in_each(flaws.skips, bounds):
        more = f", and in {counted(counts[series] - 1, 'more place')}" if counts[series] > 1 else ""
        warnings[series] = Caution(
            "missing-periods",
            f"{_lack(frame, at)}{more}, so lags across them are misaligned; "
            "use --missing keep, with no model or with arima, to hold their places",
        )
    return frame._replace(series_warnings=warnings)


def _lack(frame: Frame, at: int) -> str:
    before, after = _labels(frame, at, at + 2)
    where = place(frame.label, frame.rows[at + 1], frame.time_name or "")
    return f"{where}: periods are missing between {before} and {after}"


def _with_missing_periods(frame: Frame, flaws: Flaws) -> Frame:
    """A gap for each missing period, under the number of the row that follows it."""
    assert frame.times is not None
    times, bounds, errors = frame.times, frame.bounds, dict(frame.errors)
    usual, edges = usual_steps(times.ticks, bounds), np.searchsorted(flaws.skips, bounds)
    places, ticks = [flaws.skips[:0]], [times.ticks[:0]]
    for series in np.flatnonzero(np.diff(edges)).tolist():
        start, stop = bounds[series : series + 2]
        skips = flaws.skips[edges[series] : edges[series + 1]]
        lengths = (times.ticks[skips + 1] - times.ticks[skips]) / usual[series]
        if lengths.sum() > _MOST_GAPS_A_VALUE * (stop - start):
            errors[series] = (
                f"{_lack(frame, skips[np.argmax(lengths)])}, far more than there are values; "
                "correct the time, or test the stretches apart"
            )
            continue
        own = times._replace(ticks=times.ticks[start:stop])
        before, lacking = missing_times(own, skips - start, usual[series], flaws.closes[series])
        places.append(before + start + 1)
        ticks.append(lacking)
    at = np.concatenate(places)
    rows = np.asarray(frame.rows)
    return frame._replace(
        values=np.insert(frame.values, at, np.nan, axis=1),
        rows=np.insert(rows, at, rows[at]),
        times=times._replace(ticks=np.insert(times.ticks, at, np.concatenate(ticks))),
        bounds=bounds + np.searchsorted(at, bounds),
        errors=errors,
    )
