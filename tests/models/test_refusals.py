"""Data that a model cannot be fitted to gets an error, and never a p-value."""

import re

import numpy as np
import pytest

from portes_cli import DataError, UsageError, fit, portest
from portes_cli.models.common import search
from portes_cli.models.loading import load_spec
from tests.models.support import GROWTH, LYNX, noise

TIME = np.arange(200.0)
WAVE = 5 + np.sin(0.7 * TIME)
WITH_EXOG = ["regression", "ar", "arima", "glm"]


@pytest.mark.parametrize(
    ("model", "k"),
    [
        ("ar(3)", 1),
        ("var(2)", 2),
        ("arima(1,1,1)(0,1,1)[4]", 1),
        ("varma(1,1)", 2),
        ("arfima(1,0)", 1),
        ("garch(1,1)", 1),
        ({"model": "tar", "p": [2, 1]}, 1),
    ],
)
def test_too_few_observations_says_how_many_are_needed(model, k):
    with pytest.raises(DataError, match=r"at least \d+, and there are 6") as refusal:
        fit(noise(6, k), model)
    needed = int(re.search(r"at least (\d+)", str(refusal.value))[1])
    with pytest.raises(DataError, match="too few observations"):
        fit(noise(needed - 1, k), model)
    if model != "varma(1,1)":  # so short a likelihood has no maximum
        assert np.isfinite(fit(noise(needed, k), model).log_likelihood)


@pytest.mark.parametrize("model", WITH_EXOG)
def test_collinear_regressors_are_named(model):
    y, a, b, c = noise(4, 80)
    data = {"y": y, "a": a, "b": b, "c": c, "sum": a + 2 * c}
    with pytest.raises(DataError, match="'a', 'c', 'sum' are collinear"):
        portest(data, {"model": model, "exog": ["a", "b", "c", "sum"]})


@pytest.mark.parametrize(
    ("spec", "words"),
    [
        ({"d": 1, "deterministic": "constant"}, "'constant', 't' are collinear after differencing"),
        ({"d": 2}, "'t' is all zeros after differencing"),
        ({"deterministic": "both"}, "'trend', 't' are collinear"),
    ],
)
@pytest.mark.parametrize("level", [0, 1990, 1e9])
def test_rounding_does_not_hide_a_collinear_regressor(spec, words, level):
    with pytest.raises(DataError, match=words):
        portest({"y": noise(200), "t": level + TIME / 12}, spec | {"exog": ["t"]}, time="none")


@pytest.mark.parametrize("model", WITH_EXOG)
def test_a_response_computed_from_a_regressor_is_refused(model):
    x = noise(80)
    spec = {"model": model, "exog": ["x"]} | ({"p": 0} if model == "ar" else {})
    with pytest.raises(DataError, match="fits 'y' perfectly"):
        portest({"y": 1e6 + 0.1 * x, "x": x}, spec)


@pytest.mark.parametrize(
    "model",
    [
        "ar(2)",
        *({"model": "ar", "p": 2, "method": method} for method in ("yule-walker", "burg", "mle")),
        {"model": "ar", "p": 2, "residuals": "backcast"},
        "arma(2,1)",
        "auto",
        "arfima(2,0)",
        "ar(2)+garch(1,1)",
        {"model": "tar", "p": 2},
    ],
    ids=str,
)
def test_an_exact_recursion_is_refused_but_a_little_noise_is_fitted(model):
    with pytest.raises(DataError, match="perfectly"):
        portest(WAVE, model)
    if model != "auto":
        assert fit(WAVE + 1e-3 * noise(200), model).n >= 198


@pytest.mark.parametrize(
    ("y", "model"),
    [
        (0.1 * TIME, "arima(0,1,1)"),
        (0.1 * TIME, "auto"),
        (np.tile(noise(4), 30), "arima(0,0,0)(1,0,0)[4]"),
        (np.tile(noise(4), 30), "auto[4]"),
        (np.column_stack([noise(200), WAVE]), "varma(2,0)"),
        (np.column_stack([noise(200), WAVE]), "var(2)"),
    ],
)
def test_other_series_with_no_noise_are_refused(y, model):
    with pytest.raises(DataError, match="perfectly"):
        portest(y, model)


def test_a_tent_map_is_a_perfect_threshold_model():
    y = [0.3]
    for _ in range(200):
        y.append(1.9 * min(y[-1], 1 - y[-1]))
    with pytest.raises(DataError, match="perfectly"):
        portest(np.array(y), {"model": "tar"})


@pytest.mark.parametrize("model", ["arma(2,1)", "arfima(2,1)", "ar(1)+garch(1,1)", "varma(1,1)"])
def test_a_search_that_does_not_finish_gives_no_p_value(model, monkeypatch):
    monkeypatch.setattr(search, "OBSERVED_ITERATIONS", 1)
    monkeypatch.setattr(search, "_LAST_ITERATIONS", 1)
    with pytest.raises(DataError, match="did not converge"):
        portest(GROWTH[:, :2] if model.startswith("v") else LYNX, model)


def test_naming_the_spec_keeps_the_cause_and_the_remedy_apart():
    with pytest.raises(UsageError) as caught:
        load_spec("{model: garch, df: 5}")
    assert caught.value.message.cause == "the spec in braces: df: normal errors have none"
    assert caught.value.message.remedy == "add `errors: t`"
