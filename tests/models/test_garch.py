import numpy as np
import pytest
from statsmodels.tools.numdiff import approx_hess3

from portes_cli import fit, portest
from tests.models.support import FTSE, drawn, errors, noise, values

# From R's fGarch, in our order: estimates, standard errors, log-likelihood, first residuals.
FROM_R = {
    "garch(1,1)": (
        [0.048981544, 0.0084643374, 0.044959343, 0.94259612],
        [0.016798601, 0.0044209015, 0.011811301, 0.016981029],
        -2134.8089,
        [0.78901816, -0.6813909, 1.0939198, 0.67338021],
    ),
    "ar(1)+garch(1,1)": (
        [0.08561694, 0.044875295, 0.0089211445, 0.045898877, 0.94077515],
        [0.024015825, 0.016728426, 0.0045993091, 0.011891088, 0.017355505],
        -2128.1582,
        [0, -0.7642612, 1.1721277, 0.58728261],
    ),
    "garch(2,0)": (
        [0.041691583, 0.49425747, 0.11972547, 0.10474978],
        [0.017998951, 0.025355889, 0.030232664, 0.028035977],
        -2185.7335,
        [0.79642132, -0.66527387, 1.1401786, 0.68423903],
    ),
}


@pytest.mark.parametrize("model", FROM_R)
def test_agrees_with_fgarch(model):
    estimates, standard_errors, likelihood, residuals = FROM_R[model]
    ours = fit(FTSE, model)
    assert values(ours) == pytest.approx(estimates, rel=1e-3)
    # fGarch's Hessian takes coarse steps; a plain loop below gives the sharp check.
    assert errors(ours) == pytest.approx(standard_errors, rel=0.15)
    assert ours.log_likelihood == pytest.approx(likelihood, abs=1e-3)
    assert ours.residuals[:4] == pytest.approx(residuals, abs=1e-4)


def test_a_moving_average_and_two_betas_agree_with_fgarch():
    ours = fit(FTSE, {"model": "garch", "q": 1, "garch": 2})
    assert ours.log_likelihood == pytest.approx(-2128.0865, abs=1e-3)
    assert ours.residuals[:4] == pytest.approx([0, -0.67891139, 1.1503577, 0.57099156], abs=1e-3)


def test_standard_errors_match_the_hessian_of_a_plain_loop():
    def loss(x):
        mean, omega, alpha, beta = x.tolist()
        squares = (FTSE - mean) ** 2
        variances = [omega + (alpha + beta) * squares.mean()]
        for square in squares[:-1].tolist():
            variances.append(omega + alpha * square + beta * variances[-1])
        return (np.log(variances) + squares / variances).sum() / 2

    ours = fit(FTSE, "garch(1,1)")
    hessian = approx_hess3(values(ours), loss, 1e-5)
    assert errors(ours) == pytest.approx(np.sqrt(np.diag(np.linalg.inv(hessian))), rel=0.01)


def test_the_edge_of_stationarity_still_gives_a_test():
    y = noise(300) * np.exp(np.arange(300) / 60)
    result = portest(y, "garch(1,1)", nrep=50, squared=True)
    assert result.model["alpha"][0] + result.model["beta"][0] >= 1
    assert "edge of stationarity" in result.warnings[0]
    assert result.failed_reps <= 1


@pytest.mark.parametrize("seed", range(4))
def test_plain_noise_fits_at_least_as_well_as_a_constant_variance(seed):
    y = noise(200, seed=seed)
    assert fit(y, "garch(1,1)").log_likelihood > fit(y, "arma(0,0)").log_likelihood - 1e-6
    assert portest(y, "garch(1,1)", nrep=30).failed_reps <= 1


def test_simulated_variance_and_clustering_follow_bollerslev():
    alpha, beta = 0.1, 0.7
    y = drawn({"model": "garch", "omega": 0.4, "alpha": [alpha], "beta": [beta]}, 100_000)
    first = alpha * (1 - alpha * beta - beta**2) / (1 - 2 * alpha * beta - beta**2)
    assert y.var() == pytest.approx(2, rel=0.03)
    assert np.corrcoef(y[1:] ** 2, y[:-1] ** 2)[0, 1] == pytest.approx(first, abs=0.02)
