"""Against statsmodels' VARMAX, whose Kalman filter is run at our estimates."""

import numpy as np
import pytest
from statsmodels.tsa.api import VARMAX

from portes_cli import fit, invertq
from tests.models.support import drawn, errors, noise, values

pytestmark = pytest.mark.filterwarnings("ignore:Estimation of VARMA")

TRUTH = {
    "ar": [[[0.5, 0.1], [0.4, 0.5]]],
    "ma": [[[0.3, -0.4], [0.5, 0.2]]],
    "cov": [[1, 0.5], [0.5, 2]],
}


def their_parameters(model):
    root = np.linalg.cholesky(model["cov"])[np.tril_indices(2)]
    return np.concatenate([*(np.ravel(model.get(key, [])) for key in ("ar", "ma")), root])


@pytest.mark.parametrize(("p", "q"), [(1, 1), (0, 1), (1, 0)])
def test_the_fit_is_a_maximum_of_their_likelihood(p, q):
    y = drawn(TRUTH, 150)
    ours = fit(y, {"model": "varma", "p": p, "q": q, "deterministic": "none"})
    model, point = VARMAX(y, order=(p, q), trend="n"), their_parameters(ours.model)
    theirs = model.smooth(point, cov_type="approx")
    assert ours.log_likelihood == pytest.approx(theirs.llf)
    assert (ours.aic, ours.bic) == pytest.approx((theirs.aic, theirs.bic))
    assert model.score(point) == pytest.approx(0, abs=2e-3)
    assert errors(ours) == pytest.approx(theirs.bse[:-3], rel=0.01)
    assert ours.residuals[60:] == pytest.approx(theirs.resid[60:], abs=1e-3)
    assert invertq(ours).ok


def test_differences_a_mean_and_a_regressor():
    x = noise(150, seed=1)
    y = drawn(TRUTH | {"d": 1, "mean": [1, -2]}, 150) + np.outer(x, [3, 1])
    spec = {"model": "varma", "p": 1, "d": 1, "q": 1, "deterministic": "constant", "exog": ["x"]}
    ours = fit({"a": y[:, 0], "b": y[:, 1], "x": x}, spec)
    left = np.diff(y - np.outer(x, ours.model["slopes"]["x"]), axis=0) - ours.model["mean"]
    theirs = VARMAX(left, order=(1, 1), trend="n").loglike(their_parameters(ours.model))
    assert ours.log_likelihood == pytest.approx(theirs)
    assert (np.abs(values(ours)[8:12] - [1, -2, 3, 1]) < 3.5 * errors(ours)[8:]).all()


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("seasonal", [False, True])
def test_the_invertible_twin_is_the_one_reported(seasonal, seed):
    ma = {"ma": [[[0.9, 0.1], [0, -0.85]]]}
    truth = {"seasonal": {"period": 2, **ma}} if seasonal else ma
    rows = invertq(fit(drawn(truth, 40, seed), truth)).rows
    assert max(row.max_modulus for row in rows) < 1.002
