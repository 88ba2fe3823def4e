from portes_cli import portest, simulate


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
