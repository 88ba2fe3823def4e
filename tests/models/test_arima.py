import numpy as np
import pytest
from statsmodels.tsa.arima.model import ARIMA

from portes_cli import fit, portest
from tests.models.support import AIR, LAKE, MACRO, NILE, drawn, errors, noise, values

AIRLINE = {"d": 1, "q": 1, "seasonal": {"period": 12, "d": 1, "q": 1}}

# From R's arima: the coefficients and variance, the standard errors, the log-likelihood, the AIC.
FROM_R = {
    "airline": (
        (AIR, AIRLINE),
        [-0.4018279, -0.55694484, 0.0013480348],
        [0.089643811, 0.07309965],
        (244.69953, -483.39906),
    ),
    "trend": (
        (LAKE, {"p": 2, "deterministic": "both"}),
        [1.0048181, -0.29130154, 580.09154, -0.021568096, 0.45661834],
        [0.097610702, 0.10036498, 0.46363579, 0.0080996522],
        (-101.19827, 212.39653),
    ),
    "differenced": (
        (NILE, "arima(1,1,1)"),
        [0.25437186, -0.87413264, 19769.293],
        [0.11939736, 0.060485069],
        (-630.62738, 1267.2548),
    ),
    "drift": (
        (MACRO[:, 0], {"p": 1, "d": 1, "q": 1, "deterministic": "constant"}),
        [0.62535488, -0.34981673, 0.0077777134, 6.8498413e-05],
        [0.13061441, 0.1519967, 0.0010077202],
        (681.7667, -1355.5334),
    ),
}


@pytest.mark.parametrize("case", FROM_R)
def test_agrees_with_r(case):
    arguments, estimates, standard_errors, criteria = FROM_R[case]
    ours = fit(*arguments)
    assert values(ours) == pytest.approx(estimates, rel=3e-4)
    assert errors(ours) == pytest.approx(standard_errors, rel=0.01)
    # R's prior on the start is wide rather than flat, which moves its likelihood a little.
    assert (ours.log_likelihood, ours.aic) == pytest.approx(criteria, abs=0.01)


def test_both_kinds_of_residual_agree_with_r():
    diffuse, plain = fit(AIR, AIRLINE | {"residuals": "diffuse"}), fit(AIR, AIRLINE)
    from_r = [0.0027242259, 0.0012587336, -0.0026097945, -0.016787797]
    assert diffuse.residuals[[0, 1, 11, 12]] == pytest.approx(from_r, rel=1e-4)
    # R's arima on the differences, where no prior enters.
    from_r = [0.03174825, 0.01201826, -0.01496892]
    assert plain.residuals[[0, 1, -1]] == pytest.approx(from_r, rel=1e-4)
    assert diffuse.residuals[13:] == pytest.approx(plain.residuals)
    spec = {"p": 1, "d": 1, "q": 1, "deterministic": "constant", "residuals": "diffuse"}
    from_r = [0.0078970505, 0.016182442, -0.014270153]
    assert fit(MACRO[:, 0], spec).residuals[:3] == pytest.approx(from_r, rel=1e-3)


def test_regression_with_seasonal_errors_agrees_with_statsmodels():
    x = noise(120, seed=1).cumsum()
    truth = {"ar": [0.5], "d": 1, "seasonal": {"period": 4, "ar": [0.6], "ma": [0.3]}}
    y = 2 * x + drawn(truth, 120)
    spec = {"p": 1, "d": 1, "exog": ["x"], "seasonal": {"period": 4, "p": 1, "q": 1}}
    ours = fit({"y": y, "x": x}, spec)
    model = ARIMA(np.diff(y), np.diff(x), (1, 0, 0), (1, 0, 1, 4), trend="n")
    point = values(ours)[[3, 0, 1, 2, 4]]
    theirs = model.smooth(point, cov_type="approx")
    assert model.score(point) == pytest.approx(0, abs=1e-3)
    assert (ours.log_likelihood, ours.aic, ours.aicc, ours.bic) == pytest.approx(
        (theirs.llf, theirs.aic, theirs.aicc, theirs.bic)
    )
    assert errors(ours) == pytest.approx(theirs.bse[[1, 2, 3, 0]], rel=1e-3)
    scaled = theirs.standardized_forecasts_error[0] * np.sqrt(point[-1])
    assert ours.residuals == pytest.approx(scaled, abs=1e-6)


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize(
    ("truth", "n", "order"),
    [
        ({"ar": [0.8], "ma": [-0.75]}, 100, (1, 0, 1)),
        ({}, 80, (0, 1, 1)),
        ({"ar": [0.5]}, 12, (1, 0, 1)),
        ({"ar": [0.995]}, 100, (2, 0, 0)),
        ({}, 60, (2, 0, 2)),
    ],
    ids=["near-cancelling", "over-differenced", "short", "near a unit root", "too many terms"],
)
def test_hard_cases_reach_statsmodels_likelihood(truth, n, order, seed):
    y, (p, d, q) = drawn(truth, n, seed), order
    ours = fit(y, {"p": p, "d": d, "q": q})
    model = ARIMA(np.diff(y, d), order=(p, 0, q), trend="n" if d else "c")
    point = values(ours)[[*[p + q] * (not d), *range(p + q), -1]]
    assert ours.log_likelihood == pytest.approx(model.loglike(point), abs=1e-5)
    assert ours.log_likelihood > model.loglike(model.fit(return_params=True)) - 0.01


def test_period_52():
    y = drawn({"ar": [0.5], "seasonal": {"period": 52, "d": 1, "ma": [-0.6]}}, 312)
    ours = fit(y, "arima(1,0,0)(0,1,1)[52]")
    model = ARIMA(y[52:] - y[:-52], None, (1, 0, 0), (0, 0, 1, 52), trend="n")
    assert ours.log_likelihood == pytest.approx(model.loglike(values(ours)))
    assert (np.abs(values(ours)[:2] - [0.5, -0.6]) < 3 * errors(ours)).all()


@pytest.mark.parametrize(
    ("model", "left"), [("arima(0,1,0)", np.diff(NILE)), ({"deterministic": "none"}, NILE)]
)
def test_a_model_with_no_coefficients(model, left):
    ours = fit(NILE, model)
    assert ours.residuals == pytest.approx(left)
    assert values(ours) == pytest.approx([np.mean(left**2)])
    assert portest(NILE, model, nrep=19).failed_reps == 0


def test_roots_on_the_edge_are_told():
    assert "over-differenced" in fit(noise(200), "arima(0,2,1)").warnings[0]
    no_mean = fit(1e6 + noise(100), {"p": 1, "deterministic": "none"})
    assert "boundary of stationarity" in no_mean.warnings[0]
    assert fit(LAKE, "arma(1,1)").warnings == ()


def test_an_arma_that_fits_no_better_than_chance_is_replicated_as_white_noise():
    def says_so(y):
        return any(
            "no better than chance" in note for note in portest(y, "arma(1,1)", nrep=19).notes
        )

    # The threshold is near the 90% point of the gain on white noise.
    assert sum(says_so(noise(100, seed=seed)) for seed in range(20)) >= 15
    assert not says_so(LAKE)
