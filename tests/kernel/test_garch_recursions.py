"""The kernel's GARCH family against plain loops, with SciPy's densities."""

import numpy as np
import pytest

from portes_cli.kernel.likelihood import Likelihood
from portes_cli.kernel.optimiser import Bounds, minimise
from portes_cli.models.common.arma_likelihood import Orders
from portes_cli.models.garch import parameters
from portes_cli.models.garch.variance import KINDS, Variance
from tests.models import garch_twin as twin

N = 75  # a multiple of no width, nor of the rows that share a logarithm
VARIANCE_ORDERS = [(1, 1), (2, 0), (3, 2)]


def some_variance(rng, kind, errors, arch, garch):
    """A point of the search, and the variance that it stands for."""
    variance = Variance(kind, errors, arch, garch)
    point = parameters.starts(variance)[2]
    point += rng.uniform(0, 0.1, len(point))
    return point, parameters.filled_in(variance, parameters.reported(variance, point, 1))


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("errors", ["normal", "t"])
@pytest.mark.parametrize("orders", VARIANCE_ORDERS)
@pytest.mark.parametrize(
    ("p", "q", "fixed"), [(0, 0, 1), (1, 0, 1), (1, 1, 1), (0, 0, 0), (2, 3, 2)]
)
def test_likelihood_and_outputs(rng, kind, errors, orders, p, q, fixed):
    y, regressors = rng.normal(size=N), rng.normal(size=(fixed, N))
    partials, departures = rng.uniform(-0.4, 0.4, p + q), rng.normal(0, 0.2, fixed)
    projections = rng.normal(0, 0.2, (p + 1, fixed))
    own, variance = some_variance(rng, kind, errors, *orders)
    point = np.concatenate([partials, departures, own])
    settings = (*Orders(p, q), *variance.settings())
    likelihood = Likelihood("garch", len(point), y[None], settings, regressors, projections)

    ar, ma = Orders(p, q).polynomials(partials)
    slopes = departures + projections[0] - ar @ projections[1:]
    e = twin.mean_errors(y, ar, ma, slopes @ regressors)
    sigmas = np.sqrt(twin.variances(variance, e))
    expected = -twin.log_densities(variance, e).sum() - N * np.log(2 * np.pi) / 2
    assert likelihood.values(point[None])[0] == pytest.approx(expected, rel=1e-12)
    outputs = likelihood.outputs(point[None], 2 * N)[0]
    np.testing.assert_allclose(outputs, [*(e / sigmas), *sigmas], atol=1e-12)


@pytest.mark.parametrize("df", [parameters.LEAST_DF, 3, 30, parameters.MOST_DF])
def test_the_t_density_holds_over_the_range_of_df(rng, df):
    y, variance = rng.standard_t(3, N), Variance("garch", "t", 1, 0, 1.5, (0.0,), None, (), df)
    likelihood = Likelihood("garch", 3, y[None], (*Orders(0), *variance.settings()))
    expected = -twin.log_densities(variance, y).sum() - N * np.log(2 * np.pi) / 2
    assert likelihood.values(np.array([[1.5, 0, 1 / df]]))[0] == pytest.approx(expected, rel=1e-11)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("orders", VARIANCE_ORDERS)
def test_draws(rng, kind, orders):
    _, v = some_variance(rng, kind, "normal", *orders)
    z, point = (
        rng.normal(size=(11, 1, N)),
        np.array([0.7, v.omega, *v.alpha, *(v.gamma or ()), *v.beta]),
    )
    expected = [twin.draws(v, 0.7, row) for row in z[:, 0]]
    recursion = Likelihood("garch", len(point), z[:0], (*Orders(0), *v.settings(powers=5)))
    np.testing.assert_allclose(recursion.generate(point, z)[:, 0], expected, rtol=1e-12)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("errors", ["normal", "t"])
def test_the_curvature_is_fishers_information(rng, kind, errors):
    """At the truth, that is the mean outer product of the scores."""
    n, (own, variance) = 20_000, some_variance(rng, kind, errors, 1, 1)
    df = variance.df
    y = twin.draws(
        variance, 1, rng.standard_t(df, n) * np.sqrt(1 - 2 / df) if df else rng.normal(size=n)
    )
    point, settings = np.append(0, own), (*Orders(0), *variance.settings())
    likelihood = Likelihood("garch", len(point), y[None], settings, np.ones((1, n)), np.zeros(1))

    def by_row(at):
        z, sigmas = likelihood.outputs(at[None], 2 * n).reshape(2, n)
        return twin.standard_log_density(z, 1 / at[-1] if df else None) - np.log(sigmas)

    scores = np.array([by_row(point + move) - by_row(point) for move in 1e-6 * np.eye(len(point))])
    expected = scores @ scores.T / 1e-12
    free = np.full(len(point), np.inf)
    curvature = minimise(likelihood, point[None], Bounds(-free, free), 1, 0).curvature[0]
    sizes = np.sqrt(np.outer(np.diag(expected), np.diag(expected)))
    np.testing.assert_allclose(curvature / sizes, expected / sizes, atol=0.12)


@pytest.mark.parametrize("omega", [-2000, 2000, 1e20])
def test_an_egarch_variance_beyond_a_double_is_inadmissible(rng, omega):
    settings = (*Orders(0), *Variance("egarch", "normal", 1, 1).settings())
    likelihood = Likelihood("garch", 4, rng.normal(size=(1, N)), settings)
    assert not np.isfinite(likelihood.values(np.array([[omega, 0.1, 0, 0.5]]))[0])
