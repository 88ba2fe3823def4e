"""Each size limit is refused before its memory is taken."""

import re
import shlex
import tracemalloc
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from portes_cli import fit, limits

NESTED_ALIASES = "".join(
    f"a{i}: &a{i} [{', '.join([f'*a{i - 1}' if i else '0'] * 9)}]\n" for i in range(9)
)
# The limit, a command that passes it, the shape of data.parquet, and the text of spec.yaml.
CASES = [
    ("MAX_COMPONENTS", "test data.parquet", (101, 300), ""),
    ("MAX_COMPONENTS", "simulate -k 101", None, ""),
    ("MAX_COMPONENTS", "simulate spec.yaml", None, f"mean: {[0] * 101}"),
    ("MAX_LAG_SPAN", "test data.parquet -l 1:999999999999", (1, 50), ""),
    ("MAX_LAG_SPAN", "test data.parquet -l 2000 -t hosking", (3, 9000), ""),
    ("MAX_ORDER", "test data.parquet -m arma(101,0)", (1, 50), ""),
    ("MAX_AR_LAG", "fit data.parquet -m ar(1001)", (1, 50), ""),
    ("MAX_DIFFERENCES", "fit data.parquet -m arima(0,11,0)", (1, 50), ""),
    ("MAX_PERIOD", "fit data.parquet -m auto[1001]", (1, 50), ""),
    (
        "MAX_HARMONICS",
        "fit data.parquet -m spec.yaml",
        (1, 50),
        "{model: regression, fourier: [{period: 2000, harmonics: 501}]}",
    ),
    ("MAX_DEGREE", "fit data.parquet -m arima(0,0,0)(5,0,0)[1000]", (1, 50), ""),
    ("MAX_COEFFICIENTS", "fit data.parquet -m var(21)", (50, 2000), ""),
    ("MAX_SEARCHED", "fit data.parquet -m varma(2,2)", (10, 2000), ""),
    ("MAX_DESIGN_VALUES", "fit data.parquet -m ar(1000)", (1, 250_000), ""),
    ("MAX_OUTLIERS", "fit data.parquet --outliers ao:1..1001", (1, 2000), ""),
    (
        "MAX_SIMULATED_YEARS",
        "simulate spec.yaml -n 8001",
        None,
        "{outliers: ['ls:2001'], times: {start: 2000, step: year}, slopes: {'ls:2001': 1}}",
    ),
    ("MAX_NREP", "test data.parquet --nrep 10000001", (1, 50), ""),
    ("MAX_SIMULATED_STATISTICS", "test data.parquet --nrep 10000000 -l 1:11", (1, 50), ""),
    ("MAX_SIMULATED_VALUES", "simulate -n 100000001", None, ""),
    ("MAX_SIMULATED_VALUES", "simulate --ar 0.5 --burn-in 100000001", None, ""),
    ("MAX_REPS", "simulate --reps 100000001", None, ""),
    ("MAX_IMPULSE_VALUES", "invertq --ar 0.5 --impulse 1000001", None, ""),
    ("MAX_WORKERS", "simulate --ncores 1025", None, ""),
    ("MAX_SPEC_BYTES", "invertq spec.yaml", None, "#" * 3_000_000),
    ("MAX_SPEC_DEPTH", "invertq spec.yaml", None, "ar: " + "[" * 20 + "]" * 20),
    ("MAX_SPEC_DEPTH", "invertq spec.yaml", None, '{"fit": ' + "[" * 20 + "]" * 20 + "}"),
    ("MAX_SPEC_ALIASES", "invertq spec.yaml", None, "ar: [&a 0" + ", *a" * 101 + "]"),
    ("MAX_SPEC_VALUES", "invertq spec.yaml", None, NESTED_ALIASES),
    ("MAX_SPEC_VALUES", "invertq spec.yaml", None, f'{{"ar": {[0] * 200_001}}}'),
]


@pytest.mark.parametrize(("name", "command", "shape", "spec"), CASES, ids=[c[0] for c in CASES])
def test_a_limit_is_refused_without_its_memory(portes, name, command, shape, spec):
    Path("spec.yaml").write_text(spec)
    if shape:
        values = np.random.default_rng(0).standard_normal(shape)
        pq.write_table(pa.table({f"x{i}": row for i, row in enumerate(values)}), "data.parquet")
    tracemalloc.start()
    try:
        status, out, err = portes(*shlex.split(command))
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert status in (1, 2) and out == "" and err.count("\n") == 1
    assert re.search(rf"limit of {getattr(limits, name):,}\b.*; \w", err), err
    assert peak < 60e6


@pytest.mark.parametrize(
    "model",
    [
        "ar(100)",
        {"model": "ar", "p": 100, "method": "yule-walker"},
        {"model": "ar", "p": 100, "residuals": "backcast"},
        {"model": "regression", "fourier": [{"period": 365.25, "harmonics": 50}]},
    ],
    ids=str,
)
def test_a_fit_holds_about_the_values_that_its_limit_counts(monkeypatch, model):
    within, counted = limits.within, []

    def counting(value, limit, *rest):
        if limit == limits.MAX_DESIGN_VALUES:
            counted.append(value)
        within(value, limit, *rest)

    monkeypatch.setattr(limits, "within", counting)
    series = np.random.default_rng(0).standard_normal(100_000)
    tracemalloc.start()
    try:
        fit(series, model)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < 1.6 * 8 * max(counted)


def test_every_limit_has_a_case():
    assert {name for name in vars(limits) if name.startswith("MAX_")} == {c[0] for c in CASES}
