"""Whitening and colouring against the Cholesky factor of the whole covariance matrix."""

import numpy as np
import pytest
from scipy import linalg, special
from statsmodels.tsa.arima_process import arma_acovf

from portes_cli.numerics import arma, varma
from portes_cli.numerics.fractional import fractional_noise, fractional_weights, mean_variance


@pytest.mark.parametrize("n", [2, 120])
@pytest.mark.parametrize(
    ("ar", "ma"),
    [
        ([], []),
        ([0.999], []),
        ([], [-1.0]),
        ([0.7], [-0.69]),
        ([0.5, -0.3, 0.2], [0.4]),
        ([0.5], [0.4, 0.2, -0.3]),
        ([], [-0.4, *[0] * 10, -0.6, 0.24]),
        ([*[0] * 11, 0.8], [0.3]),
        ([0.3], [*[0] * 19, 0.5]),
    ],
)
def test_arma(rng, ar, ma, n):
    ar, ma = np.array(ar, dtype=float), np.array(ma, dtype=float)
    gamma = arma_acovf(np.append(1, -ar), np.append(1, ma), max(n, 30))[:n]
    root, e = np.linalg.cholesky(linalg.toeplitz(gamma)), rng.normal(size=n)
    y = root @ e
    np.testing.assert_allclose(arma.Colouring(ar, ma, n)(e[None, None])[0, 0], y, atol=1e-8)
    white = y[:, None].copy()
    logs = arma.whiten(white, ar[:, None], ma[:, None])
    np.testing.assert_allclose(white[:, 0], e, atol=1e-8)
    assert logs.sum() == pytest.approx(np.log(np.diag(root)).sum(), abs=1e-8)


def vector_covariance(ar, ma, root, n, terms=300):
    k = len(root)
    psi = [np.eye(k), *ma, *np.zeros((terms, k, k))]
    for t in range(1, len(psi)):
        psi[t] = psi[t] + sum(a @ psi[t - lag] for lag, a in enumerate(ar[:t], 1))
    psi = np.array(psi) @ root
    gamma = [np.einsum("tij,tlj->il", psi[h:], psi[: len(psi) - h]) for h in range(n)]
    times = range(n)
    return np.block([[gamma[i - j] if i >= j else gamma[j - i].T for j in times] for i in times])


@pytest.mark.parametrize(("k", "p", "q"), [(2, 0, 0), (2, 1, 1), (3, 2, 0), (2, 1, 3), (2, 3, 1)])
def test_varma(rng, k, p, q):
    n, root = 12, np.tril(rng.uniform(0.5, 1, (k, k)))
    ar, ma = rng.uniform(-0.3, 0.3, (p, k, k)), rng.uniform(-0.6, 0.6, (q, k, k))
    factor, e = np.linalg.cholesky(vector_covariance(ar, ma, root, n)), rng.normal(size=(n, k))
    y = (factor @ e.ravel()).reshape(n, k)
    np.testing.assert_allclose(varma.Colouring(ar, ma, root, n)(e.T[None])[0].T, y, atol=1e-9)
    white, logs = varma.whiten(*(part[..., None] for part in (y, ar, ma, root)))
    np.testing.assert_allclose(white[:, 0], e.ravel(), atol=1e-9)
    np.testing.assert_allclose(logs[:, 0], np.log(np.diag(factor)), atol=1e-9)


def test_a_model_that_is_not_stationary_spoils_only_its_own_series(rng):
    y, ar = rng.normal(size=(20, 2)), np.array([[0.5, 1.01]])
    vector, _ = varma.whiten(
        y[:, None], ar[:, None, None], np.zeros((0, 1, 1, 2)), np.ones((1, 1, 2))
    )
    arma.whiten(y, ar, ar[:0])
    assert vector[:, 0] == pytest.approx(y[:, 0])
    assert np.isnan([vector[0, 1], y[0, 1]]).all()


def test_the_invertible_twin_has_the_same_autocovariances():
    ma, root = np.array([[[1.6, 0.3], [-0.2, 0.4]]]), np.array([[1.0, 0], [0.5, 2]])
    twin, twin_root = varma.invertible_twin(ma, root)
    assert np.abs(np.linalg.eigvals(twin[0])).max() < 1
    np.testing.assert_allclose(
        vector_covariance([], twin, twin_root, 3), vector_covariance([], ma, root, 3), atol=1e-9
    )


@pytest.mark.parametrize("d", [-0.45, 0.1, 0.499])
def test_fractional_noise_has_hoskings_autocovariances(rng, d):
    lags, e, g = np.arange(60), rng.normal(size=60), special.gamma
    covariance = linalg.toeplitz(g(1 - 2 * d) * g(lags + d) / (g(d) * g(1 - d) * g(lags + 1 - d)))
    assert fractional_noise(e, d) == pytest.approx(np.linalg.cholesky(covariance) @ e)
    assert mean_variance(d, 60) == pytest.approx(covariance.mean())
    binomial = special.binom(d, lags) * (-1.0) ** lags
    assert fractional_weights(np.array(d), 60) == pytest.approx(binomial)
