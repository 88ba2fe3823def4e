"""The exact Gaussian likelihood of a seasonal vector ARMA model, and where to start its search."""

import math
from typing import NamedTuple

import numpy as np

from portes_cli.arrays import Floats
from portes_cli.kernel.likelihood import Likelihood
from portes_cli.kernel.optimiser import Bounds
from portes_cli.models.common.arma_likelihood import Orders
from portes_cli.models.common.lagged_regression import regress, stack_lags
from portes_cli.numerics.least_squares import Basis
from portes_cli.numerics.polynomials import largest_modulus

# After so many steps, the factor of a moving average's covariance has reached its limit.
_SETTLING_STEPS = 2000


class Parameters(NamedTuple):
    """Each with any batch on its last axes."""

    factors: list[Floats]  # Φ, Θ, seasonal Φ and seasonal Θ
    regression: Floats  # (regressors, k)
    root: Floats  # the lower Cholesky factor of the covariance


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


class VectorLikelihood(Likelihood):
    """For series (batch, k, n), with constants left off."""

    def __init__(self, series: Floats, regressors: Floats, layout: Layout) -> None:
        super().__init__("varma", layout.size, series, layout.orders, regressors)
        self._layout = layout

    def whitened(self, points: Floats) -> tuple[Floats, Floats]:
        """Standardised one-step errors (batch, k, n), and the Cholesky factor's last k columns."""
        k, n, side = self.k, self.n, (max(self._layout.orders.reach, 1) + 1) * self.k
        outputs = self.outputs(points, k * (n + side))
        errors, columns = outputs[:, : k * n].reshape(-1, n, k), outputs[:, k * n :]
        return errors.swapaxes(1, 2), columns.reshape(-1, k, side).swapaxes(1, 2)

    def residuals(self, points: Floats) -> Floats:
        """One-step errors (batch, k, n), rescaled to the covariance of the innovations."""
        return np.moveaxis(self._layout.unpack(points.T).root, -1, 0) @ self.whitened(points)[0]


def invertible_equivalent(ma: Floats, root: Floats) -> tuple[Floats, Floats]:
    """The invertible moving average, and covariance root, with the same autocovariances."""
    order, k = ma.shape[:2]
    layout, nothing = Layout(Orders(0, order), k, 0), np.zeros((0, k))
    likelihood = VectorLikelihood(np.zeros((1, k, _SETTLING_STEPS)), nothing, layout)
    factor = likelihood.whitened(layout.pack(Parameters([ma], nothing, root))[None])[1][0]
    return (factor[k:] @ np.linalg.inv(factor[:k])).reshape(order, k, k), factor[:k]


def _shrunk(polynomial: Floats, sign: int) -> Floats:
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
        factors = [_shrunk(m, sign) for m, sign in zip(matrices, (1, -1, 1, -1), strict=True)]
        root = np.linalg.cholesky(left @ left.T / n + 1e-12 * np.eye(k))
        found.append(Parameters(factors, np.zeros((layout.fixed, k)), root))
    for side in (0.7, -0.7) if orders.p and orders.q else ():
        ar, ma = (np.zeros_like(factor) for factor in found[1].factors[:2])
        ar[0], ma[0] = side * np.eye(k), -side * np.eye(k)
        found.append(found[1]._replace(factors=[ar, ma, *found[1].factors[2:]]))
    return np.array([layout.pack(parameters) for parameters in found])
