"""Draws from Φ(B)Φₛ(Bˢ)(W_t − mean) = constant + trend·t + Θ(B)Θₛ(Bˢ)e_t."""

import math

import numpy as np

from portes_cli.arrays import Floats
from portes_cli.errors import UsageError
from portes_cli.messages import Message
from portes_cli.models.base import Noise, Process
from portes_cli.models.common.arma import Arma
from portes_cli.models.common.regression import Regression, per_series
from portes_cli.numerics.filters import autoregress, moving_average
from portes_cli.numerics.polynomials import largest_modulus

# What is left of the starting values after the burn-in.
_BURN_IN_TOLERANCE = 1e-6


def settling_time(modulus: float) -> int:
    """The steps after which a root of this modulus has forgotten where it started."""
    return math.ceil(math.log(_BURN_IN_TOLERANCE) / math.log(modulus)) if modulus > 0 else 0


def steady_path(ar: Floats, constant: Floats, trend: Floats, n: int) -> Floats:
    """The line a + b·t, t = 1..n, that Φ(B) turns into constant + trend·t."""
    at_one = np.eye(len(constant)) - ar.sum(axis=0)
    slope = np.linalg.solve(at_one, trend)
    lagged = np.tensordot(np.arange(1, len(ar) + 1), ar, 1) @ slope
    level = np.linalg.solve(at_one, constant - lagged)[:, None]
    return level + slope[:, None] * np.arange(1, n + 1) if trend.any() else level


class ArmaFilter:
    """The stationary part of a spec, with the burn-in that its largest root calls for."""

    def __init__(self, arma: Arma, k: int) -> None:
        self.ar, self.ma = arma.sides(k)
        self.burn_in = k * len(self.ar) + len(self.ma)
        self.warnings: tuple[Message, ...] = ()
        for name, part in arma.polynomials(k).items():
            key, seasonal = name.replace("_", "."), name.startswith("seasonal")
            modulus = largest_modulus(part)
            if name.endswith("ar") and modulus >= 1:
                raise UsageError(
                    f"{key}: not stationary (a root has modulus {modulus:.6g}, and all must be "
                    "below 1)",
                    f"for a unit root, take it out of {key} and set `{key.removesuffix('ar')}d: 1`",
                )
            if name.endswith("ar"):
                self.burn_in += settling_time(modulus) * (arma.period if seasonal else 1)
            elif modulus >= 1:
                cause = (
                    f"{key}: not invertible (a root has modulus {modulus:.6g}), so a fit will "
                    "not recover these coefficients"
                )
                remedy = "to recover them, use the invertible equivalent"
                self.warnings += (Message("not-invertible", cause, remedy),)

    def __call__(self, innovations: Floats) -> Floats:
        smoothed = moving_average(innovations, self.ma) if len(self.ma) else innovations
        return autoregress(smoothed, self.ar)

    def steady_path(self, constant: Floats, trend: Floats, n: int) -> Floats:
        return steady_path(self.ar, constant, trend, n)

    def driven_path(self, inputs: Floats) -> Floats:
        """What inputs (k, n) add to the series, if they stood at their first values before it."""
        level = self.steady_path(inputs[:, 0], np.zeros(len(inputs)), 1)
        return level + autoregress((inputs - inputs[:, :1])[None], self.ar)[0]


class ArmaProcess(Process):
    def __init__(
        self,
        arma: Arma,
        levels: Regression,
        cov: Floats | None,
        k: int,
        n: int,
        burn_in: int | None,
        inputs: Floats | None = None,
    ) -> None:
        """`inputs` (k, n) stand on the right of the equation, beside the constant."""
        self.k, self._n, self._levels, self._inputs = k, n, levels, inputs
        self._filter = ArmaFilter(arma, k)
        self.burn_in = self._filter.burn_in if burn_in is None else burn_in
        self.warnings = self._filter.warnings
        self.covariance = np.eye(k) if cov is None else cov

    def __call__(self, noise: Noise, size: int) -> Floats:
        levels, k, n = self._levels, self.k, self._n
        series = self._filter(noise.draw(size, self.burn_in + n))[..., self.burn_in :]
        series += per_series(levels.mean, k)[:, None]
        series += self._filter.steady_path(
            per_series(levels.constant, k), per_series(levels.trend, k), n
        )
        if self._inputs is not None:
            series += self._filter.driven_path(self._inputs)
        return series
