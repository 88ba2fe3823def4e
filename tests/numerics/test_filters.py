import numpy as np
import pytest

from portes_cli.numerics import filters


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


@pytest.mark.parametrize(("lag", "times"), [(1, 2), (12, 1), (7, 2)])
def test_differences_undo_integration_from_zero(rng, lag, times):
    x = rng.normal(size=(2, 50))
    padded = np.pad(filters.integrate(x, lag, times), ((0, 0), (lag * times, 0)))
    np.testing.assert_allclose(filters.difference(padded, lag, times), x, atol=1e-12)


@pytest.mark.parametrize("n", [1, 2, 17, 100])
def test_convolution_agrees_with_numpy(rng, n):
    x, weights = rng.normal(size=(2, n))
    assert filters.convolve(x, weights) == pytest.approx(np.convolve(x, weights)[:n])
