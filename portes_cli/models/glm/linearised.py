"""A GLM's wild bootstrap. A count with a random sign is no count, so it works on the residuals.

To first order, a refit takes from Pearson residuals their projection on the weighted regressors.
"""

import numpy as np

from portes_cli.arrays import Floats
from portes_cli.models.base import Fitted, Noise, Refits, block_size


class Linearised(Fitted):
    releases_gil = True

    def __init__(self, residuals: Floats, weighted_regressors: Floats) -> None:
        self.residuals, self.block_size = residuals, block_size(residuals.size, 1 << 17)
        self._basis = np.linalg.qr(weighted_regressors.T)[0]

    def simulate(self, noise: Noise, size: int) -> Floats:
        return noise.draw(size, self.residuals.shape[1])

    def refit(self, batch: Floats) -> list[Refits]:
        return [Refits(batch - (batch[:, 0] @ self._basis @ self._basis.T)[:, None])]
