import math
import pickle
import re

import numpy as np
import pytest
import yaml
from statsmodels.tools.numdiff import approx_hess3
from statsmodels.tsa.exponential_smoothing.ets import ETSModel

from portes_cli import DataError, UsageError, fit, invertq, portest, simulate
from portes_cli.api.inputs import load_model
from portes_cli.engine.innovations import Draws, sampler_of_fit
from tests.helpers import SAMPLES
from tests.models.support import AIR, LAKE, LYNX, MACRO, NILE, drawn, fitted, noise, values

PASSENGERS = np.exp(AIR)
GDP, _, INVESTMENT = np.exp(MACRO).T
WINTERS = {
    "model": "ets",
    "error": "M",
    "trend": "A",
    "season": "M",
    "alpha": 0.4,
    "beta": 0.02,
    "gamma": 0.2,
    "cov": 1e-4,
    "initial": {"level": 100, "slope": 1, "seasonal": [1.2, 0.9, 0.8, 1.1]},
}
# The model that R's forecast::ets 8.20 chooses, and its log-likelihood and AICc.
FROM_R = {
    "air": (PASSENGERS, 12, "M,Ad,M", -679.583216, 1400.638432),
    "log air": (AIR, 12, "M,A,M", 121.170157, -203.483171),
    "nile": (NILE, 1, "M,N,N", -726.150958, 1458.551916),
    "lake": (LAKE, 1, "A,N,N", -195.338867, 396.933054),
    "lynx": (np.exp(LYNX), 1, "M,N,N", -1026.068773, 2058.355729),
    "gdp": (GDP, 4, "A,Ad,N", -1355.201497, 2722.831566),
    "investment": (INVESTMENT, 4, "M,A,N", -1285.499190, 2581.302948),
}


def replicates(model, size, distribution="gaussian"):
    with np.errstate(all="ignore"):
        return model.simulate(
            Draws.for_block(sampler_of_fit(distribution, None, model, ["y"])[0], 0, 0), size
        )


@pytest.mark.parametrize("name", FROM_R)
def test_the_fit_and_the_choice_are_as_good_as_those_of_r(name):
    y, period, letters, log_likelihood, aicc = FROM_R[name]
    left_out = len(y) * (math.log(2 * math.pi / len(y)) + 1)
    same = fit(y, f"ets({letters})[{period}]")
    gain = same.log_likelihood - (log_likelihood - left_out / 2)
    # R's simplex often stops short of the maximum.
    assert -0.01 < gain < (0.1 if name in ("nile", "lake") else 5)
    assert same.aicc == pytest.approx(aicc + left_out - 2 * gain)
    assert fit(y, f"ets[{period}]").aicc < same.aicc + 1e-6


def test_the_coefficients_and_residuals_of_r_give_back_the_series():
    # From forecast::ets(AirPassengers), which lists the seasonal states latest first.
    initial = {
        "level": 120.993935507,
        "slope": 1.770540197,
        "seasonal": [0.905852372934, 0.886892287223, *[1] * 10],
    }
    weights = {"alpha": 0.709551916, "beta": 0.020408919, "gamma": 1.004683e-4, "phi": 0.979999927}
    spec = WINTERS | weights | {"trend": "Ad", "initial": initial}
    made = simulate(spec, innov_file=np.array([0.00742603820311, 0.06358759850292])).values
    np.testing.assert_allclose(made, PASSENGERS[:2], rtol=1e-8)


def in_statsmodels(y, spec):
    """Its model, and our estimates in its order."""
    words = {"A": "add", "Ad": "add", "M": "mul", "N": None}
    model = ETSModel(
        y,
        error=words[spec["error"]],
        trend=words[spec["trend"]],
        damped_trend=spec["trend"] == "Ad",
        seasonal=words[spec["season"]],
        seasonal_periods=spec["period"],
    )
    initial = spec["initial"]
    weights = [spec[key] for key in ("alpha", "beta", "gamma", "phi") if key in spec]
    states = [initial[key] for key in ("level", "slope") if key in initial]
    return model, np.array([*weights, *states, *initial.get("seasonal", [])[::-1]])


@pytest.mark.parametrize("letters", ["ANN", "MAN", "AAdN", "ANA", "AAA", "MAdA", "MNM", "AAdM"])
def test_statsmodels_has_the_same_likelihood_at_our_estimates(letters):
    result = fit(PASSENGERS, f"ets({letters})[12]")
    model, point = in_statsmodels(PASSENGERS, result.model)
    theirs = model.smooth(point)
    # It updates a seasonal factor by the new level, where the book has the forecast one.
    tolerance = 1e-4 if letters.endswith("M") else 1e-9
    assert result.log_likelihood == pytest.approx(theirs.llf, rel=tolerance)
    spread = result.residuals.std()
    np.testing.assert_allclose(result.residuals, theirs.resid, atol=100 * tolerance * spread)


@pytest.mark.parametrize(("y", "letters"), [(NILE, "MNN"), (GDP, "MAN")])
def test_standard_errors_match_the_curvature_of_statsmodels_likelihood(y, letters):
    result = fit(y, f"ets({letters})")
    model, point = in_statsmodels(y, result.model)
    ours = np.array([one.std_error for one in result.estimates[:-1]], dtype=float)
    free = ~np.isnan(ours)

    def log_likelihood(steps):
        moved = point.copy()
        moved[free] += steps * ours[free]
        return model.smooth(moved).llf

    curvature = approx_hess3(np.zeros(free.sum()), log_likelihood, 0.01)
    assert free.sum() >= 2
    np.testing.assert_allclose(np.diag(np.linalg.inv(-curvature)), 1, rtol=0.01)


def test_a_weight_on_its_bound_has_no_standard_error():
    alpha, level, _ = fit(LAKE, "ets(A,N,N)").estimates
    assert (alpha.estimate, alpha.std_error) == (0.9999, None)
    assert level.std_error == pytest.approx(np.diff(LAKE).std(), rel=0.02)


def test_a_long_series_gives_back_its_model():
    result = fit(drawn(WINTERS, 400), "ets[4]")
    assert result.description == "ETS(M,A,M)[4]"
    for name, estimate, error in result.estimates[:3]:
        assert abs(estimate - WINTERS[name]) < 3 * error
    assert result.model["cov"] == pytest.approx(WINTERS["cov"], rel=0.2)


@pytest.mark.parametrize("model", ["ets[12]", "ets(A,Ad,A)[12]", "ets(A,N,M)[12]", "ets(M,A,N)"])
def test_a_stored_fit_and_its_residuals_give_back_the_series(model, tmp_path):
    result, path = fit(PASSENGERS, model), tmp_path / "fitted.yaml"
    path.write_text(yaml.safe_dump(result.to_spec()))
    assert load_model(path).document() == result.model
    np.testing.assert_allclose(simulate(path, innov_file=result.residuals).values, PASSENGERS)
    np.testing.assert_allclose(values(fit(PASSENGERS, path)), values(result), rtol=1e-3)


@pytest.mark.parametrize(
    ("y", "model"), [(PASSENGERS, "ets[12]"), (AIR, "ets(A,A,A)[12]"), (NILE - 400, "ets")]
)
def test_each_replicate_is_fitted_as_it_would_be_alone(y, model):
    null = pickle.loads(pickle.dumps(fitted(y, model)))
    batch = replicates(null, 16)
    ((together, _),) = null.refit(batch)
    assert len(together) == 16
    assert together.std() == pytest.approx(null.residuals.std(), rel=0.3)
    together = together[:, 0] / together.std(axis=2)
    fits = [fit(series[0], model) for series in batch]
    for alone in fits:
        assert np.std(together - alone.residuals / alone.residuals.std(), axis=1).min() < 0.015
    if model == "ets":
        # Some are positive and some are not, and each chooses among the forms open to it.
        errors = np.array([one.model["error"] for one in fits])
        assert set(errors) == {"A", "M"}
        assert set(errors[batch.min(axis=(1, 2)) <= 0]) == {"A"}


@pytest.mark.parametrize("distribution", ["gaussian", "bootstrap", "wild"])
def test_replicates_of_a_multiplicative_spec_are_positive_however_large_the_errors(distribution):
    y = np.exp(noise(100))
    assert replicates(fitted(y, "ets(M,N,N)"), 50, distribution).min() > 0
    assert portest(y, "ets(M,N,N)", innov=distribution, nrep=40).failed_reps == 0


def test_wild_replicates_keep_each_error_in_its_place():
    null = fitted(NILE, "ets(A,N,N)")
    (series,), (alpha, level, _) = replicates(null, 1, "wild")[0], dict(null.estimates()).values()
    for value, residual in zip(series, null.residuals[0] - null.residuals.mean(), strict=True):
        assert abs(value - level) == pytest.approx(abs(residual))
        level += alpha * (value - level)


def test_a_missing_season_is_rejected():
    assert portest(PASSENGERS, "ets(M,A,N)", nrep=99).reject


@pytest.mark.parametrize(
    ("model", "scale", "shift"),
    [("ets[12]", 1e12, 0), ("ets[12]", 1e-12, 0), ("ets(A,auto,auto)[12]", 1, -1e9)],
)
def test_units_change_no_result(model, scale, shift):
    series = (PASSENGERS, PASSENGERS * scale + shift)
    plain, moved = (portest(y, model, nrep=19, lags=8) for y in series)
    assert moved.rows[0].statistic == pytest.approx(plain.rows[0].statistic, rel=1e-3)
    assert (moved.rows[0].p_value, moved.failed_reps) == (plain.rows[0].p_value, 0)


def test_growth_over_many_orders_of_magnitude_is_no_perfect_fit():
    assert fit(np.exp(0.3 * np.arange(96) + 0.1 * noise(96)), "ets").model["error"] == "M"


def test_the_period_is_open_only_where_the_season_is_chosen_and_none_is_given():
    assert load_model("ets").with_period(12).periods == (12,)
    assert load_model("ets[4]").with_period(12).periods == (4,)
    assert load_model("ets[1]").with_period(12).periods == ()
    assert load_model("ets(A,A,N)").with_period(12).periods == ()
    assert [load_model(f"ets(A,{trend},N)").has_constant for trend in ("N", "A")] == [False, True]


def test_a_season_that_is_not_tried_draws_a_warning():
    path = SAMPLES / "air_passengers.csv"
    (warning,) = fit(path, "ets").warnings
    assert warning.kind == "unused-period" and "'ets[12]'" in warning
    assert fit(path, "ets[1]").warnings == fit(path, "ets[12]").warnings == ()
    assert [one.kind for one in fit(PASSENGERS[:23], "ets[12]").warnings] == ["short-for-season"]


TIME, CYCLE = np.arange(48.0), np.tile([3, -1, -4, 2], 12)


@pytest.mark.parametrize(
    ("y", "model", "words"),
    [
        (np.append(NILE, 0), "ets(M,N,N)", "row 101: 'y1' is 0, and ETS(M,N,N) is multiplicative"),
        (-PASSENGERS, "ets(auto,auto,M)[12]", "needs values above 0"),
        (NILE[:5], "ets", "needs at least 6"),
        (AIR[:23], "ets(A,N,A)[12]", "needs at least 24"),
        (noise(800), "ets[365]", "`fourier` terms"),
        (TIME, "ets", "perfectly"),
        (TIME + CYCLE, "ets[4]", "perfectly"),
        ((50 + TIME) * (10 + CYCLE), "ets[4]", "perfectly"),
        (100 - 50 * 0.9**TIME, "ets", "perfectly"),
        (noise(50, 2), "ets", "takes one series"),
    ],
)
def test_data_that_it_cannot_fit(y, model, words):
    with pytest.raises(DataError, match=re.escape(words)):
        fit(y, model)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"season": "A"}, "needs a period"),
        ({"trend": "M"}, "no multiplicative trend"),
        ({"error": "N"}, "must be A, M or auto"),
        ({}, "no values for error, trend, alpha"),
        ({"alpha": 0.5, "trend": "Ad"}, "no values for beta, phi"),
        ({"alpha": -1}, "at least 0"),
        ({"alpha": 0.5, "trend": "A", "phi": 0.9}, "phi: is no part of ETS(A,A,N)"),
        (WINTERS | {"period": 12}, "must hold 12 numbers"),
        (WINTERS | {"cov": None}, "needs their variance"),
        (WINTERS | {"period": 4, "initial": None}, "must start above 0"),
    ],
)
def test_specs_that_it_cannot_simulate(keys, words):
    with pytest.raises(UsageError, match=re.escape(words)):
        simulate({"model": "ets", **keys}, 10)


def test_simulate_warns_where_relative_errors_may_pass_minus_one():
    assert simulate(WINTERS, 50, seed=0).warnings == ()
    (warning,) = simulate(WINTERS | {"cov": 0.25}, 50, seed=0).warnings
    assert warning.kind == "not-positive"


def test_invertq_gives_the_arima_form():
    # Section 11.5 of the book: θ₁ = α + φβ − 1 − φ and θ₂ = (1 − α)φ.
    damped = invertq({"model": "ets", "alpha": 0.5, "beta": 0.1, "phi": 0.9})
    assert damped.equation == "(1 − 0.9B) (1 − B) y(t) = (1 − 1.31B + 0.45B²) e(t)"
    assert damped.ok
    seasonal = {"model": "ets", "alpha": 0.5, "gamma": 0.2, "period": 12}
    assert invertq(seasonal | {"beta": 0.1}).ok
    assert not invertq(seasonal | {"beta": 0.4}).ok
    assert invertq(fit(PASSENGERS, "ets[12]")).ok
    with pytest.raises(UsageError, match="not linear"):
        invertq(WINTERS, impulse=3)


def test_the_arima_form_moves_as_the_recursion_does():
    spec = {"model": "ets", "alpha": 0.5, "beta": 0.1, "gamma": 0.2, "phi": 0.9, "period": 4}
    y = np.append(np.zeros(4), simulate(spec, innov_file=np.eye(20)[0]).values)
    np.testing.assert_allclose(invertq(spec, impulse=19).impulse, y[4:] - y[:-4])


def test_asymptotic_p_values_of_a_seasonal_fit_come_with_a_warning():
    def kinds(model, **options):
        return {one.kind for one in portest(AIR, model, test="ljung-box", **options).warnings}

    assert "rough-law" in kinds("ets(A,A,A)[12]", method="asymptotic")
    assert "rough-law" not in kinds("ets(A,A,N)", method="asymptotic")
    assert "rough-law" not in kinds("ets(A,A,A)[12]", nrep=19)


def test_a_series_too_short_for_any_form_is_not_sent_to_a_simpler_one():
    with pytest.raises(DataError, match=r"use a longer series$"):
        fit([3.0, 1.0, 4.0, 1.5, 5.0], "ets")
