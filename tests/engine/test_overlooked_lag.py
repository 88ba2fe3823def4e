import numpy as np

from portes_cli import check, portest, simulate
from tests.models.support import noise


def kinds(result):
    return [warning.kind for warning in result.warnings]


def test_a_pass_in_spite_of_one_plain_correlation_says_so():
    # The statistic gives its last lag next to no weight.
    y = simulate(ma=[*[0] * 29, 0.25], n=600, seed=1).values
    result = portest(y, "ar(1)", nrep=99)
    assert (result.reject, kinds(result)) == (False, ["overlooked-lag"])
    assert "at lag 30" in str(result).splitlines()[-1] + result.warnings[0]
    spec = {"model": "ar", "subset": [30]}
    assert kinds(portest(y, spec, nrep=99)) == []


def test_check_warns_when_a_run_of_wild_values_passes():
    y = noise(200)
    y[np.arange(50, 54)] = -99.0
    result = check(y, nrep=199)
    assert not result.reject
    assert "overlooked-lag" in kinds(result)
