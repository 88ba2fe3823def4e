"""The question `calendar`, and its advice."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from portes_cli import check, simulate
from portes_cli.numerics.normal import normal_quantiles
from portes_cli.statistics.calendar import normal_scores
from tests.helpers import SAMPLES, SHARED, needs_shared

AIRLINE = {"d": 1, "ma": [-0.4], "seasonal": {"period": 12, "d": 1, "ma": [-0.55]}}


def followed(result, data):
    return eval(result.next_command, {"portes_cli": __import__("portes_cli"), "data": data})


def daily(n, effects, ar=0.5):
    """`effects` maps the ending of a date to what is added on it."""
    dates = pd.date_range("2021-01-01", periods=n)
    values = simulate(ar=[ar], n=n, seed=3).values.copy()
    for ending, size in effects.items():
        values += size * dates.strftime("%m-%d").str.endswith(ending)
    return pd.DataFrame({"date": dates, "y": values})


def trading(n=144):
    events = {"calendar": ["working-day"], "slopes": {"weekday": 0.3}}
    spec = AIRLINE | events | {"times": {"start": "2000-01", "step": "month"}}
    return pd.DataFrame(simulate(spec, n, seed=1).to_columns())


def test_normal_scores_agree_with_scipy():
    shares = np.array([1e-6, 0.01, 0.3, 0.5, 0.8, 0.9999])
    assert normal_quantiles(shares) == pytest.approx(stats.norm.ppf(shares), abs=5e-4)
    low, second, third, high = stats.norm.ppf([1 / 8, 3 / 8, 5 / 8, 7 / 8])
    tied = (low + second + third) / 3
    found = normal_scores(np.array([[0, np.nan, 9, 0, 0], [9, np.nan, 12, 11, 10]]))
    expected = [[tied, 0, high, tied, tied], [low, 0, high, third, second]]
    assert found == pytest.approx(np.array(expected), abs=5e-4)


@pytest.mark.parametrize("model", ["arima(0,1,1)(0,1,1)[12]", "ets(A,N,A)[12]"])
def test_working_days_are_found_and_the_advice_mends_them(model):
    data = trading()
    result = check(data, model, nrep=49)
    assert result.reject and "--calendar working-day" in result.get("calendar").finding
    assert not followed(result, data).reject


def test_an_outlier_does_not_hide_them():
    data = trading()
    data.loc[100, "y1"] -= 200
    assert check(data, "arima(0,1,1)(0,1,1)[12]", nrep=49).get("calendar").reject


@pytest.mark.parametrize(
    "n, effects, words",
    [
        (730, {"-01": 2}, "the first day of the month"),
        (730, {"-15": 2}, "day 15 of the month"),
        (1095, {"01-06": -6, "07-04": -6, "12-25": -6}, "--holidays"),
    ],
)
def test_daily_effects_are_named_and_the_advice_mends_them(n, effects, words):
    data = daily(n, effects)
    result = check(data, "arma(1,0)", nrep=99)
    assert result.reject and words in result.get("calendar").finding
    assert not followed(result, data).get("calendar").reject


def test_the_advice_suits_a_series_with_gaps_and_no_model():
    data = daily(730, {"-01": 3}, ar=0)
    data.loc[[40, 41, 300], "y"] = np.nan
    result = check(data, missing="keep", nrep=49)
    assert "month-start" in result.next_command and not followed(result, data).reject


def test_several_series_are_asked_together():
    data = daily(730, {"-01": 2}).assign(z=simulate(n=730, seed=9).values)
    assert "month-start" in check(data, "var(1)", nrep=49).next_command


def test_a_season_is_no_calendar_effect():
    months = np.arange(240) % 12
    values = simulate(n=240, seed=1).values + 5 * (months == 3) - 5 * (months == 1)
    result = check({"date": pd.date_range("2000", periods=240, freq="MS"), "y": values}, nrep=49)
    assert result.get("season").reject and not result.get("calendar").reject


@pytest.mark.parametrize(
    "data, keywords",
    [
        ("nile.csv", {}),
        ("air_passengers.csv", {"time": "none"}),
        ("air_passengers.csv", {"calendar": "auto"}),
        ("air_passengers.csv", {"calendar": "working-day,leap-year,easter:15"}),
    ],
)
def test_it_is_not_asked_without_dates_or_a_term_left_to_weigh(data, keywords):
    assert check(SAMPLES / data, nrep=19, **keywords).get("calendar") is None


@needs_shared
def test_the_holidays_of_us_births_are_named():
    result = check(SHARED / "data" / "births.csv", "arima(1,0,1)(0,1,1)[7]", nrep=49)
    assert "12-25" in result.get("calendar").finding and "--holidays" in result.next_command
