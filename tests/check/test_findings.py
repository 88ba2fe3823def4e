"""A finding says what was found, and claims no more than was asked."""

import numpy as np
import pytest

from portes_cli import check, portest, simulate
from tests.check.test_weights import series_with


def test_after_a_burst_the_lag_that_failed_the_check_is_named():
    values = np.random.default_rng(0).poisson(5, 110).astype(float)
    values[6:14] += [900, 800, 400, 200, 100, 50, 25, 12]
    result = check(values, nrep=99)
    assert result.reject and " 1 (0." in result.get("autocorrelation").finding


def test_a_strong_correlation_at_the_last_lag_fails():
    result = check(simulate(ar=[0] * 23 + [0.4], n=240, seed=1).values, nrep=199)
    assert result.reject and "24 (0." in result.get("autocorrelation").finding


def test_a_lag_that_stands_out_is_named_though_the_sums_pass():
    finding = check(series_with({24: 3.4}), nrep=199).get("autocorrelation").finding
    assert finding.startswith("Within chance") and "lag 24 " in finding


def test_a_seasonal_variance_is_found(noise):
    dates = (np.datetime64("2001-01") + np.arange(120)).astype("M8[s]")
    values = noise * np.resize([1] * 11 + [4], 120)
    row = check({"date": dates, "y": values}, nrep=199).get("variance")
    assert row.reject and "at 2001-12-01 and every 12 rows" in row.finding


def test_a_pass_names_what_was_asked(noise):
    finding = check(noise).get("overall").finding
    assert finding == "No sign of autocorrelation or a break at the end."


def test_the_bias_of_logarithms_is_a_factor(noise):
    actual = 100 * np.exp(0.05 * (noise - noise.mean()))
    result = check({"y": actual, "f": np.full(120, 90)}, forecast="f", transform="log", nrep=99)
    assert "too low, by 10% " in result.get("bias").finding
    assert result.get("overall").finding.endswith("multiply each by 1.111.")


@pytest.mark.parametrize("command", [check, portest])
def test_too_few_replicates_to_fail_are_inconclusive(noise, command):
    assert "Inconclusive" in repr(command(noise.cumsum(), nrep=18))
    assert "Inconclusive" not in repr(command(noise, nrep=19))


def test_a_series_that_only_the_size_of_its_batch_saves_is_inconclusive(noise):
    results = check(np.column_stack([noise.cumsum(), noise]), each=True, nrep=19)
    assert "the verdict on 1 is inconclusive" in " ".join(repr(results).split())
