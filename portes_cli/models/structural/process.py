"""Draws each component from its own innovations, and adds them up."""

import numpy as np

from portes_cli.arrays import Floats
from portes_cli.errors import UsageError
from portes_cli.models.base import Noise, Process
from portes_cli.models.structural.spec import Initial, StructuralSpec
from portes_cli.numerics.filters import integrate


class StructuralProcess(Process):
    def __init__(
        self, spec: StructuralSpec, n: int, burn_in: int | None, exog: Floats | None
    ) -> None:
        if burn_in:
            raise UsageError("a structural model starts from its `initial` state", "drop --burn-in")
        self._spec, initial = spec, spec.initial or Initial()
        self._path = initial.level + initial.slope * np.arange(n)
        if initial.seasonal:
            self._path += np.resize(initial.seasonal, n)
        if (effect := spec.regression.effect(exog, 1, n)) is not None:
            self._path += effect[0]

    def __call__(self, noise: Noise, size: int) -> Floats:
        spec, n = self._spec, len(self._path)
        count = len(spec.components)
        draws = noise.draw(size, count * n)
        if draws.shape[2] < count * n:
            raise UsageError(
                f"{spec.name} takes {count} innovations a row, so --innov-file is too short",
                "add --innov bootstrap to resample it",
            )
        scaled = draws.reshape(size, count, n) * np.sqrt(spec.variances or ())[:, None]
        # The state at row 1 is given.
        scaled[:, 1:, 0] = 0
        shocks = dict(zip(spec.components, scaled.swapaxes(0, 1), strict=True))
        series = self._path + shocks["irregular"] + shocks["level"].cumsum(axis=1)
        if spec.has_slope:
            series[:, 1:] += integrate(shocks["slope"], 1, 2)[:, :-1]
        if spec.period > 1:
            # 1/(1 + B + ... + Bˢ⁻¹) is (1 − B)/(1 − Bˢ).
            series += integrate(np.diff(shocks["seasonal"], axis=1, prepend=0), spec.period)
        return series[:, None]
