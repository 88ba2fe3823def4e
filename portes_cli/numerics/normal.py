"""The normal distribution, without the cost of importing SciPy."""

import math
from functools import lru_cache

import numpy as np

from portes_cli.arrays import Floats


def normal_tail(score: float) -> float:
    return math.erfc(score / math.sqrt(2)) / 2


@lru_cache(maxsize=1024)
def normal_quantile(share: float) -> float:
    """By bisection, to 1e-13."""
    low, high = -40.0, 40.0
    while high - low > 1e-13:
        middle = (low + high) / 2
        low, high = (middle, high) if normal_tail(-middle) < share else (low, middle)
    return (low + high) / 2


def rough_log_tail(scores: Floats) -> Floats:
    """By Pollak's bound on Mills' ratio, which is within 6% of the tail and never underflows."""
    size = np.abs(scores)
    upper = 0.5 * np.log(2 / np.pi) - size**2 / 2 - np.log(size + np.sqrt(size**2 + 8 / np.pi))
    return np.where(scores > 0, upper, np.log1p(-np.exp(upper)))


def normal_quantiles(shares: Floats) -> Floats:
    """To within 0.0005, by formula 26.2.23 of Abramowitz and Stegun."""
    root = np.sqrt(-2 * np.log(np.minimum(shares, 1 - shares)))
    above = np.polyval([0.010328, 0.802853, 2.515517], root)
    below = np.polyval([0.001308, 0.189269, 1.432788, 1], root)
    return np.sign(shares - 0.5) * (root - above / below)
