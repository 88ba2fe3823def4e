"""`check --follow`, and the spec that `check` stores."""

import json
import shlex
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import yaml

import portes_cli
from portes_cli import DataError, UsageError, check, fit, simulate
from tests.helpers import SAMPLES

AIR, NILE = SAMPLES / "air_passengers.csv", SAMPLES / "nile.csv"


def test_the_air_passengers_get_a_logarithm_and_the_plain_command_repeats_the_check(portes):
    (result,) = json.loads(portes("check", AIR, "--follow", "-f", "json").out)["results"]
    assert result["transforms"] == ["log"] and not result["reject"]
    assert result["trail"][-1]["command"] == result["command"]
    assert "--follow" not in result["command"]
    (again,) = json.loads(portes(*shlex.split(result["command"])[1:], "-f", "json").out)["results"]
    assert (again["model"], again["p_value"]) == (result["model"], result["p_value"])


@pytest.mark.parametrize("form", ["table", "csv", "json", "html"])
def test_every_format_says_that_the_pass_is_weaker(portes, form):
    status, out, err = portes("check", NILE, "--follow", "--nrep", 39, "-f", form)
    assert (status, err) == (0, "") and "weaker evidence" in " ".join(out.split())
    assert "ls:1899" in out  # the Aswan dam (Cobb 1978)


def test_the_table_shows_the_steps_and_ends_with_the_command(portes):
    lines = portes("check", NILE, "--follow", "--nrep", 39).out.splitlines()
    assert any(line.startswith("step") for line in lines)
    assert lines[-1].startswith("portes check") and lines[-1].endswith("--outliers ls:1899")


def test_white_noise_gets_no_model_and_is_stored_as_a_constant(noise):
    result = check(noise, follow=True, nrep=39)
    assert result.model is None and result.trail == ()
    assert fit(noise, result.to_spec(), fixed=True).residuals == pytest.approx(noise - noise.mean())


def test_the_stored_model_serves_a_nightly_check(portes, tmp_path):
    path = tmp_path / "air.yaml"
    status, out, _ = portes("check", AIR, "--end", 1958, "--follow", "--nrep", 99, "-o", path)
    assert status == 0 and "Passes" in out
    assert yaml.safe_load(path.read_text())["fit"]["transform"] == ["log"]
    nightly = ["--model", path, "--fixed", "--holdout", 24, "--nrep", 99, "--fail-on-reject"]
    assert portes("check", AIR, *nightly)[::2] == (0, "")


def test_a_failing_model_is_not_piped_on_in_silence(portes):
    status, out, err = portes("check", NILE, "-m", "ar(0)", "--nrep", 39, "-f", "yaml")
    assert status == 0 and yaml.safe_load(out)["fit"]["reject"] and "fails the check" in err


def test_each_series_of_a_batch_gets_the_model_that_it_gets_alone(
    portes, write_csv, noise, tmp_path
):
    data = {"walk": noise.cumsum(), "noise": noise}
    results = check(data, each=True, follow=True, nrep=39)
    assert results["walk"].model == check(data["walk"], follow=True, nrep=39).model
    assert results["walk"].model["d"] == 1 and results["noise"].model is None
    batch, stored = [write_csv(data), "--each", "--nrep", 99], tmp_path / "models.yaml"
    assert portes("check", *batch, "--follow", "-o", stored).status == 0
    assert portes("check", *batch, "--model", stored, "--fixed", "--fail-on-reject").status == 0


def test_held_out_rows_take_no_part_in_the_search():
    values = np.loadtxt(NILE, delimiter=",", skiprows=1, usecols=1)
    broken = np.append(values[:80], values[80:] + 1000)
    result = check(broken, follow=True, holdout=20, nrep=39)
    assert result.model == check(values[:80], follow=True, nrep=39).model
    assert result.reject and "break" in result.problems


def test_a_fixed_model_that_fails_is_estimated_again(noise):
    spec = fit(noise, "ar(1)").to_spec()
    command = check(noise + 3, spec, fixed=True, nrep=39).next_command
    assert "fixed" not in command
    assert not eval(command, {"portes_cli": portes_cli, "data": noise + 3}).reject
    with pytest.raises(UsageError, match="drop one"):
        check(noise, spec, fixed=True, follow=True)


@pytest.fixture
def lacking_months():
    """An AR(1) whose table lacks three months."""
    months = np.arange("2000-01", "2010-01", dtype="M8[M]").astype(str)
    values, kept = np.ravel(simulate(ar=[0.8], n=120, seed=1)), np.arange(120) % 31 != 30
    return {"month": months[kept], "y": values[kept]}


def test_a_search_before_held_out_rows_keeps_the_gaps_unless_told_otherwise(lacking_months):
    options = {"follow": True, "holdout": 12, "nrep": 39}
    kept = check(lacking_months, "ar(0)", **options)
    assert "missing='keep'" in kept.run.command and not kept.warnings
    assert kept.trail[0].aicc_gain is None  # `ar` takes no gaps, so there is nothing to compare
    again = eval(kept.run.command, {"portes_cli": portes_cli, "data": lacking_months})
    assert (again.model, again.p_value) == (kept.model, kept.p_value)
    assert "missing='drop'" in check(lacking_months, missing="drop", **options).run.command


def test_a_pipe_with_missing_periods_is_told_to_follow_again(lacking_months, write_csv):
    text = Path(write_csv(lacking_months)).read_text()
    command = [sys.executable, "-m", "portes_cli", "check", "--follow", "--nrep", "39"]
    out = subprocess.run(command, input=text, capture_output=True, text=True, check=True).stdout
    assert out.splitlines()[-1].endswith("--missing keep --follow")


@pytest.mark.parametrize("follow", [False, True])
def test_a_zero_among_the_held_out_rows_rules_out_the_logarithm(follow):
    values = np.exp(0.3 * np.random.default_rng(0).normal(size=120).cumsum())
    assert "log" in check(values, "ar(0)", holdout=30, nrep=39).next_command
    values[-1] = 0
    result = check(values, "ar(0)", holdout=30, follow=follow, nrep=39)
    assert "log" not in (result.run.command if follow else result.next_command)


def test_a_trend_that_shows_as_a_held_out_bias_is_advised(noise):
    result = check(noise + np.linspace(0, 3, len(noise)), "ar(0)", holdout=20, nrep=39)
    assert "bias" in result.problems and "autocorrelation" not in result.problems
    assert "trend" in result.steps[0].change


def test_one_series_of_a_stored_batch_gets_a_command_that_runs(portes, write_csv, noise, tmp_path):
    stored = tmp_path / "models.yaml"
    portes("fit", write_csv({"a": noise, "b": noise}), "--each", "-m", "ar(1)", "-o", stored)
    nightly = [write_csv({"a": noise + 3}), "-m", stored, "--fixed", "--nrep", 39]
    command = portes("check", *nightly).out.splitlines()[-1]
    status, out, _ = portes(*shlex.split(command)[1:])
    assert status == 0 and "Passes" in out


def test_the_regressors_inside_a_fitted_model_are_not_dropped(noise):
    from statsmodels.tsa.statespace.structural import UnobservedComponents

    y = np.ravel(simulate(ar=[0.8], n=len(noise), seed=1)) + 0.3 * noise
    fitted = UnobservedComponents(y, "dconstant", exog=noise).fit(disp=0)
    result = check(fitted, fixed=True, nrep=39)
    assert result.reject and "model=" not in result.next_command


def test_a_fixed_model_is_told_to_keep_the_gaps_before_it_is_given_up(write_csv):
    months = np.arange("2000-01", "2010-01", dtype="M8[M]").astype(str)
    values = 5 * np.sin(np.arange(120) * np.pi / 6) + np.random.default_rng(0).normal(size=120)
    data = {"month": np.delete(months, [30, 31, 70]), "y": np.delete(values, [30, 31, 70])}
    model = {"model": "arima", "fourier": [{"period": 12, "harmonics": 1}]}
    spec = fit(data, model, missing="keep").to_spec()
    command = check(data, spec, fixed=True, nrep=39).next_command
    assert "fixed=True" in command and "missing='keep'" in command
    assert not eval(command, {"portes_cli": portes_cli, "data": data}).reject


def test_no_constant_takes_the_bias_out_of_held_out_forecasts(noise):
    data = {"actual": noise + 3, "flat": np.zeros(len(noise))}
    with pytest.raises(UsageError, match="--start"):
        check(data, columns="actual", forecast="flat", follow=True, holdout=24)


def test_several_white_series_are_held_out_against_their_means(noise):
    result = check(noise.reshape(-1, 2), follow=True, holdout=15, nrep=39)
    assert (result.n, result.k, result.trail) == (15, 2, ())


@pytest.mark.parametrize("holdout", [117, 120])
def test_too_few_rows_for_the_search_are_put_down_to_the_holdout(noise, holdout):
    with pytest.raises(DataError, match="hold out fewer"):
        check(noise, follow=True, holdout=holdout, nrep=39)


@pytest.mark.parametrize("form", ["csv", "html"])
def test_a_table_of_series_names_the_transform_of_each(portes, write_csv, noise, form):
    path = write_csv({"growth": np.exp(0.3 * noise.cumsum()), "noise": noise})
    out = portes("check", path, "--each", "--follow", "--nrep", 39, "-f", form).out
    assert ("after log," if form == "csv" else "after log</td>") in out.replace('log"', "log")
