"""The conditional one-step errors of an autoregression with known coefficients."""

import numpy as np

from portes_cli.arrays import Floats
from portes_cli.models.autoregression.spec import AutoregressionSpec
from portes_cli.models.base import Filter, Noise
from portes_cli.models.common.lagged_regression import from_first_rows
from portes_cli.models.common.refusals import require_observations
from portes_cli.models.common.regression import per_series
from portes_cli.numerics.filters import moving_average
from portes_cli.series import Series


class LaggedFilter(Filter):
    """y_t − mean = inputs_t + A₁(y_{t−1} − mean) + ... + e_t, given the first p rows."""

    def __init__(self, y: Floats, ar: Floats, inputs: Floats, mean: Floats | float = 0.0) -> None:
        self._ar, self._mean, first = ar, mean, len(ar)
        filtered = moving_average(y - mean, -ar)
        self._inputs = np.concatenate([filtered[:, :first], inputs[:, first:]], axis=1)
        self.residuals = self.errors = (filtered - inputs)[:, first:]

    def simulate(self, noise: Noise, size: int) -> Floats:
        return from_first_rows(self._inputs, self._ar, noise, size) + self._mean


class AutoregressionFilter(LaggedFilter):
    def __init__(self, spec: AutoregressionSpec, series: Series) -> None:
        (k, n), part = series.values.shape, spec.regression
        ar = np.zeros((0, k, k)) if spec.ar is None else spec.ar
        require_observations(series, spec.name, len(ar) + 1)
        mean = per_series(part.mean, k)[:, None]
        super().__init__(series.values, ar, part.inputs(series.exog, k, n), mean)
