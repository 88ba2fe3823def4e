"""Users' own statistics and models."""

import json
import re
from pathlib import Path

import numpy as np
import pytest
from statsmodels.tsa.stattools import acf

from portes_cli import portest, simulate
from tests.helpers import SAMPLES, run

LYNX = SAMPLES / "lynx.csv"
OWN = """\
import sys, time
import numpy as np

def divides(residuals, lags):
    return helper()

def helper():
    return np.linalg.inv(np.zeros((2, 2)))

def leaves(residuals, lags):
    sys.exit(0)

def one_value(residuals, lags):
    return 1.0

def undefined(residuals, lags):
    return lags * np.nan

def chatty(residuals, lags):
    print("thinking")
    return residuals[lags]

class Model:
    def fit(self, series):
        return None, series
    def simulate(self, params, n, noise):
        return noise.draw(n)

class Raises(Model):
    def simulate(self, params, n, noise):
        raise KeyError("alpha")

class Short(Model):
    def simulate(self, params, n, noise):
        return noise.draw(n - 1)

class NoPair(Model):
    def fit(self, series):
        return series

class Half:
    fit = Model.fit

class Unpicklable(Model):
    def fit(self, series):
        time.sleep(0.004)
        return (x for x in series), series

class RaisesInWorkers(Model):
    def fit(self, series):
        time.sleep(0.004)
        return 1 / ("portes_cli.cli" in __import__("sys").modules), series
"""


@pytest.fixture
def own(portes):
    Path("own.py").write_text(OWN)
    Path("syntax.py").write_text("x = 1\ndef broken(:\n")
    Path("imports.py").write_text("\nimport no_such_module\n")


def test_the_worked_statistic(noise):
    result = portest(noise, test=f"{SAMPLES}/largest_acf.py:largest_acf", lags=[2, 9], nrep=99)
    sizes = np.sqrt(120) * np.abs(acf(noise, nlags=9)[1:])  # statsmodels
    assert [row.statistic for row in result.rows] == pytest.approx([sizes[:2].max(), sizes.max()])
    assert result.rows[0].test == "largest_acf" and not result.reject


def test_the_worked_model(portes):
    model = f"{SAMPLES}/exponential_ar.py:ExponentialAR"
    result = json.loads(portes("test", LYNX, "-m", model, "--nrep", 99, "-f", "jsonl").out)
    # The lynx cycle needs two lags, and this model has one.
    assert (result["n"], result["order"], result["reject"]) == (113, 2, True)
    assert not portest(simulate(ar=[0.5], n=120, seed=1), model, nrep=99).reject


def test_an_own_box_pierce_gets_the_p_values_of_the_built_in_one(noise):
    def mine(residuals, lags):
        return len(residuals) * (acf(residuals, nlags=max(lags))[1:] ** 2).cumsum()[lags - 1]

    rows = portest(noise, "ar(1)", test=[mine, "box-pierce"], lags=[3, 6], nrep=99).rows
    assert [row.p_value for row in rows[:2]] == [row.p_value for row in rows[2:]]


@pytest.mark.parametrize(
    ("flag", "name", "status", "message"),
    [
        ("-t", "own.py:divides", 1, r"own\.py, line 8, in helper: LinAlgError"),
        ("-t", "own.py:leaves", 1, r"own\.py, line 11, in leaves: SystemExit"),
        ("-t", "own.py:one_value", 1, "one number for each of the 6 lags"),
        ("-t", "own.py:undefined", 1, "no finite value"),
        ("-t", "own.py:devides", 2, "did you mean 'divides'"),
        ("-t", "own.py", 2, r"file\.py:name"),
        ("-t", "absent.py:f", 2, r"cannot read absent\.py"),
        ("-t", "syntax.py:f", 2, r"syntax\.py, line 2: SyntaxError"),
        ("-m", "imports.py:M", 2, r"imports\.py, line 2.*no_such_module"),
        ("-m", "own.py:Raises", 1, r"own\.py, line 31, in simulate: KeyError"),
        ("-m", "own.py:Short", 1, "must return 114 rows, not 113"),
        ("-m", "own.py:NoPair", 1, r"\(params, residuals\)"),
        ("-m", "own.py:Half", 2, "no simulate method"),
    ],
)
def test_a_fault_in_the_code_is_one_line(portes, own, flag, name, status, message):
    done = portes("test", LYNX, flag, name)
    assert done.status == status and done.err.count("\n") == 1
    assert re.search(message, done.err), done.err


@pytest.mark.parametrize(
    ("name", "status", "message"),
    [("Unpicklable", 2, "cannot be pickled"), ("RaisesInWorkers", 1, "own.py, line 52, in fit")],
)
def test_a_fault_under_ncores_is_one_line(own, name, status, message):
    done = run("test", LYNX, "-m", f"own.py:{name}", "--ncores", 2)
    assert done.returncode == status and message in done.stderr and done.stderr.count("\n") == 1


def test_what_the_code_prints_stays_out_of_the_results(portes, own):
    _, out, err = portes("test", LYNX, "-t", "own.py:chatty", "--nrep", 19, "-f", "json")
    assert json.loads(out)["schema"] == 1 and err.count("thinking") == 20


@pytest.mark.parametrize(
    "text", ["model: marks.py:Model", "ar: !!python/object/apply:os.mkdir [ran]"]
)
def test_a_spec_never_runs_code(portes, text):
    Path("marks.py").write_text("open('ran', 'w').close()")
    Path("spec.yaml").write_text(text)
    assert portes("test", LYNX, "-m", "spec.yaml").status == 2 and not Path("ran").exists()
