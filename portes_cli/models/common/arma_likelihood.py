"""The parameters of a seasonal ARMA model, and its exact likelihood in the kernel."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from portes_cli.arrays import Floats
from portes_cli.kernel.likelihood import Likelihood
from portes_cli.kernel.optimiser import Bounds
from portes_cli.models.common.arma import Arma, Lags
from portes_cli.numerics.polynomials import from_partials, multiplied_out

PREFIXES = ("ar", "ma", "seasonal_ar", "seasonal_ma")


class Orders(NamedTuple):
    """The four polynomials, each parameterized by partial autocorrelations in (−1, 1).

    As a tuple it is also the kernel's `Orders`.
    """

    p: int
    q: int = 0
    seasonal_p: int = 0
    seasonal_q: int = 0
    period: int = 1

    @classmethod
    def of(cls, arma: Arma) -> "Orders":
        (p, q, *_), (seasonal_p, seasonal_q, *_) = arma.regular, arma.seasonal
        return cls(p or 0, q or 0, seasonal_p or 0, seasonal_q or 0, arma.period)

    @property
    def lags(self) -> list[list[int]]:
        """The lags of each polynomial's coefficients."""
        strides = zip(self.sizes, (1, 1, self.period, self.period), strict=True)
        return [[stride * lag for lag in range(1, size + 1)] for size, stride in strides]

    @property
    def coefficient_lags(self) -> tuple[int, ...]:
        return tuple(lag for lags in self.lags for lag in lags)

    def with_factors(self, factors: Sequence[Floats]) -> Arma:
        """From the four polynomials, each (order, k, k)."""
        ar, ma, seasonal_ar, seasonal_ma = factors
        seasonal = Lags(self.seasonal_p, self.seasonal_q, seasonal_ar, seasonal_ma)
        return Arma(Lags(self.p, self.q, ar, ma), seasonal, self.period)

    @property
    def sizes(self) -> tuple[int, int, int, int]:
        return self[:4]

    @property
    def total(self) -> int:
        return sum(self.sizes)

    @property
    def reach(self) -> int:
        """The longest lag in the model."""
        return max(self.p + self.period * self.seasonal_p, self.q + self.period * self.seasonal_q)

    @property
    def is_ma(self) -> Floats:
        return np.repeat([False, True, False, True], self.sizes)

    def factors(self, partials: Floats) -> list[Floats]:
        """φ, θ, seasonal φ and seasonal θ from parameters (total, ...)."""
        factors, start = [], 0
        for size, sign in zip(self.sizes, (1, -1, 1, -1), strict=True):
            factors.append(sign * from_partials(partials[start : start + size]))
            start += size
        return factors

    def polynomials(self, partials: Floats) -> tuple[Floats, Floats]:
        matrices = [factor[:, None, None] for factor in self.factors(partials)]
        ar, ma = multiplied_out(matrices, self.period)
        return ar[:, 0, 0], ma[:, 0, 0]

    def bounds(self, n: int, tolerance: float, free: int = 0) -> Bounds:
        """The bounds of these parameters, followed by so many unbounded ones.

        The likelihood is symmetric about an MA root on the unit circle, so it is flat there even
        when the maximum lies inside. The bound stays off the circle by a gap that costs next to
        nothing, yet leaves a slope to follow.
        """
        ar, ma = [1 - 1e-6], [1 - 10 * math.sqrt(tolerance) / n]
        seasonal = ar * self.seasonal_p + ma * self.seasonal_q
        upper = np.array(ar * self.p + ma * self.q + seasonal + [math.inf] * free)
        return Bounds(-upper, upper)

    def names(self) -> list[str]:
        pairs = zip(PREFIXES, self.sizes, strict=True)
        return [f"{prefix}{lag}" for prefix, size in pairs for lag in range(1, size + 1)]


def exact_likelihood(
    orders: Orders, series: Floats, regressors: Floats, profiled: bool = False
) -> Likelihood:
    """For series (batch, n), with the variance concentrated out and constants left off.

    The parameters are those of the polynomials, then one for each regressor (count, n) unless it is
    `profiled`. The outputs are the n one-step errors, each over the root of its relative variance.
    """
    count = orders.total + (0 if profiled else len(regressors))
    return Likelihood("arma", count, series, orders, regressors, profiled=profiled)


def stationary_series(orders: Orders, partials: Floats, innovations: Floats) -> Floats:
    """The series (size, 1, n) whose standardised one-step errors are these innovations."""
    return Likelihood("arma", orders.total, innovations[:0], orders).generate(partials, innovations)
