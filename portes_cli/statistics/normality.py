"""Jarque and Bera's (1980) test of skewness and kurtosis.

The null is that the residuals are independent and normal. The reference is reached slowly: in
short series it rejects too seldom at 5%, and too often at 1%.
"""

import numpy as np

from portes_cli.arrays import Floats, Ints
from portes_cli.statistics.base import Gamma, Setting, chi_square
from portes_cli.statistics.residuals import Residuals


def skewness_and_kurtosis(residuals: Residuals) -> tuple[Floats, Floats]:
    """Of each column, as (batch, k)."""
    centred, n = residuals.centred, residuals.n
    squares = centred**2
    variance = squares.sum(axis=2) / n
    third, fourth = np.vecdot(squares, centred) / n, np.vecdot(squares, squares) / n
    return third / variance**1.5, fourth / variance**2


def jarque_bera(residuals: Residuals, lags: Ints) -> Floats:
    """n(S²/6 + (K − 3)²/24)."""
    skewness, kurtosis = skewness_and_kurtosis(residuals)
    return residuals.n * (skewness**2 / 6 + (kurtosis - 3) ** 2 / 24)


def total_jarque_bera(residuals: Residuals) -> Floats:
    """The sum over the k series."""
    return jarque_bera(residuals, np.arange(0)).sum(axis=1)


def distribution(setting: Setting) -> Gamma:
    return chi_square(np.array([2.0]))
