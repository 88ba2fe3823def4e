import numpy as np
import pytest
from scipy.signal import lfilter

from portes_cli.numerics import filters, recursions
from portes_cli.numerics.polynomials import from_partials


@pytest.mark.parametrize(
    ("k", "order", "n"), [(1, 1, 1), (1, 3, 300), (1, 110, 400), (3, 2, 97), (3, 40, 90), (2, 9, 4)]
)
def test_matrix_filters_equal_a_loop_over_time(rng, k, order, n):
    x, weights = rng.normal(size=(2, k, n)), rng.normal(size=(order, k, k)) / (2 * order * k)
    smoothed, recursed = x.copy(), x.copy()
    for t in range(n):
        for lag in range(1, min(order, t) + 1):
            smoothed[..., t] += x[..., t - lag] @ weights[lag - 1].T
            recursed[..., t] += recursed[..., t - lag] @ weights[lag - 1].T
    np.testing.assert_allclose(filters.moving_average(x, weights), smoothed, atol=1e-12)
    np.testing.assert_allclose(filters.autoregress(x, weights), recursed, atol=1e-12)


@pytest.mark.parametrize("size", [1, 200])
@pytest.mark.parametrize("order", [1, 2, 3, 6])
def test_filters_with_coefficients_by_series_agree_with_scipy(rng, order, size):
    x = rng.normal(size=(400, size))
    coefficients = -from_partials(rng.uniform(-0.9, 0.9, (order, size)))
    product, quotient = x.copy(), x.copy()
    recursions.multiply(product, coefficients)
    recursions.divide(quotient, coefficients)
    for i in (0, size - 1):
        polynomial = np.append(1, coefficients[:, i])
        np.testing.assert_allclose(product[:, i], lfilter(polynomial, 1, x[:, i]), atol=1e-10)
        np.testing.assert_allclose(quotient[:, i], lfilter([1], polynomial, x[:, i]), atol=1e-9)


@pytest.mark.parametrize("polynomial", [[-0.99999], [-1.998, 0.998001], [-1.0, 0.9999]])
def test_division_stays_accurate_near_the_unit_circle(rng, polynomial):
    x = rng.normal(size=(5000, 1))
    expected = lfilter([1], [1, *polynomial], x[:, 0])
    recursions.divide(x, np.array(polynomial)[:, None])
    np.testing.assert_allclose(x[:, 0], expected, atol=1e-8 * np.abs(expected).max())


@pytest.mark.parametrize(("lag", "times"), [(1, 2), (12, 1), (7, 2)])
def test_differences_undo_integration_from_zero(rng, lag, times):
    x = rng.normal(size=(2, 50))
    padded = np.pad(filters.integrate(x, lag, times), ((0, 0), (lag * times, 0)))
    np.testing.assert_allclose(filters.difference(padded, lag, times), x, atol=1e-12)


@pytest.mark.parametrize("n", [1, 2, 17, 100])
def test_convolution_agrees_with_numpy(rng, n):
    x, weights = rng.normal(size=(2, n))
    assert filters.convolve(x, weights) == pytest.approx(np.convolve(x, weights)[:n])
