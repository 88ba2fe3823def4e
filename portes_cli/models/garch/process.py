"""Draws from an ARMA model with GARCH errors."""

from collections import deque
from typing import Any

import numpy as np

from portes_cli.arrays import Floats
from portes_cli.cautions import Caution
from portes_cli.models.base import Noise, Process
from portes_cli.models.common.arma_process import ArmaFilter, settling_time
from portes_cli.models.common.regression import per_series
from portes_cli.models.garch.spec import GarchSpec

_LONGEST_VARIANCE_BURN_IN = 2000


class GarchProcess(Process):
    def __init__(
        self,
        spec: GarchSpec,
        n: int,
        burn_in: int | None,
        first_variance: float | None = None,
    ) -> None:
        """`first_variance` is where a variance with no stationary mean starts."""
        self._n, self._omega = n, spec.omega or 0.0
        self._alpha, self._beta = spec.alpha or (), spec.beta or ()
        self._filter = ArmaFilter(spec.arma, 1)
        self._level = self._filter.steady_path(
            per_series(spec.regression.constant, 1), np.zeros(1), n
        )
        self.warnings = self._filter.warnings
        total = spec.persistence
        if total < 1 - 1e-4:
            self._first = self._omega / (1 - total)
            lags = max(len(self._alpha), len(self._beta))
            settled = min(lags * settling_time(total), _LONGEST_VARIANCE_BURN_IN)
            needed = max(self._filter.burn_in, settled)
        else:
            self._first, needed = first_variance or self._omega, 0
            self.warnings += (
                Caution(
                    "integrated-variance",
                    "the GARCH variance is on or past the edge of stationarity (alpha and beta sum "
                    "to 1 or more), so its simulations run with no burn-in",
                ),
            )
        self.burn_in = needed if burn_in is None else burn_in

    def __call__(self, noise: Noise, size: int) -> Floats:
        squares: deque[Any] = deque([self._first] * len(self._alpha), len(self._alpha))
        variances: deque[Any] = deque([self._first] * len(self._beta), len(self._beta))
        shocks = noise.draw(size, self.burn_in + self._n)[:, 0]
        errors = shocks[0].tolist() if size == 1 else list(np.ascontiguousarray(shocks.T))
        for t, shock in enumerate(errors):
            variance: Any = self._omega
            for weight, past in zip(
                (*self._alpha, *self._beta), (*squares, *variances), strict=True
            ):
                variance = variance + weight * past
            error = errors[t] = shock * variance**0.5
            squares.appendleft(error * error)
            variances.appendleft(variance)
        series = self._filter(np.reshape(errors, (-1, 1, size)).T)
        return series[..., self.burn_in :] + self._level
