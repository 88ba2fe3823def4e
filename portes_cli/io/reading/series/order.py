"""Each series' rows put in time order, with the faults of its times."""

import numpy as np

from portes_cli.arrays import Floats, Ints, Mask
from portes_cli.io.reading.columns import absent, stable_order
from portes_cli.io.reading.series.frame import Frame
from portes_cli.io.reading.time import calendar
from portes_cli.io.reading.wording import counted, quote
from portes_cli.messages import Message
from portes_cli.time_labels import TimeLabels

_CHUNK = 1 << 16
# For each value, by --missing. Past this, a mistyped year is likelier than a gap.
_MOST_GAPS = {"keep": 10, "zero": 100}


def order_by_time(frame: Frame) -> Frame:
    ticks, bounds = frame.dates.ticks, frame.bounds
    if _rises_evenly(ticks[: bounds[1]]) and calendar.share_times(ticks, bounds):
        return frame
    frame = frame._replace(errors={**_unknown_times(frame), **frame.errors})
    ordered, steps, disorder = _sorted(frame)
    again = _again(ordered, steps)
    is_asked = frame.source.options.duplicates != "error"
    if again.any() and not is_asked and (changed := _in_standard_time(frame, again)):
        ordered, steps, disorder = _sorted(changed)
        again = _again(ordered, steps)
    if disorder:
        frame.source.warn("sorted", *disorder)
    if again.any():
        ordered = _merged(ordered, again)
        errors = {} if is_asked else _repeat_errors(ordered, _again(ordered, _steps(ordered)))
        ordered = ordered._replace(errors={**errors, **ordered.errors})
        steps = _steps(ordered)
    return _on_calendar(ordered, steps) if len(steps) else ordered


def _rises_evenly(ticks: Floats) -> bool:
    """The usual case, tested in chunks so that a long series needs no second array."""
    if len(ticks) < 2 or not -1e18 < ticks[0] < ticks[1] < 9e18:
        return False
    chunks = (ticks[at : at + _CHUNK + 1] for at in range(0, len(ticks), _CHUNK))
    with np.errstate(over="ignore"):
        return all((np.diff(chunk) == ticks[1] - ticks[0]).all() for chunk in chunks)


def _steps(frame: Frame) -> Floats:
    """From each time to the next; zero between series and within those that have failed."""
    with np.errstate(over="ignore"):
        steps = np.diff(frame.dates.ticks)
    bounds = frame.bounds
    steps[bounds[1:-1] - 1] = 0
    for series in frame.errors:
        steps[bounds[series] : bounds[series + 1]] = 0
    return steps


def _first_in_each(positions: Ints, bounds: Ints) -> list[tuple[int, int]]:
    """Each series that holds any of the sorted positions, with the first of them."""
    series = np.searchsorted(bounds, positions, side="right") - 1
    firsts = np.flatnonzero(np.diff(series, prepend=-1))
    return list(zip(series[firsts].tolist(), positions[firsts].tolist(), strict=True))


def _unknown_times(frame: Frame) -> dict[int, Message]:
    errors, unknown = {}, absent(frame.dates)
    remedy = f"correct or remove that row, or use {frame.untimed} if the rows run oldest first"
    if frame.source.options.time_format:
        remedy = f"correct --time-format, or else {remedy}"
    elif 2 * np.count_nonzero(unknown) > len(unknown):
        remedy = "give the spelling with --time-format, or name another --time"
    for series, at in _first_in_each(np.flatnonzero(unknown), frame.bounds):
        row = int(frame.rows[at])
        cell = frame.dates.typos.get(row)
        fault = f"{quote(cell)} is not a time like the others" if cell else "has no valid time"
        errors[series] = frame.fault(fault, remedy, row)
    return errors


def _sorted(frame: Frame) -> tuple[Frame, Floats, tuple[str, str] | None]:
    """The frame in order, its steps, and the warning if it was not in order before."""
    steps, bounds = _steps(frame), frame.bounds
    if not (steps < 0).any():
        return frame, steps, None
    ticks, sizes = frame.dates.ticks, np.diff(bounds)
    # Rows of one time keep their order, which --duplicates goes by.
    is_asked, remedy = frame.source.options.duplicates != "error", ""
    if not (steps > 0).any() and not is_asked:
        order = np.repeat(bounds[:-1] + bounds[1:] - 1, sizes) - np.arange(len(ticks))
        found = "run newest first"
    else:
        found = f"are out of time order at row {frame.rows[int(np.argmax(steps < 0)) + 1]}"
        remedy = f"use {frame.untimed} if the file's order is right, as in a typical year"
        remedy += ", or --time-format if misread" * (not frame.source.options.time_format)
        if sizes.min() == sizes.max() and not is_asked:
            order = (np.argsort(ticks.reshape(len(sizes), -1), axis=1) + bounds[:-1, None]).ravel()
        else:
            order = np.argsort(ticks, kind="stable" if is_asked else None)
            order = order[stable_order(np.repeat(np.arange(len(sizes)), sizes)[order])]
    frame = frame.take(order)._replace(bounds=bounds)
    by = f" by {quote(frame.time_name)}" if frame.source.has_columns else ""
    return frame, _steps(frame), (f"the rows {found}, and were sorted{by}", remedy)


def _labels(frame: Frame, start: int, stop: int) -> TimeLabels:
    return TimeLabels(frame.dates.ticks[start:stop], frame.dates.unit, frame.dates.utc)


def _again(frame: Frame, steps: Floats) -> Mask:
    """The rows that have the time of the row before, in the series that have not failed."""
    again, bounds = np.append(False, steps == 0), frame.bounds
    again[bounds[:-1]] = False
    for series in frame.errors:
        again[bounds[series] : bounds[series + 1]] = False
    return again


def _repeat_errors(frame: Frame, again: Mask) -> dict[int, Message]:
    errors, remedy = {}, frame.on_repeats() if again.any() else ""
    for series, at in _first_in_each(np.flatnonzero(again), frame.bounds):
        earlier, later = sorted(frame.rows[at - 1 : at + 1])
        cause = f"the time {_labels(frame, at, at + 1)[0]} repeats that of row {earlier}"
        errors[series] = frame.fault(cause, remedy, later)
    return errors


def _in_standard_time(frame: Frame, again: Mask) -> Frame | None:
    day = int(calendar.TICKS_A_DAY.get(frame.dates.unit, 1))
    if day == 1 or frame.dates.utc:
        return None
    ticks, warnings = frame.dates.ticks.copy(), {}
    for series, _ in _first_in_each(np.flatnonzero(again), frame.bounds):
        start, stop = frame.bounds[series : series + 2]
        if found := calendar.in_standard_time(ticks[start:stop], day):
            at = start + found[1]
            cause = f"{_labels(frame, at, at + 1)[0]} repeats, as when the clocks go back, so the "
            cause += "times were taken as local, and put in standard time"
            place = frame.source.place(frame.rows[at], frame.time_name)
            warnings[series] = Message("clock-change", f"{place}: {cause}")
            ticks[start:stop] = found[0]
    changed = frame._replace(times=frame.dates._replace(ticks=ticks))
    return changed.warned(warnings) if warnings else None


def _on_calendar(frame: Frame, steps: Floats) -> Frame:
    """Warn of uneven steps and missing periods. --missing keep and zero make the latter gaps."""
    bounds, missing = frame.bounds, frame.source.options.missing
    usual = calendar.usual_steps(frame.dates.ticks, bounds)
    with np.errstate(over="ignore", invalid="ignore"):
        usual = calendar.finest_steps(steps, usual, bounds) if missing == "zero" else usual
        flaws = calendar.find_flaws(frame.dates, steps, usual, bounds, sparse=missing == "zero")
    cause = "the times are unevenly spaced, so a lag is a count of rows and no fixed span of time"
    remedy = "resample to a regular step if that matters"
    remedy += ", or use --missing zero if a period with no row is 0" * (missing != "zero")
    uneven = frame.source.message("uneven-times", cause, remedy, column=frame.time_name)
    warnings = dict.fromkeys(np.flatnonzero(flaws.uneven).tolist(), uneven)
    if missing in _MOST_GAPS and len(flaws.skips):
        return _with_missing_periods(frame.warned(warnings), flaws, usual)
    counts = np.diff(np.searchsorted(flaws.skips, bounds))
    remedy = "use --missing keep, with no model or with arima, to hold their places"
    remedy += ", or --missing zero if they are 0"
    for series, at in _first_in_each(flaws.skips, bounds):
        more = f", and in {counted(counts[series] - 1, 'more place')}" if counts[series] > 1 else ""
        cause = f"{_lack(frame, at)}{more}, so lags across them are misaligned"
        warnings[series] = Message("missing-periods", cause, remedy)
    return frame.warned(warnings)


def _lack(frame: Frame, at: int) -> str:
    before, after = _labels(frame, at, at + 2)
    where = frame.source.place(frame.rows[at + 1], frame.time_name)
    return f"{where}: periods are missing between {before} and {after}"


def _with_missing_periods(frame: Frame, flaws: calendar.Flaws, usual: Floats) -> Frame:
    """A gap for each missing period, under the number of the row that follows it."""
    times, bounds, errors = frame.dates, frame.bounds, dict(frame.errors)
    missing, edges = frame.source.options.missing, np.searchsorted(flaws.skips, bounds)
    places, ticks = [flaws.skips[:0]], [times.ticks[:0]]
    for series in np.flatnonzero(np.diff(edges)).tolist():
        start, stop = bounds[series : series + 2]
        skips = flaws.skips[edges[series] : edges[series + 1]]
        lengths = (times.ticks[skips + 1] - times.ticks[skips]) / usual[series]
        if lengths.sum() > _MOST_GAPS[missing] * (stop - start):
            cause = f"{_lack(frame, skips[np.argmax(lengths)])}, far more than there are values"
            remedy = "correct the time, or test the stretches apart with --start and --end"
            errors[series] = Message("bad-data", cause, remedy)
            continue
        own = times._replace(ticks=times.ticks[start:stop])
        step, closes, sparse = usual[series], flaws.closes[series], missing == "zero"
        before, lacking = calendar.missing_times(own, skips - start, step, closes, sparse=sparse)
        places.append(before + start + 1)
        ticks.append(lacking)
    at, rows = np.concatenate(places), np.asarray(frame.rows)
    values, rows = np.insert(frame.values, at, np.nan, axis=1), np.insert(rows, at, rows[at])
    times = times._replace(ticks=np.insert(times.ticks, at, np.concatenate(ticks)))
    bounds = bounds + np.searchsorted(at, bounds)
    ahead = None if frame.horizons is None else np.insert(frame.horizons, at, 0)
    frame = frame._replace(values=values, rows=rows, times=times, horizons=ahead)
    return frame._replace(bounds=bounds, errors=errors)


def _merged(frame: Frame, again: Mask) -> Frame:
    """`again` marks the rows with the time of the row before. Unasked, only exact copies go."""
    rule, values, rows = frame.source.options.duplicates, frame.values, np.asarray(frame.rows)
    gaps, starts = np.isnan(values), frame.bounds[:-1]
    is_typo = np.isin(rows, [row for typos in frame.typos for row in typos]) & gaps.any(axis=0)
    again = again & ~is_typo & ~np.roll(is_typo, 1)  # it must stay, to be reported
    if rule == "error":
        differs = ((values != np.roll(values, 1, 1)) & ~(gaps & np.roll(gaps, 1, 1))).any(axis=0)
        again &= ~np.repeat(np.logical_or.reduceat(again & differs, starts), np.diff(frame.bounds))
    if not again.any():
        return frame
    firsts, count = np.flatnonzero(~again), counted(int(again.sum()), "row")
    kept = np.append(firsts[1:], len(rows)) - 1 if rule == "last" else firsts
    single = frame.take(kept)._replace(bounds=np.searchsorted(firsts, frame.bounds))
    if rule == "error":
        cause = f"left out {count} with the same time and values as another"
        remedy = "use --duplicates sum if they add up, or --duplicates first to accept that"
        frame.source.warn("duplicates", cause, remedy, row=rows[np.argmax(again)])
    else:
        frame.source.notes.append(f"Repeated times: took the {rule}, which leaves {count} fewer.")
    if rule not in ("mean", "sum"):
        return single
    sizes = np.add.reduceat(~gaps, firsts, axis=1, dtype=float)
    if rule == "sum":  # a regressor, such as a price, does not add up
        sizes[: len(values) - frame.regressors] = sizes[: len(values) - frame.regressors] > 0
    with np.errstate(all="ignore"):
        return single._replace(values=np.add.reduceat(np.where(gaps, 0, values), firsts, 1) / sizes)
