"""Against R: forecast's auto.arima with approximation = FALSE, and urca's ur.kpss."""

import numpy as np
import pytest

from portes_cli import fit
from portes_cli.models.arima.unit_roots import kpss, seasonal_strength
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
