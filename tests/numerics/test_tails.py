from fractions import Fraction
from math import comb

import numpy as np
import pytest
from scipy import special

from portes_cli.numerics.tails import fisher_tail, gamma_tail


@pytest.mark.parametrize("shape", [1e-3, 0.5, 1, 7.3, 250, 1e5])
def test_gamma_tail_agrees_with_scipy_from_near_one_to_the_far_tail(shape):
    tails = np.array([1 - 1e-9, 0.99, 0.5, 0.05, 1e-10, 1e-200, 1e-300])
    x = np.append(special.gammainccinv(shape, tails), [shape + 1, shape + 1 - 1e-9])
    x = x[x > 1e-300, None]
    expected = special.gammaincc(shape, x)
    assert gamma_tail(np.array([shape]), x) == pytest.approx(expected, rel=1e-8, abs=0)


def test_gamma_tail_is_one_at_zero_and_never_zero():
    low, negative, high = gamma_tail(np.full(3, 0.5), np.array([[0.0, -1.0, 1e6]]))[0]
    assert low == negative == 1
    assert 0 < high < 1e-300


@pytest.mark.parametrize("count", [2, 5, 50, 200])
def test_fisher_tail_agrees_with_exact_fractions(count):
    for share in np.geomspace(1.01 / count, 0.8, 12).tolist():
        g = Fraction(share)
        terms = range(1, int(1 / g) + 1)
        exact = sum((-1) ** (j - 1) * comb(count, j) * (1 - j * g) ** (count - 1) for j in terms)
        assert fisher_tail(share, count) == pytest.approx(float(exact), rel=1e-12, abs=0)


def test_fisher_tail_nears_gumbel_and_is_never_zero():
    count = 10**6
    for x in (-3.0, 0.0, 5.0):
        gumbel = -np.expm1(-np.exp(-x))
        assert fisher_tail((np.log(count) + x) / count, count) == pytest.approx(gumbel, rel=1e-3)
    assert 0 < fisher_tail(1.0, 50) < 1e-300
