"""Each recursion against its slow twin: the Cholesky factor of the whole covariance matrix."""

import numpy as np
import pytest
from scipy import linalg, signal, special
from statsmodels.tsa.arima_process import arma_acovf

from portes_cli.kernel.likelihood import Likelihood
from portes_cli.models.arfima import sum_of_squares
from portes_cli.models.arima.vector_likelihood import (
    Layout,
    Parameters,
    VectorLikelihood,
    invertible_equivalent,
)
from portes_cli.models.common.arma_likelihood import Orders, exact_likelihood, stationary_series
from portes_cli.models.common.gaps import Gaps
from portes_cli.numerics.filters import undifference
from portes_cli.numerics.polynomials import multiplied_out

MODELS = [
    (Orders(0), []),
    (Orders(1), [0.999]),
    (Orders(0, 1), [1.0]),
    (Orders(1, 1), [0.7, 0.69]),
    (Orders(3, 1), [0.5, -0.3, 0.2, -0.4]),
    (Orders(1, 3), [0.5, 0.4, 0.2, -0.3]),
    (Orders(0, 1, 0, 1, 12), [0.4, 0.6]),
    (Orders(0, 1, 1, 0, 12), [-0.3, 0.8]),
    (Orders(1, 0, 0, 1, 20), [0.3, -0.5]),
    (Orders(2, 2, 2, 1, 2), [0.3, -0.5, 0.2, 0.6, 0.4, 0.1, -0.7]),
]


def covariance(orders, partials, n):
    ar, ma = orders.polynomials(np.array(partials, dtype=float))
    return linalg.toeplitz(arma_acovf(np.append(1, -ar), np.append(1, ma), max(n, 30))[:n])


def concentrated(errors, root):
    return len(errors) / 2 * np.log(np.mean(errors**2)) + np.log(np.diag(root)).sum()


@pytest.mark.parametrize("n", [1, 2, 121])
@pytest.mark.parametrize(("orders", "partials"), MODELS)
def test_arma(rng, orders, partials, n):
    root, e = np.linalg.cholesky(covariance(orders, partials, n)), rng.normal(size=(11, n))
    y, x = e @ root.T, rng.normal(size=(2, n))
    made = stationary_series(orders, np.array(partials), e[:, None].copy())
    np.testing.assert_allclose(made[:, 0], y, atol=1e-8)
    likelihood = exact_likelihood(orders, y + [2, -3] @ x, x)
    points = np.tile([*partials, 2.0, -3.0], (11, 1))
    np.testing.assert_allclose(likelihood.outputs(points, n), e, atol=1e-8)
    assert likelihood.values(points) == pytest.approx([concentrated(e[0], root)] * 11, abs=1e-7)


@pytest.mark.parametrize(("orders", "partials"), MODELS)
def test_profiled_slopes_are_those_of_generalised_least_squares(rng, orders, partials):
    root = np.linalg.cholesky(covariance(orders, partials, 70))
    y, x = rng.normal(size=(1, 70)), rng.normal(size=(9, 70))
    white_x, white_y = np.linalg.solve(root, x.T), np.linalg.solve(root, y[0])
    slopes = np.linalg.lstsq(white_x, white_y)[0]
    errors, point = white_y - white_x @ slopes, np.array([partials])
    likelihood = exact_likelihood(orders, y, x, profiled=True)
    np.testing.assert_allclose(likelihood.outputs(point, 70)[0], [*errors, *slopes], atol=1e-8)
    assert likelihood.values(point)[0] == pytest.approx(concentrated(errors, root))


@pytest.mark.parametrize("n", [3, 60, 67])
@pytest.mark.parametrize(
    ("orders", "partials"),
    [
        *MODELS[6:],
        (Orders(0, 0, 1, 2, 5), [0.8, -0.3, 0.6]),
        (Orders(1, 0, 3, 3, 4), [0.5, 0.4, -0.3, 0.2, 0.5, 0.3, -0.6]),
    ],
)
def test_factored_whitens_by_the_regular_factor_and_then_by_the_seasonal(rng, orders, partials, n):
    split, y = orders.p + orders.q, rng.normal(size=(1, n))
    regular = covariance(Orders(orders.p, orders.q), partials[:split], n)
    seasonal = covariance(orders._replace(p=0, q=0), partials[split:], n)
    root = np.linalg.cholesky(regular) @ np.linalg.cholesky(seasonal)
    errors, point = np.linalg.solve(root, y[0]), np.array([partials])
    likelihood = Likelihood("factored", orders.total, y, orders)
    np.testing.assert_allclose(likelihood.outputs(point, n)[0], errors, atol=1e-5)
    assert likelihood.values(point)[0] == pytest.approx(concentrated(errors, root), abs=1e-4)


def test_a_subset_autoregression_that_is_not_stationary_spoils_only_its_own_lane(rng):
    y = rng.normal(size=(1, 30))
    root = np.linalg.cholesky(linalg.toeplitz(arma_acovf([1, -0.5, 0, -0.2], [1], 30)))
    good, bad = Likelihood("subset", 2, y, [1, 3]).values(np.array([[0.5, 0.2], [0.9, 0.2]]))
    assert good == pytest.approx(concentrated(np.linalg.solve(root, y[0]), root))
    assert np.isnan(bad)


@pytest.mark.parametrize("differences", [(0, 0), (1, 0), (2, 0), (1, 1)])
@pytest.mark.parametrize(("orders", "partials"), [*MODELS[3:6], (Orders(1, 1, 1, 1, 4), [0.3] * 4)])
@pytest.mark.parametrize("are_few", [False, True])
def test_gaps(rng, monkeypatch, orders, partials, differences, are_few):
    """The twin removes the free start by contrasts of the rows present, which are proper."""
    monkeypatch.setattr(Gaps, "_are_few", lambda *_: are_few)
    n, differences = 40, (*differences, max(orders.period, 3))
    summing = undifference(np.eye(n), *differences).T
    lost = len(summing) - n
    missing = np.isin(np.arange(n + lost), [1, 2, 6, 17, 18, 19, 30])
    free = undifference(np.eye(lost, n + lost), *differences)[:, lost:].T
    pinned, contrasts = [], []
    for t in np.flatnonzero(~missing):
        if lost and np.linalg.matrix_rank(free[[*pinned, t]]) > len(pinned):
            pinned.append(t)
            continue
        contrasts.append(np.eye(n + lost)[t])
        if lost:
            contrasts[-1][pinned] -= np.linalg.lstsq(free[pinned].T, free[t])[0]
    weights, w = np.array(contrasts) @ summing, rng.normal(size=(1, n))
    root = np.linalg.cholesky(weights @ covariance(orders, partials, n) @ weights.T)
    errors = np.linalg.solve(root, weights @ w[0])
    gaps, point = Gaps(missing, *differences), np.array([partials])
    likelihood = gaps.likelihood(orders, w, w[:0])
    found = likelihood.outputs(point, likelihood.n)[0, -n:][gaps.has_residual]
    np.testing.assert_allclose(found, errors, atol=1e-8)
    assert likelihood.values(point)[0] == pytest.approx(concentrated(errors, root))


@pytest.mark.parametrize("n", [2, 64, 65])
def test_the_fractional_filter_is_the_binomial_series(rng, n):
    y, d = rng.normal(size=n), 0.3
    weights = special.binom(d, np.arange(n)) * (-1.0) ** np.arange(n)
    expected = signal.lfilter(np.convolve(weights, [1, -0.5]), [1, -0.2], y - y.mean())
    found = sum_of_squares(y[None], Orders(1, 1)).outputs(np.array([[0.5, 0.2, d]]), n)
    np.testing.assert_allclose(found[0], expected, atol=1e-12)


def vector_covariance(ar, ma, root, n, terms=400):
    k = len(root)
    psi = [np.eye(k), *ma, *np.zeros((terms, k, k))]
    for t in range(1, len(psi)):
        psi[t] = psi[t] + sum(a @ psi[t - lag] for lag, a in enumerate(ar[:t], 1))
    psi = np.array(psi) @ root
    gamma = [np.einsum("tij,tlj->il", psi[h:], psi[: len(psi) - h]) for h in range(n)]
    times = range(n)
    return np.block([[gamma[i - j] if i >= j else gamma[j - i].T for j in times] for i in times])


@pytest.mark.parametrize(
    ("k", "orders"),
    [
        (2, (0, 0)),
        (2, (1, 1)),
        (3, (1, 1)),
        (3, (2, 0)),
        (2, (1, 3)),
        (2, (3, 1)),
        (2, (1, 1, 1, 1, 3)),
    ],
)
def test_varma(rng, k, orders):
    n, root, orders = 50, np.tril(rng.uniform(0.5, 1, (k, k))), Orders(*orders)
    factors = [rng.uniform(-0.35, 0.35, (size, k, k)) for size in orders.sizes]
    whole = vector_covariance(*multiplied_out(factors, orders.period), root, n)
    factor, e = np.linalg.cholesky(whole), rng.normal(size=(n, k))
    y = (factor @ e.ravel()).reshape(n, k).T
    layout, x, slopes = Layout(orders, k, 1), rng.normal(size=(1, n)), rng.normal(size=(1, k))
    point = layout.pack(Parameters(factors, slopes, root))
    likelihood = VectorLikelihood((y + slopes.T @ x)[None], x, layout)
    np.testing.assert_allclose(likelihood.generate(point, e.T[None])[0], y, atol=1e-9)
    np.testing.assert_allclose(likelihood.whitened(point[None])[0][0], e.T, atol=1e-9)
    expected = (e**2).sum() / 2 + np.log(np.diag(factor)).sum()
    assert likelihood.values(point[None])[0] == pytest.approx(expected, abs=1e-8)


def test_a_vector_model_that_is_not_stationary_has_no_value(rng):
    likelihood = VectorLikelihood(
        rng.normal(size=(1, 1, 20)), np.zeros((0, 20)), Layout(Orders(1), 1, 0)
    )
    assert np.isnan(likelihood.values(np.array([[0.5, 0], [1.01, 0]]))).tolist() == [False, True]


def test_the_invertible_equivalent_has_the_same_autocovariances():
    ma, root = np.array([[[1.6, 0.3], [-0.2, 0.4]]]), np.array([[1.0, 0], [0.5, 2]])
    twin, twin_root = invertible_equivalent(ma, root)
    assert np.abs(np.linalg.eigvals(twin[0])).max() < 1
    np.testing.assert_allclose(
        vector_covariance([], twin, twin_root, 3), vector_covariance([], ma, root, 3), atol=1e-9
    )


def test_the_kernels_log_and_exp_agree_with_numpys(rng):
    """Two values of white noise with log deviation s have the objective y²/exp(2s) + 2s."""
    for s in (*rng.uniform(-100, 100, 50), *rng.uniform(-1, 1, 50)):
        y = np.full((1, 1, 2), np.exp(s))
        value = VectorLikelihood(y, np.zeros((0, 2)), Layout(Orders(0), 1, 0)).values(
            np.array([[s]])
        )
        assert value[0] == pytest.approx(1 + 2 * s, rel=1e-15, abs=2e-15)
