"""A fitted candidate, and a criterion that is fair across transforms and differences.

Likelihoods compare only as densities of the same observations. So each is that of the same last
rows given their past, and a logarithm brings its Jacobian (Box and Cox 1964; Findley et al. 1998).
"""

import math
from typing import NamedTuple

import numpy as np

from portes_cli.arrays import Floats
from portes_cli.engine.lags import with_regressor
from portes_cli.engine.regressor_names import lagged_name
from portes_cli.engine.testing import fit
from portes_cli.engine.transforms import further_transformed
from portes_cli.errors import DataError
from portes_cli.models.base import Fitted, Model
from portes_cli.numerics.gaps import present_times, without_gaps
from portes_cli.results.estimates import Criteria
from portes_cli.series import Series
from portes_cli.statistics.residuals import standardised


class Candidate(NamedTuple):
    series: Series
    model: Model


class Trial(NamedTuple):
    series: Series
    model: Model  # as it was asked for, with any choices still open
    fitted: Fitted
    log_likelihood: float
    aicc: float
    score: float  # the AICc, and a surcharge for each term that a search has placed
    terms: int  # the parameters, but for those of events

    @property
    def chosen(self) -> Model:
        return self.fitted.model or self.model


def prepared_like(earlier: Series, series: Series) -> Series:
    """With the regressors and the transforms that repairs have given to its earlier rows."""
    for column, _, lags, *_ in earlier.predictors:
        for lag in (x for x in lags if lagged_name(column, x) not in series.exog_names):
            series = with_regressor(series, column, lag)
    if series.exog is not None and series.exog_names != earlier.exog_names:
        places = list(map(series.exog_names.index, earlier.exog_names))
        series = series._replace(exog=series.exog[places], exog_names=earlier.exog_names)
    steps = earlier.transforms[len(series.transforms) :]
    return further_transformed(series, steps) if steps else series


class Comparison:
    """Of the models of one series. All rows count but the first `lost`, which differences use."""

    def __init__(self, start: Candidate, lost: int) -> None:
        series, self._has_trend = start.series, start.model.has_trend
        self._transforms, length = series.transforms, series.lost + series.values.shape[1]
        self._rows = min(length - min(lost, length // 4), series.values.shape[1])
        self._values = without_gaps(series.values[:, -self._rows :])
        # An outlier is the best of n dates, and a trend that of many stretches of a random walk.
        # By chance each gains about this much (Foster and George 1994; Dickey and Fuller 1981).
        self._surcharge = 2 * math.log(length)
        self.bic_less_aic = max(math.log(length) - 2, 0.0)

    def tried(self, candidate: Candidate) -> Trial:
        fitted = fit(candidate.model, candidate.series)
        chosen, likelihood = fitted.model or candidate.model, self._log_likelihood(fitted)
        count = len(fitted.estimates())
        if "log" in candidate.series.transforms[len(self._transforms) :]:
            likelihood -= float(np.log(self._values).sum())
            count += 1  # the power of Box and Cox
        aicc = Criteria.of(likelihood, self._values.size, count).aicc
        if aicc is None or not math.isfinite(aicc):
            raise DataError("the model has too many parameters to be compared")
        searched = len(chosen.events.outliers) + (chosen.has_trend and not self._has_trend)
        terms = count - len(chosen.events.names)
        return Trial(*candidate, fitted, likelihood, aicc, aicc + self._surcharge * searched, terms)

    def narrowing(self, before: Trial, after: Trial) -> float:
        """The share by which one-step forecast intervals shrink, in geometric mean."""
        return -math.expm1((before.log_likelihood - after.log_likelihood) / self._values.size)

    def _log_likelihood(self, fitted: Fitted) -> float:
        """Earlier rows are taken out, and rows that the model lacks are made up for pro rata."""
        innovations = fitted.innovations
        present = present_times(innovations)
        total = (fitted.log_likelihood() or (_of_normal_errors(fitted.errors),))[0]
        squares = (standardised(innovations[None])[0][:, present] ** 2).sum(axis=0)
        by_row = total / len(squares) - (squares - squares.mean()) / 2
        kept = np.count_nonzero(present[-self._rows :])
        return float(by_row[-kept:].mean() * self._values.shape[1])


def _of_normal_errors(errors: Floats | None) -> float:
    if errors is None:
        raise DataError("the model has no likelihood to compare")
    k, n = (errors := without_gaps(errors)).shape
    return -n / 2 * (np.linalg.slogdet(errors @ errors.T / n)[1] + k * math.log(2 * math.pi) + k)
