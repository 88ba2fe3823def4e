"""Each series' rows put in time order, with the faults of its times."""

import numpy as np

from portes_cli.arrays import Floats, Ints
from portes_cli.cautions import Caution
from portes_cli.io.reading.frame import Frame
from portes_cli.io.reading.table import absent, stable_order
from portes_cli.io.reading.time.labels import TimeLabels
from portes_cli.io.reading.wording import counted, place, quote

_CHUNK = 1 << 16


def order_by_time(frame: Frame) -> Frame:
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
    return frame._replace(errors=errors, series_warnings=_skipped_periods(frame, bounds, steps))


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


def _skipped_periods(frame: Frame, bounds: Ints, steps: Floats) -> dict[int, str]:
    from portes_cli.io.reading.time.calendar import find_skips

    assert frame.times is not None
    if not len(steps):
        return {}
    warnings: dict[int, str] = {}
    with np.errstate(over="ignore", invalid="ignore"):
        skips = find_skips(frame.times.ticks, steps, bounds, frame.times.unit)
    for series, (at, count) in skips.items():
        before, after = _labels(frame, at, at + 2)
        more = f", and in {counted(count - 1, 'more place')}" if count > 1 else ""
        warnings[series] = Caution(
            "missing-periods",
            f"{place(frame.label, frame.rows[at + 1], frame.time_name or '')}: periods are "
            f"missing between {before} and {after}{more}, so lags across them are misaligned; "
            "add their rows, empty, and use --missing interpolate",
        )
    return warnings
