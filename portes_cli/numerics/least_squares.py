"""Least squares for batches of problems. Variables are rows, and observations the last axis."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from portes_cli.arrays import Floats

# The most values in a temporary copy of part of a design, which may itself fill the memory.
_SLAB_VALUES = 1 << 22
# A variable that keeps less than this share of its sum of squares loses too many digits in XX′.
_SAFE_SHARE = 1e-5
# With so many variables, cross-products pay. They lose as many digits as the sum of the variance
# inflation factors has.
_MANY_VARIABLES, _SAFE_INFLATION = 16, 1e4
# Of shared regressors, held at once while a fit checks them and makes their `Basis`.
BASIS_COPIES = 6


def _each_or_nan(operation: Callable[..., Floats], *stacks: Floats) -> Floats:
    """NumPy fails a whole stack for one bad matrix; halve it until only that one is lost."""
    try:
        return operation(*stacks)
    except np.linalg.LinAlgError:
        if len(stacks[0]) == 1:
            return np.full(stacks[-1].shape, np.nan)
        half = len(stacks[0]) // 2
        parts = (slice(half), slice(half, None))
        return np.concatenate(
            [_each_or_nan(operation, *(s[part] for s in stacks)) for part in parts]
        )


def cholesky(matrices: Floats) -> Floats:
    """Lower factors of a stack; NaN for a matrix that is not positive definite."""
    return _each_or_nan(np.linalg.cholesky, matrices)


def solve(matrices: Floats, right: Floats) -> Floats:
    """Solutions for a stack; NaN for a singular matrix."""
    if matrices.shape[-1] == 1:
        return right / matrices
    return _each_or_nan(np.linalg.solve, matrices, right)


def diagonal(matrices: Floats) -> Floats:
    return np.einsum("...ii->...i", matrices)


def triangle(variables: Floats) -> Floats:
    """R of the QR decomposition of X′, for X (..., variables, n), a slab of rows at a time."""
    *_, count, n = variables.shape
    step = max(_SLAB_VALUES * n // max(variables.size, 1), 4 * count, 1)
    rows = variables.swapaxes(-1, -2)
    found = np.asarray(np.linalg.qr(rows[..., :step, :], mode="r"))
    for start in range(step, n, step):
        stacked = np.concatenate([found, rows[..., start : start + step, :]], axis=-2)
        found = np.asarray(np.linalg.qr(stacked, mode="r"))
    return found


def gram_factor(variables: Floats) -> Floats:
    """Lower L with LL′ = XX′ for X (batch, variables, n).

    Row i of L holds the coordinates of variable i on the orthonormalised earlier ones, so one
    factor gives the residual sums of squares of all the nested regressions.
    """
    gram = variables @ variables.swapaxes(1, 2)
    factor = cholesky(gram)
    # Cross-products square the condition number; QR is slower, and does not.
    kept = (diagonal(factor) ** 2 / diagonal(gram)).min(axis=1)
    ill_conditioned = ~(kept > _SAFE_SHARE) & np.isfinite(diagonal(gram)).all(axis=1)
    if ill_conditioned.any():
        # Indexing would copy a lone large design.
        chosen = variables if ill_conditioned.all() else variables[ill_conditioned]
        factor[ill_conditioned] = triangle(chosen).swapaxes(1, 2)
    return factor


class QR(NamedTuple):
    """Of variables (count, n), which are `upper.T @ basis`. It can gain and lose some."""

    basis: Floats
    upper: Floats

    @classmethod
    def of(cls, variables: Floats) -> "QR":
        """Many variables that are far from collinear go by cross-products, which is quicker."""
        if len(variables) >= _MANY_VARIABLES:
            gram = variables @ variables.T
            lower = cholesky(gram[None])[0]
            inverse = solve(lower[None], np.eye(len(gram))[None])[0]
            if (np.vecdot(inverse.T, inverse.T) * np.diag(gram)).sum() < _SAFE_INFLATION:
                return cls(inverse @ variables, lower.T)
        columns, upper = np.linalg.qr(variables.T)
        return cls(np.ascontiguousarray(columns.T), upper)

    def extended(self, variables: Floats) -> "QR":
        """By Gram–Schmidt, whose second pass removes the rounding of the first."""
        known = np.zeros((len(variables), len(self.basis)))
        for _ in range(2):
            known += (shares := variables @ self.basis.T)
            variables = variables - shares @ self.basis
        own = QR.of(variables)
        upper = np.block([[self.upper, known.T], [np.zeros_like(known), own.upper]])
        return QR(np.vstack([self.basis, own.basis]), upper)

    def keeping(self, places: Sequence[int]) -> "QR":
        """The places rise. Only what follows the first that is dropped must be rotated."""
        if len(places) == len(self.basis):
            return self
        same = sum(place == at for at, place in enumerate(places))
        upper = self.upper[:, list(places)]
        rotation, later = QR.of(upper[same:, same:].T)
        upper[same : len(places), same:] = later
        basis = np.vstack([self.basis[:same], rotation @ self.basis[same:]])
        return QR(basis, upper[: len(places)])


class Basis:
    """Regressors (count, n) that a whole batch shares, orthonormalised once."""

    def __init__(self, regressors: Floats) -> None:
        self.vectors, upper = QR.of(regressors)
        self.to_coefficients: Floats = np.linalg.inv(upper)

    def __len__(self) -> int:
        return len(self.vectors)

    def remove(self, y: Floats) -> Floats:
        """What the regressors leave of y (..., n)."""
        if not len(self):
            return y
        flat = y.reshape(-1, y.shape[-1])
        fitted = (flat @ self.vectors.T) @ self.vectors
        return np.subtract(flat, fitted, out=fitted).reshape(y.shape)

    def remove_in_place(self, y: Floats) -> Floats:
        """The same, for a y (batch, variables, n) that the caller has no more use for."""
        step = max(_SLAB_VALUES // max(len(y) * y.shape[2], 1), 1)
        if step >= y.shape[1]:
            return self.remove(y)
        for start in range(0, y.shape[1], step):
            y[:, start : start + step] = self.remove(y[:, start : start + step])
        return y

    def coefficients(self, y: Floats) -> Floats:
        """The least-squares coefficients (..., count) of y on the regressors."""
        return y @ self.vectors.T @ self.to_coefficients.T


def collinear(variables: Floats, names: Sequence[str], tolerance: float) -> list[str]:
    """The names in the first linear dependence among the variables (count, n), if any."""
    lengths = np.sqrt(np.vecdot(variables, variables))
    if variables.size > _SLAB_VALUES and len(variables) < variables.shape[1]:
        with np.errstate(invalid="ignore"):
            upper = gram_factor(variables[None])[0].T
    else:
        upper = triangle(variables)
    upper = upper / np.where(lengths > 0, lengths, 1)
    for last, kept in enumerate(np.abs(np.diag(upper))):
        if kept <= tolerance:
            weights = np.linalg.solve(upper[:last, :last], upper[:last, last])
            involved = np.abs(weights) > 1e-6 * np.abs(weights).max(initial=0)
            return [names[index] for index in (*np.flatnonzero(involved), last)]
    return []
