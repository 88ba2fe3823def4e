"""The coefficients of a VECM, and the autoregressions that they imply."""

from typing import NamedTuple

import numpy as np

from portes_cli.arrays import Floats


class Coefficients(NamedTuple):
    alpha: Floats  # (k, r)
    beta: Floats  # (k, r)
    gamma: Floats  # (p − 1, k, k)

    def in_levels(self) -> Floats:
        """The Φ (p, k, k) of the same model as a VAR of y_t."""
        return self._autoregression(np.eye(len(self.beta)))

    def projection(self, cov: Floats | None) -> Floats:
        """P, of rank r and with β′P = β′. The covariance makes it follow the series' units."""
        along = self.beta if cov is None else cov @ self.beta
        return along @ np.linalg.solve(self.beta.T @ along, self.beta.T)

    def without_unit_roots(self, cov: Floats | None) -> Floats:
        """The Φ of w_t = Py_t + (I − P)Δy_t. It has zeros for the k − r unit roots of y_t."""
        return self._autoregression(self.projection(cov))

    def _autoregression(self, projection: Floats) -> Floats:
        """Γ(B)(I − PB) − αβ′B, as Δy_t = (I − PB)w_t and β′y_t = β′w_t."""
        ar = np.zeros((len(self.gamma) + 1, *projection.shape))
        ar[0] = projection + self.alpha @ self.beta.T
        ar[:-1] += self.gamma
        ar[1:] -= self.gamma @ projection
        return ar
