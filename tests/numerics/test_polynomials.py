import numpy as np
import pytest
from statsmodels.tsa.stattools import levinson_durbin_pacf

from portes_cli.numerics.polynomials import (
    from_partials,
    largest_modulus,
    multiplied_out,
    step_down,
)


def modulus(ar):
    return largest_modulus(np.array(ar, dtype=float)[:, None, None])


def test_partials_agree_with_statsmodels_both_ways(rng):
    partials = rng.uniform(-0.9, 0.9, 5)
    ar = from_partials(partials)
    assert ar == pytest.approx(levinson_durbin_pacf(np.append(1, partials))[0])
    assert [predictor[-1] for predictor in step_down(ar)] == pytest.approx(partials)


def test_seasonal_factors_multiply_with_the_regular_one_on_the_left(rng):
    factors, z = rng.normal(size=(4, 5, 2, 2)), 0.7

    def at(polynomial, point):
        return np.eye(2) + sum(m * point**lag for lag, m in enumerate(polynomial, 1))

    ar, ma = multiplied_out(list(factors), 3)
    assert at(-ar, z) == pytest.approx(at(-factors[0], z) @ at(-factors[2], z**3))
    assert at(ma, z) == pytest.approx(at(factors[1], z) @ at(factors[3], z**3))


@pytest.mark.parametrize("unit", [[1, -1], [1, 1], [1, -1.2, 1], [1, 0, 0, 0, -1], [1, -2, 1]])
def test_a_unit_root_never_passes_through_rounding(rng, unit):
    for _ in range(100):
        stable = np.poly(rng.integers(-9, 10, rng.integers(1, 5)) / 10)
        assert modulus(-np.convolve(unit, stable)[1:].round(10)) == 1


def test_a_matrix_with_rows_that_sum_to_one_has_a_unit_root(rng):
    for _ in range(100):
        matrix = (1 + rng.multinomial(97, np.full(3, 1 / 3), 3)) / 100
        assert largest_modulus(matrix[None]) == 1


@pytest.mark.parametrize("root", [1 - 1e-10, 1 + 1e-10, 0.99995])
def test_a_root_beside_the_circle_keeps_its_side(root):
    assert modulus(-np.poly([root, 0.5])[1:]) == pytest.approx(root, rel=1e-13)
