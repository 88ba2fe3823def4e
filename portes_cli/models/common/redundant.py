"""A fit with the regressors that this series can tell apart, and a note on the others."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from portes_cli import limits
from portes_cli.errors import DataError
from portes_cli.models.base import Fitted, Model
from portes_cli.models.common.regression import Redundant, Regression, SpecWithRegression
from portes_cli.models.events.holidays import coverage_notes
from portes_cli.models.events.outliers import Outlier
from portes_cli.models.events.times import Times
from portes_cli.series import Series

_MOST_LISTED = 8


def fit_with_regressors(model: Model, series: Series) -> Fitted:
    """The family sees its events as further columns of `series.exog`.

    A user names a calendar, a country or a column of text, and not each regressor in it, so those
    that add nothing are always left out. Any other is left out only in a batch, if it is constant.
    """
    if not isinstance(model, SpecWithRegression) or not (model.events or model.exog):
        return model.fit(series)
    part, left_out = _for_series(model.regression, series)
    notes = [note for source in part.events.holidays for note in coverage_notes(source, series)]
    values = part.given(series)
    rows = dict(zip(part.given_names, () if values is None else values, strict=True))
    while True:
        names = part.given_names
        exog = np.array([rows[name] for name in names]) if names else None
        try:
            fitted = replace(model, regression=part).fit(
                series._replace(exog=exog, exog_names=names)
            )
            break
        except Redundant as error:
            name = _dispensable(error.names, part, series)
            if name is None:
                raise
            left_out.append(name)
            part = part.without(name)
    if left_out:
        more = len(left_out) - _MOST_LISTED
        listed = ", ".join(left_out[:_MOST_LISTED]) + (f" and {more} more" if more > 0 else "")
        why = "as they are constant in this series or follow from the model's other terms"
        fitted.notes = (*fitted.notes, f"Regressors dropped, {why}: {listed}.")
    fitted.notes = (*fitted.notes, *notes, *_conventions(part, series))
    return fitted


def _conventions(part: Regression, series: Series) -> Iterator[str]:
    """Where the times can be taken in two ways."""
    events, timeline = part.events, series.timeline
    if series.times is None and events.outliers:
        outlier = events.outliers[-1]
        row = series.rows[max(outlier.places(timeline).start - series.lost, 0)]
        if str(row) != outlier.time:
            yield f"Observations count from 1, so {outlier.name} is at row {row} of the source."
    if events.estimated and not (timeline.months or timeline.is_daily_or_finer):
        side = "start" if timeline.periods[0][0] == timeline.days[0] else "end"
        yield f"For the calendar, each row's period is taken to {side} on its date."


def _for_series(part: Regression, series: Series) -> tuple[Regression, list[str]]:
    """With each outlier at its row and each holiday by name; and what the series has no row for."""
    events, timeline = part.events, series.timeline
    outliers: dict[Outlier, None] = {}
    absent = []
    for outlier in events.outliers:
        if not (series.in_batch or outlier.is_within(timeline)):
            raise outlier.outside(timeline)
        if not (found := outlier.resolved(timeline)):
            absent.append(outlier.name)
        outliers |= dict.fromkeys(found)
    limits.within(len(outliers), limits.MAX_OUTLIERS, "the number of outliers", "name fewer")
    dated = events._replace(outliers=()).regressors(series)[0] if events else ()
    events = events._replace(outliers=tuple(outliers), estimated=dated)
    if taken := set(events.names) & set(part.exog):
        raise DataError(f"exog: {min(taken)!r} is the name of a calendar term", "rename the column")
    # The files of a batch may differ in their dummies.
    exog = series.exog_names if part.exog and (series.in_batch or series.dummies) else part.exog
    times = Times.of(series) if events else None
    return part._replace(events=events, exog=exog, slopes=None, times=times), absent


def _dispensable(names: list[str], part: Regression, series: Series) -> str | None:
    """Which of these collinear regressors to leave out, if any."""
    optional = {*series.dummies, *(part.events.estimated or ())}
    if found := [name for name in names if name in optional]:
        return found[-1]
    others = [name for name in names if name != "constant"]
    is_constant = len(others) == 1 and others[0] in part.given_names
    return others[0] if series.in_batch and is_constant else None
