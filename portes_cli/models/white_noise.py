"""No model: the data is tested as it is, against white noise with the same gaps."""

from typing import Literal, TypeAlias

import numpy as np

from portes_cli.arrays import Floats
from portes_cli.models.base import Fitted, Noise, Refits, block_size
from portes_cli.numerics.gaps import present_times, without_gaps

# The replicates' mean. It is kept where the values are squared before they are centred. Where it is
# tested, they are drawn around zero and not centred, so that their means show what chance can do.
Mean: TypeAlias = Literal["removed", "kept", "tested"]


class WhiteNoise(Fitted):
    def __init__(self, values: Floats, mean: Mean) -> None:
        self._mean = _mean(values) if mean == "kept" else None
        self._centres = mean == "removed"
        self._gaps = np.flatnonzero(~present_times(values))
        self.residuals = values
        self.block_size = block_size(values.size, 1 << 17)

    @property
    def innovations(self) -> Floats:
        return self.residuals - _mean(self.residuals)

    def simulate(self, noise: Noise, size: int) -> Floats:
        draws = noise.draw(size, self.residuals.shape[1])
        draws[..., self._gaps] = np.nan
        return draws if self._mean is None else draws + self._mean

    def refit(self, batch: Floats) -> list[Refits]:
        return [Refits(batch - _mean(batch) if self._centres else batch)]


def _mean(values: Floats) -> Floats:
    return np.asarray(without_gaps(values).mean(axis=-1, keepdims=True))
