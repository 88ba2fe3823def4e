"""The standardised one-step errors of a state-space model with known parameters."""

from typing import Any

from portes_cli.arrays import Floats
from portes_cli.models.base import Filter, Noise
from portes_cli.models.state_space.innovations import InnovationsForm


class StateSpaceFilter(Filter):
    standardised = True

    def __init__(
        self, filtered: Any, start: int, scale: float = 1.0, level: Floats | float = 0.0
    ) -> None:
        """From statsmodels' `filter_results` for (series − level)/scale."""
        self._form, self._scale, self._level = InnovationsForm(filtered, start), scale, level
        self.residuals, self.errors = self._form.residuals, scale * self._form.errors

    def simulate(self, noise: Noise, size: int) -> Floats:
        innovations = noise.draw(size, self.residuals.shape[1])
        return self._level + self._scale * self._form.series(innovations)
