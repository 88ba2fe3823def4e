"""Names and keys stay text: no table, terminal or spreadsheet obeys them, and JSON is exact."""

import csv
import io
import json
from pathlib import Path

import numpy as np
import pyarrow.parquet as pq
import pytest
import yaml

MARKUP, ESCAPE = "[bold]x[/bold] :smile: {0}", "\x1b[31mred\x1b]0;title\x07"
FORMULAS = ["=SUM(A1)", "+cmd", "-2+3", "@here"]
NAMES = [MARKUP, ESCAPE, *FORMULAS, 'a,"b"', "two\nlines", "Zürich 東京", "-5", "1e3"]


@pytest.fixture
def keyed(write_csv):
    values = np.random.default_rng(3).standard_normal(40 * len(NAMES))
    return [write_csv({"key": np.repeat(NAMES, 40), "y": values}), "--by", "key"]


@pytest.mark.parametrize("command", [["test"], ["fit", "-m", "ar(1)"], ["fitstable"]], ids=str)
def test_keys_in_every_format(portes, keyed, command):
    _, table, err = portes(*command, *keyed)
    assert MARKUP in table and r"\x1b[31mred" in table and r"two\nlines" in table
    assert not {"\x1b", "\x07"} & set(table + err)

    out = portes(*command, *keyed, "-f", "csv").out
    cells = {row["series"] for row in csv.DictReader(io.StringIO(out))}
    assert {"'" + name for name in FORMULAS} | {MARKUP, 'a,"b"', "Zürich 東京", "-5"} <= cells
    assert "\x1b" not in out and len(cells) == len(NAMES)

    results = json.loads(portes(*command, *keyed, "-f", "json").out)["results"]
    assert [result["series"] for result in results] == NAMES
    portes(*command, *keyed, "-o", "out.parquet")
    assert set(pq.ParquetFile("out.parquet").read()["series"].to_pylist()) == set(NAMES)


def test_keys_in_yaml(portes, keyed):
    specs = yaml.safe_load_all(portes("fit", *keyed, "-m", "ar(1)", "-f", "yaml").out)
    assert [spec["fit"]["series"] for spec in specs] == NAMES


@pytest.mark.parametrize("name", [MARKUP, ESCAPE])
def test_a_column_name_in_a_table_and_in_an_error(portes, write_csv, noise, name):
    shown = name.encode("unicode_escape").decode()
    assert shown in portes("test", write_csv({name: noise}), "--acf").out
    err = portes("test", write_csv({name: np.ones(50)})).err
    assert shown in err and "\x1b" not in err


def test_a_formula_in_the_header_of_residuals(portes, write_csv, noise):
    portes("fit", write_csv({"=SUM(A1)": noise}), "-m", "ar(1)", "--residuals", "e.csv")
    assert Path("e.csv").read_text().startswith("'=SUM(A1)\n")


@pytest.mark.parametrize("name", ["null", "1e3", "no", "a: b", "Größe"])
def test_a_regressor_keeps_its_name_through_a_fitted_spec(portes, write_csv, noise, name):
    data = [write_csv({"y": noise[:60], name: noise[60:]}), "--header"]
    assert portes("fit", *data, "-m", "regression", "--exog", name, "-o", "m.yaml").status == 0
    result = json.loads(portes("fit", *data, "-m", "m.yaml", "-f", "jsonl").out)
    assert result["model"]["exog"] == [name]
