"""The t-ratio of every outlier regressor at once (Chang, Tiao and Chen 1988; Chen and Liu 1993).

A regressor that starts at T leaves x_{t−T} in the residuals e, where x is its pattern after the
model's filter. Its t-ratio is Σ x_{t−T} e_t/(σ √Σ x²), a cross-correlation that one FFT gives for
every T. The sum of squares is less what the other regressors explain of x.
"""

import numpy as np

from portes_cli.arrays import Floats, Mask
from portes_cli.numerics.filters import convolve, fft_length
from portes_cli.numerics.normal import normal_quantile

# A regressor with less than this share of its sum of squares left repeats the others.
_DISTINCT = 0.02
_MEDIAN_TO_DEVIATION = 1.4826
# With this many standard deviations to a robust one, most values tie, as in intermittent demand.
_DEGENERATE = 1e-3
_LEVEL = 0.05
_SLAB_VALUES = 1 << 14  # transformed at once


def critical_value(candidates: int) -> float:
    """Bonferroni's at 5%: 3.9 for three types at each of 144 times, as in X-13ARIMA-SEATS."""
    return -normal_quantile(_LEVEL / (2 * candidates))


def robust_deviation(residuals: Floats) -> Floats:
    """Of each row, from the median absolute deviation."""
    deviations = np.abs(residuals - _median(residuals)[..., None])
    robust = _MEDIAN_TO_DEVIATION * _median(deviations)
    is_sound = robust > _DEGENERATE * deviations.mean(axis=-1)
    return robust if is_sound.all() else np.where(is_sound, robust, residuals.std(axis=-1))


def _median(rows: Floats) -> Floats:
    """On short rows, NumPy's own spends most of its time in Python."""
    ordered, n = np.sort(rows, axis=-1), rows.shape[-1]
    return (ordered[..., (n - 1) // 2] + ordered[..., n // 2]) / 2


class Scan:
    def __init__(self, patterns: Floats, weights: Floats, present: Mask, basis: Floats) -> None:
        """For patterns (types, n), π weights, the rows with residuals, and whitened regressors."""
        self._present, self._n = present, len(present)
        self._length = fft_length(2 * self._n)
        filtered = convolve(patterns, weights)
        self._spectra = np.fft.rfft(filtered, self._length).conj()
        squares = np.fft.rfft(filtered**2, self._length).conj()
        whole = np.fft.irfft(np.fft.rfft(present, self._length) * squares)[:, : self._n]
        self._least = _DISTINCT * np.maximum(whole, 1e-6)
        self.squares: Floats = whole  # (types, n)
        self._basis = basis
        self.allow_for(basis)

    def products(self, rows: Floats) -> Floats:
        """(rows, types, n)."""
        spectra = np.fft.rfft(rows, self._length)[:, None] * self._spectra
        return np.fft.irfft(spectra, self._length)[..., : self._n]

    def allow_for(self, basis: Floats) -> None:
        """Take out what these orthonormal regressors explain."""
        step = max(_SLAB_VALUES // self._length, 1)
        for start in range(0, len(basis), step):
            explained = self.products(basis[start : start + step]) ** 2
            self.squares = self.squares - explained.sum(axis=0)

    def ratios(self, residuals: Floats) -> Floats:
        """(rows, types, n), for residuals (rows, n) with zeros where there is none."""
        scale = robust_deviation(residuals[:, self._present])[:, None, None]
        roots = np.sqrt(np.where(self.squares > self._least, self.squares, np.inf))
        return self.products(residuals) / (roots * scale)

    def largest(self, residuals: Floats) -> Floats:
        """The largest |t| in each row of a refit's residuals, which end where the series ends."""
        aligned, count = np.zeros((len(residuals), self._n)), min(residuals.shape[1], self._n)
        aligned[:, -count:] = np.nan_to_num(residuals[:, -count:]) * self._present[-count:]
        aligned -= (aligned @ self._basis.T) @ self._basis
        return np.abs(self.ratios(aligned)).max(axis=(1, 2))
