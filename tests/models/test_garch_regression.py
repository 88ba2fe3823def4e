"""`garch` with `form: regression`: a regression whose errors are ARMA with GARCH innovations."""

import numpy as np
import pytest

from portes_cli import fit, portest, simulate

ERRORS = {"model": "garch", "ar": [0.7], "ma": [0.3], "omega": 0.1, "alpha": [0.15], "beta": [0.75]}
MODEL = {"model": "garch", "p": 1, "q": 1, "form": "regression", "deterministic": "both"}
N = 3000


@pytest.fixture(scope="module")
def data():
    x = np.random.default_rng(1).normal(size=N)
    errors = simulate(ERRORS, N, seed=2).values
    return {"y": 5 + 0.01 * np.arange(1, N + 1) + 2 * x + errors, "x": x}


@pytest.fixture(scope="module")
def fitted(data):
    return fit(data, MODEL, exog="x")


def test_the_truth_is_within_three_standard_errors(fitted):
    """(1 − 0.7B)(5 + 0.01t) = 1.507 + 0.003t."""
    truth = [0.7, 0.3, 1.507, 0.003, 2, 0.1, 0.15, 0.75]
    for (name, estimate, error), true in zip(fitted.estimates, truth, strict=True):
        assert abs(estimate - true) < 3 * error, name


def test_the_residuals_are_those_of_a_plain_loop(data, fitted):
    spec = fitted.model
    u, e = data["y"] - spec["slopes"]["x"] * data["x"], np.zeros(N)
    for t in range(1, N):
        line = spec["constant"] + spec["trend"] * (t + 1)
        e[t] = u[t] - line - spec["ar"][0] * u[t - 1] - spec["ma"][0] * e[t - 1]
    (alpha,), (beta,) = spec["alpha"], spec["beta"]
    variances = [spec["omega"] + (alpha + beta) * np.mean(e**2)]
    for error in e[:-1]:
        variances.append(spec["omega"] + alpha * error**2 + beta * variances[-1])
    assert fitted.residuals == pytest.approx(e / np.sqrt(variances), abs=1e-7)
    assert fit(data, fitted, fixed=True).residuals == pytest.approx(fitted.residuals, abs=1e-7)


def test_a_regressor_moves_a_simulation_in_its_own_row_alone(write_csv):
    spec = ERRORS | {"form": "regression", "exog": ["x"], "slopes": {"x": 2}}
    x = np.eye(50)[10]
    with_x = simulate(spec, 50, seed=3, exog_file=write_csv({"x": x})).values
    assert with_x - simulate(ERRORS, 50, seed=3).values == pytest.approx(2 * x)


def test_the_true_model_passes_and_the_other_form_fits_far_worse(data):
    options = {"exog": "x", "nrep": 39, "lags": [5]}
    assert not portest(data, MODEL, **options).reject
    assert fit(data, MODEL | {"form": "armax"}, exog="x").aic > fit(data, MODEL, exog="x").aic + 500
