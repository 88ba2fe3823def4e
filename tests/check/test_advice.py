"""The advice is tested by following it."""

import json
import shlex

import numpy as np
import pytest
from statsmodels.tsa.arima.model import ARIMA

import portes_cli
from portes_cli import check, simulate
from portes_cli.diagnostics.advice.steps import Adviser
from tests.helpers import SAMPLES


@pytest.fixture
def follow(portes):
    """The results of a command, and of each that the one before it suggests."""

    def run(*arguments):
        words, seen, results = ["check", *map(str, arguments), "--nrep", "99"], [], []
        while True:
            assert words not in seen and len(seen) <= 3, seen
            seen.append(words)
            status, out, err = portes(*words, "-f", "json")
            assert status == 0, err
            results.append(json.loads(out)["results"][0])
            if (command := results[-1]["next_command"]) is None:
                return results
            assert any(row["finding"].endswith(command) for row in results[-1]["checks"])
            words = shlex.split(command)[1:]

    return run


@pytest.mark.parametrize(
    ("arguments", "model"),
    [
        (["air_passengers.csv"], "working-day"),
        (["air_passengers.csv", "--model", "auto"], "working-day"),
        (["air_passengers.csv", "--model", "garch(1,1)"], "working-day"),
        (["air_passengers.csv", "--model", "ets"], "working-day"),
        (["nile.csv"], "ls:1899"),
        (["el_nino.csv"], "Fourier terms"),  # the steps of the tutorial
        (["eu_returns.csv", "-c", "DAX"], "t errors"),
        (["eu_returns.csv", "-c", "FTSE"], "GARCH(1,1)"),
        (["us_macro.csv"], "VECM("),
    ],
)
def test_real_series_reach_a_passing_verdict(follow, arguments, model):
    last = follow(SAMPLES / arguments[0], *arguments[1:])[-1]
    assert last["reject"] is False and model in last["description"]


def test_a_missing_drift_is_added(follow, write_csv, noise):
    first, second = follow(write_csv({"y": (noise + 0.6).cumsum()}), "-m", "arima(0,1,0)")
    assert first["reject"] and second["description"] == "ARIMA(0,1,0) with drift"


def test_a_long_season_gets_fourier_terms(follow, write_csv):
    days = np.arange(1100)
    values = np.sin(2 * np.pi * days / 365.25) + np.random.default_rng(0).normal(size=1100)
    path = write_csv({"date": (np.datetime64("2020-01-01") + days).astype(str), "y": values})
    last = follow(path)[-1]
    assert not last["reject"] and last["model"]["fourier"][0]["period"] == 365.25


def test_a_weekend_that_seasonal_terms_leave_gets_fourier_terms(follow, write_csv):
    days = np.arange(210)
    values = np.random.default_rng(4).normal(size=210) + 2 * (days % 7 > 4)
    path = write_csv({"date": (np.datetime64("2020-01-01") + days).astype(str), "y": values})
    first, second = follow(path, "-m", "arima(2,0,0)(1,0,0)[7]")
    assert first["reject"] and not second["reject"]
    assert second["model"]["fourier"][0]["period"] == 7


def test_a_search_that_fails_leads_to_more_terms(follow, write_csv):
    """`auto` looks no further than lag 5."""
    path = write_csv({"y": simulate(ar=[0] * 8 + [0.6], n=300, seed=2).values})
    results = follow(path, "-m", "auto")
    assert results[0]["reject"] and not results[-1]["reject"] and results[-1]["model"]["p"] >= 9


def test_the_command_keeps_the_reading_flags_and_the_regressors(follow, tmp_path, noise):
    errors = simulate(ar=[0.7], n=120, seed=2).values
    rows = "".join(f"{3 * x + e};{x};{e * e}\n" for x, e in zip(noise, errors, strict=True))
    (path := tmp_path / "it's $HOME.txt").write_text(
        f"junk\nnet sales;x;z\n{rows}".replace(".", ",")
    )
    flags = ["--skip-rows", 1, "--decimal", ",", "-c", "net sales", "--time", "none"]
    results = follow(path, *flags, "-m", "{model: regression, exog: [x]}")
    assert [(r["series"], r["model"]["exog"]) for r in results] == [("net sales", ["x"])] * 2


def test_the_gain_is_that_of_the_fits():
    """By statsmodels' likelihoods. One row in 300 is left out of the comparison."""
    data = simulate(ar=[0.6], n=300, seed=2).values
    gain = ARIMA(data).fit().aicc - ARIMA(data, order=(1, 0, 0)).fit().aicc
    (step,) = check(data, nrep=39, follow=True).trail
    assert step.aicc_gain == pytest.approx(gain, abs=2)


@pytest.mark.parametrize("unit", [1e-3, 1e6])
def test_the_choice_of_scale_and_differences_does_not_depend_on_the_units(unit):
    air = np.loadtxt(SAMPLES / "air_passengers.csv", delimiter=",", skiprows=1, usecols=1)
    own, scaled = (check(air * x, period=12, nrep=39).steps[0] for x in (1, unit))
    assert own == scaled and "transform='log'" in own.command


def test_a_variance_equation_keeps_the_regression_and_its_trend(follow, write_csv):
    errors = {"model": "garch", "ar": [0.6], "omega": 0.1, "alpha": [0.25], "beta": [0.7]}
    x = np.random.default_rng(1).normal(size=600)
    y = 2 * x + 0.02 * np.arange(600) + simulate(errors, 600, seed=1).values
    start = "{model: regression, deterministic: both, exog: [x]}"
    first, *later = follow(write_csv({"y": y, "x": x}), "-c", "y", "-m", start)
    model = later[-1]["model"]
    assert first["reject"] and not any(result["reject"] for result in later)
    assert (model["model"], model["form"], "trend" in model) == ("garch", "regression", True)
    assert model["slopes"] == {"x": pytest.approx(2, abs=0.1)}


def test_no_step_is_advised_that_would_lose_a_pass(monkeypatch):
    options = {"columns": "DAX", "nrep": 39}
    assert check(SAMPLES / "eu_returns.csv", **options).next_command
    monkeypatch.setattr(Adviser, "_passes", lambda *_: False)
    result = check(SAMPLES / "eu_returns.csv", **options)
    assert result.next_command is None and "keeps the pass" in result.notes[-1]


def test_where_nothing_helps_it_says_so():
    """At this level, white noise fails."""
    result = check(simulate(n=200, seed=1).values, nrep=99, alpha=0.9)
    assert result.reject and result.next_command is None
    assert "No repair that was tried helps" in result.get("overall").finding


def test_missing_periods_are_kept_as_gaps(follow, write_csv):
    months = np.arange("2000-01", "2015-01", dtype="M8[M]").astype(str)
    values = 5 * np.sin(np.arange(180) * np.pi / 6) + np.random.default_rng(0).normal(size=180)
    kept = np.arange(180) % 31 != 20
    first, *_, last = follow(write_csv({"month": months[kept], "y": values[kept]}))
    assert "--missing keep" in first["next_command"]
    assert not last["reject"] and not last["warnings"]


def test_the_advice_on_forecasts_is_no_model_of_their_errors():
    actual = 5 * np.sin(np.arange(120) * np.pi / 6) + np.random.default_rng(0).normal(size=120)
    data = {"actual": actual, "flat": np.zeros(120)}
    result = check(data, columns="actual", forecast="flat", period=12, nrep=39, follow=True)
    assert result.reject and result.next_command is None and not result.trail
    assert "Change the forecasting method" in result.get("overall").finding


def test_a_leading_indicator_becomes_a_lagged_regressor(follow, write_csv):
    x, noise = np.random.default_rng(3).normal(size=(2, 200))
    path = write_csv({"y": noise + 0.6 * np.roll(x, 3), "x": x})
    first, second = follow(path, "-c", "y", "--against", "x")
    assert first["reject"] and not second["reject"] and second["model"]["exog"] == ["x.L3"]


def test_a_period_that_only_the_old_model_named_is_still_checked():
    data = simulate(ar=[0.7], n=150, seed=2).values
    command = check(data, "arima(0,0,0)(1,0,0)[12]", nrep=39).next_command
    assert eval(command, {"portes_cli": portes_cli, "data": data}).periods == (12,)


def test_a_batch_is_advised_to_follow(portes, write_csv, noise):
    path = write_csv({"a": noise.cumsum(), "b": noise})
    command = portes("check", path, "--each", "--nrep", 99).out.splitlines()[-1]
    assert "--follow" in command
    assert portes(*shlex.split(command)[1:], "--fail-on-reject").status == 0


def test_data_in_memory_gets_a_python_call():
    data = simulate(ar=[0.6], n=150, seed=2).values
    command = check(data, nrep=99).next_command
    assert eval(command, {"portes_cli": portes_cli, "data": data}).reject is False
