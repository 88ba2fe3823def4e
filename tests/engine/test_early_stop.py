"""`--early-stop`, against the rule of Besag and Clifford (1991) as docs/methods.md states it."""

import numpy as np
import pytest

from portes_cli import DataError, portest, simulate
from portes_cli.engine.monte_carlo import looks
from tests.engine.test_failed_refits import Flaky


def batch(count=40, n=80):
    """From white noise to plainly correlated, so that the series stop at every look."""
    draws = np.random.default_rng(5).standard_normal((n + 1, count))
    return draws[1:] + np.linspace(0, 0.7, count) * draws[:-1]


def test_the_looks_double_and_end_at_nrep():
    assert looks(1000) == [24, 49, 99, 199, 399, 799, 1000]
    assert (looks(99), looks(24), looks(5)) == ([24, 49, 99], [24], [5])


@pytest.mark.parametrize("model", [None, "ar(0)"])
def test_a_series_stops_at_the_first_look_with_more_than_ten_rows_as_extreme(model):
    by_look = {
        look: portest(batch(), model, each=True, nrep=look, early_stop=True) for look in looks(399)
    }
    assert {result.nrep for result in by_look[399]} == {24, 49, 99, 199, 399}
    for place, result in enumerate(by_look[399]):
        counts = {
            look: round(results[place].joint_p_value * (results[place].nrep + 1))
            for look, results in by_look.items()
        }
        assert result.nrep == min((look for look in counts if counts[look] > 10), default=399)
        assert result.rows == by_look[result.nrep][place].rows


@pytest.mark.parametrize("model", [None, "ar(1)"])
def test_a_result_does_not_depend_on_the_batch_or_the_cores(model):
    values, options = batch(12), {"nrep": 399, "early_stop": True}
    together = portest(values, model, each=True, **options)
    assert together == portest(values, model, each=True, ncores=2, **options)
    for column, result in zip(values.T, together, strict=True):
        alone = portest(column, model, **options)
        assert (alone.nrep, alone.joint_p_value) == (result.nrep, result.joint_p_value)
        assert [row.p_value for row in alone.rows] == [row.p_value for row in result.rows]


def test_null_series_take_about_seventy_replicates_and_keep_their_level():
    """A look B is passed with chance 10/(B + 1), which makes the mean 76.5."""
    rng = np.random.default_rng(0)
    results = [
        result
        for seed in range(40)
        for result in portest(rng.standard_normal((60, 50)), each=True, early_stop=True, seed=seed)
    ]
    assert 60 < np.mean([result.nrep for result in results]) < 95
    assert 0.035 <= np.mean([result.joint_p_value <= 0.05 for result in results]) <= 0.065


def test_the_report_says_that_it_stopped(noise):
    result = portest(noise, early_stop=True)
    assert result.nrep < 1000
    assert f"Stopped early, after {result.nrep} of 1000 replicates" in repr(result)
    assert result.to_dict()["notes"][-1].startswith("Stopped early")
    rejected = portest(simulate(ar=[0.6], n=200, seed=1), early_stop=True)
    assert (rejected.nrep, rejected.reject) == (1000, True)
    assert "Stopped" not in repr(rejected)


def test_it_does_not_stop_while_over_a_tenth_of_the_refits_have_failed():
    mild = np.resize([1.0, 0, -1, 0], 120)
    result = portest(mild, Flaky(8), lags=1, early_stop=True)
    assert (result.nrep, result.failed_reps) == (99, 8)
    with pytest.raises(DataError, match="more than 10%"):
        portest(mild, Flaky(101), lags=1, early_stop=True)


def test_the_band_of_a_few_replicates_is_not_too_narrow(noise):
    result = portest(noise, early_stop=True, acf=True, lags=10)
    (curve,) = result.diagnostics.correlograms
    assert result.nrep < 100
    widths = np.subtract(curve.upper, curve.lower)
    assert widths.mean() == pytest.approx(2 * 1.96 * np.sqrt(115) / 120, rel=0.12)


def test_the_warning_on_too_few_replicates_points_to_it():
    (warning,) = portest(batch(), each=True, nrep=99).warnings
    assert "--nrep 799 or more with --early-stop" in warning
    assert not portest(batch(), each=True, nrep=799, early_stop=True).warnings


def test_it_is_unused_by_the_asymptotic_method(noise):
    (warning,) = portest(noise, method="asymptotic", early_stop=True).warnings
    assert (warning.kind, warning[:12]) == ("unused-option", "--early-stop")
