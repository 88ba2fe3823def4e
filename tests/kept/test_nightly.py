"""A stored model, and the file that it is later run on."""

from pathlib import Path

import numpy as np
import pytest
import yaml

import portes_cli
from portes_cli import DataError, UsageError, check, fit, invertq, portest, simulate

AIR = Path(__file__).parents[2] / "sample_data" / "air_passengers.csv"
AIRLINE = "arima(0,1,1)(0,1,1)[12]"
PASSENGERS = np.loadtxt(AIR, delimiter=",", skiprows=1, usecols=1)
QUICK = {"method": "asymptotic", "test": "ljung-box", "lags": 12}


def dated(values, first="1949-01", **others):
    times = np.datetime_as_string(np.datetime64(first) + np.arange(len(values)))
    return {"time": times, "y": values, **others}


def rows(data, kept):
    return {name: column[kept] for name, column in data.items()}


def kinds(result):
    return [warning.kind for warning in result.warnings]


def noise(n, seed=0):
    return np.random.default_rng(seed).standard_normal(n)


@pytest.fixture(scope="module")
def stored():
    spec = fit(AIR, AIRLINE, transform="log", end="1958").to_spec()
    return yaml.safe_load(yaml.safe_dump(spec))


def test_the_held_out_errors_are_those_of_r():
    # forecast::Arima with the earlier fit as its model, then Box.test
    (row,) = portest(AIR, AIRLINE, transform="log", holdout=36, **QUICK).rows
    assert (row.statistic, row.df) == (pytest.approx(11.8344, rel=5e-3), 12)


def test_only_fixed_applies_the_recorded_transform(stored):
    (warning,) = fit(AIR, stored).warnings
    assert warning.kind == "other-transform" and warning.remedy.startswith("add --transform log")
    assert fit(AIR, stored, transform="none").warnings == ()
    assert fit(AIR, stored).transforms == ()
    assert fit(AIR, stored, transform="log").warnings == ()
    kept = fit(AIR, stored, fixed=True)
    assert (kept.transforms, kept.warnings) == (("log",), ())
    overruled = fit(AIR, stored, fixed=True, transform="none")
    assert (overruled.transforms, kinds(overruled)) == ((), ["other-transform"])  # by the units
    assert fit(AIR, fit(AIR, AIRLINE), transform="log").warnings[0].remedy == "drop --transform"


def test_fixed_coefficients_keep_the_names_of_their_estimates():
    first = fit(AIR, {"p": 1, "d": 1, "deterministic": "constant"}, calendar="working-day")
    named = [{one[:2] for one in x.estimates} for x in (first, fit(AIR, first, fixed=True))]
    assert named[0] == named[1]


def test_the_regressors_transform_is_kept_too():
    data = dated(noise(80).cumsum(), x=noise(80, 1).cumsum())
    first = fit(data, "ar(1)", exog="x", transform="diff", exog_transform="diff")
    np.testing.assert_allclose(fit(data, first, fixed=True).residuals, first.residuals)
    other = fit(data, first, transform="diff", exog_transform="none")
    assert [warning.flags for warning in other.warnings] == [("--exog-transform",)]


def test_a_spec_with_no_record_opens_and_simulates_alike(stored):
    old = stored | {"fit": {"series": "passengers", "n": 107}}
    assert fit(AIR, old, transform="log", fixed=True).warnings == ()
    assert "times as large as the spec's `cov`" in fit(AIR, old, fixed=True).warnings[0]
    np.testing.assert_array_equal(*(simulate(x, n=30, seed=1).values for x in (stored, old)))
    assert invertq(stored).to_dict() == invertq(old).to_dict()


@pytest.mark.parametrize(
    "keeping", [{"holdout": 24}, {"fixed": True, "holdout": 24}, {"fixed": True}]
)
def test_a_level_shift_fails_the_verdict_with_its_date(stored, keeping):
    options = {"transform": "log", "nrep": 99, **keeping}
    assert not check(dated(PASSENGERS), stored, **options).get("break").reject
    result = check(dated(PASSENGERS * np.where(np.arange(144) < 131, 1, 1.5)), stored, **options)
    assert result.reject and "ls:1959-12" in result.outliers
    assert result.get("break").finding.startswith(
        "From 1959-12 on, the values have shifted by +0.4"
    )
    assert "fixed" not in (result.next_command or "")


def test_a_change_of_units_fails_and_a_dead_feed_is_named():
    y = 50 + noise(100)
    assert check(y * np.where(np.arange(100) < 95, 1, 1e6), "ar(0)", holdout=15, nrep=19).reject
    with pytest.raises(DataError, match="is 50 in all the 15 held-out rows"):
        check(np.where(np.arange(100) < 80, y, 50), "ets(A,N,N)", holdout=15)


def test_one_wild_value_is_an_outlier_and_no_break(stored):
    values = PASSENGERS * np.where(np.arange(144) == 126, 1.6, 1)
    result = check(dated(values), stored, fixed=True, holdout=24, nrep=99)
    assert "ao:1959-07" in result.outliers and not result.get("break").reject


def test_bias_is_asked_although_the_model_has_a_constant():
    result = check(noise(200) + 1.5 * (np.arange(200) >= 170), "ar(0)", holdout=30, nrep=99)
    assert result.reject and result.get("bias").finding.startswith("The held-out errors average 1.")


def test_errors_that_have_all_grown_are_told_from_the_earlier_ones():
    result = check(noise(200) * np.where(np.arange(200) < 170, 1, 3), "ar(0)", holdout=30, nrep=99)
    assert not result.reject
    assert "times as large as the earlier ones" in result.get("variance").finding


def test_a_rejection_by_the_rows_that_fitted_the_season_is_warned_of():
    data = dated(noise(60) + 3 * np.sin(np.arange(60) * np.pi / 6))
    first = fit(data, "ets(A,N,A)[12]", end="1951")
    seasonal = {"fixed": True, "season": 12, "lags": 1, "alpha": 0.5, "nrep": 19}
    (warning,) = portest(data, first, end="1952-03", **seasonal).warnings
    assert (warning.kind, warning.flags) == ("seen-rows", ("--holdout",))
    assert warning.remedy.endswith("--holdout 3")
    assert "seen-rows" not in kinds(portest(data, first, holdout=24, **seasonal))


def test_a_holiday_that_is_new_since_the_fit_is_warned_of():
    days = dated(noise(1100), "2019-01-01")
    first = fit(days, holidays="US", end="2020")
    (warning,) = fit(days, first, fixed=True).warnings
    assert warning.kind == "new-event" and "Juneteenth" in warning
    assert kinds(fit(days, holidays="US", holdout=300)) == ["new-event"]
    assert kinds(fit(days, first, fixed=True, end="2021-03")) == []


@pytest.mark.parametrize("transform", [None, "diff"])
def test_events_keep_their_dates_when_the_first_rows_go(transform):
    data = dated(noise(120) + 9 * (np.arange(120) >= 20))
    spec = {"model": "regression", "deterministic": "both"}
    events = {"outliers": "ao:1949-06,ls:1950-09,tc:1951-11", "calendar": "working-day"}
    first = fit(data, spec, transform=transform, **events)
    later = fit(rows(data, slice(36, None)), first, fixed=True)
    np.testing.assert_allclose(later.residuals, first.residuals[36:], atol=1e-9)
    again = fit(rows(data, slice(38, None)), later, fixed=True)
    np.testing.assert_allclose(again.residuals, first.residuals[38:], atol=1e-9)


def test_a_trend_that_cannot_be_placed_is_warned_of():
    y = np.arange(100) + noise(100)
    first = fit(y[:80], {"model": "regression", "deterministic": "both"})
    assert kinds(fit(y, first, fixed=True)) == []
    assert np.abs(fit(y, first, fixed=True, start=31).residuals).max() < 4
    assert kinds(fit(y[3:], first, fixed=True)) == ["unknown-origin"]


def test_dummies_keep_their_meaning_in_a_file_that_starts_elsewhere():
    kind = np.array(["a", "b", "c"] * 30)
    data = {"y": noise(90) + 5 * (kind == "b"), "kind": kind, "x": noise(90, 1)}
    first = fit(data, "regression", exog="kind,x")
    later = fit(rows(data, slice(1, None)), first, fixed=True)
    np.testing.assert_allclose(later.residuals, first.residuals[1:])


def test_the_search_for_outliers_sees_only_the_earlier_rows():
    y = noise(120) + 9 * np.isin(np.arange(120), [30, 110])
    result = check(y, "arma(0,0)", outliers="auto", holdout=24, nrep=19)
    found = [(one.outlier, one.in_model) for one in result.outlier_estimates]
    assert found == [("ao:31", True), ("ao:111", False)]


@pytest.mark.parametrize(
    ("run", "options", "error", "words"),
    [
        (check, {"holdout": 6}, DataError, "use --holdout 8 or more"),
        (portest, {"holdout": 3}, DataError, "hold out more"),
        (fit, {"holdout": 144}, DataError, "leaves no earlier row"),
        (fit, {"holdout": 135}, DataError, "in the 9 rows before --holdout 135: .*hold out fewer"),
        (fit, {"holdout": 0}, UsageError, "at least 1"),
        (fit, {"holdout": 24, "outliers": "ao:1960-03"}, DataError, "among the held-out rows"),
        (fit, {"fixed": True}, UsageError, "no values for ma, seasonal.ma"),
        (portest, {"fixed": True, "model": None}, UsageError, "needs a fitted spec"),
        (portest, {"holdout": 24, "model": None}, UsageError, "there is none"),
    ],
)
def test_what_cannot_be_done_is_refused_with_its_remedy(run, options, error, words):
    with pytest.raises(error, match=words):
        run(AIR, **{"model": AIRLINE} | options)


def test_a_batch_has_an_rmse_for_each_series():
    data = {"a": noise(60), "b": noise(60, 1)}
    fields, records = fit(data, "ar(0)", each=True, holdout=1).records()
    assert list(fields)[-1] == "holdout_rmse"
    expected = [abs(y[-1] - y[:-1].mean()) for y in data.values()]
    assert [row[-1] for row in records[::2]] == pytest.approx(expected)


def test_each_series_of_a_batch_is_judged_by_its_own_stored_model(tmp_path):
    data = {"a": np.exp(noise(60)), "b": noise(60, 1), "c": noise(60, 2), "x": noise(60, 3)}
    fits = [
        fit(data, "ar(1)", columns="a", transform="log,diff"),
        fit(data, "ma(1)", columns="b", exog="x"),
    ]
    (path := tmp_path / "models.yaml").write_text(yaml.safe_dump_all(x.to_spec() for x in fits))
    *kept, unknown = fit(data, path, each=True, fixed=True)
    for found, first in zip(kept, fits, strict=True):
        np.testing.assert_allclose(found.residuals, first.residuals, atol=1e-9)
    assert "no stored model is for the series 'c'" in unknown.error
    checked = check(data, path, columns="a,b", each=True, fixed=True, holdout=20, nrep=9)
    assert [one.model for one in checked] == [one.model for one in fits]
    with pytest.raises(UsageError, match="add --fixed"):
        check(data, path, each=True)
    together = fit(data, "ar(1)", each=True)
    assert [x.model for x in fit(data, together, each=True, fixed=True)] == [
        x.model for x in together
    ]


def test_no_result_depends_on_the_cores():
    results = [portest(AIR, "ar(aic)", holdout=30, nrep=30, ncores=n) for n in (1, 2)]
    assert results[0].rows == results[1].rows


@pytest.mark.parametrize("fixed", [False, True])
def test_gaps_before_the_held_out_rows_fail_no_replicate(fixed):
    y = np.random.default_rng(0).normal(size=100)
    y[[20, 41]] = np.nan
    spec = fit(y[:80], "arma(1,0)", missing="keep").to_spec()
    result = check(y, spec, missing="keep", holdout=20, fixed=fixed, nrep=39)
    assert (result.n, result.failed_reps, result.reject) == (20, 0, False)


@pytest.mark.parametrize("outlier", ["tc:1952-02", "ls:1952-02"])
def test_a_window_that_has_left_an_outlier_behind_is_checked_and_advised(outlier):
    spec = fit(dated(PASSENGERS), AIRLINE, transform="log", outliers=outlier).to_spec()
    data = rows(dated(PASSENGERS * np.where(np.arange(144) < 138, 1, 1.5)), slice(39, None))
    result = check(data, spec, fixed=True, holdout=24, nrep=39)
    assert "break" in result.problems and outlier not in result.next_command
    assert eval(result.next_command, {"portes_cli": portes_cli, "data": data}).error is None
