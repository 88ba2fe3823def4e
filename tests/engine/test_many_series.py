"""A series gets the same p-values alone and among others, and its failure is its own."""

import numpy as np
import pytest
from scipy.stats import false_discovery_control

from portes_cli import fit, portest
from portes_cli.engine import testing

RNG = np.random.default_rng(7)
SERIES = {
    "a": RNG.standard_normal(60),
    "flat": np.full(60, 0.1),
    "b": 1e6 + 50 * RNG.standard_t(4, 60),
    "longer": RNG.standard_normal(90).cumsum(),
    "short": RNG.standard_normal(2),
    "c": RNG.exponential(size=60),
}
FAILING = {"flat", "short"}


def long_format(names):
    keys = [name for name in names for _ in SERIES[name]]
    return {"key": keys, "y": np.concatenate([SERIES[name] for name in names])}


@pytest.mark.parametrize(
    "options",
    [
        {"test": "all"},
        {"test": "all", "method": "asymptotic"},
        {"innov": "t", "dft": 5},
        {"innov": "bootstrap"},
        {"innov": "wild"},
        {"innov": "stable"},
        {"squared": True},
        {"squared": True, "method": "asymptotic"},
        {"season": 4},
        {"early_stop": True},
        {"test": "breusch-godfrey,mcleod-li,jarque-bera"},
        {"model": "ar(1)"},
        {"model": "arma(1,1)"},
    ],
    ids=str,
)
def test_alone_in_a_batch_and_in_any_order(options):
    options = options | {"nrep": 99, "lags": [2, 5]}
    forward = portest(long_format(SERIES), by="key", **options)
    backward = portest(long_format([*SERIES][::-1]), by="key", **options)
    assert [one.series for one in forward] == list(SERIES)
    assert forward.to_records() == [row for one in backward[::-1] for row in one.to_records()]
    assert {one.series for one in forward if one.error} == FAILING
    for name in SERIES.keys() - FAILING:
        alone = portest(SERIES[name], **options)
        assert (alone.rows, alone.joint_p_value) == (
            forward[name].rows,
            forward[name].joint_p_value,
        )


def test_q_values_adjust_the_series_that_were_tested():
    tested = [one for one in portest(long_format(SERIES), by="key") if not one.error]
    expected = false_discovery_control([one.joint_p_value for one in tested])  # SciPy
    assert [one.q_value for one in tested] == pytest.approx(expected)
    assert [one.reject for one in tested] == (expected <= 0.05).tolist()


@pytest.mark.parametrize(
    ("options", "nulls"), [({}, 2), ({"innov": "t", "dft": 5}, 2), ({"innov": "bootstrap"}, 4)]
)
def test_a_null_that_depends_on_the_shape_alone_is_drawn_once(monkeypatch, options, nulls):
    calls, simulate = [], testing.rank_among_replicates
    monkeypatch.setattr(
        testing, "rank_among_replicates", lambda *a, **k: calls.append(a) or simulate(*a, **k)
    )
    portest(long_format(SERIES), by="key", nrep=99, **options)
    assert len(calls) == nulls


def test_series_past_the_first_slab_keep_their_own_errors_and_warnings():
    values = np.random.default_rng(0).standard_normal((700, 200))
    values[680], values[690, 0] = 1.0, 1e3
    results = portest({f"s{i}": v for i, v in enumerate(values)}, each=True, method="asymptotic")
    assert [one.series for one in results if one.error] == ["s680"]
    assert [one.series for one in results if "spike" in one.to_dict()["warning_kinds"]] == ["s690"]
    assert results[699].rows == portest(values[699], method="asymptotic").rows


def test_a_singular_matrix_among_the_replicates_loses_one_series(monkeypatch):
    simulate = testing.rank_among_replicates

    def singular_when_long(observed, fitted, *others, **keywords):
        if fitted.residuals.size >= 80:
            raise np.linalg.LinAlgError
        return simulate(observed, fitted, *others, **keywords)

    monkeypatch.setattr(testing, "rank_among_replicates", singular_when_long)
    good, lost = portest(long_format(["a", "longer"]), "ar(1)", by="key", nrep=99)
    assert good.error is None and "singular" in lost.error


def test_a_fit_that_fails_loses_no_other():
    results = fit(long_format(SERIES), "arma(1,1)", by="key")
    assert {one.series for one in results if one.error} == FAILING
    assert results["c"].estimates == fit(SERIES["c"], "arma(1,1)").estimates


def test_the_nrep_that_the_warning_names_is_just_enough():
    columns = {f"s{i}": v for i, v in enumerate(np.random.default_rng(2).standard_normal((9, 80)))}
    columns["bad"] = np.sin(np.arange(80) / 3)
    few, enough = (portest(columns, each=True, nrep=nrep) for nrep in (198, 199))
    assert "among 10" in few.warnings[0] and "--nrep 199 or more" in few.warnings[0]
    assert (few["bad"].reject, enough["bad"].reject, enough.warnings) == (False, True, ())


def test_the_warning_names_no_nrep_past_the_limit(noise):
    assert "a larger --alpha" in portest(noise, alpha=1e-320).warnings[0]
