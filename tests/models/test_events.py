"""Outliers, calendar terms and holidays as regressors."""

import calendar
from datetime import date, timedelta

import numpy as np
import pandas as pd
import pytest
from dateutil.easter import easter

from portes_cli import DataError, UsageError, check, fit, portest, simulate
from portes_cli.api.inputs import load_series
from portes_cli.models.events.calendar import easter_sundays
from portes_cli.models.events.outliers import Outlier
from portes_cli.models.events.terms import Events, candidates
from tests.helpers import SAMPLES, csv_rows, output_of

AIR = SAMPLES / "air_passengers.csv"
AIRLINE = "arima(0,1,1)(0,1,1)[12]"


def noise(start, n, freq, seed=1):
    values = np.random.default_rng(seed).normal(size=n)
    return pd.DataFrame({"date": pd.date_range(start, periods=n, freq=freq), "y": values})


def regressors(data, transform=None, outliers=(), **terms):
    (series,) = load_series(data, transform=transform).series
    events = Events(tuple(map(Outlier.parse, outliers)), **terms)
    return dict(zip(*events.regressors(series), strict=True))


def estimates(result):
    return {one.parameter: one.estimate for one in result.estimates}


def test_easter_agrees_with_dateutil():
    years = np.arange(1583, 4100)
    assert easter_sundays(years).astype("M8[D]").tolist() == list(map(easter, years.tolist()))


@pytest.mark.parametrize("freq, months", [("MS", 1), ("ME", 1), ("QS", 3), ("QE", 3), ("YS", 12)])
def test_calendar_terms_agree_with_a_count_of_days_by_the_standard_library(freq, months):
    data = noise("1999-01-01", 30, freq)
    found = regressors(data, calendar=("trading-day", "leap-year", "easter:8"))
    found |= regressors(data, calendar=("working-day",))
    for row in range(30):
        year, first = 1999 + row * months // 12, row * months % 12 + 1
        days = [
            date(year, month, day + 1)
            for month in range(first, first + months)
            for day in range(calendar.monthrange(year, month)[1])
        ]
        counts = np.bincount([day.weekday() for day in days])
        february = sum(day.month == 2 for day in days)
        expected = {
            "mon": counts[0] - counts[6],
            "sat": counts[5] - counts[6],
            "weekday": counts[:5].sum() - 2.5 * counts[5:].sum(),
            "leap_year": february and february - 28.25,
            "easter": sum(easter(year) - timedelta(ago) in days for ago in range(1, 9)) / 8,
        }
        assert {name: found[name][row] for name in expected} == expected


@pytest.mark.parametrize(
    "freq, typed, name, decay",
    [
        ("MS", "2000-04-01", "2000-04", 0.7),
        ("ME", "2000.Apr", "2000-04", 0.7),
        ("QS", "2000Q4", "2000-10-01", 0.343),
        ("YS", "2003", "2003-01-01", 0.7),
        ("W-SAT", "2000-01-19", "2000-01-22", 0.7),
        ("B", "2000-01-06", "2000-01-06", 0.7),
        ("h", "2000-01-01 03:00", "2000-01-01T03:00:00", 0.7),
    ],
)
def test_an_outlier_is_found_and_named_at_any_frequency(freq, typed, name, decay):
    data = noise("2000-01-01", 40, freq)
    found = list(regressors(data, outliers=[f"{k}:{typed}" for k in ("ao", "ls", "tc")]).values())
    expected = [[0, 1, 0, 0], [0, 1, 1, 1], [0, 1, decay, decay**2]]
    assert np.array(found)[:, 2:6] == pytest.approx(np.array(expected))
    fitted = fit(data, outliers=f"ls:{typed}")
    assert estimates(fitted)[f"ls:{name}"] == pytest.approx(data.y[3:].mean() - data.y[:3].mean())
    again = simulate(fitted, n=40, seed=1)
    assert f"ls:{name}" in estimates(fit(again, fitted)) or freq in ("QS", "YS")
    assert fit(again, fitted).n == 40


def test_fractions_of_a_year_are_dates():
    data = {"time": np.round(1990 + np.arange(48) / 12, 3), "y": noise("1990", 48, "MS").y}
    keywords = {"outliers": "ao:1991-03", "calendar": "trading-day"}
    assert estimates(fit(data, **keywords)) == estimates(fit(noise("1990", 48, "MS"), **keywords))


def test_observations_keep_their_numbers_through_a_span_a_gap_and_a_difference():
    values = np.random.default_rng(1).normal(size=60).cumsum()
    values[20], values[39:] = np.nan, values[39:] + 50
    fitted = fit(values, outliers="ls:40", start=11, missing="drop", transform="diff")
    assert estimates(fitted)["ls:40"] == pytest.approx(50, abs=4)
    assert fitted.n == 48


def test_a_transform_differences_the_events_as_the_model_would():
    events = {"outliers": "ao:1949-06,ls:1953-06,tc:1958-01", "calendar": "trading-day,easter:1"}
    by_model = fit(AIR, "arima(0,1,1)(0,1,0)[12]", transform="log", **events)
    model = {"q": 1, "deterministic": "none"}
    by_flag = fit(AIR, model, transform="log,diff,diff:12", **events)
    assert estimates(by_flag) == pytest.approx(estimates(by_model), rel=1e-4)


@pytest.mark.parametrize(
    "model",
    ["ar(2)", "arima(1,1,1)", "garch(1,1)", "structural", {"model": "glm"}, "auto"],
    ids=str,
)
def test_events_stand_in_each_family_as_columns_of_exog_do(model):
    data = noise("2000", 120, "MS")
    data["shift"] = (data.date >= "2004-03").astype(float)
    data["december"] = (data.date.dt.month == 12).astype(float)
    data["y"] += 6 * data["shift"]
    columns = fit(data, model, exog="december,shift")
    events = fit(data, model, columns="y", holidays="12-25", outliers="ls:2004-03")
    assert list(estimates(events).values()) == pytest.approx(list(estimates(columns).values()))
    drawn = simulate(events, n=120, seed=2).values
    assert drawn == pytest.approx(simulate(columns, seed=2, exog_file=data).values)


def test_a_fitted_spec_takes_a_new_holiday_in_a_longer_file(tmp_path):
    data = noise("2019", 1200, "D")
    data.loc[data.date.dt.strftime("%m-%d") == "12-25", "y"] -= 9
    data.to_csv(path := tmp_path / "days.csv", index=False)
    spec = tmp_path / "spec.yaml"
    output_of("fit", path, "--holidays", "US", "--end", "2020", "-o", spec)
    assert "Juneteenth" not in spec.read_text()
    later = estimates(fit(path, spec))
    assert "holiday:Juneteenth National Independence Day" in later
    assert later["holiday:Christmas Day"] == pytest.approx(-9, abs=2)
    drawn = csv_rows("simulate", spec, "-n", 40_000, "--seed", 1)
    christmas = [float(row["y1"]) for row in drawn[:15_000] if row["time"].endswith("12-25")]
    assert np.mean(christmas) == pytest.approx(-9, abs=2)


def test_holidays_come_from_a_region_or_a_file(tmp_path):
    data = noise("2023", 730, "D")
    assert "holiday:Epiphany" in regressors(data, holidays=("de-by",))
    assert "holiday:Epiphany" not in regressors(data, holidays=("DE",))
    (path := tmp_path / "h.csv").write_text("date,name\n2023-01-02,Fair\n2024-01-03,Fair\n")
    assert np.flatnonzero(regressors(data, holidays=(str(path),))["holiday:Fair"]).tolist() == [
        1,
        367,
    ]
    hourly = regressors(noise("2023", 96, "h"), holidays=(str(path),))
    assert np.flatnonzero(hourly["holiday:Fair"]).tolist() == list(range(24, 48))


def test_a_file_of_holidays_that_has_run_out_is_noted(tmp_path):
    (path := tmp_path / "h.csv").write_text("2023-01-02,Fair\n")
    assert fit(noise("2023", 730, "D"), holidays=path).notes[-1].endswith("no dates after 2023.")


def test_the_edges_of_a_month_are_open_days_where_weekends_are_off():
    data = noise("2023-04-03", 64, "B")  # 1 April was a Saturday, and 30 April a Sunday
    found = regressors(data, calendar=("month-start", "month-end"))
    days = {name: data.date[on > 0].dt.strftime("%m-%d").tolist() for name, on in found.items()}
    assert days == {"month_start": ["04-03", "05-01", "06-01"], "month_end": ["04-28", "05-31"]}


def test_terms_that_the_model_already_holds_are_dropped_with_a_note():
    fitted = fit(AIR, AIRLINE, transform="log", holidays="12-25", calendar="easter")
    assert "holiday:12-25" not in estimates(fitted) and "holiday:12-25" in fitted.notes[-1]
    assert simulate(fitted, n=12, seed=1).values.shape == (12,)
    weekdays = fit(noise("2023", 60, "B"), calendar="day-of-week")
    assert list(estimates(weekdays))[1:-1] == ["mon", "tue", "wed", "thu"]


def test_a_regressor_that_is_constant_in_one_series_of_a_batch_is_dropped_there():
    long = noise("2000", 60, "MS").assign(store="a", promo=np.arange(60) % 5 == 0)
    short = noise("2003", 24, "MS", seed=2).assign(store="b", promo=False)
    data = pd.concat([long, short])
    keywords = {"exog": "promo", "outliers": "ao:2001-05,ls:2003-01"}
    whole, reduced = fit(data, "ar(1)", by="store", **keywords)
    assert {"promo", "ao:2001-05", "ls:2003-01"} < set(estimates(whole))
    assert estimates(reduced) == estimates(fit(short, "ar(1)", columns="y"))
    assert all(name in reduced.notes[-1] for name in ("promo", "ao:2001-05", "ls:2003-01"))
    assert all(one.error is None for one in portest(data, "ar(1)", by="store", nrep=19, **keywords))
    with pytest.raises(DataError, match="ao:1990-01 is not within"):
        fit(data, by="store", columns="y", outliers="ao:1990-01")


@pytest.mark.parametrize(
    "keywords, error, words",
    [
        ({"outliers": "ao:1999-01"}, DataError, "runs from 1949-01 to 1960-12"),
        ({"outliers": "ao:1960-06..1961-06"}, DataError, "not within"),
        ({"outliers": "ao:1956-06..1955-06"}, DataError, "ends before it starts"),
        ({"outliers": "ao:1949-01", "model": "ar(2)"}, DataError, "rows that start the model"),
        ({"outliers": "ao:1955"}, DataError, "covers 12 rows"),
        ({"outliers": "ao:57"}, DataError, "write it like 1949-01"),
        ({"outliers": "io:1955-01"}, UsageError, "not a type and a time"),
        ({"outliers": "ls:1949-01"}, DataError, "take one of them out of outliers"),
        ({"calendar": "tradingday"}, UsageError, "did you mean 'trading-day'"),
        ({"calendar": "trading-day,working-day"}, UsageError, "alternatives"),
        ({"calendar": "easter:40"}, UsageError, "1 to 25"),
        ({"calendar": "day-of-week"}, DataError, "daily or finer"),
        ({"calendar": "easter", "time": "none"}, DataError, "needs dates"),
        ({"holidays": "XX"}, UsageError, "neither a known country nor a file"),
        ({"holidays": "DE-QQ"}, UsageError, "no subdivision"),
        ({"holidays": "02-30"}, UsageError, "no year has"),
        ({"holidays": "absent.csv"}, UsageError, "cannot read"),
        ({"holidays": "DE"}, DataError, "no dates for 1949-01"),
        ({"holidays": "US", "model": "ets"}, UsageError, "takes no regressors"),
    ],
)
def test_refusals(keywords, error, words):
    with pytest.raises(error, match=words):
        fit(AIR, **keywords)


def test_a_spec_with_dated_events_must_say_when_it_starts():
    spec = {"outliers": ["ls:2020-03"], "slopes": {"ls:2020-03": 100}}
    with pytest.raises(UsageError, match="times: "):
        simulate(spec)
    drawn = simulate(spec | {"times": {"start": "2020-01", "step": "month"}}, n=4, seed=1)
    assert np.round(drawn.values, -2).tolist() == [0, 0, 100, 100]


def test_a_range_is_an_outlier_a_row_and_has_a_short_description():
    fitted = fit(AIR, "ar(1)", outliers="ao:1955..1957-06")
    assert fitted.description == "AR(1) with constant and 30 outliers"


def test_the_advice_turns_the_keys_of_a_spec_into_flags():
    spec = {"p": 1, "outliers": ["ao:1951-05"], "calendar": ["working-day", "easter:1"]}
    command = check(AIR, model=spec, transform="log", nrep=49).next_command
    assert "--calendar working-day,easter:1" in command and "--outliers ao:1951-05" in command


def test_the_candidates_are_the_effects_that_the_model_lacks():
    (series,) = load_series(AIR).series
    groups = candidates(series, Events(calendar=("working-day",)))
    terms = [[events.calendar[0] for events in group] for group in groups]
    assert terms == [["leap-year"], ["easter:1", "easter:8", "easter:15"]]
