"""Outliers, sparse data and skew: the verdict keeps its level, and still finds what is there.

The truth is known from how each series is made. The study has the precise rates.
"""

import numpy as np
import pytest

from benchmarks import noises
from portes_cli import check, portest
from portes_cli.numerics.sparsity import is_intermittent, is_lopsided, is_sparse
from portes_cli.statistics.clipping import clipping_limits


@pytest.fixture
def rng():
    return np.random.default_rng(0)


def failures(batch, model=None, command=check, nrep=19, **options):
    """The share of the series (reps, n, k) that fail, each with its own seed."""
    results = [command(y, model, nrep=nrep, seed=seed, **options) for seed, y in enumerate(batch)]
    return np.mean([result.reject for result in results])


def kinds(result):
    return [warning.kind for warning in result.warnings]


def test_outliers_side_by_side_do_not_hide_autocorrelation(rng):
    values = noises.autoregressive(0.3, 1, rng, 40, 250)
    values[:, 100:102, 0] += [-60, 20]
    assert failures(values, nrep=39) > 0.8


def test_an_outlier_does_not_hide_seasonality(rng):
    values = noises.with_outliers(noises.autoregressive(0.4, 12, rng, 1, 250))[0]
    result = check(values, period=12, nrep=99)
    assert result.reject and "once outliers are clipped" in result.get("season").finding


def test_test_warns_when_it_passes_because_of_outliers(rng):
    correlated, white = (
        noises.with_outliers(noises.autoregressive(ar, 1, rng, 1, 250))[0] for ar in (0.4, 0)
    )
    result = portest(correlated, nrep=99)
    assert not result.reject and "outliers mask an autocorrelation" in repr(result)
    assert "masked" not in kinds(portest(white, nrep=99))


def test_only_far_outliers_are_clipped(rng):
    normal, skewed = rng.normal(size=(200, 250)), rng.lognormal(size=(200, 250))
    assert np.isinf(clipping_limits(normal)).all()
    assert np.mean(np.abs(skewed - 1) > clipping_limits(skewed)) < 0.01
    normal[:, 0] = 9
    assert np.isfinite(clipping_limits(normal)).mean() > 0.95


@pytest.mark.parametrize("model", [None, "ar(1)"])
def test_intermittent_demand_is_not_called_autocorrelated(rng, model):
    demand = noises.intermittent(0.02, rng, 50, 730)
    assert failures(demand, model) < 0.15
    assert failures(demand, model, portest, innov="wild") < 0.15


def test_bunched_demand_is_found(rng):
    assert failures(noises.bunched(rng, 30, 730), nrep=39) > 0.75


@pytest.mark.parametrize("sales", [2, 12])
def test_sound_forecasts_of_intermittent_demand_pass(rng, sales):
    """Without the sales, the errors would be the smooth forecast itself."""
    forecast = sales / 365 * (1 + 0.5 * np.sin(np.arange(365) / 20))
    actual = np.zeros(365)
    actual[rng.choice(365, sales, replace=False, p=forecast / forecast.sum())] = 1
    assert not check({"y": actual, "f": forecast}, forecast="f", nrep=99).reject
    assert sales == 2 or not check(actual - forecast, nrep=99).reject


def test_what_counts_as_sparse(rng):
    demand, late = noises.intermittent(0.2, rng, 1, 2000)[0, :, 0], np.zeros(2000)
    assert is_lopsided(demand) and is_lopsided(-demand) and is_intermittent(5 - demand)
    assert is_intermittent(demand + 1e-4 * rng.normal(size=2000))
    assert not is_intermittent(demand + 0.05 * rng.normal(size=2000))
    assert not is_lopsided(rng.lognormal(size=2000))
    late[1600:] = rng.normal(size=400)
    assert not is_sparse(late[None])
    assert is_intermittent(demand[1:] * (demand[1:] > 5) - 0.25 * demand[:-1] * (demand[:-1] > 5))
    late[1600:] = rng.lognormal(size=400) - np.exp(0.5)
    assert not is_intermittent(late)


def bias_p_values(errors):
    results = (
        check({"y": 5 + e, "f": np.full(len(e), 5)}, forecast="f", nrep=39, seed=seed)
        for seed, e in enumerate(errors)
    )
    return np.array([result.get("bias").p_value for result in results])


def test_the_true_mean_of_skewed_data_is_not_called_biased(rng):
    """These are the samples that lack their large values: the t-test rejects every one."""
    errors = noises.centred_lognormal(rng, 400, 24)[..., 0]
    misleading = errors[errors.mean(axis=1) < -2.07 * errors.std(axis=1, ddof=1) / 24**0.5]
    assert np.sum(bias_p_values(misleading) <= 0.05) < 0.055 * 400


def test_a_bias_against_the_skew_is_still_found(rng):
    assert np.mean(bias_p_values(rng.exponential(size=(30, 60)) - 1.55) <= 0.05) > 0.6


@pytest.mark.parametrize("family", ["gamma", "negative-binomial", "poisson"])
def test_a_glm_whose_dispersion_changes_passes(rng, family):
    values = noises.tripled_dispersion(family != "gamma", rng, 40, 200)
    assert failures(values, {"model": "glm", "family": family}) < 0.16


def test_a_glm_that_leaves_autocorrelation_fails(rng):
    counts = rng.poisson(np.exp(2 + 0.5 * noises.autoregressive(0.6, 1, rng, 1, 200)[0]))
    result = check(counts, {"model": "glm", "family": "negative-binomial"}, nrep=99)
    assert result.reject and result.get("overall").innov == "wild"


def test_errors_that_start_late_pass(rng):
    """The zeros all lie on one side of the mean, but are no reason to shuffle."""
    active = np.arange(365)[:, None] >= 280
    assert failures(rng.normal(size=(40, 365, 1)) * active) < 0.13
    assert failures((rng.poisson(0.1, (60, 365, 1)) - 0.1) * active, period=7) < 0.11


def test_heavy_tailed_statistics_leave_level_for_the_bias():
    """Ten sales, and a forecast of none: the t-ratio is 3.2."""
    actual = np.zeros(400)
    actual[np.arange(10) * 37 + 5] = 1
    result = check({"y": actual, "f": 0 * actual}, forecast="f", nrep=399)
    assert result.reject and result.p_value < 0.025
