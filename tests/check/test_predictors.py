"""`--against`, the row `predictors`, and lagged regressors."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from scipy.signal import lfilter
from statsmodels.tsa.ar_model import AutoReg
from statsmodels.tsa.ardl import ARDL

from portes_cli import DataError, UsageError, check, fit, simulate
from tests.helpers import csv_rows
from tests.models.support import noise


def led(n=200, lag=3, slope=0.5, phi=0.0, seed=0):
    """y follows x by this lag, and z has no part in it."""
    shocks = noise(3, n + lag, seed=seed)
    x = lfilter([1], [1, -phi], shocks[0])
    y = slope * x[:n] + shocks[1, lag:]
    return pd.DataFrame({"y": y, "x": x[lag:], "z": shocks[2, lag:]})


def row(data, model=None, **keywords):
    return check(data, model, **{"columns": "y", "nrep": 99} | keywords).get("predictors")


def test_the_finding_names_the_column_and_the_lag():
    result = check(led(), against="z,x", nrep=99)
    assert (result.series, result.reject, result.checks[-1].check) == ("y", True, "predictors")
    assert "'x' at lag 3" in result.get("predictors").finding
    assert not row(led(), against="z").reject
    assert row(led()) is None


def test_the_drawn_values_are_the_cross_correlations_of_statsmodels(tmp_path):
    data = led(phi=0.8, slope=0.1, n=400)
    result = check(data, columns="y", against="x", nrep=19, report=tmp_path / "report.html")
    white = np.append(0, AutoReg(data.x.to_numpy(), 1).fit().resid)
    ((title, _, curve),) = result.figures
    assert curve.lags == tuple(range(13))
    np.testing.assert_allclose(curve.values, sm.tsa.ccf(data.y, white, adjusted=False)[:13])
    assert "Cross-correlations with" in title
    assert "Cross-correlations with" in (tmp_path / "report.html").read_text()


def test_a_regressor_is_asked_about_at_the_lags_that_the_model_lacks():
    data = led()
    data["y"] += data.x
    assert "x.L3" in row(data, "regression", exog="x").finding
    assert not row(data, "regression", exog="x,x.L3", against="x").reject


@pytest.mark.parametrize("model", [None, "arima(0,1,0)"])
def test_unrelated_random_walks_are_no_predictors(model):
    walks = noise(8, 150, 2).cumsum(axis=1)
    rows = [row({"y": y, "x": x}, model, against="x", nrep=19) for y, x in walks.swapaxes(1, 2)]
    assert sum(one.reject for one in rows) <= 1


def test_a_level_predicts_changes_without_a_warning():
    data = led().cumsum()
    result = check(data, columns="y", against="x", transform="diff", nrep=99)
    assert ("'x' at lag 3" in result.get("predictors").finding, result.warnings) == (True, ())


def test_a_dummy_keeps_its_effect():
    data = pd.DataFrame({"y": noise(210), "day": np.resize(list("abcdefg"), 210)})
    data["y"] += 1.5 * (data.day == "c")
    assert "'day:c' at lag 0" in row(data, against="day").finding


def test_a_constant_column_is_told():
    result = check(led().assign(z=3.0), columns="y", against="z", nrep=19)
    assert (result.get("predictors"), result.warnings[0].kind) == (None, "unanswered")


def test_several_series_gaps_and_held_out_rows():
    data = led(slope=1)
    assert "of 'y'" in row(data, "var(1)", columns="z,y", against="x").finding
    assert "x.L3" in row(data, "ar(1)", against="x", holdout=80).finding
    data.loc[[20, 100, 196], ["x", "y"]] = np.nan
    assert "x.L3" in row(data, "arima(1,0,0)", exog="x.L1", missing="keep").finding


def test_lagged_regressors_give_the_ardl_of_statsmodels():
    data = led()
    theirs = ARDL(data.y, 0, data[["x", "z"]], {"x": [0, 1, 2, 3], "z": [2]}).fit()
    ours = fit(data, "regression", exog="x.L0..3,z.L2")
    assert ours.model["exog"] == ["x", "x.L1", "x.L2", "x.L3", "z.L2"]
    np.testing.assert_allclose([one.estimate for one in ours.estimates[:-1]], theirs.params)


def test_a_lag_keeps_to_its_series_and_follows_the_transform():
    long = pd.concat([led(seed=seed).assign(key=f"s{seed}") for seed in (1, 2)])
    keywords = {"columns": "y", "transform": "diff", "exog_transform": "diff"}
    _, second = fit(long, "regression", exog="x.L3", by="key", **keywords)
    changes = led(seed=2).diff()
    theirs = sm.OLS(changes.y, sm.add_constant(changes.x.shift(3)), missing="drop").fit()
    np.testing.assert_allclose(second.residuals, theirs.resid)


def test_a_column_of_that_name_comes_first():
    data = led().rename(columns={"z": "x.L3"})
    assert fit(data, "regression", columns="y", exog="x.L3").n == len(data)


def test_a_stored_spec_with_a_lag_simulates_and_is_checked(tmp_path):
    data = led()
    stored = fit(data, "regression", columns="y", exog="x.L3").to_spec()
    drawn = simulate(stored | {"cov": 1e-20}, exog_file=data[["x"]]).values
    np.testing.assert_allclose(drawn, stored["constant"] + stored["slopes"]["x.L3"] * data.x[:-3])
    assert not row(data, stored, fixed=True).reject
    data.to_csv(tmp_path / "data.csv", index=False)
    rows = csv_rows("check", tmp_path / "data.csv", "--against", "x,z", "--nrep", 99)
    assert (rows[-1]["check"], rows[-1]["reject"]) == ("predictors", "true")


@pytest.mark.parametrize(
    ("keywords", "error", "words"),
    [
        ({"against": "w"}, DataError, "no column 'w' for --against"),
        ({"against": "y"}, UsageError, "both --column and --against"),
        ({"against": "x.L1"}, UsageError, "tries the lags itself"),
        ({"exog": "x.L3..1"}, UsageError, "backwards"),
        ({"exog": "x.L1,x.L0..2"}, UsageError, "at lag 1 twice"),
        ({"exog": "x.L200"}, DataError, "leaves nothing"),
    ],
)
def test_refusals(keywords, error, words):
    with pytest.raises(error, match=words):
        row(led(), "regression", **keywords)
