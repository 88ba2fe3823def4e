"""Against R: forecast's auto.arima with approximation = FALSE, and urca's ur.kpss."""

import numpy as np
import pytest

from portes_cli import DataError, fit, portest, simulate
from portes_cli.api.inputs import load_model
from portes_cli.engine.innovations import Draws, elliptical
from portes_cli.models.arima.unit_roots import kpss, seasonal_strength
from portes_cli.series import Series
from tests.models.support import AIR, DAX, LAKE, LYNX, MACRO, NILE, noise


@pytest.mark.parametrize(
    ("y", "model", "name", "aicc"),
    [
        (AIR, "auto[12]", "ARIMA(0,1,1)(0,1,1)[12]", -483.21008),
        (DAX, "auto", "ARMA(0,0) with constant", 5388.8222),
        (NILE, "auto", "ARIMA(1,1,1)", 1267.5074),
        (MACRO[:, 0], "auto", "ARIMA(2,1,0) with drift", -1356.6542),
        (MACRO[:, 2], "auto", "ARIMA(1,1,0) with drift", -662.74718),
    ],
)
def test_picks_the_model_that_r_picks(y, model, name, aicc):
    ours = fit(y, model)
    assert ours.description == name
    assert ours.notes[0] == "The order was chosen by AICc."
    assert ours.aicc == pytest.approx(aicc, abs=0.01)


def test_finds_a_model_that_rs_search_passes_by():
    # auto.arima stops at ARIMA(0,1,0), with 220.26; this is its Arima's value for ARIMA(2,1,1).
    assert fit(LAKE, "auto").aicc == pytest.approx(213.5061, abs=0.01)


def test_kpss():
    from_r = [1.2212186, 0.06150879, 0.43721931]
    assert [kpss(y) for y in (LAKE, LYNX, DAX)] == pytest.approx(from_r)


def test_seasonal_strength():
    ours = [seasonal_strength(*case) for case in ((AIR, 12), (NILE, 4), (LYNX, 10))]
    assert ours == pytest.approx([0.96445397, 0.27287106, 0.74399785])


def test_given_orders_are_kept_and_differences_follow_the_regression():
    x = np.cumsum(1 + noise(150, seed=1))
    model = fit(
        {"y": x + noise(150), "x": x}, {"p": 1, "d": "auto", "q": "auto", "exog": ["x"]}
    ).model
    assert (model["p"], model["d"]) == (1, 0)
    assert fit(x.cumsum(), {"d": "auto"}).model["d"] == 2


def fitted(model, y, **more):
    return load_model(model, None).fit(Series("y", ("y",), y[None], range(len(y)), **more))


@pytest.mark.parametrize(("y", "model"), [(AIR, "auto[12]"), (LAKE, "auto")])
def test_a_replicate_gets_the_model_that_it_would_get_as_a_series(y, model):
    observed = fitted(model, y)
    batch = observed.simulate(Draws.for_block(elliptical(observed.covariance, None), 1, 0), 12)
    alone = [fitted(model, replicate[0]) for replicate in batch]
    assert len({one.model.name for one in alone}) > 2
    together = [row for refits in observed.refit(batch) for row in refits.residuals]
    expected = sorted((one.residuals**2).sum() for one in alone)
    assert sorted((row**2).sum() for row in together) == pytest.approx(expected, rel=1e-3)


def test_replicates_keep_the_start_the_drift_and_the_regression():
    x = noise(120, seed=1)
    y = 50 + np.cumsum(2 + noise(120)) + 3 * x
    observed = fitted({"p": "auto", "d": 1, "exog": ["x"]}, y, exog=x[None], exog_names=("x",))
    silence = Draws(lambda _, size, n: np.zeros((size, 1, n)), None)
    part = observed.model.regression
    expected = y[0] + part.mean * np.arange(120) + part.slopes[0] * (x - x[0])
    assert observed.simulate(silence, 1)[0, 0] == pytest.approx(expected)


def test_a_series_with_no_noise_is_refused():
    with pytest.raises(DataError, match="perfectly"):
        fit(np.sin(np.arange(80)), "auto")


def test_the_result_says_that_replicates_choose_again():
    result = portest(simulate(ar=[0.5], n=60, seed=1), "auto", nrep=19)
    assert any("chooses its own model" in note for note in result.notes)


def test_default_lags_leave_room_for_a_replicate_that_is_differenced_under_diffuse_residuals():
    y = np.random.default_rng(1).normal(size=26).cumsum()
    spec = {"p": "auto", "d": "auto", "q": "auto", "residuals": "diffuse"}
    result = portest(y, spec, nrep=39)
    assert (result.model["d"], result.failed_reps) == (0, 0)


def test_asymptotic_p_values_say_that_they_ignore_the_choice():
    assert "much too large" in " ".join(portest(NILE, "auto", method="asymptotic").notes)


def test_a_fixed_trend_is_written_as_one_and_not_as_a_difference():
    y = np.ravel(simulate(ar=[0.5], n=400, seed=1).values) + 0.05 * np.arange(400)
    assert fit(y, "auto").description == "ARMA(1,0) with constant and trend"
    # A given difference stays, beside the root that cancels it.
    kept = fit(y, {"p": "auto", "d": 1, "q": "auto"}).model
    assert kept["d"] == 1 and sum(kept["ma"]) == pytest.approx(-1, abs=0.01)


@pytest.mark.parametrize("height", [0.4, 2])
def test_a_fixed_season_is_written_as_fourier_terms(height):
    y = noise(364) + height * np.tile([0, 1, -1, 2, 0, -3, 1], 52)
    model = fit(y, "auto[7]").model
    assert (model["seasonal"]["d"], model["fourier"]) == (0, [{"period": 7, "harmonics": 3}])
