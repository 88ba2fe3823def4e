"""Draws from an autoregression whose regressors stand on the right of the equation."""

import numpy as np

from portes_cli.arrays import Floats
from portes_cli.models.autoregression.spec import AutoregressionSpec
from portes_cli.models.base import Noise
from portes_cli.models.common.arma_process import ArmaProcess
from portes_cli.models.common.fourier import Fourier


class AutoregressionProcess(ArmaProcess):
    def __init__(
        self, spec: AutoregressionSpec, n: int, burn_in: int | None, exog: Floats | None
    ) -> None:
        k, part = spec.k or 1, spec.regression
        slopes = np.zeros((0, k)) if part.slopes is None else part.slopes
        columns = part._replace(fourier=Fourier(), slopes=slopes[: len(part.given_names)])
        super().__init__(spec.arma, part, spec.cov, k, n, burn_in, columns.effect(exog, k, n))
        self._season = None
        if part.fourier.seasons:
            ar = np.zeros((0, k, k)) if spec.ar is None else spec.ar
            self._season = _steady_season(part.fourier, slopes[len(part.given_names) :], ar, n)

    def __call__(self, noise: Noise, size: int) -> Floats:
        series = super().__call__(noise, size)
        if self._season is not None:
            series += self._season
        return series


def _steady_season(fourier: Fourier, slopes: Floats, ar: Floats, n: int) -> Floats:
    """What waves that have always run add to the series (k, n): Φ(e^{−iω})⁻¹ b e^{iωt} each."""
    k, lags = ar.shape[1], np.arange(1, len(ar) + 1)
    season = np.zeros((k, n))
    for wave, slope in zip(fourier.waves, slopes, strict=True):
        polynomial = np.eye(k) - np.tensordot(np.exp(-2j * np.pi * wave.frequency * lags), ar, 1)
        gain = np.linalg.solve(polynomial, np.broadcast_to(slope, k))
        response = np.outer(gain, np.exp(1j * wave.angles(n)))
        season += response.imag if wave.function == "sin" else response.real
    return season
