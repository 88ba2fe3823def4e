"""The ETS recursion against its slow twin, in the smoothing form of the book's table 2.1."""

from itertools import product

import numpy as np
import pytest

from portes_cli.models.ets.filter import one_step_forecasts
from portes_cli.models.ets.form import ERRORS, SEASONS, TRENDS, Coefficients, Form, Initial
from portes_cli.models.ets.likelihood import bounds_of, filtered, likelihood_of
from portes_cli.models.ets.process import generate

ORIGIN = 40.0
FORMS = [Form(e, t, s, 1 if s == "N" else 5) for e, t, s in product(ERRORS, TRENDS, SEASONS)]


def forecasts_of(y, form, alpha, beta, gamma, phi, level, slope, terms):
    terms, forecasts = list(terms), []
    for value in y:
        term, base = terms.pop(0), level + phi * slope
        forecasts.append(base * term if form.season == "M" else base + term)
        if np.isnan(value):
            value = forecasts[-1]
        if form.season == "M":
            adjusted, seen = value / term, value / base
        else:
            adjusted, seen = value - term, value - base
        last, level = level, alpha * adjusted + (1 - alpha) * base
        slope = beta / alpha * (level - last) + (1 - beta / alpha) * phi * slope
        terms.append(gamma * seen + (1 - gamma) * term)
    return np.array(forecasts)


def member(y):
    return np.append(ORIGIN, y - ORIGIN)[None]


def point_of(form, rng):
    weights = {"alpha": 0.4, "beta": 0.3, "gamma": 0.25, "phi": 0.9}
    return np.append([weights[name] for name in form.weights], rng.normal(size=form.states))


@pytest.mark.parametrize("gaps", [[], [2, 20, 21, 22, 41]], ids=["whole", "gaps"])
@pytest.mark.parametrize("form", FORMS, ids=lambda form: "".join(form[:3]))
def test_errors_likelihood_and_series(rng, form, gaps):
    y, point = ORIGIN + rng.normal(size=43).cumsum(), point_of(form, rng)
    y[gaps] = np.nan
    ((alpha, beta, gamma, phi, level, slope, *effects),), (errors,) = filtered(
        form, member(y), point[None]
    )
    assert (alpha, beta) == pytest.approx((0.4, 0 if form.trend == "N" else 0.12))
    assert gamma == pytest.approx(0 if form.season == "N" else 0.15, abs=1e-4)
    assert sum(effects) == pytest.approx(0, abs=1e-12)
    terms = 1 + np.array(effects) / ORIGIN if form.season == "M" else effects
    forecasts = forecasts_of(y, form, alpha, beta, gamma, phi, ORIGIN + level, slope, terms)
    sizes = forecasts if form.error == "M" else np.ones(len(y))
    innovations = (y - forecasts) / sizes
    np.testing.assert_allclose(errors / (ORIGIN if form.error == "M" else 1), innovations)

    logs = np.log(np.nanmean(innovations**2)) / 2 + np.log(np.delete(sizes, gaps))
    expected = logs.sum()
    assert likelihood_of(form, member(y)).values(point[None])[0] == pytest.approx(expected)

    initial = Initial(ORIGIN + level, slope, tuple(terms))
    given = Coefficients(alpha, beta, gamma, phi, None, initial)
    np.testing.assert_allclose(one_step_forecasts(form, given, y), forecasts)
    made = generate(form, given, np.tile(np.nan_to_num(innovations), (11, 1, 1)))
    np.testing.assert_allclose(made[:, 0], np.tile(np.where(np.isnan(y), forecasts, y), (11, 1)))


def test_a_forecast_below_zero_is_inadmissible_under_relative_errors():
    y, falling = np.full(16, ORIGIN), np.array([[1e-4, 1e-4, 0, -ORIGIN / 14.5]])
    # The last two forecasts are negative, and their product is not.
    assert np.isnan(likelihood_of(Form("M", "A", "N", 1), member(y)).values(falling)[0])
    assert np.isfinite(likelihood_of(Form("A", "A", "N", 1), member(y)).values(falling)[0])


def largest_discount(alpha, beta, gamma, phi, period):
    """Of the book's matrix D = F − gw′, but for the unit root that moves level into season."""
    transition = np.zeros((period + 2, period + 2))
    transition[:2, :2] = [[1, phi], [0, phi]]
    transition[2:, 2:] = np.roll(np.eye(period), 1, axis=0)
    gains, loadings = np.zeros((2, period + 2))
    gains[:3], loadings[[0, 1, -1]] = (alpha, beta, gamma), (1, phi, 1)
    roots = np.linalg.eigvals(transition - np.outer(gains, loadings))
    return np.abs(np.delete(roots, np.abs(roots - 1).argmin())).max()


@pytest.mark.parametrize("period", [2, 3, 4, 7, 12, 24])
@pytest.mark.parametrize("trend", ["A", "Ad"])
def test_the_largest_beta_is_alpha_or_the_edge_of_the_admissible_region(rng, trend, period):
    form, at_edge = Form("A", trend, "A", period), 0
    count = len(form.weights)
    lower, upper = (side[:count] for side in bounds_of(form))
    points = np.zeros((60, form.searched))
    points[:, :count] = lower + (upper - lower) * rng.beta(0.6, 0.6, size=(60, count))
    points[:, 1] = upper[1]
    for alpha, beta, gamma, phi in filtered(form, member(np.ones(9)), points)[0][:, :4]:
        assert 0 < beta < alpha and 0 < gamma <= 1 - alpha + 1e-12
        assert largest_discount(alpha, beta, gamma, phi, period) < 1
        if beta < 0.999 * alpha:
            at_edge += 1
            assert largest_discount(alpha, 1.001 * beta, gamma, phi, period) > 1
    assert at_edge or period < 7
