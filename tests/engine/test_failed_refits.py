"""A refit that fails is drawn again and counted, up to a tenth of the replicates."""

import numpy as np
import pytest

from portes_cli import DataError, portest


class Flaky:
    """White noise whose first refits fail."""

    def __init__(self, failures, returned=None):
        self.failures, self.returned, self.calls = failures, returned, 0

    def fit(self, series):
        self.calls += 1
        return self.returned if 1 < self.calls <= 1 + self.failures else (None, series)

    def simulate(self, params, n, noise):
        return noise.draw(n)


@pytest.mark.parametrize("returned", [None, (None, np.full(120, np.nan)), (None, np.zeros(120))])
def test_failures_are_drawn_again_and_never_count_as_mild(noise, returned):
    model = Flaky(10, returned)
    # Every replicate that succeeds is more extreme than this series at lag 1.
    series = np.resize([1.0, 0, -1, 0], 120)
    result = portest(series, model, lags=1, nrep=100)
    assert (result.failed_reps, model.calls, result.joint_p_value) == (10, 111, 1)
    assert "10 failed" in repr(result)


@pytest.mark.parametrize("failures", [11, 10**9])
def test_past_a_tenth_there_is_no_p_value(noise, failures):
    with pytest.raises(DataError, match="more than 10% of the 100 replicates"):
        portest(noise, Flaky(failures), nrep=100)


def test_a_simulation_that_overflows_is_a_failure(noise):
    class Overflowing(Flaky):
        left = 3

        def simulate(self, params, n, noise):
            self.left -= 1
            return noise.draw(n) * (np.inf if self.left >= 0 else 1)

    assert portest(noise, Overflowing(0), nrep=50).failed_reps == 3


def test_a_replicate_that_is_fitted_perfectly_is_a_failure_in_any_units():
    """Some bootstrap draws from a sparse series hold one value only, and leave only rounding."""
    sparse = np.zeros(117)
    sparse[40:43] = 1
    results = [portest(s * sparse, "ar(1)", innov="bootstrap", lags=2) for s in (1, 0.1, 3.3)]
    assert len({(one.joint_p_value, one.failed_reps) for one in results}) == 1
    # Of the 116 residuals 4 are unusual, and (112/116)^116 = 1.7% of the draws miss them all.
    assert 0 < results[0].failed_reps < 40
