import pickle

import numpy as np
import pytest
from scipy import optimize

from portes_cli import fit
from portes_cli.kernel import library
from portes_cli.kernel.likelihood import Likelihood
from portes_cli.kernel.optimiser import Bounds, minimise
from portes_cli.models.common.arma_likelihood import Orders, exact_likelihood
from portes_cli.numerics.standard_errors import standard_errors
from tests.models.support import AIR, LAKE, MACRO

FREE = Bounds(np.full(2, -np.inf), np.full(2, np.inf))
ARMA22 = Orders(2, 2)


def least_squares(design, targets):
    """With no ARMA terms, the objective is (n/2) log(RSS/n)."""
    return exact_likelihood(Orders(0), targets, design.T)


def lake():
    return exact_likelihood(ARMA22, (LAKE - LAKE.mean())[None], np.zeros((0, 98)))


@pytest.mark.parametrize("count", [1, 4, 11])
def test_bounded_least_squares_agree_with_scipy(rng, count):
    design = rng.normal(size=(90, count)) + rng.normal(size=(90, 1))
    targets, bounds = (
        3 * rng.normal(size=(20, 90)),
        Bounds(np.full(count, -0.3), np.full(count, 0.5)),
    )
    found = minimise(least_squares(design, targets), np.zeros((20, count)), bounds, 1e-10, 100)
    expected = [optimize.lsq_linear(design, y, bounds, method="bvls").x for y in targets]
    assert found.converged.all()
    np.testing.assert_allclose(found.parameters, expected, atol=1e-5)


def test_a_ridge_is_followed_and_an_unfinished_search_says_so():
    likelihood, bounds, start = lake(), ARMA22.bounds(98, 1e-10), np.zeros((1, 4))
    found = minimise(likelihood, start, bounds, 1e-10, 200)
    polished = optimize.minimize(
        lambda x: likelihood.values(x[None])[0], found.parameters[0], method="Nelder-Mead"
    )
    assert found.converged[0]
    assert found.value[0] == pytest.approx(polished.fun, abs=1e-6)
    assert not minimise(likelihood, start, bounds, 1e-10, 2).converged[0]


def test_an_inadmissible_start_fails_alone_or_loses_to_another(rng):
    likelihood = Likelihood("subset", 2, rng.normal(size=(1, 50)), [1, 3])
    starts = np.array([[1.5, 0.2], [0.5, 0.2]])
    apart = minimise(likelihood, starts, FREE, 1e-10, 100)
    assert apart.converged.tolist() == [False, True]
    assert minimise(likelihood, starts, FREE, 1e-10, 100, tries=2).value[0] == apart.value[1]


def test_a_fit_depends_neither_on_its_batch_nor_on_the_pauses(rng):
    # This much work makes the kernel pause several times.
    y, bounds = rng.normal(size=(40, 5000)), ARMA22.bounds(5000, 1e-3)
    starts = np.tile([[0.5, 0, 0.4, 0], [-0.5, 0, 0, 0.1]], (40, 1))
    together = minimise(exact_likelihood(ARMA22, y, y[:0]), starts, bounds, 1e-3, 200, 2)
    for member, point in enumerate(together.parameters):
        alone = minimise(
            exact_likelihood(ARMA22, y[[member]], y[:0]), starts[:2], bounds, 1e-3, 200, 2
        )
        assert alone.parameters[0].tolist() == point.tolist()


@pytest.mark.parametrize(
    ("y", "model"),
    [(AIR, "auto[12]"), (LAKE, "arfima(1,1)"), (np.diff(MACRO[:, :2], axis=0), "varma(1,1)")],
)
def test_every_width_gives_the_portable_ones_estimates(monkeypatch, y, model):
    ours = fit(y, model).model
    monkeypatch.setattr(library, "widths", lambda: (2,))
    assert ours == fit(y, model).model


def test_standard_errors_invert_the_information_and_skip_a_bound(rng):
    design = rng.normal(size=(30, 2))
    y = design @ [1, 2] + rng.normal(size=30)
    likelihood, held = least_squares(design, y[None]), Bounds(FREE.lower, np.array([np.inf, 0.5]))
    for bounds, variances in (
        (FREE, np.diag(np.linalg.inv(design.T @ design))),
        (held, np.array([1 / (design[:, 0] @ design[:, 0]), np.nan])),
    ):
        found = minimise(likelihood, np.zeros((1, 2)), bounds, 1e-12, 100)
        noise = np.mean((y - design @ found.parameters[0]) ** 2)
        point, curvature = found.parameters[0], found.curvature[0]
        errors = standard_errors(likelihood, point, curvature, bounds, lambda x: 3 * x)
        np.testing.assert_allclose(errors, 3 * np.sqrt(noise * variances), rtol=1e-4)


def test_arrays_that_the_kernel_would_overrun_are_refused():
    likelihood = lake()
    with pytest.raises(ValueError, match="4 parameters"):
        likelihood.values(np.zeros((1, 3)))
    with pytest.raises(ValueError, match="4 parameters"):
        minimise(likelihood, np.zeros((1, 2)), FREE, 1e-3, 10)
    with pytest.raises(ValueError, match="more jobs than members"):
        minimise(least_squares(np.eye(3, 2), np.ones((2, 3))), np.zeros((3, 2)), FREE, 1e-3, 10)
    # Its addresses would mean nothing in another process.
    with pytest.raises(ValueError, match="pickled"):
        pickle.dumps(likelihood)
