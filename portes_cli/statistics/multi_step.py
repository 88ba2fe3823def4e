"""The autocorrelations that errors of forecasts several steps ahead should not have.

The error of an optimal forecast is uncorrelated with all that was known at its origin, and so with
the errors h or more rows before it (Diebold and Lopez 1996). Where each window of rows was forecast
from the row before it, that holds for the errors of any two windows.
"""

import numpy as np

from portes_cli.arrays import Floats, Ints
from portes_cli.numerics.correlation import lagged_products
from portes_cli.statistics.residuals import Residuals

_TINY = 1e-300


class BeyondHorizon:
    """Of one series. Arrays by lag are for `lags`."""

    def __init__(self, horizon: int, windows: Ints | None, lags: Ints) -> None:
        self._horizon, self._windows, self.lags = horizon, windows, lags

    def ratios(self, residuals: Residuals) -> Floats:
        """The lagged products, (batch, lags), on a scale that the shorter lags hardly move."""
        values = residuals.standardised[:, 0]
        sums = np.transpose([np.vecdot(*self._pairs(values, lag)) for lag in self.lags.tolist()])
        return sums / np.sqrt(values.shape[1] * self._bartlett(values))[:, None]

    def correlations(self, errors: Floats) -> tuple[Floats, Floats]:
        """For errors (1, n), by lag: over the pairs that count, and with their standard errors."""
        values = Residuals(errors[None], 0).standardised[0, 0]
        found = []
        for lag in self.lags.tolist():
            later, earlier = self._pairs(values, lag)
            scale = np.linalg.norm(later) * np.linalg.norm(earlier) + _TINY
            if self._windows is None:
                error = np.sqrt(self._bartlett(values[None])[0] / len(later))
            else:
                error = np.linalg.norm(np.bincount(self._windows[lag:], later * earlier)) / scale
            found.append((later @ earlier / scale, error))
        return np.array(found)[:, 0], np.array(found)[:, 1]

    def _pairs(self, values: Floats, lag: int) -> tuple[Floats, Floats]:
        later, earlier = values[..., lag:], values[..., :-lag]
        if self._windows is None or lag >= self._horizon:
            return later, earlier
        apart = self._windows[lag:] != self._windows[:-lag]
        return later * apart, earlier * apart

    def _bartlett(self, values: Floats) -> Floats:
        """1 + 2Σ r_l² over l < h: n times the variance of a later correlation (Bartlett 1946)."""
        if self._windows is not None:
            return np.ones(len(values))
        sums = lagged_products(values, self._horizon - 1)
        return np.asarray(1 + 2 * ((sums[:, 1:] / (sums[:, :1] + _TINY)) ** 2).sum(axis=1))


def signed_sum(beyond: BeyondHorizon, weights: Floats, residuals: Residuals) -> Floats:
    return residuals.once(beyond.ratios) @ weights


def sum_of_squares(beyond: BeyondHorizon, weights: Floats, residuals: Residuals) -> Floats:
    return residuals.once(beyond.ratios) ** 2 @ weights
