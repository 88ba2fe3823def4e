"""The repairs that questions propose. Each gives alternatives to the best model so far.

A repair asks the model to change itself, and never which family it is.
"""

from collections.abc import Callable, Iterable, Iterator
from enum import IntEnum, auto
from functools import partial
from typing import NamedTuple

import numpy as np

from portes_cli.diagnostics import features
from portes_cli.diagnostics.advice.trial import Candidate, Trial
from portes_cli.diagnostics.case import Case
from portes_cli.diagnostics.masking import as_tested
from portes_cli.engine.lags import with_regressor
from portes_cli.engine.transforms import further_transformed
from portes_cli.models.base import Model
from portes_cli.models.common.seasons import most_harmonics
from portes_cli.models.events.scan import critical_value, robust_deviation
from portes_cli.models.events.terms import Events
from portes_cli.models.loading import white_noise_spec
from portes_cli.numerics.gaps import without_gaps
from portes_cli.series import Series

# Up to this period, a mean for each season costs few terms.
_SHORT_PERIOD = 12
# A smooth season hides in the low frequencies of a persistent series, so it is tried unseen.
_FIRST_HARMONICS = 2
# GARCH estimates are poor in shorter series.
_GARCH_LENGTH = 200
# The advice names up to 20 outliers, and a filter echoes some of them.
_MOST_FAR = 30
_LONG = 1500
# Of the length times the longest lag. Past it, each multistart takes seconds.
_MOST_WORK = 150_000


class Stage(IntEnum):
    """The order in which repairs are tried. As in X-13, the scale comes before the events."""

    TERMS = auto()
    ORDERS = auto()
    SCALE = auto()
    SEASON = auto()
    REGRESSORS = auto()
    OUTLIERS = auto()
    USUAL_ORDERS = auto()
    LAST_RESORT = auto()
    VARIANCE = auto()
    TAILS = auto()


class Repair(NamedTuple):
    stage: Stage
    alternatives: Callable[[Case, Trial], Iterable[Candidate]]

    @classmethod
    def of_model(cls, stage: Stage, models: Callable[[Case, Trial], Iterable[Model]]) -> "Repair":
        """One that leaves the series as it is."""
        return cls(stage, partial(_on_same_series, models))

    @classmethod
    def adding(cls, events: Events) -> "Repair":
        return cls.of_model(Stage.REGRESSORS, partial(_with_events, events))

    @classmethod
    def adding_regressor(cls, column: str, lag: int) -> "Repair":
        return cls(Stage.REGRESSORS, partial(_with_regressor, column, lag))


def _on_same_series(
    models: Callable[[Case, Trial], Iterable[Model]], case: Case, trial: Trial
) -> Iterator[Candidate]:
    return (Candidate(trial.series, model) for model in models(case, trial))


def _with_term(term: str, case: Case, trial: Trial) -> Iterable[Model]:
    """With no model it is left to the search for orders, as a difference forecasts better."""
    return trial.model.with_term(term) if case.plan.model else ()


def _with_chosen_orders(case: Case, trial: Trial) -> Iterable[Model]:
    k = len(trial.series.values)
    model = trial.model if trial.model.takes_regressors else white_noise_spec(k)
    return model.with_chosen_orders(trial.series, min(case.arma_periods, default=1))


def _with_usual_orders(case: Case, trial: Trial) -> Iterable[Model]:
    return [model.with_events(trial.chosen.events) for model in trial.model.with_usual_orders()]


def _taking_regressors(case: Case, trial: Trial) -> Iterable[Model]:
    return [trial.model] if trial.model.takes_regressors else _with_chosen_orders(case, trial)


def _with_events(events: Events, case: Case, trial: Trial) -> Iterator[Model]:
    for model in _taking_regressors(case, trial):
        yield model.with_events(model.events.plus(events))


def _with_regressor(column: str, lag: int, case: Case, trial: Trial) -> Iterator[Candidate]:
    series = with_regressor(trial.series, column, lag)
    for model in _taking_regressors(case, trial):
        yield Candidate(series, model.with_exog(series.exog_names))


def _with_outliers(case: Case, trial: Trial) -> Iterable[Model]:
    """Where very many residuals stand out, they are a distribution, and a search would be long."""
    residuals = without_gaps(trial.fitted.residuals)
    is_far = np.abs(residuals - np.median(residuals, axis=1, keepdims=True)) > (
        critical_value(residuals.size) * robust_deviation(residuals)[:, None]
    )
    if np.count_nonzero(is_far.any(axis=0)) > _MOST_FAR:
        return ()
    return _with_events(Events(automatic=frozenset({"outliers"})), case, trial)


def _with_calendar(case: Case, trial: Trial) -> Iterator[Model]:
    timeline = trial.series.timeline
    if timeline.is_daily or timeline.months in (1, 3):
        yield from _with_events(Events(automatic=frozenset({"calendar"})), case, trial)


def _with_fourier_terms(is_last_resort: bool, case: Case, trial: Trial) -> Iterator[Model]:
    """For the periods whose harmonics show in the residuals, all at once."""
    periods, chosen = case.evidence.periods, trial.chosen
    residuals, wanted = as_tested(trial.series, trial.fitted.residuals), {}
    for period in periods:
        if chosen.differenced_period and chosen.differenced_period % period == 0:
            continue  # the seasonal difference has removed any fixed pattern
        if period <= _SHORT_PERIOD and trial.model.chooses_errors and not is_last_resort:
            continue  # the search for orders has weighed it, and its seasons may evolve
        exact = case.plan.exact_period(period)
        most = most_harmonics(period, [s for s in periods if period % s == 0])
        # Seasonal terms only damp a fixed pattern, and so hide its harmonics.
        shown = (
            most if period <= _SHORT_PERIOD else features.highest_harmonic(residuals, exact, most)
        )
        if (harmonics := max(shown, min(_FIRST_HARMONICS, most))) > chosen.harmonics(exact):
            wanted[exact] = harmonics
    each = [{period: harmonics} for period, harmonics in wanted.items()]
    for terms in [*each, wanted] if len(each) > 1 else each:
        for model in _taking_regressors(case, trial):
            yield from model.with_fourier(terms)


def _with_more_lags(case: Case, trial: Trial) -> Iterator[Model]:
    """Up to the lag that is most to blame, or one more of a kind."""
    if case.length * max(trial.fitted.coefficient_lags, default=1) > _MOST_WORK:
        return
    residuals = as_tested(trial.series, trial.fitted.residuals)
    lags = range(1, features.longest_short_lag(residuals.shape[1]) + 1)
    yield from trial.chosen.with_more_lags(features.lags_to_blame(residuals, lags)[0].lag)
    for period in case.arma_periods:
        yield from trial.chosen.with_more_seasonal_lags(period)


def _in_logarithms(case: Case, trial: Trial) -> Iterator[Candidate]:
    series = trial.series
    if not (series.transforms or series.forecast or trial.model.own_distribution):
        yield Candidate(further_transformed(series, ["log"]), trial.model)


def _with_variance_equation(case: Case, trial: Trial) -> Iterator[Candidate]:
    if case.length >= _GARCH_LENGTH and len(trial.series.values) == 1:
        for model, differences in trial.chosen.with_variance_equation():
            yield Candidate(further_transformed(trial.series, differences), model)


def _with_large_errors_modelled(case: Case, trial: Trial) -> Iterator[Candidate]:
    """Volatility clustering looks like outliers, so the two compete.

    A few outliers hardly move the fit of a long series, whose search takes seconds.
    """
    if case.length <= _LONG:
        yield from OUTLIERS.alternatives(case, trial)
    # `garch` has no seasonal terms, which a seasonal series may yet need.
    if "variance" in case.rejected and not trial.chosen.differenced_period:
        yield from _with_variance_equation(case, trial)


def _with_heavier_tails(case: Case, trial: Trial) -> Iterable[Model]:
    return trial.chosen.with_heavier_tails()


CONSTANT = Repair.of_model(Stage.TERMS, partial(_with_term, "constant"))
TREND = Repair.of_model(Stage.TERMS, partial(_with_term, "trend"))
ORDERS = Repair.of_model(Stage.ORDERS, _with_chosen_orders)
LOGARITHM = Repair(Stage.SCALE, _in_logarithms)
FOURIER_TERMS = Repair.of_model(Stage.SEASON, partial(_with_fourier_terms, False))
CALENDAR = Repair.of_model(Stage.REGRESSORS, _with_calendar)
OUTLIERS = Repair.of_model(Stage.OUTLIERS, _with_outliers)
LARGE_ERRORS = Repair(Stage.OUTLIERS, _with_large_errors_modelled)
USUAL_ORDERS = Repair.of_model(Stage.USUAL_ORDERS, _with_usual_orders)
FIXED_SEASON = Repair.of_model(Stage.LAST_RESORT, partial(_with_fourier_terms, True))
MORE_LAGS = Repair.of_model(Stage.LAST_RESORT, _with_more_lags)
VARIANCE_EQUATION = Repair(Stage.VARIANCE, _with_variance_equation)
HEAVIER_TAILS = Repair.of_model(Stage.TAILS, _with_heavier_tails)

# Any of these faults shows as a correlation, and a strong correlation hides it from its question.
OF_THE_MEAN = (
    TREND,
    ORDERS,
    LOGARITHM,
    FOURIER_TERMS,
    CALENDAR,
    LARGE_ERRORS,
    USUAL_ORDERS,
    FIXED_SEASON,
    MORE_LAGS,
)


def unsuitable_for(series: Series) -> set[Repair]:
    """By all its rows, as a repair must also apply to those that are held out from the search."""
    return set() if np.nanmin(series.values) > 0 else {LOGARITHM}
