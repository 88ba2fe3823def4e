"""`auto` finds the events that were put into a series, for every family that takes regressors."""

import json

import numpy as np
import pytest
from scipy.signal import lfilter

from portes_cli import DataError, fit, simulate
from portes_cli.models.base import ErrorModel
from portes_cli.models.events.filters import ErrorFilter
from portes_cli.models.events.scan import Scan, critical_value, robust_deviation
from tests.helpers import SAMPLES, SHARED, needs_shared

N = 240
AIRLINE = {"d": 1, "ma": [-0.4], "seasonal": {"period": 12, "d": 1, "ma": [-0.55]}}
PATTERNS = {"ao": np.eye(1, N)[0], "ls": np.ones(N), "tc": 0.7 ** np.arange(N)}


def effect(kind, row):
    return np.append(np.zeros(row - 1), PATTERNS[kind][: N - row + 1])


def autoregression(phi=0.6, seed=1):
    return lfilter([1], [1, -phi], np.random.default_rng(seed).normal(size=N))


def found(result):
    return result.model.get("outliers", [])


def dated(values, first="2001-01", step="M"):
    return {
        "date": (np.datetime64(first, step) + np.arange(len(values))).astype("M8[D]"),
        "y": values,
    }


def test_the_scan_gives_the_t_ratios_of_least_squares():
    """The slow twin regresses on each filtered regressor in turn, beside a constant."""
    y, present = autoregression(), np.ones(N, dtype=bool)
    weights, constant = np.append([1, -0.6], np.zeros(N - 2)), np.full((1, N), N**-0.5)
    errors = lfilter([1, -0.6], [1], y)
    errors -= errors.mean()
    ratios = Scan(np.array([*PATTERNS.values()]), weights, present, constant).ratios(errors[None])[
        0
    ]
    for place, kind in enumerate(PATTERNS):
        for row in (20, 120, N):
            x = lfilter([1, -0.6], [1], effect(kind, row))
            x -= x.mean()
            expected = x @ errors / np.linalg.norm(x) / robust_deviation(errors)
            assert ratios[place, row - 1] == pytest.approx(expected)


def test_the_weights_are_those_of_the_inverse_filter():
    y = simulate(AIRLINE, N, seed=1).values
    start = ErrorFilter(ErrorModel((0, 1, 0, 1), 1, 1, 12, ()), np.zeros(N, dtype=bool), ())
    estimates = {one.parameter: one.estimate for one in fit(y, "arima(0,1,1)(0,1,1)[12]").estimates}
    seasonal = np.append(1, np.eye(12)[-1] * estimates["seasonal_ma1"])
    differences = np.convolve([1, -1], np.append(1, -np.eye(12)[-1]))
    expected = lfilter(differences, np.convolve([1, estimates["ma1"]], seasonal), PATTERNS["ao"])
    assert start.estimated(y)[0].weights == pytest.approx(expected, abs=5e-3)


def test_the_critical_value_is_near_that_of_x13():
    """X-13ARIMA-SEATS prints 3.89 for 144 values."""
    assert critical_value(3 * 144) == pytest.approx(3.89, abs=0.05)


@pytest.mark.parametrize("kind", PATTERNS)
@pytest.mark.parametrize("model", ["arima(0,1,1)(0,1,1)[12]", "auto[12]"])
def test_each_type_is_told_from_the_others(kind, model):
    y = simulate(AIRLINE, N, seed=2).values + 12 * effect(kind, 100)
    result = fit(y, model, outliers="auto")
    assert found(result) == [f"{kind}:100"]
    assert result.estimates[-2].estimate == pytest.approx(12, abs=2.5)


@pytest.mark.parametrize("model", ["regression", "arma(1,0)", "auto", "structural"])
def test_every_family_finds_an_outlier_beside_a_named_one(model):
    y = autoregression() + 10 * effect("ao", 50) - 10 * effect("ao", 150)
    assert found(fit(y, model, outliers="ao:50,auto")) == ["ao:50", "ao:150"]


def test_an_autoregression_gets_the_rows_in_which_the_outlier_is_a_lag():
    y = autoregression() + 60 * effect("ao", 100)
    result, clean = fit(y, "ar(1)", outliers="auto"), fit(autoregression(), "ar(1)")
    assert found(result) == ["ao:100", "ao:101"] and not result.warnings
    assert result.estimates[0].estimate == pytest.approx(clean.estimates[0].estimate, abs=0.02)
    (warning,) = fit(y, "ar(1)", outliers="ao:100").warnings
    assert warning.kind == "outlier-in-lags" and "ao:100..101" in warning.remedy
    assert not fit(y, "ar(1)", outliers="ao:100..101").warnings


def test_several_series_share_what_each_shows():
    pair = np.column_stack([autoregression(0, 1) + 9 * effect("ao", 30), autoregression(0, 2)])
    pair[199, 1] -= 9
    assert found(fit(pair, "var(1)", outliers="auto")) == ["ao:30", "ao:200"]


def test_an_outlier_must_be_one_under_the_models_own_distribution():
    counts = np.random.default_rng(0).poisson(0.3, 600).astype(float)
    counts[[99, 299]] = 3, 15
    assert found(fit(counts, {"model": "glm", "family": "poisson"}, outliers="auto")) == ["ao:300"]
    returns = simulate({"model": "garch", "omega": 0.1, "alpha": [0.1], "beta": [0.8]}, 600, seed=1)
    returns = returns.values + 15 * np.eye(600)[299]
    assert found(fit(returns, "garch(1,1)", outliers="auto")) == ["ao:300"]


def test_outliers_describe_the_series_before_its_differences():
    y = autoregression(0).cumsum() + 10 * effect("ls", 60) + 10 * effect("ao", 160)
    assert found(fit(y, "regression", transform="diff", outliers="auto")) == ["ls:60", "ao:160"]


def test_gaps_stay_in_their_places():
    y = simulate(AIRLINE, N, seed=2).values + 12 * effect("ao", 100)
    y[5:200:9] = np.nan
    result = fit(y, "arima(0,1,1)(0,1,1)[12]", outliers="auto", missing="keep")
    assert found(result) == ["ao:100"]


def test_the_nile_falls_in_1899_and_needs_no_difference():
    """Cobb (1978) dates the fall, and the two means differ by 247.8."""
    result = fit(SAMPLES / "nile.csv", "auto", outliers="auto")
    assert found(result) == ["ls:1899"] and result.model["d"] == 0
    assert result.model["slopes"]["ls:1899"] == pytest.approx(-247.8, abs=5)


def test_the_air_passengers_get_the_terms_of_x13():
    """X-13ARIMA-SEATS chooses td1coef, easter[1] and AO1951.May for their logarithms."""
    path = SAMPLES / "air_passengers.csv"
    model = fit(path, "auto[12]", transform="log", outliers="auto", calendar="auto").model
    assert model["outliers"] == ["ao:1951-05"]
    assert {"working-day", "easter:1"} <= set(model["calendar"])


def test_a_holiday_recurs_and_one_odd_day_does_not():
    days = np.datetime64("2019-01-01") + np.arange(4 * 365)
    y = np.random.default_rng(0).normal(size=len(days))
    y[np.char.endswith(days.astype(str), "12-25")] -= 5
    y[500] += 12
    data = dated(y, "2019-01-01", "D")
    assert fit(data, "regression", holidays="auto").model["holidays"] == ["12-25"]
    both = fit(data, "regression", holidays="auto", outliers="auto").model
    assert (both["holidays"], both["outliers"]) == (["12-25"], ["ao:2020-05-15"])
    with pytest.raises(DataError, match="needs daily or finer data"):
        fit(dated(y[:100]), "regression", holidays="auto")


def test_a_search_that_reaches_its_limit_says_so():
    result = fit(np.random.default_rng(0).standard_cauchy(2000), "regression", outliers="auto")
    assert len(found(result)) == 100 and "many-outliers" in [w.kind for w in result.warnings]


@needs_shared
def test_the_large_outliers_of_x13_are_found_in_retail_sales():
    theirs = json.loads((SHARED / "data" / "retail_x13.json").read_text())
    names = list(theirs)[:6]
    keywords = {"transform": "log", "outliers": "auto", "calendar": "auto", "each": True}
    for result in fit(SHARED / "data" / "retail.csv", "auto[12]", columns=names, **keywords):
        months = np.array([name[3:] for name in found(result)], dtype="M8[M]")
        for name, ratio in theirs[result.series]["outliers"].items():
            assert abs(ratio) < 6 or abs(months - np.datetime64(name[3:])).min().astype(int) <= 1
        assert "trading-day" in result.model["calendar"]


@pytest.mark.parametrize("model", ["regression", "auto"])
@pytest.mark.parametrize("rate", [0.03, 0.1])
def test_of_sparse_counts_only_a_value_that_dwarfs_the_others_is_an_outlier(model, rate):
    counts = np.random.default_rng(1).poisson(rate, N).astype(float)
    assert found(fit(dated(counts), model, outliers="auto")) == []
    counts[120] = 30
    assert found(fit(dated(counts), model, outliers="auto")) == ["ao:2011-01"]


def test_a_seasonal_difference_adds_no_terms_beyond_the_lags():
    changes = autoregression(0.5)
    y = lfilter([1], [1, *[0] * 11, -1], changes) + 12 * effect("ls", 120)
    terms = found(fit(y, "ar(1)", transform="diff:12", outliers="auto"))
    # (1 − φB) turns a step into (1 − φ) of a step, and φ of an impulse in its first row.
    assert terms == ["ls:120", "ao:120"]


@needs_shared
def test_the_seat_belt_law_is_found():
    """Harvey and Durbin (1986) date it to February 1983."""
    path, model = SHARED / "data" / "driver_deaths.csv", "arima(0,1,1)(0,1,1)[12]"
    assert "ls:1983-02" in found(fit(path, model, transform="log", outliers="auto"))


def test_a_shift_that_an_autoregression_absorbs_is_found_at_its_time():
    """In several, the largest t-ratio under the first filter is far from the shift."""
    for y in np.random.default_rng(1).normal(size=(80, 100)) + 3 * (np.arange(100) >= 50):
        shifts = [int(name[3:]) for name in found(fit(y, outliers="auto")) if name[:2] == "ls"]
        assert any(abs(time - 51) <= 3 for time in shifts)


@pytest.mark.parametrize("model", [None, "auto"])
def test_a_series_that_holds_nothing_but_an_outlier_is_refused_by_its_name(model):
    with pytest.raises(DataError, match=r"but for ao:31, the series is constant.*drop --outliers"):
        fit(5 + 45 * effect("ao", 31), model, outliers="auto")
