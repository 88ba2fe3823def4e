"""The exact Gaussian likelihood of a regression with seasonal ARMA errors, and its maximum."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from portes_cli.arrays import Floats, Ints
from portes_cli.models.base import OBSERVED_ITERATIONS, OBSERVED_TOLERANCE
from portes_cli.numerics.arma import whiten
from portes_cli.numerics.optimiser import Bounds, Evaluation, Objective, Optimum, minimise
from portes_cli.numerics.polynomials import from_partials, multiplied_out
from portes_cli.numerics.standard_errors import rough_errors

PREFIXES = ("ar", "ma", "seasonal_ar", "seasonal_ma")


class Orders(NamedTuple):
    """The four polynomials, each parameterized by partial autocorrelations in (−1, 1)."""

    p: int
    q: int = 0
    seasonal_p: int = 0
    seasonal_q: int = 0
    period: int = 1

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
        gaps = np.where(self.is_ma, 10 * math.sqrt(tolerance) / n, 1e-6)
        upper = np.concatenate([1 - gaps, np.full(free, np.inf)])
        return Bounds(-upper, upper)

    def names(self) -> list[str]:
        pairs = zip(PREFIXES, self.sizes, strict=True)
        return [f"{prefix}{lag}" for prefix, size in pairs for lag in range(1, size + 1)]


class ExactLikelihood:
    """For series (batch, n), with the variance concentrated out and constants left off.

    The parameters are those of the polynomials, then one for each regressor (count, n).
    """

    def __init__(
        self,
        series: Floats,
        regressors: Floats,
        polynomials: Callable[[Floats], tuple[Floats, Floats]],
    ) -> None:
        self._series = np.ascontiguousarray(series.T)
        self._design = np.ascontiguousarray(-regressors.T)
        self._polynomials = polynomials

    def whitened(self, parameters: Floats, members: Ints) -> tuple[Floats, Floats, int]:
        """Residuals (n, variants, members), their log deviations, and the AR degree."""
        count, variants, size = parameters.shape
        flat = parameters.reshape(count, variants * size)
        n, fixed = self._design.shape
        ar, ma = self._polynomials(flat[: count - fixed])
        series = self._series
        if series.shape[1] not in (1, len(members)):
            series = series.take(members, axis=1)
        errors = np.empty((n, variants, size))
        columns = errors.reshape(n, variants * size)

        def fill(rows: slice) -> None:
            if fixed:
                np.dot(self._design[rows], flat[count - fixed :], out=columns[rows])
                errors[rows] += series[rows, None]
            else:
                errors[rows] = series[rows, None]

        logs = whiten(columns, ar, ma, fill)
        return errors, logs.reshape(len(logs), variants, size), len(ar)

    def residuals(self, points: Floats) -> Floats:
        """(batch, n), at each member's parameters (batch, count)."""
        errors = self.whitened(points.T[:, None], np.arange(len(points)))[0]
        return np.ascontiguousarray(errors[:, 0].T)

    def __call__(self, parameters: Floats, members: Ints) -> Evaluation:
        errors, logs, degree = self.whitened(parameters, members)
        n = len(errors)
        squares = np.einsum("tvm,tvm->vm", errors, errors)
        value = n / 2 * np.log(squares / n) + logs.sum(axis=0)
        # The first variances grow without bound towards a unit AR root, and bend the likelihood.
        return Evaluation(value, [(errors, n / squares[0]), (logs[:degree], 2.0)])


def scattered_starts(orders: Orders) -> Floats:
    """Starting points in the basins where ARMA likelihoods hide other maxima.

    Those lie where an MA root is near the unit circle, most often with an AR root close by that
    nearly cancels it, at any frequency.
    """
    starts = []
    offset = 0
    for p, q in ((orders.p, orders.q), (orders.seasonal_p, orders.seasonal_q)):
        pairs = [([side * 0.85], [side * near]) for side in (1, -1) for near in (0.6, 0.97)]
        if q > 1:
            cosines = np.cos(np.linspace(0, math.pi, 14)[1:-1]) if p > 1 else (-0.7, 0.0, 0.7)
            pairs += [([cosine, -0.8], [cosine, -0.95]) for cosine in cosines]
        for ar, ma in pairs if q else ():
            start = np.zeros(orders.total)
            start[offset : offset + min(p, len(ar))] = ar[:p]
            start[offset + p : offset + p + len(ma)] = ma
            starts.append(start)
        offset += p + q
    if orders.total > 2:
        # An additive recurrence spreads points evenly, and needs no random numbers.
        strides = 2 ** (np.arange(1, orders.total + 1) / (orders.total + 1)) % 1
        starts.extend(1.8 * ((0.5 + np.outer(np.arange(1, 9), strides)) % 1) - 0.9)
    return np.array(starts)


def best_of(objective: Objective, starts: Floats, bounds: Bounds, rough: float = 1e-4) -> Optimum:
    """Search roughly from every start of one series, then finish from the best."""
    if len(starts) > 1:
        found = minimise(objective, starts, bounds, rough, OBSERVED_ITERATIONS // 5)
        starts = found.parameters[[found.value.argmin()]]
    return minimise(objective, starts, bounds, OBSERVED_TOLERANCE, OBSERVED_ITERATIONS)


def maximise(
    likelihood: ExactLikelihood, orders: Orders, n: int, fixed: int, explore: bool
) -> Optimum:
    """The fit of one observed series: from white noise, then from afar if there may be more."""
    bounds = orders.bounds(n, OBSERVED_TOLERANCE, fixed)
    first = best_of(likelihood, np.zeros((1, orders.total + fixed)), bounds)
    partials = first.parameters[0, : orders.total]
    errors = rough_errors(first.curvature[0])[: orders.total]
    # A lone sharp peak, well inside the bounds, leaves no room for a higher one.
    sharp = (errors < 0.1).all() and (np.abs(partials) + 3 * errors < 1)[orders.is_ma].all()
    simple = max(orders.p + orders.q, orders.seasonal_p + orders.seasonal_q) <= 2
    if not (explore and orders.is_ma.any()) or (first.converged[0] and sharp and simple):
        return first
    starts = np.pad(scattered_starts(orders), ((0, 0), (0, fixed)))
    return best_of(likelihood, np.concatenate([first.parameters, starts]), bounds)
