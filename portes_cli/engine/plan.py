"""What a run of tests is to do, and the lags and statistics that a given shape allows."""

from typing import NamedTuple

import numpy as np

from portes_cli import defaults, limits
from portes_cli.arrays import Ints
from portes_cli.errors import DataError
from portes_cli.models.base import Model
from portes_cli.results.portest_fields import Context
from portes_cli.statistics.base import Statistic
from portes_cli.statistics.determinant import largest_regular_lag


class Plan(NamedTuple):
    statistics: tuple[Statistic, ...]
    optional: frozenset[str]  # brought in by `all`, and left out where they do not apply
    lags: tuple[int, ...] | None
    model: Model | None
    monte_carlo: bool
    order: int | None
    season: int
    squared: bool
    innov: str
    dft: float | None
    nrep: int
    seed: int
    alpha: float
    context: Context
    early_stop: bool = False
    diagnostics: bool = False
    warnings: tuple[str, ...] = ()  # on the options, for a lone series to carry

    @property
    def shares_null(self) -> bool:
        """Whether every series of one shape has the same null distribution."""
        if self.model is not None:
            return False
        # Squares of uncentred values depend on the mean, and on the correlation of the columns.
        shape_only = self.innov in ("gaussian", "t") and not self.squared
        return not self.monte_carlo or (shape_only and all(s.scale_free for s in self.statistics))

    def counted_lags(self, coefficient_lags: tuple[int, ...]) -> tuple[int, ...]:
        """The lags, in seasons, of the coefficients that the order counts.

        Coefficients between the seasons, and any under --squared, use up next to nothing.
        """
        own = tuple(lag // self.season for lag in coefficient_lags if lag % self.season == 0)
        if self.squared:
            own = ()
        return own if self.order in (None, len(own)) else tuple(range(1, (self.order or 0) + 1))

    def statistics_for(self, k: int) -> list[Statistic]:
        unfit = [s.name for s in self.statistics if s.univariate and k > 1]
        if asked := [name for name in unfit if name not in self.optional]:
            raise DataError(
                f"{asked[0]} tests one series, but there are {k} columns; pick one with --column, "
                "take them one by one with --each, or use mahdi-mcleod or hosking"
            )
        return [s for s in self.statistics if s.name not in unfit]

    def lags_for(self, n: int, k: int) -> Ints:
        if n < k + 3:
            raise DataError(
                f"too few values to test: there are {n}, and at least {k + 3} are needed"
            )
        longest = (n - 1) // self.season
        if longest < 1:
            raise DataError(f"--season {self.season} is not below n = {n}; use a longer series")
        regular = longest
        if any(statistic.needs_toeplitz for statistic in self.statistics):
            regular = min(longest, largest_regular_lag(n, k, self.season))
        if self.lags is None and regular >= 1:
            return np.array([lag for lag in defaults.LAGS if lag <= regular] or [regular])
        lags = self.lags or defaults.LAGS[:1]
        remedy = f"use --lags of at most {regular}" if regular else "use fewer columns"
        if lags[-1] > longest:
            seasonal = f" × season {self.season}" if self.season > 1 else ""
            raise DataError(f"lag {lags[-1]}{seasonal} is too large for n = {n}; {remedy}")
        if lags[-1] > regular:
            raise DataError(
                f"lag {lags[-1]} is too large for {k} series of n = {n}: the autocorrelation "
                f"matrix of mahdi-mcleod is singular; {remedy}, or --test hosking"
            )
        limits.within(lags[-1] * k, limits.MAX_LAG_SPAN, "lag × series", "lower --lags", DataError)
        return np.array(lags)
