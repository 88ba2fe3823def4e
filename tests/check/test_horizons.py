"""`--horizon`, and the horizons of a cross-validation table."""

import numpy as np
import pandas as pd
import pytest
from scipy import fft, stats
from scipy.signal import lfilter
from statsmodels.tsa.stattools import acf

from portes_cli import DataError, UsageError, check
from portes_cli.api.inputs import load_series
from portes_cli.diagnostics import horizon
from portes_cli.statistics.mean import long_run_squared_mean
from tests.helpers import json_results
from tests.models.support import noise


def ahead(h, n=200, seed=0):
    """The errors of naive forecasts of a random walk."""
    return np.convolve(noise(n + h - 1, seed=seed), np.ones(h), "valid")


def backtest(h, step, count, phi=1.0, drift=0.0):
    """Of an AR(1), as statsforecast 2.1's `cross_validation` writes it."""
    y = lfilter([1], [1, -phi], drift + noise(step * count + h, seed=1))
    dates = pd.date_range("1990-01-31", periods=len(y), freq="ME")
    rows = [
        ("A", dates[at + j], dates[at], y[at + j], y[at], y[at] - 1, y[at] + 1)
        for at in range(0, step * count, step)
        for j in range(1, h + 1)
    ]
    names = ["unique_id", "ds", "cutoff", "y", "Naive", "Naive-lo-80", "Naive-hi-80"]
    return pd.DataFrame(rows, columns=names)


def checked(table, **keywords):
    return check(table.drop(columns="unique_id"), forecast="Naive", **{"nrep": 99} | keywords)


@pytest.mark.parametrize("h", [2, 12, 30])
def test_optimal_forecasts_pass_once_their_horizon_is_known(h):
    errors = ahead(h, 300)
    result = check(errors, horizon=h, nrep=49)
    assert (result.problems, result.warnings, result.to_dict()["horizon"]) == ([], (), h)
    assert result.get("bias") is not None
    assert check(errors, nrep=49).reject


def test_a_correlation_at_the_horizon_fails_and_is_named():
    result = check(ahead(6, 400), horizon=3, nrep=99)
    assert result.reject
    assert "lag 3 (" in result.get("autocorrelation").finding


@pytest.mark.filterwarnings("ignore::FutureWarning")  # of the form of its result
def test_the_band_is_bartletts():
    errors = ahead(4, 2000)
    (curve,) = check(errors, horizon=4, nrep=19).pictures.correlograms
    values, intervals = acf(errors, nlags=4, alpha=0.05)
    assert curve.lags[0] == 4
    assert curve.values[0] == pytest.approx(values[4], rel=0.01)
    assert curve.upper[0] == pytest.approx(intervals[4, 1] - values[4], rel=0.01)


def test_the_bias_has_a_long_run_variance():
    errors = ahead(12, 120)
    errors = np.append(errors, -errors) + 2  # with no skewness to correct for
    cosines = fft.dct(errors, norm="ortho")[1:11]
    expected = len(errors) * errors.mean() ** 2 / np.mean(cosines**2)
    assert long_run_squared_mean(errors, 12) == (pytest.approx(expected), 10)
    assert "too low" in check(ahead(4) + 2, horizon=4, nrep=99).get("bias").finding


def test_the_bias_of_windows_is_students_t_of_their_sums():
    table = backtest(4, 4, 30)
    table["Naive"] = table.y - (np.append(half := ahead(4, 60), -half) + 1)
    (series,) = load_series(table, forecast="Naive").series
    theirs = stats.ttest_1samp((table.y - table.Naive).groupby(table.cutoff).sum(), 0)
    assert horizon.squared_mean(series) == (pytest.approx(theirs.statistic**2), theirs.df)


@pytest.mark.parametrize(
    ("truth", "problem"),
    [({}, None), ({"drift": 0.6}, "bias"), ({"phi": 0.2}, "autocorrelation")],
)
def test_windows_that_do_not_overlap(truth, problem):
    result = checked(backtest(4, 4, 60, **truth))
    assert (result.reject, result.run.horizon, result.warnings) == (bool(problem), 4, ())
    assert problem is None or problem in result.problems


def test_windows_that_overlap_give_each_series_its_horizon(tmp_path):
    backtest(5, 2, 60).to_csv(tmp_path / "cv.csv", index=False)
    results = json_results("check", tmp_path / "cv.csv", "--forecast", "Naive", "--nrep", 39)
    assert [result["horizon"] for result in results] == [1, 1, 2, 2, 3]
    assert not any(result["reject"] or result["warnings"] for result in results)


@pytest.mark.parametrize("missing", ["keep", "drop"])
def test_windows_keep_their_rows_across_gaps(missing):
    table = backtest(4, 6, 40)
    table.loc[[0, 8, 21], "y"] = np.nan
    result = checked(table, missing=missing)
    assert (result.reject, result.n) == (False, 157)
    assert "between windows" in result.get("autocorrelation").finding


@pytest.mark.parametrize("keywords", [{"horizon": 3}, {}])
def test_sales_with_a_launch_and_peaks(keywords):
    table = backtest(3, 3, 60)
    table["Naive"] = np.where(np.arange(180) < 40, 0.0, np.where(np.arange(180) % 30, 5, 60))
    table["y"] = np.random.default_rng(0).poisson(table.Naive)
    assert not checked(table.drop(columns="cutoff") if keywords else table, **keywords).reject


def test_values_that_look_like_years_make_no_header(tmp_path):
    table = backtest(4, 4, 10).iloc[:, :5].assign(Naive=1641, y=1500 + np.arange(40) % 4 * 110)
    table.to_csv(tmp_path / "cv.csv", index=False)
    (series,) = load_series(tmp_path / "cv.csv", forecast="Naive").series
    assert (series.name, series.horizon, len(series.rows)) == ("A", 4, 40)


def test_cutoffs_come_before_the_flag():
    table = backtest(4, 4, 40)
    assert checked(table, horizon=4, nrep=19).warnings == ()
    result = checked(table, horizon=2, nrep=19)
    assert (result.run.horizon, result.warnings[0].kind) == (4, "unused-option")


def test_a_predictor_counts_from_the_horizon_on():
    shocks = noise(306)
    errors = np.convolve(shocks[:-4], np.ones(3), "valid")
    for values, is_found in ((shocks[2:-4], False), (shocks[6:], True)):
        result = check({"e": errors, "x": values}, against="x", horizon=3, nrep=99)
        assert result.get("predictors").reject == is_found


def test_too_few_rows_are_told():
    result = check(ahead(12, 60), horizon=12, nrep=19)
    assert [warning.kind for warning in result.warnings] == ["short-for-horizon"]
    assert "too few" in str(result)


@pytest.mark.parametrize(
    ("h", "windows", "keywords"), [(12, 1, {}), (12, 2, {"against": "Naive-lo-80"}), (30, 2, {})]
)
def test_too_few_rows_for_any_test_are_inconclusive(h, windows, keywords, tmp_path):
    result = checked(backtest(h, h, windows, drift=1), report=tmp_path / "r.html", **keywords)
    assert (result.reject, result.p_value, result.get("bias").p_value) == (False, 1, 1)
    assert "short-for-horizon" in [warning.kind for warning in result.warnings]
    assert "Inconclusive" in str(result)
    assert "Inconclusive" in (tmp_path / "r.html").read_text()


def test_a_horizon_past_the_length_is_inconclusive():
    assert "Inconclusive" in str(check(noise(10), horizon=40, nrep=19))


@pytest.mark.parametrize(
    ("keywords", "error", "words"),
    [
        ({"horizon": 0}, UsageError, "--horizon"),
        ({"horizon": 3, "model": "ar(1)"}, UsageError, "one step ahead"),
        ({"horizon": 3}, DataError, "takes one series"),
    ],
)
def test_refusals(keywords, error, words):
    with pytest.raises(error, match=words):
        check(noise(100, 2), **keywords)
