"""The one-step errors of a threshold autoregression with known coefficients."""

import numpy as np

from portes_cli.arrays import Floats
from portes_cli.models.base import Filter, Noise
from portes_cli.models.common.refusals import require_observations
from portes_cli.models.tar.process import continued
from portes_cli.models.tar.spec import TarSpec
from portes_cli.numerics.filters import moving_average
from portes_cli.series import Series


class TarFilter(Filter):
    standardised = True

    def __init__(self, spec: TarSpec, series: Series) -> None:
        y, first = series.values, max(spec.delay, *(len(one.ar) for one in spec.regimes))
        require_observations(series, spec.name, first + 1)
        self._spec, self._start = spec, y[0, :first].tolist()
        is_lower = y[:, first - spec.delay : -spec.delay] <= (spec.threshold or 0.0)
        lower, upper = (
            moving_average(y, -one.ar[:, None, None])[:, first:] - one.constant
            for one in spec.regimes
        )
        self.errors = np.where(is_lower, lower, upper)
        variances = np.where(is_lower, spec.regimes[0].cov, spec.regimes[1].cov)
        self.residuals = self.errors / np.sqrt(variances)

    def simulate(self, noise: Noise, size: int) -> Floats:
        shocks = noise.draw(size, self.residuals.shape[1])[:, 0]
        return continued(self._spec, self._start, shocks)[:, None]
