"""Draws W from its stationary distribution, integrates it from zero, and adds the regression."""

from portes_cli.arrays import Floats
from portes_cli.models.arima.spec import ArimaSpec
from portes_cli.models.base import Noise
from portes_cli.models.common.arma_process import ArmaProcess
from portes_cli.numerics.filters import integrate


class ArimaProcess(ArmaProcess):
    def __init__(self, spec: ArimaSpec, n: int, burn_in: int | None, exog: Floats | None) -> None:
        super().__init__(spec.arma, spec.regression, spec.cov, spec.k or 1, n, burn_in)
        self._differences, self._period = spec.differences(self.k), spec.arma.period
        self._effect = spec.regression.effect(exog, self.k, n)

    def __call__(self, noise: Noise, size: int) -> Floats:
        series = super().__call__(noise, size)
        for column, (d, seasonal_d) in enumerate(self._differences):
            if d or seasonal_d:
                summed = integrate(series[:, column], 1, d)
                series[:, column] = integrate(summed, self._period, seasonal_d)
        if self._effect is not None:
            series += self._effect
        return series
