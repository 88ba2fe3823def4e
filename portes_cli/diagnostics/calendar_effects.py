"""The calendar effects that a model lacks, in the form that they would take in its residuals."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from portes_cli.arrays import Floats, Ints, Mask
from portes_cli.models.base import Model
from portes_cli.models.common.gaps import filled
from portes_cli.models.events.calendar import effect_of, term_values, usual_terms
from portes_cli.models.events.terms import Events, as_transformed
from portes_cli.numerics.gaps import present_times
from portes_cli.series import Series
from portes_cli.statistics.calendar import FEWEST_YEARS, DateEffects
from portes_cli.timeline import Timeline, weekdays

# The day of the week is the season's question, and Easter's windows are too alike to ask of all.
_NOT_ASKED = ("day-of-week", "easter:15")
OTHER_DAYS = range(2, 29)  # of a month: all have them, and month-start and month-end are not one
_VALUES_A_LAG = 5
_NEGLIGIBLE = 1e-6  # of the length of a regressor


class Effect(NamedTuple):
    term: str  # as --calendar spells it
    directions: Floats  # (k, count, n), orthonormal


class CalendarEffects:
    """`asked` are the events as the user gave them: `auto` has weighed its terms already."""

    def __init__(
        self, series: Series, residuals: Floats, model: Model | None, asked: Events
    ) -> None:
        self._series, self._residuals, self._model = series, residuals, model
        self._timeline, self._asked = series.timeline, asked
        self._events = model.events if model else asked
        stop = series.lost + series.values.shape[1]
        self._rows = slice(stop - min(residuals.shape[1], series.values.shape[1]), stop)
        self._filters: Floats | None = None

    def terms(self) -> list[Effect]:
        timeline, present = self._timeline, set(map(effect_of, self._events.calendar))
        if "calendar" in self._asked.automatic or not (timeline.is_daily or timeline.months):
            return []
        lacking = [t for group in usual_terms(timeline) for t in group if t not in _NOT_ASKED]
        effects = []
        for term in (term for term in lacking if effect_of(term) not in present):
            traces = self._traces(_adjusted_term(term, timeline))
            _, lengths, directions = np.linalg.svd(traces, full_matrices=False)
            if (kept := (lengths > _NEGLIGIBLE).all(axis=0)).any():
                effects.append(Effect(term, directions[:, kept]))
        return effects

    def days_of_month(self) -> Floats | None:
        """For daily data, a direction of length 1 or 0 for each of `OTHER_DAYS`."""
        if not self._timeline.is_daily:
            return None
        month, day = self._timeline.month_and_day()
        dummies = (day == np.array(OTHER_DAYS)[:, None]) & ~self._is_held(100 * month + day)
        traces = self._traces(_less_season(dummies.astype(float), self._timeline))
        lengths = np.sqrt(np.vecdot(traces, traces))[..., None]
        return traces / np.where(lengths > _NEGLIGIBLE, lengths, np.inf)

    def dates(self) -> DateEffects | None:
        """For daily data of some years. A date's code is 100 × month + day."""
        timeline = self._timeline
        if not timeline.is_daily or "holidays" in self._asked.automatic:
            return None
        days = timeline.days[self._rows]
        if days[-1] - days[0] < (FEWEST_YEARS - 1) * 365:
            return None
        month, day = timeline.month_and_day()
        codes = (100 * month + day)[self._rows]
        codes[self._is_held(codes)] = -1
        found = DateEffects(self._residuals[:, -len(days) :], codes, weekdays(days))
        return found if len(found.dates) else None

    def _is_held(self, codes: Ints) -> Mask:
        named = [name.replace("-", "") for name in self._events.holidays]
        return np.isin(codes, [int(name) for name in named if name.isdecimal()])

    def _traces(self, levels: Floats) -> Floats:
        """What regressors (count, timeline) would leave in the residuals, as (k, count, n)."""
        n = self._rows.stop - self._rows.start
        values = as_transformed(levels, self._series)
        if self._filters is None:
            self._filters = self._estimated_filters()
        traces = np.array(
            [[np.convolve(row, own)[: len(row)][-n:] for row in values] for own in self._filters]
        )
        present = present_times(self._residuals[:, -n:])
        return (traces - traces[..., present].mean(axis=2, keepdims=True)) * present

    def _estimated_filters(self) -> Floats:
        """The weights (k, lags + 1) that turn each series into its residuals.

        A regression of the one on the lags of the other finds them for a model of any family. It
        is exact for an autoregression, and an error in it costs only power.
        """
        values, n = self._series.values, self._rows.stop - self._rows.start
        period = 12 // self._timeline.months if self._timeline.months else 7
        lags = min(2 * period + 2, n // _VALUES_A_LAG)
        if self._model is None or not lags:
            return np.ones((len(values), 1))
        length, missing = values.shape[1], ~present_times(values)
        rows = np.arange(max(length - n, lags), length)
        rows = rows[present_times(self._residuals[:, -len(rows) :])]
        given = self._model.regressor_values(self._series)
        fixed = [np.ones(length), np.arange(length), *(() if given is None else given)]
        filters = []
        for y, residuals in zip(filled(values, missing), self._residuals, strict=True):
            lagged = (y - y.mean())[rows[:, None] - np.arange(lags + 1)]
            design = np.column_stack([lagged, np.array(fixed)[:, rows].T])
            design[:, lags + 1 :] /= np.abs(design[:, lags + 1 :]).max(axis=0) + 1e-300
            design[:, : lags + 1] /= np.abs(lagged).max() + 1e-300
            weights = np.linalg.lstsq(design, residuals[rows - length])[0][: lags + 1]
            filters.append(weights / (np.abs(weights).max() + 1e-300))
        return np.array(filters)


@lru_cache(maxsize=16)
def _adjusted_term(term: str, timeline: Timeline) -> Floats:
    return _less_season(term_values(term, timeline), timeline)


def _less_season(levels: Floats, timeline: Timeline) -> Floats:
    """With their seasonal means left in, a season would pass for Easter or a leap year."""
    seasons = weekdays(timeline.days) if timeline.is_daily else timeline.month_and_day()[0]
    # np.unique would import numpy.ma, which takes longer than this whole question.
    members = (seasons == np.flatnonzero(np.bincount(seasons))[:, None]).astype(float)
    return levels - (levels @ members.T / members.sum(axis=1)) @ members
