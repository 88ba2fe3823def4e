"""Draws from a generalized linear model."""

import numpy as np

from portes_cli.arrays import Floats
from portes_cli.errors import UsageError
from portes_cli.models.base import Noise, Process
from portes_cli.models.common.regression import per_series
from portes_cli.models.glm.families import FAMILIES, LINKS
from portes_cli.models.glm.spec import GlmSpec


def draw_responses(spec: GlmSpec, means: Floats, noise: Noise, size: int) -> Floats:
    draw = FAMILIES[spec.family].draw
    if draw is None:
        return means + noise.draw(size, len(means))
    dispersion = 1.0 if spec.dispersion is None else spec.dispersion
    return draw(noise.rng, np.tile(means, (size, 1, 1)), dispersion)


class GlmProcess(Process):
    def __init__(self, spec: GlmSpec, n: int, burn_in: int | None, exog: Floats | None) -> None:
        self._spec, part = spec, spec.regression
        predictor = per_series(part.constant, 1) + per_series(part.trend, 1) * np.arange(1, n + 1)
        if (effect := part.effect(exog, 1, n)) is not None:
            predictor += effect[0]
        self._means = LINKS[spec.link].mean(predictor)
        self.covariance = np.array([[spec.dispersion or 1.0]])
        if not (allowed := FAMILIES[spec.family].allows_mean(self._means)).all():
            row = int(allowed.argmin())
            raise UsageError(
                f"the coefficients give row {row + 1} a mean of {self._means[row]:g}, which the "
                f"{spec.family} family cannot have",
                "change them or the link",
            )

    def __call__(self, noise: Noise, size: int) -> Floats:
        return draw_responses(self._spec, self._means, noise, size)
