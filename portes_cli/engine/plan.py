"""What a run of tests is to do, and the lags and statistics that a given shape allows."""

from dataclasses import dataclass

import numpy as np

from portes_cli import defaults, limits
from portes_cli.arrays import Floats, Ints, Mask
from portes_cli.errors import DataError
from portes_cli.models.base import Model
from portes_cli.statistics import general_test
from portes_cli.statistics.base import Aspect, Setting, Statistic


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class Plan:
    model: Model | None
    nrep: int
    seed: int
    alpha: float
    early_stop: bool
    small_enough: float = 0.0  # a p-value at which early stopping need not look for a smaller one
    statistics: tuple[Statistic, ...] = ()
    optional: frozenset[str] = frozenset()  # brought in by `all`; left out where they do not apply
    # Sets of the statistics, by place, that each get a weighted joint p-value of their own.
    hypotheses: tuple[tuple[int, ...], ...] = ()
    lags: tuple[int, ...] | None = None
    monte_carlo: bool = True
    order: int | None = None
    season: int = 1
    squared: bool = False
    innov: str = defaults.INNOV
    dft: float | None = None
    by_leverage: bool = False  # the wild bootstrap restores what the fit took from each row
    diagnostics: bool = False
    shows_acf: bool = False
    holdout: int = 0  # the last rows, which alone are judged, and which no fit sees
    fixed: bool = False  # the model's coefficients are taken as they are

    @property
    def distribution(self) -> str:
        """That of the replicates."""
        return (self.model and self.model.own_distribution) or self.innov

    @property
    def can_reject(self) -> bool:
        """Whether the smallest p-value that the replicates allow is significant."""
        return not self.monte_carlo or 1 / (self.nrep + 1) <= self.alpha

    def is_clear_failure(self, p_values: Floats | float) -> Mask:
        return np.asarray(p_values <= self.small_enough * (1 + 1e-9))

    def shares_null(self, k: int) -> bool:
        """Whether series of k columns, one length and the same gaps have one null distribution."""
        if self.model is not None:
            return False
        # Squares of uncentred values depend on the mean, and on the correlation of the columns.
        shape_only = self.innov in ("gaussian", "t") and not self.squared
        free = all(s.scale_free and (k == 1 or not s.by_column) for s in self.statistics)
        return not self.monte_carlo or (shape_only and free)

    def asks(self, question: Aspect) -> list[str]:
        """The names of the statistics that ask it."""
        return [s.name for s in self.statistics if s.question == question]

    def counted_lags(self, coefficient_lags: tuple[int, ...]) -> tuple[int, ...]:
        """The lags, in seasons, of the coefficients that the order counts.

        Coefficients between the seasons, and any under --squared, use up next to nothing.
        """
        own = tuple(lag // self.season for lag in coefficient_lags if lag % self.season == 0)
        if self.squared:
            own = ()
        return own if self.order in (None, len(own)) else tuple(range(1, (self.order or 0) + 1))

    def counted_part(self, partial_order: float) -> float:
        """Of coefficients that fill only part of a matrix, which act at lag 1."""
        return partial_order if self.order is None and self.season == 1 and not self.squared else 0

    def statistics_for(self, k: int, has_gaps: bool) -> list[Statistic]:
        chosen = []
        for statistic in self.statistics:
            refusal = _refusal(statistic, k, has_gaps)
            if refusal is None:
                chosen.append(statistic)
            elif statistic.name not in self.optional:
                raise refusal
        return chosen

    def lags_for(self, shape: Setting) -> Ints:
        """For residuals of this shape, whose own lags do not count."""
        n, k = shape.n, shape.k
        if n < k + 3:
            raise DataError(
                f"too few values to test: there are {n}, and at least {k + 3} are needed",
                "hold out more" if self.holdout else "",
                "too-short",
            )
        longest = (n - 1) // self.season
        if longest < 1:
            raise DataError(f"--season {self.season} is not below n = {n}", "use a longer series")
        bound, limiting = longest, None
        for statistic in self.statistics:
            if statistic.largest_lag is not None and statistic.largest_lag(shape) < bound:
                bound, limiting = max(statistic.largest_lag(shape), 0), statistic
        if self.lags is None and bound >= 1:
            return np.array([lag for lag in defaults.LAGS if lag <= bound] or [bound])
        lags = self.lags or defaults.LAGS[:1]
        remedy = "use fewer columns" if k > 1 else "use a longer series"
        if bound:
            remedy = f"use --lags of at most {bound}" + ", or hold out more" * bool(self.holdout)
        if limiting is None or lags[-1] > longest:
            seasonal = f" × season {self.season}" if self.season > 1 else ""
            refusal = DataError(f"lag {lags[-1]}{seasonal} is too large for n = {n}", remedy)
        else:
            refusal = _past_bound(limiting, lags[-1], shape, remedy)
        if lags[-1] > bound:
            raise refusal
        limits.within(lags[-1] * k, limits.MAX_LAG_SPAN, "lag × series", "lower --lags", DataError)
        return np.array(lags)


def _refusal(statistic: Statistic, k: int, has_gaps: bool) -> DataError | None:
    other = general_test(statistic.question)
    if statistic.univariate and k > 1:
        return DataError(
            f"{statistic.name} tests one series, but there are {k} columns",
            "pick one with --column, take them one by one with --each"
            + (other and f", or use {other}"),
        )
    if has_gaps and not statistic.takes_gaps:
        return DataError(f"{statistic.name} cannot take a series with gaps", f"use --test {other}")
    return None


def _past_bound(statistic: Statistic, lag: int, shape: Setting, remedy: str) -> DataError:
    size = f"{shape.k} series of n = {shape.n}" if shape.k > 1 else f"n = {shape.n}"
    if statistic.needs_toeplitz:
        cause, other = f"the autocorrelation matrix of {statistic.name} is singular", "hosking"
    else:
        cause = f"the regression of {statistic.name} has no rows to spare"
        other = general_test(statistic.question)
    return DataError(f"lag {lag} is too large for {size}: {cause}", f"{remedy}, or --test {other}")
