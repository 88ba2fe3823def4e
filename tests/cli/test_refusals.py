"""Bad input gets one short line, the right status, and leaves an earlier output file alone."""

import os
import shlex
from pathlib import Path

import numpy as np
import pytest

SPECS = {
    "typo": "modle: ar",
    "shape": "ar: [[[0.5, 0.1], [0.4]]]",
    "cov": "cov: [[1, 2], [2, 1]]",
    "alpha": "innovations: {dist: stable, alpha: 2.5}",
    "period": "seasonal: {ar: [0.5]}",
    "broken": "ar: [0.5",
    "explosive": "ar: [1.1]",
    "counts": "{model: glm, family: poisson, exog: [b]}",
}
DATA_FAULTS = [
    ("test absent.csv", ["absent.csv"]),
    ("test good.csv -c nothing", ["nothing"]),
    ("test text.csv", ["text.csv", "row 32", "1.2x"]),
    ("test gap.csv", ["row 32", "--missing"]),
    ("test infinite.csv", ["row 32"]),
    ("test huge.csv --transform diff", ["rescale"]),
    ("test odd.csv -c flat", ["'flat'", "constant"]),
    ("test odd.csv -c a,twice", ["'a'", "'twice'", "collinear"]),
    ("test good.csv -c a -l 60", ["lag 60", "n = 60", "--lags"]),
    ("test good.csv -c a -l 5 --season 12", ["season 12", "n = 60"]),
    ("test good.csv -l 59", ["singular", "--lags"]),
    ("test good.csv --transform log", ["row", "positive", "--transform"]),
    ("test good.csv --transform diff:60", ["diff:60"]),
    ("test good.csv -t monti", ["monti", "--each"]),
    ("test good.csv -m garch(1,1)", ["one series", "--column"]),
    ("test short.csv -m arma(3,3)", ["at least"]),
    ("test odd.csv -c b -m regression --exog a,twice", ["'a'", "'twice'", "collinear"]),
    ("test good.csv -c a -m counts.yaml", ["row"]),
    ("fit odd.csv -c a -m regression --exog twice", ["perfectly"]),
    ("fit short.csv -m arma(3,3)", ["at least"]),
    ("fitstable odd.csv -c flat", ["'flat'"]),
    ("fitstable tiny.csv", ["at least"]),
]
USAGE_FAULTS = [
    ("test good.csv --nrpe 5", ["--nrpe", "--nrep"]),
    ("test good.csv --nrep many", ["--nrep", "many"]),
    ("test good.csv --nrep 0", ["--nrep", "at least 1"]),
    ("test good.csv --seed -1", ["--seed"]),
    ("test good.csv --ncores 0", ["--ncores"]),
    ("test good.csv --alpha 5", ["--alpha", "between"]),
    ("test good.csv --alpha nan", ["--alpha"]),
    ("test good.csv --order -1", ["--order"]),
    ("test good.csv --season 0", ["--season"]),
    ("test good.csv -l 0", ["--lags"]),
    ("test good.csv -l 9:3", ["--lags", "rising"]),
    ("test good.csv -l 1:2:3:4", ["--lags"]),
    ("test good.csv -t ljung-bx", ["'ljung-box'"]),
    ("test good.csv -t durbin-watson --method asymptotic", ["--method monte-carlo"]),
    ("test good.csv --method exact", ["--method", "asymptotic"]),
    ("test good.csv --innov t", ["--dft"]),
    ("test good.csv --dft 5", ["--innov t"]),
    ("test good.csv --innov t --dft inf", ["--dft"]),
    ("test good.csv --innov wild --squared", ["wild", "--squared"]),
    ("test good.csv --transform lag", ["lag", "log"]),
    ("test good.csv --transform log:2", ["diff:12"]),
    ("test good.csv --missing skip", ["--missing"]),
    ("test good.csv --exog b", ["--model"]),
    ("test good.csv -f yaml", ["--format"]),
    ("test good.csv -m arma(1)", ["arma(1,1)"]),
    ("test good.csv -m ''", ["empty"]),
    ("test good.csv -m absent.yaml", ["absent.yaml", "no such"]),
    ("test good.csv -m typo.yaml", ["typo.yaml", "'modle'", "'model'"]),
    ("test - -m -", ["standard input", "both"]),
    ("test good.csv --plot out.gif", ["out.gif"]),
    ("test out.csv", ["out.csv", "already used"]),
    ("fit good.csv", ["--model"]),
    ("fit good.csv -m out.csv", ["already used"]),
    ("fit good.csv -m var(1) --residuals out.csv", ["already used"]),
    ("fit good.csv -m var(1) --residuals good.csv", ["already used"]),
    ("simulate shape.yaml", ["ar:", "square"]),
    ("simulate cov.yaml", ["cov:", "positive definite"]),
    ("simulate alpha.yaml", ["innovations.alpha", "(0, 2]"]),
    ("simulate period.yaml", ["seasonal.period"]),
    ("simulate broken.yaml", ["broken YAML", "line"]),
    ("simulate explosive.yaml", ["stationary", "d"]),
    ("simulate --ar ''", ["--ar", "empty"]),
    ("simulate --ar '[0.5'", ["--ar"]),
    ("simulate -n 0", ["-n"]),
    ("invertq", ["--ar"]),
    ("invertq --ar 0.5,x", ["ar:"]),
]


@pytest.fixture
def files(portes, write_csv, noise):
    a, b = noise.reshape(2, 60)
    write_csv({"a": a, "b": b}, "good.csv")
    write_csv({"a": a, "b": b, "twice": 2 * a, "flat": np.full(60, 0.1)}, "odd.csv")
    write_csv({"a": a[:7]}, "short.csv")
    write_csv({"a": a[:3]}, "tiny.csv")
    write_csv({"a": 1.7e308 * np.sign(a)}, "huge.csv")
    for name, text in {"text": "1.2x", "gap": "NA", "infinite": "inf"}.items():
        write_csv({"a": [*map(str, a[:30]), text, *map(str, a[31:])], "b": b}, f"{name}.csv")
    for name, text in SPECS.items():
        Path(f"{name}.yaml").write_text(text)
    Path("out.csv").write_text("earlier\n")
    return sorted(os.listdir())


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("command", "expected", "words"),
    [(command, 1, words) for command, words in DATA_FAULTS]
    + [(command, 2, words) for command, words in USAGE_FAULTS],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_bad_input(portes, files, command, expected, words):
    status, out, err = portes(*shlex.split(command), "-o", "out.csv")
    assert (status, out) == (expected, ""), err
    assert err.startswith("portes: error: ") and err.count("\n") == 1 and len(err) < 400
    assert [word for word in words if word not in err] == [], err
    assert Path("out.csv").read_text() == "earlier\n" and sorted(os.listdir()) == files


@pytest.mark.parametrize(
    ("command", "words"),
    [
        ("tset", "'test'"),
        ("test good.csv -f parquet", "-o"),
        ("test good.csv -o out.xlsx", ".csv"),
        ("test good.csv -o ''", "empty"),
        ("fit good.csv -m var(1) --residuals -", "standard output is already used"),
    ],
)
def test_bad_destinations_and_commands(portes, files, command, words):
    status, out, err = portes(*shlex.split(command))
    assert (status, out) == (2, "") and words in err and err.count("\n") == 1
