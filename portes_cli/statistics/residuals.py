"""A batch of residuals, and the quantities that several statistics share."""

from collections.abc import Callable, Mapping
from functools import cached_property

import numpy as np

from portes_cli.arrays import Floats, Ints
from portes_cli.numerics import correlation


class Residuals:
    """Residuals (batch, k, n), with each lag l standing for l × season.

    Arrays by lag are (batch, max_lag), for lags 1..max_lag.
    """

    def __init__(
        self,
        values: Floats,
        max_lag: int,
        season: int = 1,
        extras: Mapping[str, Callable[[], Floats]] | None = None,
    ) -> None:
        self._extras = extras or {}
        self.values = values
        self.max_lag = max_lag
        self.season = season
        self.k: int = values.shape[1]
        self.n: int = values.shape[2]
        self.distances: Ints = season * np.arange(1, max_lag + 1)

    @cached_property
    def regressors(self) -> Floats:
        """Those of the fit, as (batch, count, n). With no model, only the mean is fitted."""
        if "regressors" in self._extras:
            return self._extras["regressors"]()
        return np.ones((len(self.values), 1, self.n))

    @cached_property
    def centred(self) -> Floats:
        return correlation.centre(self.values)

    @cached_property
    def correlations(self) -> Floats:
        """R_l, as (batch, max_lag, k, k)."""
        return correlation.autocorrelations(self.centred, self.max_lag, self.season)

    @cached_property
    def squares(self) -> Floats:
        """q_l, the sum of the squared entries of R_l."""
        flat = self.correlations.reshape(len(self.values), self.max_lag, -1)
        return (flat**2).sum(axis=-1)

    @cached_property
    def partials(self) -> Floats:
        """The partial autocorrelations; k = 1 only."""
        return correlation.partial_autocorrelations(self.correlations[:, :, 0, 0])

    @cached_property
    def log_determinants(self) -> Floats:
        """log det T_m."""
        if self.k > 1:
            return correlation.block_toeplitz_log_determinants(self.correlations)
        return np.log1p(-(self.partials**2)).cumsum(axis=1).cumsum(axis=1)


def sum_to(terms: Floats, lags: Ints) -> Floats:
    """The sums of terms by lag, up to each of the lags."""
    return terms.cumsum(axis=-1)[..., lags - 1]
