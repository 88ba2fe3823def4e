"""Against R 4.2's arima(method = "ML"), which takes NA, and statsmodels' exact diffuse filter."""

import numpy as np
import pytest
from statsmodels.tsa.statespace.sarimax import SARIMAX

from portes_cli import DataError, fit, portest
from tests.models.support import AIR, LAKE, MACRO, noise

AIRLINE = "arima(0,1,1)(0,1,1)[12]"


def with_gaps(y, *rows):
    y = y.copy()
    y[list(rows)] = np.nan
    return y


def test_an_arma_with_gaps_agrees_with_r():
    ours = fit(with_gaps(LAKE, 5, 6, 40, 77), "arma(1,1)", missing="keep")
    model = ours.model
    assert [*model["ar"], *model["ma"], model["mean"]] == pytest.approx(
        [0.75282, 0.29765, 579.05463], abs=2e-4
    )
    assert ours.log_likelihood == pytest.approx(-99.59238, abs=1e-4)


def test_gaps_among_the_first_values_of_the_airline_model_agree_with_r():
    ours = fit(with_gaps(AIR, 3, 15, 60, 61, 100), AIRLINE, missing="keep")
    assert [*ours.model["ma"], *ours.model["seasonal"]["ma"]] == pytest.approx(
        [-0.38796, -0.56051], abs=2e-4
    )
    # R's diffuse start is a variance of a million, which moves its likelihood a little.
    assert ours.log_likelihood == pytest.approx(238.33805, abs=0.01)
    assert ours.n == 144 - 5 - 13


def test_a_regression_with_drift_is_at_the_maximum_of_statsmodels_likelihood():
    x = noise(150, seed=1)
    y = with_gaps(np.cumsum(0.5 + noise(150)) + 2 * x, 10, 11, 90)
    spec = {"p": 1, "d": 1, "deterministic": "constant", "exog": ["x"]}
    model = fit({"y": y, "x": with_gaps(x, 10)}, spec, missing="keep").model
    exog = np.column_stack([np.arange(150), x])
    theirs = SARIMAX(y, exog, (1, 1, 0), use_exact_diffuse=True).fit(disp=False, pgtol=1e-8)
    ours = [model["mean"], model["slopes"]["x"], *model["ar"], model["cov"]]
    assert ours == pytest.approx(theirs.params, abs=1e-3)


@pytest.mark.parametrize("model", [AIRLINE, "auto[12]"])
@pytest.mark.parametrize("innov", ["gaussian", "wild"])
def test_a_few_gaps_leave_the_airline_model_passing(model, innov):
    result = portest(with_gaps(AIR, 30, 31, 70), model, missing="keep", nrep=19, innov=innov)
    assert (result.reject, result.failed_reps, result.n) == (False, 0, 128)


def test_what_cannot_take_gaps_says_so():
    with pytest.raises(DataError, match="--each"):
        fit(with_gaps(MACRO, 9), "arima(1,1,0)", missing="keep")
    with pytest.raises(DataError, match="remove that key"):
        fit(with_gaps(LAKE, 9), {"d": 1, "residuals": "diffuse"}, missing="keep")


@pytest.mark.parametrize(
    "model", ["arima(0,0,0)(0,1,0)[12]", AIRLINE, "auto[12]", "structural[12]"]
)
def test_gaps_do_not_hide_a_season_that_repeats_exactly(model):
    with pytest.raises(DataError, match="perfectly"):
        fit(with_gaps(np.tile(AIR[:12], 10), 15, 40), model, missing="keep")


@pytest.mark.parametrize("model", [AIRLINE, "structural[12]"])
def test_gaps_do_not_hide_a_regressor_that_the_season_holds_already(model):
    march = np.arange(144) % 12 == 2
    data = {"y": with_gaps(AIR, 26), "march": with_gaps(march.astype(float), 26)}
    with pytest.raises(DataError, match="cannot tell the effect of 'march'"):
        fit(data, model, exog="march", missing="keep")


@pytest.mark.parametrize("model", ["arima(1,1,0)", "structural"])
def test_a_regressor_that_moves_only_in_a_gap_is_refused(model):
    data = {"y": with_gaps(LAKE, 40), "strike": (np.arange(len(LAKE)) == 40).astype(float)}
    with pytest.raises(DataError, match="'strike'"):
        fit(data, model, exog="strike", missing="keep")


def test_a_step_that_falls_in_a_gap_is_estimated():
    step = (np.arange(len(LAKE)) >= 41).astype(float)
    data = {"y": with_gaps(LAKE + 50 * step, 40, 41), "step": step}
    slopes = fit(data, "arima(0,1,0)", exog="step", missing="keep").model["slopes"]
    # In a random walk it is the whole change across the gap.
    assert slopes["step"] == pytest.approx(50 + LAKE[42] - LAKE[39], abs=1e-3)


def test_a_gap_in_written_residuals_is_an_empty_cell(tmp_path, portes):
    rows = (f"{1875 + t},{'' if t == 5 else y}\n" for t, y in enumerate(LAKE))
    (tmp_path / "lake.csv").write_text("year,feet\n" + "".join(rows))
    written = tmp_path / "residuals.csv"
    portes(
        "fit", tmp_path / "lake.csv", "--missing", "keep", "-m", "arma(1,1)", "--residuals", written
    )
    assert written.read_text().splitlines()[6] == "1880,"
