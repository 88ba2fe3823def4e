import numpy as np
import pytest
from scipy.optimize import lsq_linear

from portes_cli.numerics.optimiser import Bounds, Evaluation, minimise
from portes_cli.numerics.standard_errors import standard_errors

FREE = Bounds(np.full(2, -np.inf), np.full(2, np.inf))


def half_the_squares(errors_at):
    def objective(parameters, members):
        errors = errors_at(parameters, members)
        return Evaluation((errors**2).sum(axis=0) / 2, [(errors, 1.0)])

    return objective


def linear(design, targets):
    return half_the_squares(lambda x, at: np.tensordot(design, x, 1) - targets[:, None, at])


@pytest.mark.parametrize("size", [3, 60])
def test_bounded_least_squares_agree_with_scipy(rng, size):
    design = rng.normal(size=(20, 4)) + rng.normal(size=(20, 1))
    targets, bounds = 3 * rng.normal(size=(20, size)), Bounds(np.full(4, -0.3), np.full(4, 0.5))
    found = minimise(linear(design, targets), np.zeros((size, 4)), bounds, 1e-10, 100)
    expected = [lsq_linear(design, target, bounds, method="bvls").x for target in targets.T]
    assert found.converged.all()
    np.testing.assert_allclose(found.parameters, expected, atol=1e-5)


def test_rosenbrocks_valley_is_followed_and_an_unfinished_search_says_so(rng):
    valley = half_the_squares(lambda x, _: np.array([10 * (x[1] - x[0] ** 2), 1 - x[0]]))
    starts = np.array([[-1.2, 1.0], [3.0, -2.0]])
    found = minimise(valley, starts, FREE, 1e-10, 200)
    assert found.converged.all()
    np.testing.assert_allclose(found.parameters, 1, atol=1e-3)
    assert not minimise(valley, starts[:1], FREE, 1e-10, 2).converged.any()


def test_an_inadmissible_start_fails_alone(rng):
    logs = half_the_squares(lambda x, _: np.log(x))
    found = minimise(logs, np.array([[9.0, 0.1], [-1.0, 1.0]]), FREE, 1e-10, 100)
    assert found.converged.tolist() == [True, False]
    np.testing.assert_allclose(found.parameters[0], 1, atol=1e-4)


def test_standard_errors_invert_the_information_and_skip_a_bound(rng):
    design = rng.normal(size=(30, 2))
    objective = linear(design, design @ np.ones((2, 1)))
    held = Bounds(FREE.lower, np.array([np.inf, 0.5]))
    for bounds, variances in (
        (FREE, np.diag(np.linalg.inv(design.T @ design))),
        (held, [1 / (design[:, 0] @ design[:, 0]), np.nan]),
    ):
        found = minimise(objective, np.zeros((1, 2)), bounds, 1e-10, 100)
        errors = standard_errors(objective, found, bounds, lambda x: 3 * x)
        np.testing.assert_allclose(errors, 3 * np.sqrt(variances), rtol=1e-6)
