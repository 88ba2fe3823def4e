"""Draws from a VECM: a stationary autoregression, part of which is then summed."""

import numpy as np

from portes_cli.arrays import Floats
from portes_cli.errors import UsageError
from portes_cli.models.autoregression import AutoregressionFamily
from portes_cli.models.base import Noise, Process
from portes_cli.models.vecm.spec import VecmSpec
from portes_cli.numerics.polynomials import largest_modulus


class VecmProcess(Process):
    """The relations are stationary from the first row, and the common trends start from zero."""

    def __init__(self, spec: VecmSpec, n: int, burn_in: int | None, exog: Floats | None) -> None:
        coefficients, self.k = spec.coefficients, spec.k or 1
        ar = coefficients.without_unit_roots(spec.cov)
        if (modulus := largest_modulus(ar)) >= 1:
            raise UsageError(
                f"not stationary: beside the k − rank = {spec.unit_roots} unit roots, a root has "
                f"modulus {modulus:.6g}, and all must be below 1",
                "check that the signs of alpha pull the relations back, or lower the rank",
            )
        self._stationary: Process = AutoregressionFamily(
            model="var",
            k=self.k,
            p=len(ar),
            method="ols",
            residuals="conditional",
            ar=ar,
            cov=spec.cov,
            regression=spec.fixed_part,
        ).process(n, burn_in, exog)
        self._projection = coefficients.projection(spec.cov)
        self.burn_in, self.covariance = self._stationary.burn_in, self._stationary.covariance

    def __call__(self, noise: Noise, size: int) -> Floats:
        mixed = self._stationary(noise, size)
        levels = self._projection @ mixed
        return levels + np.cumsum(mixed - levels, axis=2)
