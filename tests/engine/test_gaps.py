"""`--missing keep`: a gap stays in its place, and every replicate gets the same gaps."""

import numpy as np
import pytest

from portes_cli import DataError, fit, portest, simulate
from portes_cli.statistics import STATISTICS

KEEP = {"missing": "keep"}


def holed(values, share=0.1, seed=0):
    """With gaps at the same times in every column, and none at the ends."""
    values = np.array(values, dtype=float)
    inner = np.arange(1, len(values) - 1)
    values[np.random.default_rng(seed).choice(inner, int(share * len(values)), False)] = np.nan
    return values


def kinds(result):
    return [warning.kind for warning in result.warnings]


def test_ljung_box_weighs_each_lag_by_its_pairs(noise):
    y = holed(noise)
    e, n = y - np.nanmean(y), 108
    products = [e[lag:] * e[:-lag] for lag in range(1, 6)]
    terms = [(np.nansum(u) / np.nansum(e**2)) ** 2 / np.isfinite(u).sum() for u in products]
    result = portest(y, test="ljung-box", lags=5, method="asymptotic", **KEEP)
    assert result.n == n
    assert result.rows[0].statistic == pytest.approx(n * (n + 2) * sum(terms))
    assert "uses the 108 values present" in repr(result)


@pytest.mark.parametrize("k", [1, 2])
def test_every_statistic_keeps_its_asymptotic_mean_with_a_third_missing(k):
    """The mean of a χ² is its df. Zero-filled with no scaling, they would fall short by a third."""
    count, n = 300, 600
    y = holed(np.random.default_rng(k).standard_normal((n, count, k)), 1 / 3)
    data = {f"y{j}": y[..., j].T.ravel() for j in range(k)}
    data["key"] = np.repeat(np.arange(count), n)
    options = {"test": "all,breusch-godfrey,mcleod-li", "lags": 8, "method": "asymptotic"}
    results = portest(data, by="key", **options, **KEEP)
    for place, row in enumerate(results[0].rows):
        if row.df is not None and row.test != "automatic":
            mean = np.mean([result.rows[place].statistic for result in results])
            assert mean == pytest.approx(row.df, rel=0.1), row.test


@pytest.mark.parametrize("method", ["monte-carlo", "asymptotic"])
def test_the_level_holds_with_a_tenth_missing(method):
    rng, rejected = np.random.default_rng(1), []
    for seed in range(20):
        y = holed(rng.standard_normal((150, 100)), seed=seed)
        options = {"method": method, "lags": 10, "nrep": 199, "seed": seed}
        rejected += [r.joint_p_value <= 0.05 for r in portest(y, each=True, **options, **KEEP)]
    assert 0.035 <= np.mean(rejected) <= 0.065


def test_the_lags_stay_aligned():
    """Dropping the gaps would smear this lag-12 correlation over its neighbours."""
    y = holed(simulate({"seasonal": {"period": 12, "ar": [0.6]}}, 1200, seed=1).values, 0.2)
    (curve,) = portest(y, lags=12, nrep=99, acf=True, **KEEP).diagnostics.correlograms
    assert curve.values[11] == pytest.approx(0.6, abs=0.08)
    assert np.abs(curve.values[:11]).max() < 0.2


@pytest.mark.parametrize(
    "options",
    [
        {"test": "all"},
        {"test": "all", "method": "asymptotic"},
        {"test": "jarque-bera,mcleod-li,breusch-godfrey"},
        {"squared": True},
        {"innov": "t", "dft": 5},
        *({"innov": distribution} for distribution in ("stable", "bootstrap", "wild")),
        {"model": "arma(1,1)"},
        {"model": "arma(1,1)", "innov": "wild"},
        {"model": "arima(0,1,1)", "innov": "bootstrap"},
    ],
    ids=str,
)
def test_a_series_gets_the_same_result_among_others_with_other_gaps(noise, options):
    columns = {"a": holed(noise), "b": holed(noise[::-1], seed=1), "c": noise, "d": holed(noise)}
    options = options | KEEP | {"nrep": 39}
    together = portest(columns, each=True, **options)
    for name, values in columns.items():
        alone = portest(values, **options)
        assert alone.rows == together[name].rows
        assert not alone.failed_reps and 0 < alone.joint_p_value <= 1


def test_a_row_that_lacks_one_column_is_a_gap_and_the_report_says_so(noise):
    partly = noise.reshape(60, 2).copy()
    partly[[10, 20], [0, 1]] = np.nan
    whole = partly.copy()
    whole[[10, 20]] = np.nan
    result = portest(partly, nrep=39, **KEEP)
    assert (result.n, result.rows) == (58, portest(whole, nrep=39, **KEEP).rows)
    assert "lack only some columns (2)" in repr(result)


def test_a_statistic_that_takes_no_gaps_is_refused_by_name_and_left_out_of_all(noise):
    def own(residuals, lags):
        return lags

    for test, name in (("fisher-g", "fisher-g"), ("arch-lm", "arch-lm"), (own, "own")):
        with pytest.raises(DataError, match=f"{name} cannot take a series with gaps"):
            portest(holed(noise), test=test, **KEEP)
    found = {row.test for row in portest(holed(noise), test="all", nrep=19, **KEEP).rows}
    assert found == {name for name, s in STATISTICS.items() if s.in_all} - {"fisher-g"}


@pytest.mark.parametrize("command", [portest, fit])
def test_a_model_that_takes_no_gaps_names_one_that_does(noise, command):
    noise[[30, 50]] = np.nan
    with pytest.raises(DataError, match=r"has 2, the first at row 31; .*'arima\(1,0,0\)'"):
        command(noise, "ar(1)", **KEEP)
    assert command(noise, "arima(1,0,0)", **KEEP).model["p"] == 1


def test_lags_that_have_no_pairs_are_warned_of(noise):
    noise[1::2] = np.nan
    result = portest(noise[:-1], lags=6, nrep=99, **KEEP)
    assert "few-pairs" in kinds(result)
    assert "lag 1 and 2 more" in result.warnings[kinds(result).index("few-pairs")]


def test_the_screening_sees_through_gaps(noise):
    with pytest.raises(DataError, match="is constant"):
        portest(holed(np.ones(50)), **KEEP)
    with pytest.raises(DataError, match="perfectly"):
        portest(holed(np.arange(60.0)), {"d": 1, "deterministic": "constant"}, **KEEP)
    assert "level" in kinds(portest(holed(noise.cumsum()), nrep=39, **KEEP))
    noise[[5, 6, 7]], noise[40] = np.nan, 500
    assert portest(noise, nrep=39, **KEEP).warnings[0].startswith("row 41 ")


def test_the_diagnostics_keep_the_gaps(noise):
    y = holed(noise)
    for options in ({}, {"squared": True}, {"test": "mcleod-li"}, {"method": "asymptotic"}):
        diagnostics = portest(y, nrep=39, acf=True, **options, **KEEP).diagnostics
        assert (np.isnan(diagnostics.residuals[0]) == np.isnan(y)).all()
        assert np.isfinite(diagnostics.correlograms[0][2:]).all()
