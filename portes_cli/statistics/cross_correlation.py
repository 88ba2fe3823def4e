"""Cross-correlations of the residuals with other series, at lags of those (Haugh 1976).

The null hypothesis is that the other series do not predict the residuals. They stay as they are in
the replicates, so random signs keep any variance that the two sides share.
"""

import numpy as np

from portes_cli.arrays import Floats, Ints, Mask
from portes_cli.numerics.gaps import centre_present
from portes_cli.statistics.residuals import Residuals

# The level of a persistent series acts through many of its past innovations, and faintly through
# each. Their sum with these falling weights shows that, and is far from a unit root.
_WEIGHTS = 0.75 ** np.arange(16)
_TINY = 1e-300


def lagged_sums(values: Floats, others: Floats, lags: Ints) -> Floats:
    """Σ e_t u_{t−l}, (..., m, lags), for e (..., n) and u (m, length) that end at the same time."""
    sums = np.empty((*values.shape[:-1], len(others), len(lags)))
    for place, lag in enumerate(lags.tolist()):
        end = others.shape[1] - lag
        n = min(values.shape[-1], end)
        flat = values.reshape(-1, values.shape[-1])[:, -n:]
        sums[..., place] = (flat @ others[:, end - n : end].T).reshape(sums.shape[:-1])
    return sums


def sums_and_variances(centred: Floats, others: Floats, lags: Ints) -> tuple[Floats, Floats]:
    """Each variance is the larger of the usual one and that which allows for heteroskedasticity.

    The latter alone is too small when the few rows of a sparse series miss the long tail of skewed
    residuals.
    """
    squares, of_others = centred**2, others**2
    usual = squares.mean(axis=-1)[..., None, None] * lagged_sums(
        np.ones(centred.shape[-1]), of_others, lags
    )
    robust = lagged_sums(squares, of_others, lags)
    return lagged_sums(centred, others, lags), np.maximum(usual, robust) + _TINY


class CrossCorrelations:
    """With prewhitened series (m, length), at the lags that `asked` (m, lags) marks."""

    def __init__(self, others: Floats, lags: Ints, asked: Mask) -> None:
        smoothed = np.array([np.convolve(row, _WEIGHTS)[: len(row)] for row in others])
        self._rows, self._lags, self._asked = np.vstack([others, smoothed]), lags, asked

    def squares(self, residuals: Residuals) -> Floats:
        """Squared t-ratios (batch, k, 2, m, lags): of single lags, and of distributed ones."""
        centred = centre_present(residuals.values)
        sums, variances = sums_and_variances(centred, self._rows, self._lags)
        return (sums**2 / variances).reshape(
            *centred.shape[:2], 2, *self._asked.shape
        ) * self._asked


def largest_lag(cross: CrossCorrelations, residuals: Residuals) -> Floats:
    return residuals.once(cross.squares)[:, :, 0].max(axis=(1, 2, 3))


def largest_distributed_lag(cross: CrossCorrelations, residuals: Residuals) -> Floats:
    return residuals.once(cross.squares)[:, :, 1].max(axis=(1, 2, 3))


def largest_portmanteau(cross: CrossCorrelations, residuals: Residuals) -> Floats:
    """Haugh's sum over the lags, for the pair of series where it is largest."""
    return residuals.once(cross.squares)[:, :, 0].sum(axis=3).max(axis=(1, 2))
