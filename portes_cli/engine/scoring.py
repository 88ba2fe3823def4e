"""A batch of residuals into a row of numbers each. Observed and simulated take this same path."""

import numpy as np

from portes_cli.arrays import Floats, Ints
from portes_cli.engine.plan import Plan
from portes_cli.numerics.correlation import centre, lagged_products
from portes_cli.statistics.base import Statistic
from portes_cli.statistics.residuals import Residuals

SHOWN_COMPONENTS = 4


class Scorer:
    """The columns are each statistic at each of its lags, and then any autocorrelations."""

    def __init__(self, plan: Plan, n: int, k: int, fewest: int) -> None:
        """Default lags suit `fewest` residuals, so that every replicate can be scored."""
        self.statistics = plan.statistics_for(k)
        self.lags = plan.lags_for(n if plan.lags else max(fewest, min(n, k + 3)), k)
        self.season, self._squared, self._correlations = plan.season, plan.squared, plan.diagnostics
        self.columns: list[tuple[Statistic, int | None]] = [
            (statistic, lag)
            for statistic in self.statistics
            for lag in (self.lags.tolist() if statistic.rows == "each" else [None])
        ]
        self.max_lag = int(self.lags[-1])
        curves = (min(k, SHOWN_COMPONENTS) + (k > 1)) * plan.diagnostics
        self.width = len(self.columns) + curves * self.max_lag
        # Multiplying by these makes large values the extreme ones in every column.
        self.signs = np.array([-1 if s.small_rejects else 1 for s, _ in self.columns])

    def tested(self, residuals: Floats) -> Floats:
        return centre(residuals**2) if self._squared else residuals

    def _prepared(self, residuals: Floats) -> Residuals:
        return Residuals(self.tested(residuals), self.max_lag, self.season)

    def __call__(self, residuals: Floats) -> Floats:
        if not len(residuals) or residuals.shape[2] <= self.max_lag * self.season:
            return np.full((len(residuals), self.width), np.nan)
        prepared = self._prepared(residuals)
        parts = [statistic.compute(prepared, self.lags) for statistic in self.statistics]
        if self._correlations:
            sums = lagged_products(
                prepared.centred[:, :SHOWN_COMPONENTS], self.max_lag, self.season
            )
            parts.append((sums[..., 1:] / sums[..., :1]).reshape(len(residuals), -1))
            if prepared.k > 1:
                parts.append(np.sqrt(prepared.squares) / prepared.k)
        return np.concatenate(parts, axis=1)

    def chosen_lags(self, residuals: Floats) -> dict[int, Ints]:
        """By column, for the statistics that pick a lag of their own."""
        return {
            index: statistic.choose_lag(self._prepared(residuals))
            for index, (statistic, _) in enumerate(self.columns)
            if statistic.choose_lag is not None
        }
