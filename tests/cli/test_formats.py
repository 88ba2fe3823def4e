"""The output of every command in every format. The field names are the published contract."""

import csv
import io
import json

import numpy as np
import pyarrow.parquet as pq
import pytest
import yaml

import portes_cli
from portes_cli.io.writing.columns import json_text
from tests.helpers import SAMPLES

RETURNS = SAMPLES / "eu_returns.csv"
COMMANDS = {
    "test": (
        ["test", RETURNS, "--each", "--method", "asymptotic", "-t", "ljung-box,fisher-g"],
        lambda: portes_cli.portest(
            RETURNS, each=True, method="asymptotic", test="ljung-box,fisher-g"
        ),
        "series,test,lag,statistic,df,p_value,joint_p_value,q_value,reject,n,error",
    ),
    "fit": (
        ["fit", RETURNS, "--each", "-m", "arma(1,1)"],
        lambda: portes_cli.fit(RETURNS, "arma(1,1)", each=True),
        "series,model,parameter,estimate,std_error,log_likelihood,aic,aicc,bic,n,error",
    ),
    "simulate": (
        ["simulate", "-n", 7, "-k", 2, "--reps", 3, "--seed", 1],
        lambda: portes_cli.simulate(n=7, k=2, reps=3, seed=1),
        "rep,y1,y2",
    ),
    "fitstable": (
        ["fitstable", RETURNS],
        lambda: portes_cli.fitstable(RETURNS),
        "series,alpha,beta,scale,location,location_s1,n",
    ),
    "invertq": (
        ["invertq", "--ar", "0.7,-0.3,0.6", "--ma", "0.3"],
        lambda: portes_cli.invertq(ar=[0.7, -0.3, 0.6], ma=[0.3]),
        "part,max_modulus,ok",
    ),
}
every_command = pytest.mark.parametrize(
    ("arguments", "call", "header"), COMMANDS.values(), ids=COMMANDS
)


def strict_json(text):
    return json.loads(text, parse_constant=lambda name: pytest.fail(f"bare {name} in JSON"))


def cell(value):
    return "" if value is None else str(value).lower() if isinstance(value, bool) else str(value)


@every_command
def test_csv_has_the_contract_fields_at_full_precision(portes, arguments, call, header):
    status, out, err = portes(*arguments, "-f", "csv")
    assert (status, err) == (0, "")
    assert out.startswith(header + "\n") and out.endswith("\n") and "\r" not in out
    expected = [{key: cell(value) for key, value in row.items()} for row in call().to_records()]
    assert list(csv.DictReader(io.StringIO(out))) == expected


@every_command
def test_json_and_json_lines_hold_the_same_results(portes, arguments, call, header):
    document = strict_json(portes(*arguments, "-f", "json").out)
    assert document == call().to_dict() and document["schema"] == 1
    lines = portes(*arguments, "-f", "jsonl").out.splitlines()
    assert list(map(strict_json, lines)) == document["results"]


@every_command
def test_parquet_holds_the_rows_of_the_csv(portes, arguments, call, header):
    assert portes(*arguments, "-o", "out.parquet") == (0, "", "")
    table = pq.ParquetFile("out.parquet").read()
    assert table.column_names == header.split(",")
    assert table.to_pylist() == call().to_records()


@every_command
def test_a_table_in_a_pipe_is_plain_text(portes, arguments, call, header):
    status, out, err = portes(*arguments, "-f", "table")
    assert (status, err) == (0, "")
    assert len(out.splitlines()) > 3 and "\x1b" not in out


@pytest.mark.parametrize(
    ("name", "form"),
    [("a.csv", "csv"), ("a.JSON", "json"), ("a.jsonl", "jsonl"), ("a.yml", "yaml")],
)
def test_the_extension_picks_the_format(portes, tmp_path, name, form):
    arguments = ["fit", SAMPLES / "lynx.csv", "-m", "ar(2)"]
    assert portes(*arguments, "-o", name) == (0, "", "")
    assert (tmp_path / name).read_bytes().decode() == portes(*arguments, "-f", form).out


def test_a_json_result_has_the_contract_keys(portes):
    out = portes("test", SAMPLES / "lynx.csv", "-m", "ar(2)", "--nrep", 50, "-f", "json").out
    (result,) = strict_json(out)["results"]
    assert " ".join(result) == (
        "series n k model order method innov nrep failed_reps seed rows joint_p_value q_value "
        "reject warnings error notes warning_kinds error_kind"
    )
    assert list(result["rows"][0]) == ["test", "lag", "statistic", "df", "p_value", "in_verdict"]
    assert [row["lag"] for row in result["rows"]] == [5, 10, 15, 20, 25, 30]
    keys = ("series", "n", "k", "order", "method", "innov", "nrep", "failed_reps", "seed")
    expected = ["trappings", 112, 1, 2, "monte-carlo", "gaussian", 50, 0, 123]
    assert [result[key] for key in keys] == expected
    assert result["model"]["model"] == "ar" and len(result["model"]["ar"]) == 2
    assert result["q_value"] == result["joint_p_value"]


def test_a_value_that_does_not_exist_is_empty_or_null(portes):
    arguments = ["test", RETURNS, "-c", 1, "--method", "asymptotic", "--order", 3, "-l", "1,9"]
    first = next(csv.DictReader(io.StringIO(portes(*arguments, "-f", "csv").out)))
    assert (first["df"], first["p_value"], first["error"]) == ("", "", "")
    row = strict_json(portes(*arguments, "-f", "jsonl").out)["rows"][0]
    assert (row["df"], row["p_value"]) == (None, None)
    # 1.5m(m + 1)/(2m + 1) first passes 3 at m = 4.
    assert "first usable lag is 4" in portes(*arguments).out


def test_json_has_null_for_any_value_that_is_not_finite():
    text = json_text({"a": [np.nan, -np.inf, 0.1], "b": "NaN"})
    assert strict_json(text) == {"a": [None, None, 0.1], "b": "NaN"}


def test_a_failed_series_has_one_row_with_its_error(portes, write_csv, noise):
    path = write_csv({"good": noise, "flat": np.full(120, 0.1)})
    status, out, _ = portes("test", path, "--each", "-l", "1,2", "-f", "csv")
    *good, flat = csv.DictReader(io.StringIO(out))
    assert status == 1 and [row["error"] for row in good] == ["", ""]
    assert {key for key, value in flat.items() if value} == {"series", "error"}


def test_several_files_lend_their_names(portes, write_csv, noise):
    write_csv({"x": noise}, "a.csv"), write_csv({"x": noise[:80]}, "b.csv")
    results = strict_json(portes("test", "a.csv", "b.csv", "-f", "json").out)["results"]
    assert [(one["series"], one["n"]) for one in results] == [("a.csv:x", 120), ("b.csv:x", 80)]


def test_long_simulated_csv_is_exact(portes):
    out = portes("simulate", "-n", 70_000, "--seed", 2).out
    values = np.array(out.split()[1:], dtype=float)
    assert np.array_equal(values, portes_cli.simulate(n=70_000, seed=2).values)


def test_impulse_weights_are_in_the_json(portes):
    document = strict_json(portes("invertq", "--ar", 0.5, "--impulse", 3, "-f", "json").out)
    assert document["impulse"] == [0.5**j for j in range(4)]  # an AR(1) has Ψ_j = φ^j
    assert "--format json" in portes("invertq", "--ar", 0.5, "--impulse", 3, "-f", "csv").err


def test_yaml_is_the_fitted_spec_at_full_precision(portes):
    spec = yaml.safe_load(portes("fit", RETURNS, "-m", "var(1)", "-f", "yaml").out)
    assert spec == portes_cli.fit(RETURNS, "var(1)").to_spec() and spec["schema"] == 1
