"""--start and --end, and text in --exog."""

from datetime import date

import numpy as np
import pandas as pd
import pytest

from portes_cli import DataError, fit, simulate
from portes_cli.api.inputs import load_series
from tests.helpers import SAMPLES

AIR = SAMPLES / "air_passengers.csv"


@pytest.mark.parametrize(
    "span, first, last",
    [
        ({"end": 1950}, "1949-01", "1950-12"),
        ({"start": "1950Q2", "end": "1951-03"}, "1950-04", "1951-03"),
        ({"start": date(1960, 6, 1), "end": 2100}, "1960-06", "1960-12"),
    ],
)
def test_a_span_includes_its_ends(span, first, last):
    (series,) = load_series(AIR, **span).series
    assert (series.times[0], series.times[-1]) == (first, last)
    assert f"Span: {first} to {last}." in series.notes


def test_faults_outside_the_span_do_not_count(tmp_path):
    rows = ["2020-01-01T23:00,oops", "2020-01-01T23:00,1", "2020-01-03T00:00,4"]
    rows += ["2020-01-02T23:00,3", "2020-01-02T22:00,2"]
    (path := tmp_path / "hours.csv").write_text("\n".join(["time,y", *rows]))
    (series,) = load_series(path, columns="y", start="2020-01-02", end="2020-01-02").series
    assert series.values.tolist() == [[2, 3]]


def test_with_no_time_each_series_counts_its_own_rows():
    data = {"key": list("abababa"), "y": [1.5, 2, 3, 4, 5, 6, 7]}
    first, second = load_series(data, by="key", start=2, end=3).series
    assert (first.values.tolist(), second.values.tolist()) == ([[3, 5]], [[4, 6]])
    first, second = load_series(data, by="key", start=4).series
    assert first.error is None and "no row is within --start 4" in second.error


@pytest.mark.parametrize(
    "span, words",
    [({"start": 1970}, "runs from 1949-01 to 1960-12"), ({"end": "May"}, "write it like 1949-01")],
)
def test_a_bad_span_is_refused(span, words):
    with pytest.raises(DataError, match=words):
        load_series(AIR, **span)


@pytest.fixture
def shop(tmp_path):
    days = pd.date_range("2024-01-01", periods=70)
    rng = np.random.default_rng(1)
    frame = pd.DataFrame({"date": days, "y": rng.normal(size=70), "promo": rng.random(70) < 0.3})
    frame["weekday"] = days.strftime("%a")
    frame.to_csv(tmp_path / "shop.csv", index=False)
    return frame, tmp_path / "shop.csv"


def test_text_gives_the_dummies_that_pandas_makes(shop):
    frame, path = shop
    others = ["Tue", "Wed", "Thu", "Fri", "Sat", "Sun"]
    design = np.c_[np.ones(70), frame.promo, pd.get_dummies(frame.weekday)[others]].astype(float)
    for data in (path, frame):
        found = fit(data, "regression", exog="promo,weekday").estimates[:-1]
        assert [one.parameter for one in found[1:]] == ["promo", *(f"weekday:{x}" for x in others)]
        assert [one.estimate for one in found] == pytest.approx(np.linalg.lstsq(design, frame.y)[0])


def test_a_fitted_spec_keeps_its_baseline_in_another_file(shop):
    frame, path = shop
    fitted = fit(path, "regression", exog="weekday,promo")
    later = fit(frame[3:], fitted)
    assert [one.parameter for one in later.estimates] == [one.parameter for one in fitted.estimates]
    drawn = simulate(fitted, exog_file=path, seed=1)
    assert drawn.exog["weekday:Tue"].tolist() == (frame.weekday == "Tue").tolist()
    assert fit(drawn, fitted).n == 70


def test_a_value_that_the_span_lacks_is_dropped(shop):
    frame, _ = shop
    frame["phase"] = ["early"] * 10 + ["middle"] * 30 + ["late"] * 30
    fitted = fit(frame, "regression", exog="phase", start="2024-02")
    assert "phase:late" in fitted.notes[-1]


def test_text_that_never_repeats_is_refused(shop):
    frame, _ = shop
    frame["remark"] = [f"note {chr(65 + at % 26)}{chr(65 + at // 26)}" for at in range(70)]
    with pytest.raises(DataError, match="70 different values"):
        fit(frame, "regression", exog="remark")
