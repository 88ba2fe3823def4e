"""The events that a series shows: what `auto` chooses, and what the check `outliers` reports.

As in X-13ARIMA-SEATS, calendar terms and outliers are chosen in turn until they settle. Several
series are searched one by one, and share all that is found.
"""

import numpy as np

from portes_cli.arrays import Floats
from portes_cli.models.base import ErrorModel, Fitted, Model
from portes_cli.models.events.detection import HOLIDAY, OutlierSearch, Place
from portes_cli.models.events.effects import Effects
from portes_cli.models.events.filters import ErrorFilter
from portes_cli.models.events.outliers import KINDS, Detected, Outlier
from portes_cli.models.events.terms import Events, candidates
from portes_cli.series import Series

_MOST_ROUNDS = 3
_DAYS_A_MONTH = 32  # in the code of a date


class ColumnSearch:
    """Of one column, under ARIMA errors. Its values may be residuals, which end with the series."""

    def __init__(
        self,
        values: Floats,
        column: int,
        model: Model | None,
        errors: ErrorModel,
        series: Series,
        of_residuals: bool,
        known: Events | None,
    ) -> None:
        self._series, self._column, self._in_logs = series, column, errors.in_logs
        self._of_residuals = of_residuals
        self._lost, missing = series.values.shape[1] - len(values), np.isnan(values)
        given = model.regressor_values(series) if model else None
        given = np.zeros((0, len(values))) if given is None else given[:, self._lost :]
        if known:
            given = np.vstack([given, known.rows(series)[:, self._lost :]])
        periods = (*series.periods, *(model.periods if model else ()))
        y = np.log(values) if errors.in_logs else values
        self.effects = Effects.fitted(y, ErrorFilter(errors, missing, periods), given)
        starting = Events(tuple(Outlier.at(kind, 0, series) for kind in KINDS))
        self.patterns = dict(zip(KINDS, starting.rows(series)[:, : len(y)], strict=True))
        self._groups: list[list[Events]] = []
        self.outliers = OutlierSearch(self.patterns, len(series.values))

    def run(self, automatic: frozenset[str], present: Events) -> None:
        """For the keys that are `automatic`, beside the events that are `present`."""
        self._groups = candidates(self._series, present) if "calendar" in automatic else []
        terms = [
            {one: one.rows(self._series)[:, self._lost :] for one in group}
            for group in self._groups
        ]
        if "holidays" in automatic:
            month, day = self._series.timeline.month_and_day()
            first = self._series.lost + self._lost
            self.outliers.days = (month * _DAYS_A_MONTH + day)[first : first + len(self.effects.y)]
        for turn in range(_MOST_ROUNDS):
            before = self.effects.chosen.keys()
            for alternatives in terms:
                self.effects = self.effects.with_best_of(alternatives)
            if turn and self.effects.chosen.keys() == before:
                break
            if automatic - {"calendar"}:
                self.effects = self.outliers(self.effects)

    @property
    def events(self) -> Events:
        """All that it has chosen."""
        places = sorted(key for key in self.effects.chosen if isinstance(key, Place))
        days = (divmod(place.at, _DAYS_A_MONTH) for place in places if place.kind == HOLIDAY)
        terms = [one for group in self._groups for one in group if (one, 0) in self.effects.chosen]
        return Events(
            tuple(one.outlier for one in self.detected()),
            tuple(one.calendar[0] for one in terms),
            tuple(f"{month:02}-{day:02}" for month, day in days),
        )

    def detected(self, effects: Effects | None = None) -> list[Detected]:
        """In time order."""
        effects, found = effects or self.effects, []
        for key, size, ratio in zip(effects.chosen, effects.sizes, effects.ratios, strict=True):
            if isinstance(key, Place) and key.kind != HOLIDAY:
                if self._in_logs:
                    size = -np.exp(effects.y[key.at]) * np.expm1(-size)
                place = self._lost + key.at
                outlier = Outlier.at(key.kind, place, self._series)
                found.append(
                    Detected(
                        outlier, self._column, place, float(size), float(ratio), self._of_residuals
                    )
                )
        return sorted(found, key=lambda one: one.place)


def column_searches(
    model: Model | None, series: Series, fitted: Fitted | None = None, known: Events | None = None
) -> list[ColumnSearch]:
    """Beside the model's regressors and the `known` events.

    A fit whose residuals have no units, and whose errors are not ARIMA, lends its residuals.
    """
    errors = model.error_model(series) if model else None
    of_residuals = fitted is not None and fitted.standardised and not errors
    rows = enumerate(fitted.residuals if fitted and of_residuals else series.values)
    return [
        ColumnSearch(y, at, model, errors or ErrorModel(), series, of_residuals, known)
        for at, y in rows
    ]
