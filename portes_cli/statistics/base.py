"""What the engine needs to know of a statistic."""

from collections.abc import Callable
from functools import partial
from typing import Any, Literal, NamedTuple, TypeAlias

import numpy as np

from portes_cli.arrays import Floats, Ints
from portes_cli.numerics.tails import gamma_tail
from portes_cli.statistics.residuals import Residuals

# What a statistic may need of a fit, and the models that offer it.
NEEDS = {"regressors": "a model fitted by least squares: ar, var, vecm or regression"}

Aspect: TypeAlias = Literal["autocorrelation", "variance", "normality"]


class Setting(NamedTuple):
    """What an asymptotic distribution may depend on."""

    lags: Ints
    n: int
    k: int
    order: float
    regressors: int = 1  # in each equation of a least-squares fit
    season: int = 1


class Gamma(NamedTuple):
    """A gamma distribution for each lag, χ² among them. NaN stands where there is none."""

    df: Floats
    shape: Floats
    scale: Floats

    @property
    def mean(self) -> Floats:
        return self.shape * self.scale

    @property
    def variance(self) -> Floats:
        return self.shape * self.scale**2

    def tail(self, values: Floats) -> Floats:
        exists = ~np.isnan(self.shape)
        p_values = np.full(values.shape, np.nan)
        scaled = values[:, exists] / self.scale[exists]
        p_values[:, exists] = gamma_tail(self.shape[exists], scaled)
        return p_values


def chi_square(df: Floats) -> Gamma:
    df = np.where(df > 1e-9, df, np.nan)
    return Gamma(df, df / 2, np.full(df.shape, 2.0))


def gamma(mean: Floats, variance: Floats) -> Gamma:
    variance = np.where((mean > 1e-9) & (variance > 1e-9), variance, np.nan)
    return Gamma(np.full(mean.shape, np.nan), mean**2 / variance, variance / mean)


class Statistic(NamedTuple):
    name: str
    compute: Callable[[Residuals, Ints], Floats]  # (batch, rows)
    distribution: Callable[[Setting], Gamma] | None = None
    # For a reference that is no gamma distribution: p-values from the values and n.
    exact_tail: Callable[[Floats, int], Floats] | None = None
    # For a statistic that is close to Σ w_l·n·q_l: the weights w_1..w_m, given m.
    weights: Callable[[int], Floats] | None = None
    # For another, whose reference is poor in short series: one with its finite-sample moments.
    finite_sample: Callable[[Setting], Gamma] | None = None
    # For one whose matrix turns singular before the lag reaches n.
    largest_lag: Callable[[Setting], int] | None = None
    question: Aspect = "autocorrelation"
    in_all: bool = True  # whether --test all brings it in
    takes_gaps: bool = True
    thread_safe: bool = True
    needs: tuple[str, ...] = ()  # of a fit, beyond its residuals; the keys of `NEEDS`
    # One row for each lag asked, one for a lag that `choose_lag` picks, or one with no lag.
    rows: Literal["each", "chosen", "no-lag"] = "each"
    choose_lag: Callable[[Residuals], Ints] | None = None
    univariate: bool = False
    small_rejects: bool = False
    needs_toeplitz: bool = False
    is_robust: bool = False  # to heteroskedasticity
    # The cause and the remedy, for a statistic that only a breakdown makes negative.
    when_negative: tuple[str, str] | None = None
    # Unchanged by any linear change of the centred residuals, so series can share one null.
    scale_free: bool = True
    by_column: bool = False  # only by a change of each column's own scale, so for k = 1 only
    # The rest serves a weighted joint p-value, in which each statistic has one row.
    weight: float = 1.0  # its share of the level
    is_square: bool = True  # shaped like a χ², and not like a normal
    period: int = 1  # the season that it looks at
    observed: float | None = None  # for the series itself, where that takes more than residuals
    # Draws from its null distribution, where the replicates would not follow that.
    draw_null: Callable[["np.random.Generator", int], Floats] | None = None
    # One that needs no replicates. It must seldom be small, as the joint p-value is no larger.
    p_value: float | None = None

    @property
    def has_reference(self) -> bool:
        return self.distribution is not None or self.exact_tail is not None


def measure(name: str, compute: Callable[[Residuals], Floats], **fields: Any) -> Statistic:
    """A statistic that sets its own lags, and gives one value for each series of the batch."""
    return Statistic(name, partial(_one_row, compute), rows="no-lag", **fields)


def with_p_value(name: str, p_value: float) -> Statistic:
    """For a test that has been made already."""
    return measure(name, partial(known, 0.0), p_value=p_value)


def known(value: float, residuals: Residuals) -> Floats:
    """For a statistic that is computed once, and not for each replicate."""
    return np.full(len(residuals.values), value)


def _one_row(compute: Callable[[Residuals], Floats], residuals: Residuals, lags: Ints) -> Floats:
    return compute(residuals)[:, None]
