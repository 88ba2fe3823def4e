"""--forecast: the errors, worked out here by subtraction."""

import numpy as np
import pandas as pd
import pytest

from portes_cli.api.inputs import load_series
from portes_cli.errors import DataError

RNG = np.random.default_rng(7)
DAYS = pd.bdate_range("2021-01-04", periods=45)


def windows(horizon=1, step=1, ids=("S1",)):
    """As a forecaster's cross-validation gives them."""
    rows = [
        (name, DAYS[start + ahead], DAYS[start])
        for name in ids
        for start in range(0, 40, step)
        for ahead in range(1, horizon + 1)
    ]
    frame = pd.DataFrame(rows, columns=["unique_id", "ds", "cutoff"])
    frame[["y", "ModelA", "ModelB"]] = RNG.uniform(40, 60, (len(frame), 3)).round(2)
    return frame


def errors(data, **options):
    return load_series(data, **options).series


def test_each_model_and_key_gives_a_series():
    frame = windows(ids=("S1", "S2"))
    found = errors(frame, columns="y", forecast="ModelA,ModelB")
    assert [s.name for s in found] == ["S1:y-ModelA", "S1:y-ModelB", "S2:y-ModelA", "S2:y-ModelB"]
    assert found[3].values.tolist() == [(frame.y - frame.ModelB)[40:].tolist()]
    assert (found[3].forecast, found[3].warnings, found[3].time_name) == ("ModelB", (), "ds")


@pytest.mark.parametrize(
    "names",
    [
        {},
        {"unique_id": "", "cutoff": "", "ModelB": "", "y": "actual", "ModelA": "forecast"},
        {"unique_id": "", "cutoff": "", "ModelB": "", "y": "sales", "ModelA": "predicted_sales"},
        {"unique_id": "", "ModelA": "yhat", "ModelB": "yhat_lower"},
    ],
)
def test_advice_on_actuals_beside_forecasts(follow, names):
    frame = windows()
    text = frame.drop(columns=[old for old, new in names.items() if not new]).rename(columns=names)
    series = follow(text.to_csv(index=False), "--column")[0]
    assert series.values.tolist() == [frame.y.tolist(), frame.ModelA.tolist()]
    assert (series.forecast is not None, series.warnings) == (True, ())


def test_the_actual_column_must_be_plain():
    frame = windows()
    assert errors(frame, forecast="ModelA")[0].columns == ("y-ModelA",)
    with pytest.raises(DataError, match="name it with --column"):
        errors(frame.rename(columns={"y": "sales"}), forecast="ModelA")


def test_a_change_of_scale_applies_to_both_and_the_rest_to_the_errors():
    frame = windows()
    (series,) = errors(frame, columns="y", forecast="ModelA", transform="log,abs")
    np.testing.assert_allclose(series.values[0], abs(np.log(frame.y / frame.ModelA)))


def test_errors_of_several_steps_are_told():
    frame = windows(horizon=4, step=4)
    (series,) = errors(frame[["cutoff", "ds", "y", "ModelA"]], forecast="ModelA")
    assert series.values.tolist() == [(frame.y - frame.ModelA).tolist()]
    assert "reach 4 steps past their cutoff" in series.warnings[0]


def test_windows_that_overlap_give_a_series_a_horizon():
    frame = windows(horizon=3)
    found = errors(frame, columns="y", forecast="ModelA")
    assert [(s.name, len(s.warnings)) for s in found] == [
        ("S1,h=1", 0),
        ("S1,h=2", 1),
        ("S1,h=3", 1),
    ]
    assert found[1].values.tolist() == [(frame.y - frame.ModelA)[1::3].tolist()]


def test_a_gap_in_one_forecast_fails_it_alone():
    frame = windows()
    frame.loc[9, "ModelA"] = np.nan
    first, second = errors(frame, columns="y", forecast=["ModelA", "ModelB"])
    assert ("column 'ModelA': the value is missing" in first.error, second.error) == (True, None)


def test_errors_are_correlated_only_where_they_reach_past_the_next_cutoff():
    found = errors(windows(horizon=5, step=3), columns="y", forecast="ModelA")
    assert ["up to lag 1" in str(series.warnings) for series in found] == [False] * 3 + [True] * 2


def test_advice_on_windows_that_overlap(follow):
    found = follow(windows(horizon=3).to_csv(index=False), "--column")
    assert found[0].name == "S1,h=1:y-ModelA"
