"""The shortcuts for long series and long periods, each against the slow way."""

import tracemalloc

import numpy as np
import pytest

from portes_cli import DataError, check, fit, simulate
from portes_cli.api.inputs import load_model
from portes_cli.engine.innovations import Draws, elliptical
from portes_cli.models.arima import differenced, search
from portes_cli.models.arima.whittle import whittle_likelihood
from portes_cli.models.common.arma_likelihood import Orders, exact_likelihood
from portes_cli.series import Series
from tests.models.support import noise

SEASONAL = {"ar": [0.9], "ma": [-0.3], "seasonal": {"period": 24, "ma": [0.5]}}


def drawn(spec, n):
    return np.array(simulate(spec, n, seed=1).values).ravel()


def test_whittles_likelihood_ratios_are_near_the_exact_ones():
    y, orders = drawn(SEASONAL, 6000)[None], Orders(1, 1, 0, 1, 24)
    points = np.array([[0.9, 0.3, -0.5], [0.7, 0.3, -0.5], [0.9, 0, -0.5], [0.9, 0.3, 0]])
    exact, rough = (
        np.array([likelihood.values(point[None])[0] for point in points])
        for likelihood in (exact_likelihood(orders, y, y[:0]), whittle_likelihood(orders, y))
    )
    assert rough[1:] - rough[0] == pytest.approx(exact[1:] - exact[0], rel=0.06)


def test_orders_ranked_by_whittle_are_about_as_good_as_those_ranked_exactly(monkeypatch):
    y = drawn(SEASONAL, 1500)
    quick = fit(y, "auto[24]")
    monkeypatch.setattr(differenced, "_LONG", 10**6)
    assert quick.aicc < fit(y, "auto[24]").aicc + 2


def test_slopes_under_the_known_filter_leave_a_replicate_nearly_its_own_residuals(monkeypatch):
    n = 1200
    x = (np.arange(n) >= np.arange(100, 1100, 100)[:, None]) * 1.0
    names = tuple("abcdefghij")
    series = Series("y", ("y",), drawn({"ar": [0.8]}, n)[None], range(n), exog=x, exog_names=names)

    def refitted():
        observed = load_model("arma(1,1)", list(names)).fit(series)
        noises = Draws.for_block(elliptical(observed.covariance, None), 1, 0)
        return observed.refit(observed.simulate(noises, 5))[0].residuals

    quick = refitted()
    monkeypatch.setattr(differenced, "_LONG", 10**6)
    assert 0 < (quick - refitted()).std() < 0.02


@pytest.mark.parametrize("gap", [0, np.nan])
def test_a_multistart_that_holds_many_slopes_finds_as_high_a_maximum(monkeypatch, gap):
    y = drawn({"ar": [0.8], "ma": [-0.4]}, 400)
    y[100] += gap
    spec = {"p": 2, "q": 2, "fourier": [{"period": 91.3, "harmonics": 8}]}
    quick = fit(y, spec, missing="keep")
    monkeypatch.setattr(search, "_MANY_SLOPES", 100)
    assert quick.aicc < fit(y, spec, missing="keep").aicc + 0.01


def test_a_multistart_on_the_factored_likelihood_finds_as_high_a_maximum(monkeypatch):
    y = drawn({"ar": [0.8], "ma": [-0.4], "seasonal": {"period": 40, "ma": [-0.6]}}, 400)
    quick = fit(y, "arima(2,0,2)(0,0,1)[40]")
    monkeypatch.setattr(search, "_MANY_CYCLES", 100)
    assert quick.aicc < fit(y, "arima(2,0,2)(0,0,1)[40]").aicc + 0.01


def test_several_periods_give_seasonal_terms_to_the_shortest_and_fourier_terms_to_the_rest():
    model = load_model("auto[168,24]", None).document()
    assert model["seasonal"]["period"] == 24
    # The seventh harmonic of a week is the day itself.
    assert model["fourier"] == [{"period": 168, "harmonics": 6}]
    assert load_model("auto[1,365.25]", None).document()["fourier"][0]["period"] == 365.25


def test_check_takes_a_long_period_by_fourier_terms_and_never_by_states():
    y = noise(600) + 3 * np.sin(2 * np.pi * np.arange(600) / 144)
    model = check(y, "auto", period=144, nrep=19).model
    assert "seasonal" not in model and model["fourier"] == [{"period": 144, "harmonics": 10}]
    assert check(y, "ets", period=144, nrep=19).model["season"] == "N"


def test_one_gap_under_a_long_seasonal_difference_costs_one_residual():
    y = drawn({"ar": [0.7], "seasonal": {"period": 288, "d": 1}}, 20_000)
    whole = fit(y, "arima(1,0,0)(0,1,0)[288]")
    y[5000] = np.nan
    gapped = fit(y, "arima(1,0,0)(0,1,0)[288]", missing="keep")
    assert gapped.estimates[0][1] == pytest.approx(whole.estimates[0][1], abs=1e-3)
    assert gapped.n == whole.n - 1


def test_a_fit_with_many_gaps_is_refused_before_its_memory_is_taken():
    y = noise(30_000)
    y[7::7][:-1] = np.nan
    tracemalloc.start()
    with pytest.raises(DataError, match="past the limit"):
        fit(y, "arima(2,0,2)(2,2,2)[1000]", missing="keep")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 50e6
