"""The advice is tested by following it."""

import json
import shlex

import numpy as np
import pytest

import portes_cli
from portes_cli import check, simulate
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
        (["nile.csv"], "ls:1899"),
        (["el_nino.csv"], "Fourier terms"),  # the steps of the tutorial
        (["eu_returns.csv", "-c", "DAX"], "t errors"),
        (["us_macro.csv"], "VAR("),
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


def test_data_in_memory_gets_a_python_call():
    data = simulate(ar=[0.6], n=150, seed=2).values
    command = check(data, nrep=99).next_command
    assert eval(command, {"portes_cli": portes_cli, "data": data}).reject is False
