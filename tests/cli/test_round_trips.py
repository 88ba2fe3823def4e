"""What one command writes, another reads."""

import csv
import json
from pathlib import Path

import numpy as np
import pytest
import yaml

import portes_cli
from tests.helpers import SAMPLES, json_results, output_of

AIR = [SAMPLES / "air_passengers.csv", "--transform", "log"]


def test_simulate_pipes_into_test():
    data = output_of("simulate", SAMPLES / "varma.yaml", "-n", 200, "--seed", 1)
    (piped,) = json_results("test", "-", "-m", "var(2)", "--nrep", 99, stdin=data)
    series = portes_cli.simulate(SAMPLES / "varma.yaml", 200, seed=1)
    direct = portes_cli.portest(series, "var(2)", nrep=99)
    assert (piped["k"], piped["n"]) == (2, 198)
    assert [row["p_value"] for row in piped["rows"]] == [row.p_value for row in direct.rows]


def test_replicates_pipe_into_test_with_no_flag():
    results = json_results("test", stdin=output_of("simulate", "-n", 50, "--reps", 3, "--seed", 1))
    assert [(r["series"], r["n"], r["k"]) for r in results] == [(str(i), 50, 1) for i in (1, 2, 3)]


def test_a_spec_pipes_from_fit_into_invertq():
    spec = output_of("fit", SAMPLES / "lynx.csv", "-m", "ar(1)", "-f", "yaml")
    (root,) = json_results("invertq", "-", stdin=spec)
    assert root["max_modulus"] == pytest.approx(yaml.safe_load(spec)["ar"][0])


def test_a_seed_repeats_a_simulation_and_none_is_fresh(portes):
    assert portes("simulate", "--seed", 5) == portes("simulate", "--seed", 5)
    assert portes("simulate").out != portes("simulate").out


@pytest.mark.parametrize(
    ("data", "model"),
    [
        (AIR, "arima(0,1,1)(0,1,1)[12]"),
        ([SAMPLES / "lynx.csv"], "ar(2)"),
        ([SAMPLES / "lake_huron.csv"], "arma(1,1)"),
        ([SAMPLES / "us_macro.csv", "--transform", "log,diff"], "var(2)"),
        ([SAMPLES / "nile.csv"], "arfima(0,0)"),
        ([SAMPLES / "eu_returns.csv", "-c", "DAX"], "ar(1)+garch(1,1)"),
        ([SAMPLES / "lynx.csv", "--transform", "log"], "tar(2,2)"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_fitted_spec_is_read_by_simulate_invertq_and_test(portes, data, model):
    assert portes("fit", *data, "-m", model, "-o", "fit.yaml").status == 0
    status, out, _ = portes("simulate", "fit.yaml", "-n", 30, "--seed", 1)
    assert status == 0 and len(out.splitlines()) == 31
    assert portes("invertq", "fit.yaml").status == 0
    by_spec, by_name = (
        json.loads(portes("test", *data, "-m", m, "--method", "asymptotic", "-f", "jsonl").out)
        for m in ("fit.yaml", model)
    )
    assert by_spec["rows"] == by_name["rows"]


@pytest.mark.parametrize("name", ["residuals.csv", "residuals.parquet"])
def test_residuals_test_as_the_model_does(portes, name):
    model = ["-m", SAMPLES / "airline.yaml"]
    assert portes("fit", *AIR, *model, "--residuals", name).status == 0
    common = ["--method", "asymptotic", "-f", "jsonl"]
    apart = json.loads(portes("test", name, "--order", 2, *common).out)
    together = json.loads(portes("test", *AIR, *model, *common).out)
    assert apart["n"] == together["n"]
    assert apart["joint_p_value"] == pytest.approx(together["joint_p_value"], rel=1e-9)


def test_residuals_of_many_series_keep_their_keys_and_times(portes):
    data = SAMPLES / "grunfeld.csv"
    assert portes("fit", data, "--by", "firm", "-m", "ar(1)", "--residuals", "e.csv").status == 0
    rows = list(csv.DictReader(Path("e.csv").read_text().splitlines()))
    assert len(rows) == 11 * 19
    assert (rows[0]["firm"], rows[0]["year"]) == ("General Motors", "1936")
    # NumPy's least squares line through the lagged values.
    y = np.loadtxt(data, delimiter=",", skiprows=1, usecols=2, max_rows=20)
    expected = y[1:] - np.polyval(np.polyfit(y[:-1], y[1:], 1), y[:-1])
    assert [float(row["invest"]) for row in rows[:19]] == pytest.approx(expected)
