"""The level that the skew floor keeps, and the power that each measure of variance adds."""

import numpy as np
import pytest

from portes_cli import check, simulate

SEED = 0


@pytest.fixture
def rng():
    return np.random.default_rng(SEED)


def rejection_rate(columns, question, **options):
    """At 5%, by each series' own p-value."""
    results = check(columns, each=True, nrep=99, seed=SEED, **options)
    return np.mean([result.get(question).p_value <= 0.05 for result in results])


def test_intermittent_demand_is_not_called_seasonal(rng):
    """Often no two sales are a period apart, which looks like a precise negative correlation."""
    demand = (rng.random((120, 200)) < 0.1) * rng.gamma(4, size=(120, 200))
    assert rejection_rate(demand, "season", period=12) < 0.08


def test_the_floor_takes_no_power_where_nothing_is_skewed(rng):
    """Here large values meet small ones at the period, so the standard error is truly small."""
    shocks = rng.standard_normal((247, 100))
    values = (shocks[7:] - 0.2 * shocks[:-7]) * np.resize([1, 10], 240)[:, None]
    assert rejection_rate(values, "season", period=7) > 0.4


def test_the_squares_find_a_variance_that_alternates(rng):
    """Its autocorrelations have both signs, and cancel in a plain sum."""
    values = rng.standard_normal((200, 40)) * np.resize([1, 2.5], 200)[:, None]
    assert rejection_rate(values, "variance") > 0.5


def test_the_absolute_values_find_volatility_clusters_under_heavy_tails(rng):
    """A few outliers swamp the squares."""
    volatility = np.exp(simulate({"ar": [0.85], "cov": 0.1}, 400, reps=120, seed=SEED).values.T)
    assert rejection_rate(volatility * rng.standard_t(3, (400, 120)), "variance") > 0.68


def test_the_running_sum_finds_a_small_shift_of_variance(rng):
    values = rng.standard_normal((400, 100)) * np.repeat([1, 1.3], 200)[:, None]
    assert rejection_rate(values, "variance") > 0.62
