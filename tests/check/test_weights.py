"""Why the verdict shares out its level as it does.

A weight moves the power by a few points, which thousands of random series would barely show. So
each series here is built to have given autocorrelations and no others, and a test says how weak a
fault is still found, or what it costs to ask other questions beside it. Sizes are z-scores:
standard errors under white noise.
"""

import numpy as np
import pytest
from scipy import stats

from portes_cli import check

N, SEED, ALPHA = 240, 0, 0.05
ZERO_MEAN = {"model": "ar", "p": 0, "deterministic": "none"}


def series_with(z_scores, mean_z=0):
    """Random signs, moved by Newton's method to these z-scores by lag, and to 0 at other lags."""
    lags = np.array([lag for lag in range(1, N // 2 + 1) if lag <= 48 or lag % 12 == 0])
    wanted = np.array([z_scores.get(lag, 0) for lag in lags]) * np.sqrt(N - lags) / N
    values = stats.zscore(np.random.default_rng(SEED).choice([-1.0, 1.0], N))
    for _ in range(10):
        padded = np.pad(values, N)
        neighbours = np.array([padded[N + lag :][:N] + padded[N - lag :][:N] for lag in lags]) / N
        found = neighbours @ values / 2
        jacobian = neighbours - 2 * np.outer(found, values) / N
        jacobian -= jacobian.mean(axis=1, keepdims=True)
        values = stats.zscore(values + np.linalg.lstsq(jacobian, wanted - found, rcond=None)[0])
    assert found == pytest.approx(wanted, abs=1e-6)
    return values + mean_z / N**0.5


def p_values(values, model=None, nrep=3999, **options):
    result = check(values, model, nrep=nrep, early_stop=False, seed=SEED, **options)
    return {row.check: row.p_value for row in result.checks}


def seasonal_sums(changes, period):
    """The series whose seasonal differences these are."""
    return np.append(np.zeros(period), changes).reshape(-1, period).cumsum(axis=0).ravel()


@pytest.fixture(scope="module")
def lone_period():
    """By the z-score at the period. The two-sided test of that lag alone gives 0.036."""
    return {z: p_values(series_with({12: z}), period=12, nrep=15999) for z in (2.1, -2.1)}


def test_a_lone_period_loses_little_to_a_test_of_that_lag_alone(lone_period):
    mean = np.mean([found["season"] for found in lone_period.values()])
    assert mean < 1.4 * 2 * stats.norm.sf(2.1)


def test_a_lone_period_treats_both_signs_alike(lone_period):
    """A sample autocorrelation leans negative, so equal weights would favour positive ones."""
    assert 0.75 < lone_period[-2.1]["season"] / lone_period[2.1]["season"] < 1.3


def test_the_verdict_keeps_most_of_the_power_against_a_season(lone_period):
    assert all(found["overall"] < 1.55 * found["season"] for found in lone_period.values())


def test_a_period_leaves_power_for_the_short_lags():
    """The verdict's p-value is about 5 times that of the short lags alone."""
    found = p_values(series_with({1: 2.7}), period=12)
    assert found["overall"] < 8.5 * found["autocorrelation"]


def among_several(z, difference):
    values, options = series_with({12: z}), {}
    if difference:
        values = seasonal_sums(values, 12)
        by_model = {"model": {"seasonal": {"period": 12, "d": 1}}}
        options = by_model if difference == "model" else {"transform": "diff:12"}
    return p_values(values, period=[7, 12], **options)


@pytest.mark.parametrize(("difference", "z"), [(None, 2.2), ("transform", -2.27), ("model", -2.27)])
def test_several_periods_favour_the_likelier_sign(difference, z):
    """A missing season is a positive correlation, but a negative one after a difference."""
    assert among_several(z, difference)["season"] < ALPHA


@pytest.mark.parametrize(("difference", "z"), [(None, -3.6), ("transform", 3.6)])
def test_several_periods_still_find_the_other_sign(difference, z):
    assert among_several(z, difference)["overall"] < ALPHA


def test_a_fixed_pattern_is_found_though_no_one_lag_shows_it():
    faint = dict.fromkeys(range(12, 121, 12), 1.15)
    assert p_values(series_with(faint), period=12)["overall"] < ALPHA


@pytest.mark.parametrize("lag", [24, 36])
def test_a_correlation_at_a_multiple_of_the_period_alone_is_found(lag):
    assert p_values(series_with({lag: -4.7}), period=12)["overall"] < ALPHA


@pytest.mark.parametrize(
    "z_scores",
    [{1: 2.9}, {3: 4.3}, {12: 7.5}],
    ids=["lag 1", "lag 3", "lag 12"],
)
def test_each_span_finds_a_lag_that_the_others_dilute_or_miss(z_scores):
    assert p_values(series_with(z_scores))["overall"] < ALPHA


@pytest.mark.parametrize("lag", [4, 8])
def test_a_seasonal_lag_is_not_blamed_on_the_short_lags(lag):
    found = p_values(series_with({lag: 7}), period=4, nrep=199)
    assert found["season"] < ALPHA < found["autocorrelation"]


def test_a_lone_late_lag_is_found_at_little_cost_to_the_first():
    assert p_values(series_with({23: 4.8}))["overall"] < ALPHA
    assert p_values(series_with({1: 2.8}))["overall"] < ALPHA


def test_a_bias_is_found():
    assert p_values(series_with({}, mean_z=2.5), ZERO_MEAN)["overall"] < ALPHA


def test_asking_about_bias_leaves_power_for_the_short_lags():
    """The verdict's p-value is about 1.7 times that of the short lags alone."""
    found = p_values(series_with({1: 2.6}), ZERO_MEAN)
    assert found["overall"] < 2.5 * found["autocorrelation"]


def test_after_a_search_bias_takes_less_power_from_the_short_lags():
    """The search would have fitted a constant to a large mean, so there is little left to find."""
    values = series_with(dict.fromkeys(range(5, 9), 2.3))
    search = {"model": "arima", "p": "auto", "d": 0, "q": 0}
    searched, given = (p_values(values, model, nrep=1999) for model in (search, ZERO_MEAN))
    searched_cost, given_cost = (p["overall"] / p["autocorrelation"] for p in (searched, given))
    assert "bias" in searched and searched_cost < given_cost - 0.15


def test_a_bias_that_the_search_could_not_fit_is_still_found():
    """After two differences, it tries no constant."""
    values = np.append([0, 0], series_with({}, mean_z=3.3)).cumsum().cumsum()
    search = {"model": "arima", "p": "auto", "d": 2, "q": 0}
    assert p_values(values, search, nrep=399)["overall"] < ALPHA
