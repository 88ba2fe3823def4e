"""The limit distribution of Johansen's trace statistic, as a gamma with its mean and variance.

The moments are the response surfaces of Doornik (1998), Approximations to the asymptotic
distributions of cointegration tests, Journal of Economic Surveys 12.
"""

from functools import cache

import numpy as np

from portes_cli.arrays import Floats, Ints
from portes_cli.numerics.tails import gamma_tail

LEVEL = 0.05
# The mean and then the variance, by the coefficients of m², m, 1, [m = 1] and [m = 2], where m is
# the number of unit roots under the null hypothesis.
_MOMENTS = {
    "none": ((2, -1.00, 0.07, 0.07, 0), (3, -0.33, -0.55, 0, 0)),
    "restricted-constant": ((2, 2.01, 0, 0.06, 0.05), (3, 3.60, 0.75, -0.40, -0.30)),
    "constant": ((2, 1.05, -1.55, -0.50, -0.23), (3, 1.80, 0, -2.80, -1.10)),
    "restricted-trend": ((2, 4.05, 0.50, -0.23, -0.07), (3, 5.70, 3.20, -1.30, -0.50)),
}
_HALVINGS = 24  # of the interval that holds a critical value


def p_values(statistics: Floats, deterministic: str) -> Floats:
    """For the statistics (..., k) of the ranks 0 to k − 1."""
    shape, scale = _shape_and_scale(statistics.shape[-1], deterministic)
    return gamma_tail(shape, statistics / scale)


@cache
def critical_values(k: int, deterministic: str) -> Floats:
    """At `LEVEL`, for the ranks 0 to k − 1."""
    shape, scale = _shape_and_scale(k, deterministic)
    low, high = shape, shape + 3 * np.sqrt(shape)
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        is_low = gamma_tail(shape, middle) > LEVEL
        low, high = np.where(is_low, middle, low), np.where(is_low, high, middle)
    return scale * high


def choose_ranks(statistics: Floats, deterministic: str) -> Ints:
    """The first rank that is not rejected, or else k, for statistics (batch, k)."""
    is_rejected = statistics > critical_values(statistics.shape[1], deterministic)
    return is_rejected.cumprod(axis=1).sum(axis=1)


def _shape_and_scale(k: int, deterministic: str) -> tuple[Floats, Floats]:
    m = np.arange(k, 0, -1)
    mean, variance = np.array(_MOMENTS[deterministic]) @ [m**2, m, m**0, m == 1, m == 2]
    return mean**2 / variance, variance / mean
