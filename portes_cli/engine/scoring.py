"""A batch of residuals into a row of numbers each. Observed and simulated take this same path."""

from typing import Any, NamedTuple

import numpy as np

from portes_cli.arrays import Floats
from portes_cli.engine.plan import Plan
from portes_cli.models.base import Fitted, Refits
from portes_cli.numerics.correlation import centre, lagged_products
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
        self.k, self.n = k, n = fitted.residuals.shape
        self.statistics = plan.statistics_for(k)
        # Default lags suit the shortest residuals, so that every replicate can be scored.
        self.lags = plan.lags_for(
            n if plan.lags else max(fitted.fewest_residuals, min(n, k + 3)), k
        )
        self.max_lag = int(self.lags[-1])
        self.columns: list[tuple[Statistic, int | None]] = [
            (statistic, lag)
            for statistic in self.statistics
            for lag in (self.lags.tolist() if statistic.rows == "each" else [None])
        ]
        # Multiplying by these makes large values the extreme ones in every column.
        self.signs = np.array([-1 if s.small_rejects else 1 for s, _ in self.columns])
        self.coefficient_lags = plan.counted_lags(fitted.coefficient_lags)
        self.setting = Setting(self.lags, n, k, len(self.coefficient_lags))
        self.curves = (min(k, SHOWN_COMPONENTS) + (1 if k > 1 else 0)) if plan.diagnostics else 0
        self.width = len(self.columns) + self.curves * self.max_lag

    def tested(self, residuals: Floats) -> Floats:
        return centre(residuals**2) if self.plan.squared else residuals

    def _prepared(self, refits: Refits) -> Residuals:
        return Residuals(
            self.tested(refits.residuals), self.max_lag, self.plan.season, refits.extras
        )

    def __call__(self, refits: Refits) -> Scores:
        size, _, n = refits.residuals.shape
        if not size or n <= self.max_lag * self.plan.season:
            shapes = ((size, len(self.columns)), (size, self.curves, self.max_lag))
            return Scores(*(np.full(shape, np.nan) for shape in shapes))
        prepared = self._prepared(refits)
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
        sums = lagged_products(
            prepared.centred[:, :SHOWN_COMPONENTS], self.max_lag, prepared.season
        )
        curves = sums[..., 1:] / sums[..., :1]
        if self.k == 1:
            return curves
        return np.concatenate([curves, np.sqrt(prepared.squares)[:, None] / self.k], axis=1)

    def row_lags(self, refits: Refits) -> Any:
        """The lag to show in each column, (batch, columns); some statistics pick their own."""
        lags = np.empty((len(refits.residuals), len(self.columns)), dtype=object)
        lags[:] = [lag for _, lag in self.columns]
        for column, (statistic, _) in enumerate(self.columns):
            if statistic.choose_lag is not None:
                lags[:, column] = statistic.choose_lag(self._prepared(refits)).tolist()
        return lags
