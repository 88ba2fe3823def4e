"""The sample data against R. r_values.R wrote the expected values, each beside its source."""

import csv
from collections import defaultdict
from pathlib import Path

import numpy as np
import pytest

from portes_cli import fit, portest
from tests.helpers import SAMPLES
from tests.models.support import AIR, DAX, GROWTH, LAKE, LYNX, NILE

EXPECTED = defaultdict(list)
with Path(__file__).with_name("r_values.csv").open(newline="") as file:
    for row in csv.DictReader(file):
        EXPECTED[row["case"]].append(float(row["value"]))

MACRO = dict(zip(("gdp", "cons", "inv"), GROWTH.T / 100, strict=True))
REGRESSION = {"model": "regression", "exog": ["gdp", "inv"]}
COUNTS = {"model": "glm", "fourier": [{"period": 9.6, "harmonics": 1}]}
HARMONIC = {"p": 1, "fourier": [{"period": 12, "harmonics": 2}]}
GAPPY = np.where(np.isin(np.arange(1, 99), [10, 11, 50]), np.nan, LAKE)
# Relative tolerances: for a closed form, and for two searches that stop at their own places.
EXACT, SEARCHED = 1e-7, 2e-3


def rows_of(data, test, model=None):
    rows = portest(data, model, test=test, lags=[5, 10, 20], method="asymptotic").rows
    return [row.statistic for row in rows] + [row.p_value for row in rows]


def estimates(data, model, **options):
    """All but the covariance, and then the log-likelihood."""
    found = fit(data, model, **options)
    kept = [x for x in found.estimates if x.parameter != "variance" and x.parameter[:4] != "cov["]
    return [*(x.estimate for x in kept), found.log_likelihood]


def lynx_ar(method):
    return fit(LYNX, {"model": "ar", "p": 2, "method": method}).model["ar"]


def durbin_watson():
    return [portest(MACRO, REGRESSION, test="durbin-watson", lags=1, nrep=19).rows[0].statistic]


CASES = {
    "box-pierce": (EXACT, lambda: rows_of(NILE, "box-pierce")),
    "ljung-box": (EXACT, lambda: rows_of(DAX, "ljung-box")),
    "mcleod-li": (EXACT, lambda: rows_of(DAX, "mcleod-li")),
    "jarque-bera": (EXACT, lambda: rows_of(NILE, "jarque-bera")),
    "regression": (EXACT, lambda: estimates(MACRO, REGRESSION)),
    "breusch-godfrey": (EXACT, lambda: rows_of(MACRO, "breusch-godfrey", REGRESSION)),
    "durbin-watson": (EXACT, durbin_watson),
    "ar breusch-godfrey": (EXACT, lambda: rows_of(LYNX, "breusch-godfrey", "ar(2)")),
    "yule-walker": (EXACT, lambda: lynx_ar("yule-walker")),
    "burg": (EXACT, lambda: lynx_ar("burg")),
    "var": (EXACT, lambda: estimates(MACRO, "var(2)")[:-1]),
    "arma": (SEARCHED, lambda: estimates(LAKE, "arma(1,1)")),
    "arma ljung-box": (SEARCHED, lambda: rows_of(LAKE, "ljung-box", "arma(1,1)")),
    "airline": (SEARCHED, lambda: estimates(AIR, "arima(0,1,1)(0,1,1)[12]")),
    "fourier": (SEARCHED, lambda: estimates(np.diff(AIR), HARMONIC)),
    "gaps": (SEARCHED, lambda: estimates(GAPPY, "arma(2,0)", missing="keep")),
    "poisson": (EXACT, lambda: estimates(SAMPLES / "lynx.csv", COUNTS | {"family": "poisson"})),
    "negative-binomial": (
        1e-6,
        lambda: estimates(SAMPLES / "lynx.csv", COUNTS | {"family": "negative-binomial"}),
    ),
    "structural": (SEARCHED, lambda: estimates(NILE, "structural")[:-1]),
    "ets": (10 * SEARCHED, lambda: estimates(NILE, "ets(A,N,N)")[:1]),
}


@pytest.mark.parametrize("case", sorted(EXPECTED.keys() | CASES.keys()))
def test_agrees_with_r(case):
    tolerance, compute = CASES[case]
    # R takes p-values from 1, which loses those below about 1e-15.
    assert compute() == pytest.approx(EXPECTED[case], rel=tolerance, abs=1e-14)
