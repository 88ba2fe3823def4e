"""The exact Gaussian likelihood of a seasonal vector ARMA model, and where to start its search."""

import math
from typing import NamedTuple

import numpy as np

from portes_cli.arrays import Floats, Ints
from portes_cli.models.common.arma_likelihood import Orders
from portes_cli.models.common.lagged_regression import regress, stack_lags
from portes_cli.numerics.least_squares import Basis
from portes_cli.numerics.optimiser import Bounds, Evaluation
from portes_cli.numerics.polynomials import largest_modulus, multiplied_out
from portes_cli.numerics.varma import whiten


class Parameters(NamedTuple):
    """Each with any batch on its last axes."""

    factors: list[Floats]  # Φ, Θ, seasonal Φ and seasonal Θ
    regression: Floats  # (regressors, k)
    root: Floats  # the lower Cholesky factor of the covariance

    def polynomials(self, period: int) -> tuple[Floats, Floats]:
        return multiplied_out(self.factors, period)


class Layout(NamedTuple):
    """How `Parameters` lie in one vector. The diagonal of the root is kept as logs."""

    orders: Orders
    k: int
    fixed: int

    @property
    def size(self) -> int:
        return self.k * (self.k * self.orders.total + self.fixed) + self.k * (self.k + 1) // 2

    @property
    def bounds(self) -> Bounds:
        return Bounds(np.full(self.size, -np.inf), np.full(self.size, np.inf))

    def unpack(self, vector: Floats) -> Parameters:
        k, batch = self.k, vector.shape[1:]
        ends = np.cumsum([*(k * k * size for size in self.orders.sizes), k * self.fixed])
        *factors, regression, triangle = np.split(vector, ends)
        root = np.zeros((k, k, *batch))
        root[np.tril_indices(k)] = triangle
        root[np.diag_indices(k)] = np.exp(root[np.diag_indices(k)])
        shaped = [factor.reshape(len(factor) // k**2, k, k, *batch) for factor in factors]
        return Parameters(shaped, regression.reshape(self.fixed, k, *batch), root)

    def pack(self, parameters: Parameters) -> Floats:
        root = parameters.root.copy()
        root[np.diag_indices(self.k)] = np.log(np.diag(root))
        parts = (*parameters.factors, parameters.regression, root[np.tril_indices(self.k)])
        return np.concatenate([part.ravel() for part in parts])


class VectorLikelihood:
    """For series (batch, k, n), with constants left off."""

    def __init__(self, series: Floats, regressors: Floats, layout: Layout) -> None:
        self._series = np.ascontiguousarray(series.T)
        self._regressors, self._layout = regressors, layout

    def _whitened(self, parameters: Floats, members: Ints) -> tuple[Floats, Floats]:
        count, variants, size = parameters.shape
        n, k, held = self._series.shape
        parts = self._layout.unpack(parameters.reshape(count, -1))
        y = np.tensordot(-self._regressors.T, parts.regression, 1)
        series = self._series if held == 1 else self._series[..., members]
        y.reshape(n, k, variants, size)[...] += series[:, :, None]
        errors, logs = whiten(y, *parts.polynomials(self._layout.orders.period), parts.root)
        return errors.reshape(-1, variants, size), logs.reshape(-1, variants, size)

    def residuals(self, points: Floats) -> Floats:
        """One-step errors (batch, k, n), rescaled to the covariance of the innovations."""
        errors = self._whitened(points.T[:, None], np.arange(len(points)))[0]
        root = np.moveaxis(self._layout.unpack(points.T).root, -1, 0)
        return root @ errors.reshape(-1, self._layout.k, len(points)).T

    def __call__(self, parameters: Floats, members: Ints) -> Evaluation:
        errors, logs = self._whitened(parameters, members)
        value = np.einsum("tvm,tvm->vm", errors, errors) / 2 + logs.sum(axis=0)
        # The deviations soon settle, so the last ones can stand for all but the first few.
        k = self._layout.k
        early = min(20 * k, len(logs) - k)
        rest = (len(logs) - early) / k
        return Evaluation(value, [(errors, 1.0), (logs[:early], 1.0), (logs[-k:], rest)])


def _tamed(polynomial: Floats, sign: int) -> Floats:
    """With its roots pulled clear of the unit circle."""
    shrink = min(0.98 / max(largest_modulus(sign * polynomial), 1e-9), 1.0)
    return polynomial * shrink ** np.arange(1, len(polynomial) + 1)[:, None, None]


def starts(y: Floats, layout: Layout) -> Floats:
    """From Hannan and Rissanen's two regressions, from the AR part alone, and on two ridges."""
    k, n = y.shape
    orders, lags = layout.orders, layout.orders.lags
    long = min(orders.reach + int(math.log(n)), n // (2 * k + 2))
    errors = regress(y[None], range(1, long + 1), Basis(np.zeros((0, n - long))))[1][0]
    found = []
    for shocks in (np.pad(errors, ((0, 0), (long, 0))), np.zeros_like(y)):
        padded = np.pad(np.concatenate([y, shocks]), ((0, 0), (orders.reach, 0)))
        every = stack_lags(padded[None], range(1, orders.reach + 1)).reshape(-1, 2, k, n)
        blocks = [every[lag - 1, part % 2] for part, used in enumerate(lags) for lag in used]
        lagged = np.reshape(blocks, (-1, n))
        weights = np.linalg.lstsq(lagged.T, y.T)[0].T
        left = y - weights @ lagged
        matrices = np.split(weights.reshape(k, -1, k).swapaxes(0, 1), np.cumsum(orders.sizes)[:3])
        factors = [_tamed(m, sign) for m, sign in zip(matrices, (1, -1, 1, -1), strict=True)]
        root = np.linalg.cholesky(left @ left.T / n + 1e-12 * np.eye(k))
        found.append(Parameters(factors, np.zeros((layout.fixed, k)), root))
    for side in (0.7, -0.7) if orders.p and orders.q else ():
        ar, ma = (np.zeros_like(factor) for factor in found[1].factors[:2])
        ar[0], ma[0] = side * np.eye(k), -side * np.eye(k)
        found.append(found[1]._replace(factors=[ar, ma, *found[1].factors[2:]]))
    return np.array([layout.pack(parameters) for parameters in found])
