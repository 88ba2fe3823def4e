"""No model: the data is tested as it is, against white noise."""

from portes_cli.arrays import Floats
from portes_cli.models.base import Fitted, Noise, Refits, block_size
from portes_cli.numerics.correlation import centre


class WhiteNoise(Fitted):
    def __init__(self, values: Floats, keep_mean: bool) -> None:
        """The mean matters only where the values are squared before they are centred."""
        self._mean = values.mean(axis=1, keepdims=True) if keep_mean else None
        self.residuals = values
        self.block_size = block_size(values.size, 1 << 17)

    @property
    def innovations(self) -> Floats:
        return centre(self.residuals)

    def simulate(self, noise: Noise, size: int) -> Floats:
        draws = noise.draw(size, self.residuals.shape[1])
        return draws if self._mean is None else draws + self._mean

    def refit(self, batch: Floats) -> list[Refits]:
        return [Refits(batch if self._mean is not None else centre(batch))]
