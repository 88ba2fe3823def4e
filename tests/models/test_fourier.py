"""Fourier terms are the regressors that one would write out by hand."""

import json

import numpy as np
import pytest

from portes_cli import DataError, UsageError, fit, portest, simulate
from portes_cli.models.loading import load_spec
from tests.helpers import SAMPLES
from tests.models.support import noise, values

N = 160
ANGLE = 2 * np.pi * np.arange(1, N + 1) / 13.04
BY_HAND = {f"{f.__name__}{j}": f(j * ANGLE) for j in (1, 2) for f in (np.sin, np.cos)}
TERMS = {"fourier": [{"period": 13.04, "harmonics": 2}]}
COUNTS = np.random.default_rng(0).poisson(np.exp(2 + 0.5 * np.sin(ANGLE))).astype(float)
MODELS = [
    {"model": "ar", "p": 2},
    {"model": "var", "p": 1},
    {"model": "regression", "deterministic": "both"},
    {"model": "arima", "p": 1, "q": 1},
    {"model": "glm", "family": "poisson"},
]


def data_for(model):
    return {"y": COUNTS, "x": noise(N)} | (
        {"z": noise(N, seed=1)} if model["model"] == "var" else {}
    )


@pytest.mark.parametrize("model", MODELS, ids=str)
def test_they_equal_columns_of_sines_and_cosines(model):
    ours = fit(data_for(model), model | TERMS, exog="x")
    twin = fit(data_for(model) | BY_HAND, model, exog=["x", *BY_HAND])
    assert values(ours) == pytest.approx(values(twin), rel=1e-4, abs=1e-7)
    assert ours.description.endswith("x and Fourier terms (2 harmonics of 13.04)")
    assert list(ours.model["slopes"])[1:3] == ["sin1_13.04", "cos1_13.04"]


@pytest.mark.parametrize("model", MODELS, ids=str)
def test_a_stored_fit_simulates_with_no_data_file(model, portes, write_csv):
    data = write_csv({name: column for name, column in data_for(model).items() if name != "x"})
    assert portes("fit", data, "--model", json.dumps(model | TERMS), "-o", "fit.yaml").status == 0
    assert load_spec("fit.yaml").document() == fit(data, model | TERMS).model
    drawn = simulate("fit.yaml", N, reps=200, seed=1).series[:, 0].mean(axis=0)
    assert np.corrcoef(drawn, np.exp(0.5 * np.sin(ANGLE)))[0, 1] > 0.95


def test_a_simulated_autoregression_obeys_its_equation_and_is_periodic_from_the_first_row():
    spec = {"model": "ar", "ar": [0.9], "cov": 1e-30, "fourier": {"period": 8, "harmonics": 1}}
    y = simulate(spec | {"slopes": {"sin1_8": 2, "cos1_8": -1}}, 24).values
    angle = 2 * np.pi * np.arange(2, 25) / 8
    assert y[1:] - 0.9 * y[:-1] == pytest.approx(2 * np.sin(angle) - np.cos(angle), abs=1e-9)
    assert y[:8] == pytest.approx(y[16:], abs=1e-9)


def test_waves_that_add_nothing_are_left_out_and_named():
    seasons = [{"period": 4, "harmonics": 2}, {"period": 12, "harmonics": 3}]
    spec = load_spec({"model": "regression", "fourier": seasons})
    assert " ".join(spec.regression.regressors) == (
        "sin1_4 cos1_4 cos2_4 sin1_12 cos1_12 sin2_12 cos2_12"
    )
    assert spec.periods == (4, 12)
    (note,) = spec.notes
    assert "sin2_4, which is 0" in note
    assert "harmonic 3 of period 12, which repeats harmonic 1 of period 4" in note


def test_all_the_harmonics_are_seasonal_means():
    y = noise(120)
    ours = fit(y, {"model": "regression", "fourier": [{"period": 12, "harmonics": 6}]})
    table = y.reshape(10, 12)
    assert ours.residuals == pytest.approx((table - table.mean(axis=0)).ravel())


@pytest.mark.parametrize(
    ("fourier", "words"),
    [
        (12, "must be a list such as"),
        ([{"period": 12}], "fourier.harmonics: is needed"),
        ([{"harmonics": 1}], "fourier.period: must be"),
        ([{"period": 1.5, "harmonics": 1}], "at least 2"),
        ([{"period": 7, "harmonics": 4}], "at most 3"),
        ([{"period": 7, "harmonic": 2}], "did you mean 'harmonics'"),
    ],
)
def test_a_bad_entry_is_named(fourier, words):
    with pytest.raises(UsageError, match=words):
        load_spec({"model": "regression", "fourier": fourier})


def test_a_period_far_longer_than_the_series_is_refused():
    with pytest.raises(DataError, match=r"collinear.*fewer harmonics"):
        fit(noise(40), {"model": "regression", "fourier": [{"period": 8766, "harmonics": 8}]})


def test_a_spec_may_be_written_in_braces():
    text = "{model: ar, p: 1, fourier: [{period: 9.6, harmonics: 1}]}"
    result = portest(SAMPLES / "lynx.csv", text, nrep=19)
    assert result.model["fourier"] == [{"period": 9.6, "harmonics": 1}]
    with pytest.raises(UsageError, match=r"the spec in braces: .*space after the colon"):
        load_spec("{model: ar, p:1}")
    with pytest.raises(UsageError, match="the spec in braces: broken YAML"):
        load_spec("{model: ar")


@pytest.mark.parametrize(
    ("deterministic", "expected"), [("constant", True), ("both", True), ("trend", False)]
)
@pytest.mark.parametrize("model", ["ar", "var", "regression", "glm"])
def test_has_constant(model, deterministic, expected):
    assert load_spec({"model": model, "deterministic": deterministic}).has_constant is expected


def test_the_fit_and_the_test_say_what_was_left_out():
    model = {"model": "ar", "p": 1, "fourier": {"period": 4, "harmonics": 2}}
    for result in (fit(COUNTS, model), portest(COUNTS, model, nrep=19)):
        assert any("sin2_4" in note for note in result.to_dict()["notes"])
