"""A series with cells that are not finite: refused, trimmed, kept, thinned or filled in."""

from collections.abc import Mapping, Sequence

import numpy as np

from portes_cli.arrays import Floats, Ints, Mask
from portes_cli.errors import DataError
from portes_cli.io.reading.numbers import gap_mark, is_number
from portes_cli.io.reading.source import Source
from portes_cli.io.reading.wording import counted, quote, span_note, typed
from portes_cli.messages import Message
from portes_cli.series import Series
from portes_cli.time_labels import TimeLabels
from portes_cli.timeline import Timeline


def mend(series: Series, typos: Sequence[Mapping[int, str]], source: Source) -> Series:
    """The series after --missing. `typos` has each column's unreadable cells, by row number."""
    missing = source.options.missing
    names = series.columns + series.exog_names
    values = series.values if series.exog is None else np.vstack([series.values, series.exog])
    rows, gaps = series.rows, np.isnan(values)
    for column, name, unreadable in zip(values, names, typos, strict=True):
        _refuse_bad_cells(column, name, rows, unreadable, source)
    complete = np.flatnonzero(~gaps.any(axis=0))
    for at in np.flatnonzero(gaps.all(axis=1)).tolist():
        raise source.error("every value is missing", "choose another --column", column=names[at])
    if not len(complete):
        remedy = "choose fewer with --column, or use --each"
        raise source.error("no row has a value in every column", remedy)

    first, last = int(complete[0]), int(complete[-1])
    kept: slice | Ints = slice(first, last + 1)
    warnings = []
    if last + 1 - first < len(rows):
        ends = ((first, "start"), (len(rows) - 1 - last, "end"))
        trimmed = " and ".join(f"{counted(size, 'row')} at the {end}" for size, end in ends if size)
        outer = gaps[:, :first].any(axis=1) | gaps[:, last + 1 :].any(axis=1)
        text = f"trimmed {trimmed}, for missing values"
        warnings.append(source.message("trimmed", text, column=names[int(np.argmax(outer))]))
    if inside := last + 1 - first - len(complete):
        at = first + int(np.argmax(gaps[:, kept].any(axis=0)))
        where = source.place(rows[at], names[int(np.argmax(gaps[:, at]))])
        count = counted(int(gaps[:, kept].sum()), "missing value")
        if missing == "error":
            more = f" ({inside:,} rows have gaps)" if inside > 1 else ""
            more = more if series.times is None else f" at {series.times[at]}{more}"
            remedy = (
                "use --missing keep, which works with no model, arima, ets and structural, or else"
            )
            remedy += " --missing drop or --missing interpolate; use --missing zero if it means 0"
            raise DataError(f"{where}: the value is missing{more}", remedy)
        if missing == "keep":
            _refuse_lacking_regressor(series, gaps[:, kept], first, source)
            note = f"Gaps: {inside:,} of {last + 1 - first:,} periods."
            series = series._replace(notes=(*series.notes, note))
        elif missing == "zero":
            values = np.nan_to_num(values)
            also = ", in the regressors too" if gaps[len(series.columns) :, kept].any() else ""
            warnings.append(Message("zeros", f"{where}: took {count} as 0, from this one on{also}"))
        elif missing == "drop":
            kept = complete
            cause = f"{where}: dropped {counted(inside, 'row')} with missing values, from this one"
            cause += f" on, leaving {len(complete):,}; lags across a gap are misaligned, which"
            cause += " blurs autocorrelation and seasonality"
            warnings.append(Message("dropped", cause, "--missing keep holds their places"))
        else:
            values = _interpolated(values, gaps)
            cause = f"{where}: interpolated {count}, from this one on; that adds autocorrelation"
            cause += ", so white noise is rejected too often"
            warnings.append(Message("interpolated", cause, "--missing keep does not"))
    return _with_rows(series, values, kept)._replace(warnings=(*series.warnings, *warnings))


def _refuse_lacking_regressor(series: Series, gaps: Mask, first: int, source: Source) -> None:
    k, remedy = len(series.columns), "fill it in, or empty the series' value in that row too"
    for at, column in np.argwhere((gaps[k:] & ~gaps[:k].all(axis=0)).T)[:1]:
        cause, row = "the regressor is missing where the series is not", series.rows[first + at]
        raise source.error(cause, remedy, row=row, column=series.exog_names[column])


def _refuse_bad_cells(
    column: Floats, name: str, rows: range | Ints, unreadable: Mapping[int, str], source: Source
) -> None:
    for at in np.flatnonzero(np.isnan(column)).tolist() if unreadable else ():
        if cell := unreadable.get(int(rows[at])):
            remedy = _remedy(cell, name, set(unreadable.values()))
            raise source.error(f"{quote(cell)} is not a number", remedy, row=rows[at], column=name)
    for at in np.flatnonzero(np.isinf(column))[:1]:
        remedy = f"correct it, or use --na={column[at]} if it marks a gap"
        raise source.error("the value is infinite", remedy, row=rows[at], column=name)


def _remedy(cell: str, name: str, others: set[str]) -> str:
    if cell == name:
        return "it repeats the header, so remove the row, or split the file there"
    if is_number(cell):
        return "correct it, or name the decimal mark with --decimal"
    if cell.startswith("<") and is_number(cell[1:]):
        return f"use --missing zero to take it as 0, or --na={typed(cell)} for a gap"
    if mark := gap_mark(cell, others):
        return f"if it marks a gap, use --na={typed(mark)}; or else correct it"
    return "correct it, or choose other columns with --column"


def _interpolated(values: Floats, gaps: Mask) -> Floats:
    filled = values.copy()
    for column, holes in zip(filled, gaps, strict=True):
        # Halved, so that the difference between two huge neighbours stays finite.
        known = np.flatnonzero(~holes)
        column[holes] = 2 * np.interp(np.flatnonzero(holes), known, column[known] / 2)
    return filled


def _with_rows(series: Series, values: Floats, kept: slice | Ints) -> Series:
    rows, times, k = series.rows, series.times, len(series.columns)
    rows = rows[kept] if isinstance(kept, slice) else np.asarray(rows)[kept]
    if isinstance(times, TimeLabels):
        times = TimeLabels(times.ticks[kept], times.unit, times.utc)
    else:  # the observations keep their numbers
        series = series._replace(as_read=Timeline.numbered(series.timeline.labels.ticks[kept]))
    values = np.ascontiguousarray(values[:, kept])
    exog = None if series.exog is None else values[k:]
    if series.windows is not None:
        series = series._replace(windows=series.windows[kept])
    notes = series.notes
    if times:  # the span is that of what is left
        notes = (notes[0], span_note(times[0], times[-1]), *notes[2:])
    return series._replace(values=values[:k], exog=exog, rows=rows, times=times, notes=notes)
