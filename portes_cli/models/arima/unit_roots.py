"""How often `auto` differences: by the strength of the season, and then by the KPSS test.

Sources: Kwiatkowski, Phillips, Schmidt and Shin (1992); Wang, Smith and Hyndman (2006).
"""

import math

import numpy as np

from portes_cli.arrays import Floats, Ints
from portes_cli.models.arima.spec import ArimaSpec
from portes_cli.models.common.gaps import filled
from portes_cli.models.common.refusals import require_observations
from portes_cli.numerics.correlation import centre, lagged_products
from portes_cli.numerics.filters import difference
from portes_cli.numerics.least_squares import Basis
from portes_cli.numerics.stl import season_and_remainder
from portes_cli.series import Series

_KPSS_5_PERCENT = 0.463
_STRONG_SEASON = 0.64
_MOST_DIFFERENCES = 2


def kpss(y: Floats) -> Floats:
    """The KPSS statistic for level stationarity, with a Bartlett window of 3√n/13 lags."""
    n, centred = y.shape[-1], centre(y)
    lags = int(3 * math.sqrt(n) / 13)
    sums = lagged_products(centred, lags)
    long_run = sums[..., 0] + 2 * sums[..., 1:] @ (1 - np.arange(1, lags + 1) / (lags + 1))
    return (centred.cumsum(axis=-1) ** 2).sum(axis=-1) / (n * long_run)


def seasonal_strength(y: Floats, period: int) -> Floats:
    """The share of the detrended variance that an STL decomposition gives to the season."""
    season, remainder = season_and_remainder(centre(y), period)
    return 1 - np.var(remainder, axis=-1) / np.var(remainder + season, axis=-1)


class Differencing:
    """The choice of d and the seasonal d, for a series and its replicates. Given ones are kept."""

    def __init__(self, spec: ArimaSpec, series: Series) -> None:
        self._spec, self._missing = spec, np.isnan(series.values[0])
        self._basis: Basis | None = None
        if (
            None in (spec.d, spec.seasonal_d)
            and (regressors := spec.regressor_values(series)) is not None
        ):
            level = spec.regression._replace(deterministic="constant", differenced=False)
            require_observations(series, spec.name, len(regressors) + 4)
            regressors = filled(regressors, self._missing)
            self._basis = Basis(level.design(regressors, 0, len(self._missing)))

    def choose(self, levels: Floats) -> tuple[Ints, Ints]:
        """For levels (batch, n)."""
        spec, (size, n), y = self._spec, levels.shape, filled(levels, self._missing)
        period = spec.arma.period
        if self._basis is not None:
            y = self._basis.remove(y)
        d, seasonal_d = (np.full(size, given) for given in spec.differences(1)[0])
        if spec.seasonal_d is None and n > 2 * period + 3:
            seasonal_d[seasonal_strength(y, period) > _STRONG_SEASON] = 1
        if spec.d is None:
            for seasons in set(seasonal_d.tolist()):
                own = seasonal_d == seasons
                d[own] = _ordinary_differences(difference(y[own], period, seasons))
        return d, seasonal_d


def _ordinary_differences(y: Floats) -> Ints:
    counts = np.zeros(len(y), dtype=int)
    for taken in range(min(_MOST_DIFFERENCES, y.shape[1] - 4)):
        counts[(counts == taken) & (kpss(difference(y, 1, taken)) > _KPSS_5_PERCENT)] += 1
    return counts
