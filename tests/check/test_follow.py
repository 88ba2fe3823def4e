"""`check --follow`, and the spec that `check` stores."""

import json
import shlex

import numpy as np
import pytest
import yaml

import portes_cli
from portes_cli import UsageError, check, fit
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
