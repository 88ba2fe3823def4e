"""A model's coefficients, carried from the series of its fit to a longer, or a later, one."""

import math
from dataclasses import replace

import numpy as np

from portes_cli.errors import DataError
from portes_cli.messages import Message
from portes_cli.models.base import Model
from portes_cli.models.common.regression import SpecWithRegression
from portes_cli.models.events.holidays import coverage_notes
from portes_cli.models.events.terms import Events
from portes_cli.models.events.times import Times, rows_since
from portes_cli.results.report import listing
from portes_cli.series import Series
from portes_cli.spec.record import FitRecord

_MOST_LISTED = 4


def with_regressors(model: Model, series: Series) -> Series:
    """With the model's columns and events as its `exog`, in the order of the slopes."""
    if not isinstance(model, SpecWithRegression):
        return series
    rows, events = [], model.events
    if model.exog and series.exog is not None:
        if set(model.exog) <= set(series.exog_names):
            rows = [series.exog[series.exog_names.index(name)] for name in model.exog]
        elif len(model.exog) == len(series.exog_names):
            rows = list(series.exog)  # it names them by position
        else:
            raise DataError(
                f"the model has slopes for {', '.join(model.exog)}, and the data gives "
                f"{', '.join(series.exog_names)}",
                "fit the model again",
            )
    if events:
        rows += list(events.rows(series))
    exog = np.array(rows) if rows else None
    return series._replace(exog=exog, exog_names=model.regression.given_names)


def unestimated_events(model: Model, series: Series, fitted_rows: int) -> list[Message]:
    """Holidays and calendar terms that occur only after the rows of the fit have no slope."""
    events = model.events._replace(outliers=())
    if not events or events.estimated is None:
        return []
    names, rows = Events(calendar=events.calendar, holidays=events.holidays).regressors(series)
    new = [
        name
        for name, row in zip(names, rows, strict=True)
        if name not in events.estimated and row.any() and not row[:fitted_rows].any()
    ]
    if not new:
        return []
    more = [f"{len(new) - _MOST_LISTED} more"] * (len(new) > _MOST_LISTED)
    cause = (
        f"the model has no slope for {listing([*new[:_MOST_LISTED], *more])}, and so takes "
        f"{'them' if len(new) > 1 else 'it'} to have no effect"
    )
    remedy = f"fit the model to rows that include {'them' if len(new) > 1 else 'it'}"
    return [Message("new-event", cause, remedy)]


def rows_later(record: FitRecord | None, series: Series) -> int | None:
    """How much later the series starts than that of the fit did; None if that cannot be told."""
    if record is None or record.start is None:
        return None
    timeline = series.timeline
    if (series.times is None) != (record.first_value is not None):
        return None
    try:
        start, end = (timeline.places(time or record.start) for time in (record.start, record.end))
    except DataError:
        return None
    if start:
        later = series.lost - start[0]
        first, recorded = series.values[0, 0], record.first_value
        return later if later or recorded is None or math.isclose(first, recorded) else None
    if record.end is not None and record.rows is not None:
        # The end is nearer, and a count from there passes over fewer irregular times.
        since = -end[0] if end else rows_since(record.end, timeline)
        return None if since is None else record.rows - 1 + since + series.lost
    since = rows_since(record.start, timeline)
    return None if since is None else since + series.lost


def rows_seen(record: FitRecord | None, series: Series) -> int:
    """The rows from the series' first to the last of the fit; 0 if that cannot be told."""
    later = rows_later(record, series)
    return 0 if record is None or later is None else max((record.rows or 0) - later, 0)


def moved_to(model: Model, series: Series) -> tuple[Model, int, list[Message]]:
    """With its rows counted from this series' first; and how many of those its fit has seen."""
    record = model.record
    later = rows_later(record, series)
    if later is not None:
        moved = _starting_later(model, later, series) if later else model
        return moved, rows_seen(record, series), []
    if record is None:
        return model, 0, []
    # This is another series, or another part of it. A model may do without its origin.
    if model.counts_rows and not model.starting_later(0).counts_rows:
        model = model.starting_later(0)
    if not (model.counts_rows or (model.events.outliers and series.times is None)):
        return model, 0, []
    cause = (
        "the model's trend, Fourier terms or outliers count rows from the first of its fit, and "
        "no times show where that was, so this series is taken to start there"
    )
    remedy = "fit and check with a time column, or keep the first rows in the file"
    return model, 0, [Message("unknown-origin", cause, remedy)]


def origin_notes(model: Model) -> list[str]:
    if model.record is not None or not model.counts_rows:
        return []
    return ["The spec does not say where its fit began, so its rows count from this series' first."]


def holiday_notes(model: Model, series: Series) -> list[str]:
    """A file of holidays may have run out since the fit."""
    lenient = series._replace(in_batch=True)
    return [note for source in model.events.holidays for note in coverage_notes(source, lenient)]


def _starting_later(model: Model, rows: int, series: Series) -> Model:
    moved = model.starting_later(rows)
    if isinstance(moved, SpecWithRegression) and moved.events:
        return replace(moved, regression=moved.regression._replace(times=Times.of(series)))
    return moved
