"""Draws from an ETS model, from its initial states."""

import math

import numpy as np

from portes_cli.arrays import Floats
from portes_cli.errors import UsageError
from portes_cli.kernel.likelihood import Likelihood
from portes_cli.messages import Message
from portes_cli.models.base import Noise, Process
from portes_cli.models.ets.form import Coefficients, Form
from portes_cli.models.ets.spec import EtsSpec

# A series that is this likely to hold a value below 0 deserves a warning.
_NOTABLE_CHANCE = 0.01


def generate(form: Form, coefficients: Coefficients, innovations: Floats) -> Floats:
    """Series from innovations (size, 1, n), which it may overwrite."""
    level, slope, seasonal = coefficients.initial
    neutral = (1.0 if form.season == "M" else 0.0,) * form.period
    point = np.array([*coefficients.weights, level or 0.0, slope or 0.0, *(seasonal or neutral)])
    recursion = Likelihood("ets", len(point), innovations[:1], form.settings)
    return recursion.generate(point, innovations)


class EtsProcess(Process):
    def __init__(self, spec: EtsSpec, n: int, burn_in: int | None, exog: Floats | None) -> None:
        if burn_in:
            raise UsageError("an ets model starts from its `initial` state", "drop --burn-in")
        self._form, self._coefficients, self._n = spec.forms[0], spec.coefficients, n
        cov, (level, slope, seasonal) = spec.coefficients.cov, spec.coefficients.initial
        # What counts is the first forecast: a fitted trend can start from a level below 0.
        first = (level or 0.0) + (spec.coefficients.phi or 1.0) * (slope or 0.0)
        if seasonal and self._form.season == "A":
            first += seasonal[0]
        if self._form.is_multiplicative and first <= 0:
            raise UsageError(
                f"{spec.name} multiplies by its level, which must start above 0",
                "give one, as in `initial: {level: 100}`",
            )
        if self._form.error == "M":
            if cov is None:
                raise UsageError(
                    f"the errors of {spec.name} are relative, so it needs their variance",
                    "write `cov: 0.01` for errors of about 10%",
                )
            if n * math.erfc(1 / math.sqrt(2 * cov)) / 2 > _NOTABLE_CHANCE:
                cause = (
                    "the relative errors are so large that some may fall below −100% and turn "
                    "the series negative"
                )
                remedy = "lower cov, or simulate an additive model of the logarithms"
                self.warnings = (Message("not-positive", cause, remedy),)
        self.covariance = np.full((1, 1), cov or 1.0)

    def __call__(self, noise: Noise, size: int) -> Floats:
        return generate(self._form, self._coefficients, noise.draw(size, self._n))
