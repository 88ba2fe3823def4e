"""A batch of residuals into a row of numbers each. Observed and simulated take this same path."""

from typing import Any, NamedTuple

import numpy as np

from portes_cli.arrays import Floats
from portes_cli.engine.plan import Plan
from portes_cli.models.base import Fitted, Refits
from portes_cli.numerics.correlation import lagged_products
from portes_cli.numerics.gaps import without_gaps
from portes_cli.statistics.base import Setting, Statistic
from portes_cli.statistics.residuals import Residuals

SHOWN_COMPONENTS = 4


class Scores(NamedTuple):
    statistics: Floats  # (batch, columns)
    correlations: Floats  # (batch, curves, lags); no curves unless the plan asks for diagnostics


class Scorer:
    """For the residuals of one fit and its refits. A column is a statistic at one of its lags."""

    def __init__(self, plan: Plan, fitted: Fitted) -> None:
        self.plan = plan
        self.k, self.length = fitted.residuals.shape
        self.n = without_gaps(fitted.residuals).shape[1]
        self.has_gaps = self.n < self.length
        self.statistics = plan.statistics_for(self.k, self.has_gaps)
        shape = Setting(np.arange(0), self.n, self.k, 0, self._regressors(fitted), plan.season)
        self.lags = plan.lags_for(shape if plan.lags else self._shortest(shape, fitted))
        self.max_lag = int(self.lags[-1])
        self.columns: list[tuple[Statistic, int | None]] = [
            (statistic, lag)
            for statistic in self.statistics
            for lag in (self.lags.tolist() if statistic.rows == "each" else [None])
        ]
        # Multiplying by these makes large values the extreme ones in every column.
        self.signs = np.array([-1 if s.small_rejects else 1 for s, _ in self.columns])
        self.coefficient_lags = plan.counted_lags(fitted.coefficient_lags)
        order = len(self.coefficient_lags) + plan.counted_part(fitted.partial_order)
        self.setting = shape._replace(lags=self.lags, order=order if order % 1 else int(order))
        # The picture of a test of the variance is that of the squares.
        self.shows_squares = all(s.question == "variance" for s in self.statistics)
        self.curves = 0
        if plan.diagnostics:
            self.curves = 1 if self.k == 1 else min(self.k, SHOWN_COMPONENTS) + 1
        self.width = len(self.columns) + self.curves * self.max_lag

    def _regressors(self, fitted: Fitted) -> int:
        extras = fitted.observed().extras
        if "regressors" in extras and any("regressors" in s.needs for s in self.statistics):
            return int(extras["regressors"]().shape[1])
        return 1

    def _shortest(self, shape: Setting, fitted: Fitted) -> Setting:
        """Default lags suit the refit of the highest order, so that every replicate is scored."""
        lost = max(min(self.length - fitted.fewest_residuals, self.n - self.k - 3), 0)
        return shape._replace(n=self.n - lost, regressors=shape.regressors + self.k * lost)

    def tested(self, residuals: Floats) -> Floats:
        if not self.plan.squared:
            return residuals
        squares = residuals**2
        return squares - without_gaps(squares).mean(axis=-1, keepdims=True)

    def prepared(self, refits: Refits) -> Residuals:
        return Residuals(
            self.tested(refits.residuals), self.max_lag, self.plan.season, refits.extras
        )

    def __call__(self, refits: Refits) -> Scores:
        size = len(refits.residuals)
        prepared = self.prepared(refits) if size else None
        if prepared is None or prepared.n <= self.max_lag * self.plan.season:
            shapes = ((size, len(self.columns)), (size, self.curves, self.max_lag))
            return Scores(*(np.full(shape, np.nan) for shape in shapes))
        values = [statistic.compute(prepared, self.lags) for statistic in self.statistics]
        return Scores(np.concatenate(values, axis=1), self._correlations(prepared))

    def flat(self, refits: Refits) -> Floats:
        """(batch, width): the statistics with large values extreme, and then the correlations."""
        statistics, correlations = self(refits)
        curves = correlations.reshape(len(statistics), self.curves * self.max_lag)
        return np.concatenate([statistics * self.signs, curves], axis=1)

    def _correlations(self, prepared: Residuals) -> Floats:
        """Of the first few series, and then the root mean square over all pairs."""
        if not self.curves:
            return np.empty((len(prepared.values), 0, self.max_lag))
        if self.shows_squares:
            prepared = prepared.of_squares
        sums = lagged_products(
            prepared.centred[:, :SHOWN_COMPONENTS], self.max_lag, prepared.season
        )
        curves = sums[..., 1:] / sums[..., :1] * prepared.gap_scales
        if self.k == 1:
            return curves
        pooled = np.sqrt(prepared.squares * prepared.gap_scales) / self.k
        return np.concatenate([curves, pooled[:, None]], axis=1)

    def row_lags(self, refits: Refits) -> Any:
        """The lag to show in each column, (batch, columns); some statistics pick their own."""
        lags = np.empty((len(refits.residuals), len(self.columns)), dtype=object)
        lags[:] = [lag for _, lag in self.columns]
        for column, (statistic, _) in enumerate(self.columns):
            if statistic.choose_lag is not None:
                lags[:, column] = statistic.choose_lag(self.prepared(refits)).tolist()
        return lags
