"""Johansen's reduced-rank regression, for a batch of series at one order."""

from typing import NamedTuple

import numpy as np

from portes_cli.arrays import Floats, Mask
from portes_cli.numerics.least_squares import Basis, gram_factor, solve


def stack_variables(y: Floats, p: int, restricted: str | None) -> Floats:
    """For y (batch, k, n): Δy at lags 1..p − 1, y at lag 1, any restricted term, and then Δy."""
    size, _, n = y.shape
    changes = np.diff(y)
    parts = [changes[..., p - 1 - lag : n - 1 - lag] for lag in range(1, p)]
    parts.append(y[..., p - 1 : -1])
    if restricted:
        term = np.ones(n - p) if restricted == "constant" else np.arange(p, n, dtype=float)
        parts.append(np.broadcast_to(term, (size, 1, n - p)))
    return np.concatenate([*parts, changes[..., p - 1 :]], axis=1)


class Johansen(NamedTuple):
    """The canonical correlations of Δy_t with the lagged levels, given all the other regressors.

    With L the Cholesky factor of the variables' cross-products, and 0 and 1 for those two blocks,
    the singular values s of L₀₀⁻¹L₀₁ give Johansen's eigenvalues s²/(1 + s²), and its right
    singular vectors V give α = L₀₁V and β = L₁₁′⁻¹V.
    """

    variables: Floats  # as `stack_variables`, less what the fixed regressors explain
    factor: Floats
    singular_values: Floats  # (batch, k), the largest first
    directions: Floats  # (batch, levels, k)

    @classmethod
    def of(cls, y: Floats, p: int, restricted: str | None, basis: Basis) -> "Johansen":
        """A series whose cross-products are singular gets NaN."""
        k = y.shape[1]
        variables = basis.remove_in_place(stack_variables(y, p, restricted))
        factor = gram_factor(variables)
        ratios = solve(factor[:, -k:, -k:], factor[:, -k:, k * (p - 1) : -k])
        is_sound = np.isfinite(ratios).all(axis=(1, 2))
        ratios[~is_sound] = 0
        _, values, directions = np.linalg.svd(ratios, full_matrices=False)
        values[~is_sound] = factor[~is_sound] = np.nan
        return cls(variables, factor, values, directions.swapaxes(1, 2))

    def of_series(self, chosen: Mask) -> "Johansen":
        return self if chosen.all() else Johansen(*(part[chosen] for part in self))

    @property
    def eigenvalues(self) -> Floats:
        return self.singular_values**2 / (1 + self.singular_values**2)

    @property
    def trace_statistics(self) -> Floats:
        """−n Σ_{i>r} log(1 − λ_i), for r = 0..k − 1."""
        terms = np.log1p(self.singular_values**2)
        return self.variables.shape[2] * terms[:, ::-1].cumsum(axis=1)[:, ::-1]

    @property
    def _blocks(self) -> tuple[slice, slice, slice]:
        """The lagged changes, the levels and the changes among the variables."""
        _, levels, k = self.directions.shape
        return slice(None, -k - levels), slice(-k - levels, -k), slice(-k, None)

    def beta(self, rank: int) -> Floats:
        """(batch, levels, rank), scaled so that the relations are orthonormal."""
        _, levels, _ = self._blocks
        return solve(self.factor[:, levels, levels].swapaxes(1, 2), self.directions[..., :rank])

    def regress(self, rank: int) -> tuple[Floats, Floats]:
        """The coefficients [Γ₁ ... Γ_{p−1}, αβ′] of Δy_t, and the residuals."""
        _, levels, changes = self._blocks
        known, kept = slice(None, changes.start), self.directions[..., :rank]
        explained = self.factor[:, changes, known].copy()
        explained[..., levels.start - changes.start :] = (
            self.factor[:, changes, levels] @ kept @ kept.swapaxes(1, 2)
        )
        upper = self.factor[:, known, known].swapaxes(1, 2)
        weights = solve(upper, explained.swapaxes(1, 2)).swapaxes(1, 2)
        return weights, self.variables[:, changes] - weights @ self.variables[:, known]

    def regressors(self, rank: int, basis: Basis) -> Floats:
        """Those of least squares once β is known: the fixed ones, the lags and the relations."""
        lags, levels, _ = self._blocks
        fixed = np.broadcast_to(basis.vectors, (len(self.variables), *basis.vectors.shape))
        relations = self.beta(rank).swapaxes(1, 2) @ self.variables[:, levels]
        return np.concatenate([fixed, self.variables[:, lags], relations], axis=1)
