import numpy as np
import pytest
from scipy import optimize, signal, special

from portes_cli import fit, simulate
from tests.models.support import NILE, drawn, errors, noise, values


def filtered(y, d, ar=0.0, ma=0.0):
    lags = np.arange(len(y))
    weights = special.binom(d, lags) * (-1.0) ** lags
    return signal.lfilter([1, -ar], [1, ma], np.convolve(y - y.mean(), weights)[: len(y)])


@pytest.mark.parametrize(
    ("model", "truth"), [("arfima(0,0)", [0.3]), ("arfima(1,1)", [0.2, -0.5, -0.3])]
)
def test_agrees_with_scipy_on_the_sum_of_squares(model, truth):
    y = drawn({"model": "arfima", "d": truth[0], "ar": truth[1:2], "ma": truth[2:], "mean": 9}, 500)
    ours, best = fit(y, model), optimize.least_squares(lambda x: filtered(y, *x), truth, ftol=1e-13)
    variance = np.mean(best.fun**2)
    assert values(ours) == pytest.approx([*best.x, y.mean(), variance], abs=1e-4)
    assert ours.residuals == pytest.approx(best.fun, abs=1e-3)
    assert ours.log_likelihood == pytest.approx(-250 * (np.log(2 * np.pi * variance) + 1))


def test_the_lower_of_two_minima_is_found_and_a_bound_is_told():
    y = drawn({"model": "arfima", "d": 0.2, "ar": [0.4], "ma": [0.4]}, 500)
    ours, near = fit(y, "arfima(1,1)"), optimize.least_squares(lambda x: filtered(y, *x), [0.2] * 3)
    assert ours.residuals == pytest.approx(filtered(y, *values(ours)[:3]))
    assert ours.residuals @ ours.residuals < near.fun @ near.fun
    assert "stands in for d" in ours.warnings[0]


def test_the_nile_is_near_rs_estimate_with_the_error_of_theory():
    ours = fit(NILE, "arfima(0,0)")
    # fracdiff approximates the exact likelihood, so it is close but not equal.
    assert values(ours)[0] == pytest.approx(0.36391268, abs=0.03)
    assert errors(ours)[0] == pytest.approx(np.sqrt(6 / 100) / np.pi, rel=0.15)


@pytest.mark.parametrize(
    ("y", "cause"), [(noise(300).cumsum(), "not stationary"), (np.diff(noise(300)), "over-diff")]
)
def test_d_on_its_bound_is_told(y, cause):
    assert cause in fit(y, "arfima(0,0)").warnings[0]


def test_a_second_local_maximum_is_reported_and_the_advice_finds_the_true_d():
    truth = {"model": "arfima", "d": 0.3, "ar": [0.2]}
    series = [simulate(truth, 500, seed=seed).values for seed in range(30)]
    misled = [(y, one) for y in series if (one := fit(y, "arfima(1,0)")).model["d"] < -0.1]
    told = [y for y, one in misled if "rival-peak" in [warning.kind for warning in one.warnings]]
    assert len(told) > len(misled) / 2
    bounded = [fit(y, {"model": "arfima", "p": 1, "d_range": [0, 0.5]}).model for y in told]
    assert np.median([model["d"] for model in bounded]) == pytest.approx(0.3, abs=0.15)
    assert bounded[0]["d_range"] == [0, 0.5]
