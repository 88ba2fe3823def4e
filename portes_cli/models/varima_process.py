"""Draws from Φ(B)Φₛ(Bˢ)(W_t − mean) = constant + trend·t + Θ(B)Θₛ(Bˢ)e_t, then integrates."""

import math

import numpy as np

from portes_cli.arrays import Floats
from portes_cli.cautions import Caution
from portes_cli.errors import UsageError
from portes_cli.models.base import Noise, Process
from portes_cli.models.differenced import each_series
from portes_cli.numerics.filters import autoregress, integrate, moving_average
from portes_cli.numerics.polynomials import largest_modulus
from portes_cli.spec.equation import polynomial_parts, whole_polynomials
from portes_cli.spec.types import Spec

# What is left of the starting values after the burn-in.
_FORGOTTEN = 1e-6


def settling_time(modulus: float) -> int:
    """The steps after which a root of this modulus has forgotten where it started."""
    return math.ceil(math.log(_FORGOTTEN) / math.log(modulus)) if modulus > 0 else 0


class ArmaFilter:
    """The stationary part of a spec, with the burn-in that its largest root calls for."""

    def __init__(self, spec: Spec, k: int) -> None:
        parts, period = polynomial_parts(spec, k), spec.seasonal.period
        self.ar, self.ma = whole_polynomials(spec, k)
        self.burn_in = k * len(self.ar) + len(self.ma)
        self.warnings: tuple[str, ...] = ()
        for name, part in parts.items():
            key, seasonal = name.replace("_", "."), name.startswith("seasonal")
            modulus = largest_modulus(part if name.endswith("ar") else -part)
            if name.endswith("ar") and modulus >= 1:
                raise UsageError(
                    f"{key}: not stationary (a root has modulus {modulus:.6g}, and all must be "
                    f"below 1); for a unit root, take it out of {key} and set "
                    f"`{'seasonal.' * seasonal}d: 1`"
                )
            if name.endswith("ar"):
                self.burn_in += settling_time(modulus) * (period if seasonal else 1)
            elif modulus >= 1:
                self.warnings += (
                    Caution(
                        "not-invertible",
                        f"{key}: not invertible (a root has modulus {modulus:.6g}), so a fit will "
                        "not recover these coefficients",
                    ),
                )

    def __call__(self, innovations: Floats) -> Floats:
        smoothed = moving_average(innovations, self.ma) if len(self.ma) else innovations
        return autoregress(smoothed, self.ar)

    def steady_path(self, constant: Floats, trend: Floats, n: int) -> Floats:
        """The line a + b·t, t = 1..n, that Φ(B) turns into constant + trend·t."""
        at_one = np.eye(len(constant)) - self.ar.sum(axis=0)
        slope = np.linalg.solve(at_one, trend)
        lagged = np.tensordot(np.arange(1, len(self.ar) + 1), self.ar, 1) @ slope
        level = np.linalg.solve(at_one, constant - lagged)[:, None]
        return level + slope[:, None] * np.arange(1, n + 1) if trend.any() else level


def per_series(values: Floats | None, k: int) -> Floats:
    return np.zeros(k) if values is None else np.broadcast_to(values, k)


class VarimaProcess(Process):
    def __init__(self, spec: Spec, n: int, burn_in: int | None, exog: Floats | None) -> None:
        self._spec, self._n, self._exog = spec, n, exog
        k = self.k = spec.k or 1
        self._filter = ArmaFilter(spec, k)
        self.burn_in = self._filter.burn_in if burn_in is None else burn_in
        self.warnings = self._filter.warnings
        self.covariance = np.eye(k) if spec.cov is None else spec.cov

    def __call__(self, noise: Noise, size: int) -> Floats:
        spec, k, n = self._spec, self.k, self._n
        series = self._filter(noise.draw(size, self.burn_in + n))[..., self.burn_in :]
        series += per_series(spec.mean, k)[:, None]
        series += self._filter.steady_path(
            per_series(spec.constant, k), per_series(spec.trend, k), n
        )
        differences = zip(each_series(spec.d, k), each_series(spec.seasonal.d, k), strict=True)
        for column, (d, seasonal_d) in enumerate(differences):
            if d or seasonal_d:
                summed = integrate(series[:, column], 1, d)
                series[:, column] = integrate(summed, spec.seasonal.period, seasonal_d)
        if self._exog is not None and spec.slopes is not None:
            series += self._regression(np.broadcast_to(spec.slopes.T @ self._exog, (k, n)))
        return series

    def _regression(self, effect: Floats) -> Floats:
        """ARIMA errors stand beside their regression; elsewhere it drives the recursion."""
        if self._spec.model in ("arima", "varma"):
            return effect
        # Before the first row, the regressors are taken to have stood at their first values.
        level = self._filter.steady_path(effect[:, 0], np.zeros(self.k), 1)
        return level + autoregress((effect - effect[:, :1])[None], self._filter.ar)[0]
