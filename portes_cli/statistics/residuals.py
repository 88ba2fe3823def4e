"""A batch of residuals, and the quantities that several statistics share."""

from collections.abc import Callable, Mapping
from functools import cached_property
from typing import Any, TypeVar

import numpy as np

from portes_cli.arrays import Floats, Ints, Mask
from portes_cli.numerics import correlation, gaps

_Found = TypeVar("_Found")


class Residuals:
    """Residuals (batch, k, n), with each lag l standing for l × season.

    Arrays by lag are (batch, max_lag), for lags 1..max_lag.

    Gaps are NaN, and n counts the values present. A gap adds nothing to a lagged product, so a
    squared correlation shrinks with its number of pairs. `gap_scales` undoes that, and every
    statistic keeps its asymptotic distribution.
    """

    def __init__(
        self,
        values: Floats,
        max_lag: int,
        season: int = 1,
        extras: Mapping[str, Callable[[], Floats]] | None = None,
    ) -> None:
        self._extras = extras or {}
        self._known: dict[tuple[object, ...], Any] = {}
        self.values = values
        self.max_lag = max_lag
        self.season = season
        self.k: int = values.shape[1]
        self.present: Mask | None = gaps.present_times(values) if gaps.has_gaps(values) else None
        self.n: int = values.shape[2] if self.present is None else int(self.present.sum())
        self.distances: Ints = season * np.arange(1, max_lag + 1)

    def once(self, function: Callable[..., _Found], *arguments: float) -> _Found:
        """`function(self, *arguments)`, computed once for all the statistics that need it."""
        if (key := (function, *arguments)) not in self._known:
            self._known[key] = function(self, *arguments)
        found: _Found = self._known[key]
        return found

    @cached_property
    def standardised(self) -> Floats:
        return standardised(self.values)

    @cached_property
    def pairs(self) -> Floats:
        """By lag, the pairs of values that are both present."""
        if self.present is None:
            return self.n - self.distances.astype(float)
        counts = correlation.lagged_products(self.present.astype(float), self.max_lag, self.season)
        return np.rint(counts[1:])

    @cached_property
    def gap_scales(self) -> Floats:
        """By lag, the pairs that n values in a row would have, over those present."""
        return np.where(self.pairs > 0, (self.n - self.distances) / np.maximum(self.pairs, 1), 0)

    def _scaled(self, terms: Floats) -> Floats:
        return terms if self.present is None else terms * self.gap_scales

    def regression(self) -> tuple[Floats, Floats]:
        """The fit's regressors (batch, count, n) and what they leave, with zeros at the gaps."""
        if "regressors" in self._extras:
            return self._extras["regressors"](), self.values
        # With no model, only the mean is fitted.
        size, _, length = self.values.shape
        constant = np.ones(length) if self.present is None else self.present.astype(float)
        return np.broadcast_to(constant, (size, 1, length)), self.centred

    @cached_property
    def centred(self) -> Floats:
        """With zeros at the gaps."""
        if self.present is None:
            return correlation.centre(self.values)
        return gaps.centre_present(self.values)

    @cached_property
    def of_squares(self) -> "Residuals":
        """The squared centred residuals, as residuals themselves."""
        squares = self.centred**2
        if self.present is not None:
            squares[..., ~self.present] = np.nan
        return Residuals(squares, self.max_lag, self.season)

    @cached_property
    def correlations(self) -> Floats:
        """R_l, as (batch, max_lag, k, k)."""
        return correlation.autocorrelations(self.centred, self.max_lag, self.season)

    @cached_property
    def squares(self) -> Floats:
        """q_l, the sum of the squared entries of R_l."""
        flat = self.correlations.reshape(len(self.values), self.max_lag, -1)
        return self._scaled((flat**2).sum(axis=-1))

    @cached_property
    def _partials(self) -> Floats:
        return correlation.partial_autocorrelations(self.correlations[:, :, 0, 0])

    @cached_property
    def partial_squares(self) -> Floats:
        """The squared partial autocorrelations; k = 1 only."""
        return self._scaled(self._partials**2)

    @cached_property
    def log_determinants(self) -> Floats:
        """log det T_m. Its second differences are what each lag adds, about −q_l."""
        if self.k == 1:
            steps = np.log1p(-(self._partials**2))
        else:
            logs = correlation.block_toeplitz_log_determinants(self.correlations)
            if self.present is None:
                return logs
            steps = np.diff(logs, 2, prepend=np.zeros((len(logs), 2)))
        return self._scaled(steps).cumsum(axis=1).cumsum(axis=1)


def standardised(residuals: Floats) -> Floats:
    """Centred, uncorrelated across the k series, and with a mean square of 1; zero in a gap."""
    values, n = gaps.centre_present(residuals), residuals.shape[-1]
    if values.shape[1] > 1:
        return correlation.whitened(values) * n**0.5
    values /= np.sqrt(np.vecdot(values, values) / n + 1e-300)[..., None]
    return values


def squared_correlations(residuals: Residuals, count: int, period: int) -> Floats:
    """q_l at the first multiples of a period; NaN for a refit that has too few residuals."""
    size, _, length = residuals.values.shape
    if length <= count * period:
        return np.full((size, count), np.nan)
    return (correlation.autocorrelations(residuals.standardised, count, period) ** 2).sum((2, 3))


def sum_to(terms: Floats, lags: Ints) -> Floats:
    """The sums of terms by lag, up to each of the lags."""
    return terms.cumsum(axis=-1)[..., lags - 1]
