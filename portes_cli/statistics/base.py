"""What the engine needs to know of a statistic."""

from collections.abc import Callable
from typing import Literal, NamedTuple

import numpy as np

from portes_cli.arrays import Floats, Ints
from portes_cli.numerics.tails import gamma_tail
from portes_cli.statistics.residuals import Residuals


class Setting(NamedTuple):
    """What an asymptotic law may depend on."""

    lags: Ints
    n: int
    k: int
    order: int


class Law(NamedTuple):
    """A gamma law for each lag, χ² among them. NaN stands where there is none."""

    df: Floats
    shape: Floats
    scale: Floats

    def tail(self, values: Floats) -> Floats:
        exists = ~np.isnan(self.shape)
        p_values = np.full(values.shape, np.nan)
        scaled = values[:, exists] / self.scale[exists]
        p_values[:, exists] = gamma_tail(self.shape[exists], scaled)
        return p_values


def chi_square(df: Floats) -> Law:
    df = np.where(df > 1e-9, df, np.nan)
    return Law(df, df / 2, np.full(df.shape, 2.0))


def gamma(mean: Floats, variance: Floats) -> Law:
    variance = np.where((mean > 1e-9) & (variance > 1e-9), variance, np.nan)
    return Law(np.full(mean.shape, np.nan), mean**2 / variance, variance / mean)


class Statistic(NamedTuple):
    name: str
    compute: Callable[[Residuals, Ints], Floats]  # (batch, rows)
    law: Callable[[Setting], Law] | None = None
    # For a reference that is no gamma law: p-values from the values and n.
    exact_tail: Callable[[Floats, int], Floats] | None = None
    # One row for each lag asked, one for a lag that `choose_lag` picks, or one with no lag.
    rows: Literal["each", "chosen", "no-lag"] = "each"
    choose_lag: Callable[[Residuals], Ints] | None = None
    univariate: bool = False
    small_rejects: bool = False
    needs_toeplitz: bool = False
    when_negative: str = ""  # the warning, for a statistic that only a breakdown makes negative
    # Unchanged by any linear change of the centred residuals, so series can share one null.
    scale_free: bool = True

    @property
    def has_reference(self) -> bool:
        return self.law is not None or self.exact_tail is not None
