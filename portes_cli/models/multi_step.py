"""No model, for the errors of forecasts h steps ahead: at best they are an MA(h − 1).

The errors are tested as they are. The replicates have their correlations below lag h, and none
beyond.
"""

import math
from contextlib import suppress

import numpy as np

from portes_cli.arrays import Floats, Ints
from portes_cli.errors import DataError
from portes_cli.models.base import Fitted, Noise, Refits, block_size
from portes_cli.models.fitting import fit_model
from portes_cli.models.loading import parse_spec
from portes_cli.numerics.filters import convolve
from portes_cli.numerics.gaps import centre_present, present_times
from portes_cli.numerics.least_squares import triangle
from portes_cli.numerics.polynomials import impulse_weights
from portes_cli.series import Series

# A longer moving average takes seconds to fit, and an autoregression comes close to it.
_LONGEST_FITTED = 24
_ROWS_A_LAG = 6


class MultiStep(Fitted):
    """Its innovations are the one-step errors that those errors imply."""

    def __init__(self, series: Series) -> None:
        self.residuals, self._windows = series.values, series.windows
        self._present = present_times(series.values)
        self._weights, self._innovations = _moving_average(series)
        self.block_size = block_size(series.values.size, 1 << 16)

    @property
    def innovations(self) -> Floats:
        return self._innovations

    def simulate(self, noise: Noise, size: int) -> Floats:
        if self._windows is None:
            start = len(self._weights) - 1
            draws = convolve(noise.draw(size, start + len(self._present)), self._weights)[
                ..., start:
            ]
        else:
            # A sign for each window keeps all that is inside it (the wild cluster bootstrap).
            signs = 2 * noise.rng.integers(2, size=(size, 1, self._windows[-1] + 1)) - 1
            draws = signs[..., self._windows] * centre_present(self.residuals)
        return np.where(self._present, draws, np.nan)

    def refit(self, batch: Floats) -> list[Refits]:
        return [Refits(batch)]


def _moving_average(series: Series) -> tuple[Floats, Floats]:
    """The weights 1, θ₁, ..., θ_{h−1}, and the innovations (1, n).

    They are those of an autoregression, unless BIC prefers an MA(h − 1). Fitted to errors that are
    close to white, that has roots on the unit circle, and replicates that vary too little.
    """
    horizon = series.horizon
    ar, innovations = _autoregression(series.values[0], horizon, series.windows)
    if series.windows is None and horizon <= _LONGEST_FITTED:
        with suppress(DataError):
            spec = parse_spec({"q": horizon - 1})
            fitted = fit_model(spec, series)
            if _bic(fitted.residuals, horizon - 1) < _bic(innovations, len(ar)):
                estimated = parse_spec((fitted.model or spec).document())
                return estimated.impulse_weights(horizon).ravel(), fitted.residuals
    weights = impulse_weights(ar[:, None, None], np.zeros((0, 1, 1)), horizon)
    return weights.ravel(), innovations[None]


def _bic(residuals: Floats, count: int) -> float:
    n = np.count_nonzero(~np.isnan(residuals))
    return float(n * np.log(np.nanvar(residuals) + 1e-300) + count * np.log(n))


def _autoregression(errors: Floats, horizon: int, windows: Ints | None) -> tuple[Floats, Floats]:
    """With its order by BIC. It starts again from rest in each window."""
    values, n = centre_present(errors), len(errors)
    lagged = np.zeros((max(min(horizon - 1, _LONGEST_FITTED, n // _ROWS_A_LAG), 1), n))
    for lag, row in enumerate(lagged, 1):
        row[lag:] = values[:-lag] * (1 if windows is None else windows[lag:] == windows[:-lag])
    lagged[:, np.isnan(errors)] = 0
    left = (triangle(np.vstack([lagged, values]))[::-1, -1] ** 2).cumsum()[::-1]
    order = int((n * np.log(left + 1e-300) + math.log(n) * np.arange(len(left))).argmin())
    ar = np.linalg.lstsq(lagged[:order].T, values)[0]
    return ar, np.where(np.isnan(errors), np.nan, values - ar @ lagged[:order])
