"""Draws from a threshold autoregression."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from portes_cli.arrays import Floats
from portes_cli.models.base import Noise, Process
from portes_cli.models.tar.spec import TarSpec

# Roots say little about how fast a threshold model mixes.
_BURN_IN = 1000


def _by_time(x: Floats) -> list[Any]:
    """x (batch, n) as a list. A lone series steps faster as floats than as arrays of one."""
    return x[0].tolist() if len(x) == 1 else list(np.ascontiguousarray(x.T))


def continued(spec: TarSpec, past: Sequence[float], shocks: Floats) -> Floats:
    """Series (batch, past + new) that go on from the same past values."""
    regimes = [(r.constant, r.ar.tolist(), math.sqrt(r.cov)) for r in spec.regimes]
    values = _by_time(np.tile(past, (len(shocks), 1)))
    for shock in _by_time(shocks):
        outcomes = []
        for constant, ar, deviation in regimes:
            value = constant + deviation * shock
            for lag, weight in enumerate(ar, 1):
                value = value + weight * values[-lag]
            outcomes.append(value)
        below = values[-spec.delay] <= spec.threshold
        if len(shocks) == 1:
            values.append(outcomes[0] if below else outcomes[1])
        else:
            values.append(np.where(below, *outcomes))
    return np.reshape(values, (-1, len(shocks))).T


class TarProcess(Process):
    def __init__(self, spec: TarSpec, n: int, burn_in: int | None, exog: Floats | None) -> None:
        self._spec, self._n = spec, n
        self.burn_in = _BURN_IN if burn_in is None else burn_in

    def __call__(self, noise: Noise, size: int) -> Floats:
        spec = self._spec
        reach = max(spec.delay, *(len(regime.ar) for regime in spec.regimes))
        shocks = noise.draw(size, self.burn_in + self._n)[:, 0]
        return continued(spec, [spec.threshold or 0.0] * reach, shocks)[:, None, -self._n :]
