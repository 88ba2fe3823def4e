import numpy as np
import pytest
from statsmodels.tsa.statespace.structural import UnobservedComponents

from portes_cli import DataError, UsageError, fit, portest, simulate
from portes_cli.models.loading import load_spec
from tests.helpers import SAMPLES
from tests.models.support import AIR, NILE, errors, noise, values

pytestmark = pytest.mark.filterwarnings("ignore")
VARIANCES = {"irregular": 1.0, "level": 0.5, "slope": 0.1, "seasonal": 0.3}
FULL = {"model": "structural", "level": "trend", "period": 4, "variances": VARIANCES}


def test_the_nile_has_the_variances_of_durbin_and_koopman():
    """Time Series Analysis by State Space Methods, chapter 2."""
    assert values(fit(NILE, "structural")) == pytest.approx([15099, 1469.1], rel=2e-3)


def test_agrees_with_statsmodels_in_the_units_of_the_data():
    x = 50 + noise(2, 120)
    y = simulate(FULL, 120, seed=2).values + [2, -1] @ x
    ours = fit({"y": y, "a": x[0], "b": x[1]}, FULL, exog=["a", "b"])
    model = UnobservedComponents(y, "lltrend", seasonal=4, exog=x.T, use_exact_diffuse=True)
    theirs = model.fit(values(ours) * 1.1, disp=0, maxiter=500)
    assert values(ours) == pytest.approx(theirs.params, rel=0.02)
    assert errors(ours) == pytest.approx(theirs.bse, rel=0.02)
    assert ours.log_likelihood == pytest.approx(theirs.llf_obs[5:].sum(), abs=1e-3)
    assert ours.residuals == pytest.approx(theirs.standardized_forecasts_error[0, 5:], abs=0.01)
    initial, state = ours.model["initial"], model.smooth(values(ours)).smoothed_state[:, 0]
    assert [initial["level"], initial["slope"]] == pytest.approx(state[:2])
    ahead = [np.linalg.matrix_power(model.ssm["transition"], t) @ state for t in range(4)]
    assert initial["seasonal"] == pytest.approx([one[2] for one in ahead])


def test_simulated_series_have_the_covariance_that_the_matrices_give():
    model = UnobservedComponents(np.zeros(9), "lltrend", seasonal=4)
    model.update(list(VARIANCES.values()))
    z, t, r = (model.ssm[name] for name in ("design", "transition", "selection"))
    state, expected = np.zeros((5, 5)), []
    for _ in range(9):
        expected.append((z @ state @ z.T).item() + VARIANCES["irregular"])
        state = t @ state @ t.T + r @ model.ssm["state_cov"] @ r.T
    initial = {"level": 10, "slope": 2, "seasonal": [3, -1, 0, -2]}
    drawn = simulate(FULL | {"initial": initial}, 9, reps=20_000, seed=1).values
    assert drawn.var(axis=0) == pytest.approx(expected, rel=0.04)
    path = 10 + 2 * np.arange(9) + np.resize(initial["seasonal"], 9)
    assert drawn.mean(axis=0) == pytest.approx(path, abs=0.1)


def test_a_fit_is_stored_and_simulated(portes):
    model = "{model: structural, level: trend, fourier: [{period: 12, harmonics: 2}]}"
    air = SAMPLES / "air_passengers.csv"
    assert portes("fit", air, "--transform", "log", "--model", model, "-o", "a.yaml")[::2] == (
        0,
        "",
    )
    drawn = simulate("a.yaml", 12, reps=500, seed=1).values
    assert drawn.mean(axis=0) == pytest.approx(AIR[:12], abs=0.15)


def test_a_variance_of_zero_is_said_and_has_no_standard_error():
    ours = fit(AIR, "structural(trend)[12]")
    assert ours.estimates[2] == ("variance[slope]", 0, None)
    assert ours.notes == ("The variance is estimated as 0 for: slope.",)


def test_the_period_comes_from_the_dates_only_if_none_is_given():
    assert load_spec("structural").with_period(12).name == "structural(local)[12]"
    assert load_spec("structural[1]").with_period(12).periods == ()
    (warning,) = fit(SAMPLES / "air_passengers.csv", "structural").warnings
    assert "--model 'structural[12]'" in warning


def test_cores_and_early_stopping():
    alone = portest(NILE, "structural", early_stop=True)
    assert alone.nrep < 200
    assert portest(NILE, "structural", early_stop=True, ncores=2).rows == alone.rows


@pytest.mark.parametrize(
    ("spec", "words"),
    [
        ({"variances": {"level": 1}}, "variances.irregular: must be"),
        ({"variances": VARIANCES}, "variances.slope: needs `level: trend`"),
        ({"period": 4, "initial": {"seasonal": [1, 2]}}, "must hold 4 numbers"),
        ({}, "no values for variances"),
    ],
)
def test_a_bad_spec_is_named(spec, words):
    with pytest.raises(UsageError, match=words):
        simulate({"model": "structural"} | spec)


@pytest.mark.parametrize(
    ("data", "model", "words"),
    [
        (noise(20), "structural[12]", "too few observations"),
        (noise(1000), "structural[365]", "`fourier` terms"),
        (np.arange(50.0), "structural(trend)", "perfectly"),
        (
            AIR,
            {"model": "structural", "period": 4, "fourier": {"period": 4, "harmonics": 1}},
            "already",
        ),
    ],
)
def test_what_cannot_be_fitted_is_named(data, model, words):
    with pytest.raises(DataError, match=words):
        fit(data, model)


def test_gaps_stay_in_their_place():
    y = np.where(np.isin(np.arange(144), [3, 50, 51, 100]), np.nan, AIR)
    ours = fit(y, "structural[12]", missing="keep")
    model = UnobservedComponents(y, "llevel", seasonal=12, use_exact_diffuse=True)
    theirs = model.fit(disp=0, maxiter=500)
    assert ours.log_likelihood == pytest.approx(theirs.llf_obs[16:].sum(), abs=0.02)
    assert (np.flatnonzero(np.isnan(ours.residuals)) + 16).tolist() == [50, 51, 100]
    for innov in ("gaussian", "wild", "bootstrap"):
        assert portest(y, "structural[12]", missing="keep", nrep=2, innov=innov).failed_reps == 0


def test_a_regressor_may_be_missing_in_a_gap():
    gap, x = np.arange(100) == 40, noise(100)
    data = {"y": np.where(gap, np.nan, NILE + 100 * x), "x": x}
    fits = [
        fit(one, "structural", exog="x", missing="keep")
        for one in (data, data | {"x": np.where(gap, np.nan, x)})
    ]
    assert values(fits[1]) == pytest.approx(values(fits[0]), rel=1e-3)
