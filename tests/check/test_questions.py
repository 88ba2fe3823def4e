"""Each question finds its own fault and no other, on series whose truth is known."""

import numpy as np
import pytest
from scipy import stats

from benchmarks import noises
from portes_cli import DataError, UsageError, check, simulate
from portes_cli.engine.p_values import Weights, joint_p_values
from portes_cli.numerics.normal import normal_quantile
from portes_cli.statistics.mean import long_run_squared_mean


def asked(result):
    return [row.check for row in result.checks]


def dated(values, step):
    dates = np.datetime64("2001-01-04").astype(f"M8[{step}]") + np.arange(len(values))
    return {"date": dates.astype("M8[s]"), "y": values}


def test_white_noise_passes_and_is_asked_only_what_applies(noise):
    result = check(noise)
    assert asked(result) == [
        "autocorrelation",
        "overall",
        "variance",
        "normality",
        "break",
        "outliers",
    ]
    assert (result.reject, result.problems, result.next_command) == (False, [], None)


def test_a_short_lag_is_named():
    result = check(simulate(ma=[0, 0, 0.5], n=300, seed=1).values, period=12)
    assert result.reject and "season" not in result.problems
    assert " 3 (0." in result.get("autocorrelation").finding


@pytest.mark.parametrize(
    ("step", "n", "period", "periods"),
    [("M", 144, 12, (12,)), ("W", 260, 52, (52,)), ("h", 840, 168, (24, 168)), ("D", 200, 7, (7,))],
)
def test_the_dates_give_the_season(step, n, period, periods):
    values = simulate({"seasonal": {"period": period, "ar": [0.45]}}, n, seed=2).values
    result = check(dated(values, step), nrep=199)
    assert result.periods == periods and result.reject and "autocorrelation" not in result.problems
    assert f"period {period} " in result.get("season").finding


def test_a_period_needs_three_cycles(noise):
    assert check(noise, period=40).periods == (40,)
    short = check(noise, period=41)
    assert "season" not in asked(short) and [w.kind for w in short.warnings] == ["short-season"]
    assert "season" not in asked(check(dated(noise, "M"), period=1))


def test_a_random_walk_is_not_called_seasonal(noise):
    assert "need not be seasonality" in check(noise.cumsum(), period=4).get("season").finding


def test_a_few_tall_peaks_pass_with_a_warning():
    result = check(noises.peaks(52, np.random.default_rng(0), 1, 130)[0], period=52)
    assert "overlooked-season" in [warning.kind for warning in result.warnings]
    assert "a seasonal autocorrelation is significant" in repr(result)


def test_a_significant_correlation_never_passes_in_silence():
    """The search finds an ARMA(4,4) here that it seldom finds again in the replicates."""
    result = check(simulate(ar=[0] * 8 + [0.6], n=300, seed=1).values, "auto", nrep=24)
    assert result.reject or "one autocorrelation is significant" in repr(result)


@pytest.mark.parametrize("model", [None, "ar(1)", "arima(0,1,1)", "ets(A,N,N)"])
def test_forecast_bias_shows_even_when_a_model_absorbs_it(noise, model):
    forecast, errors = np.linspace(10, 20, len(noise)), noise - noise.mean()
    fair = check({"y": forecast + errors, "f": forecast}, model, forecast="f")
    low = check({"y": forecast + errors + 0.7, "f": forecast}, model, forecast="f")
    assert not fair.get("bias").reject and low.reject and low.problems == ["bias"]
    assert "too low, by 0.7 " in low.get("bias").finding


def test_bias_is_asked_of_a_model_with_no_constant_only(noise):
    assert "bias" in asked(check(noise.cumsum(), "arima(0,1,0)"))
    assert "bias" not in asked(check(noise, "ar(1)"))


def test_a_shift_of_variance_is_dated_and_leaves_the_verdict_alone(noise):
    result = check(dated(noise * np.repeat([1, 5], 60), "M"))
    assert not result.reject and result.get("variance").reject
    assert "Heteroskedasticity: from 2006-0" in result.get("variance").finding


def test_an_outlier_is_dated(noise):
    noise[24] = 6
    result = check(dated(noise, "M"))
    assert (
        result.problems == ["normality", "outliers"]
        and "2003-01" in result.get("normality").finding
    )


def test_each_model_is_judged_by_its_own_distribution():
    returns = simulate(noises.PERSISTENT_GARCH, 800, seed=3).values
    normal, student = (check(returns, m, nrep=49) for m in ("garch(1,1)", "garch(1,1,t)"))
    assert normal.problems == ["normality", "outliers"] and "garch(1,1,t)" in normal.next_command
    assert student.problems == [] and student.get("normality").innov == "t"
    counts = np.random.default_rng(1).poisson(0.6, 300)
    assert check(counts).problems == ["normality"]
    assert check(counts, {"model": "glm", "family": "poisson"}).problems == []


def test_a_lead_of_one_series_over_another_is_found(noise):
    pair = np.column_stack([noise[1:], noise[:-1] + np.random.default_rng(0).normal(size=119)])
    assert not check(pair, each=True)[1].reject
    assert check(pair).reject and not check(pair, "var(1)").reject


def test_gaps_stay_in_their_places():
    values = simulate({"seasonal": {"period": 12, "ar": [0.6]}}, 200, seed=1).values.copy()
    values[5:195:7] = np.nan
    result = check(values, period=12, missing="keep", nrep=99)
    assert result.get("season").reject and result.n == np.isfinite(values).sum()


def test_the_verdict_holds_its_level_under_changing_variance():
    series = noises.tripled_spread(np.random.default_rng(0), 200, 80)[..., 0]
    found = [check(y, period=4, nrep=19, seed=seed).reject for seed, y in enumerate(series)]
    assert stats.binomtest(sum(found), len(found), 0.05).pvalue > 0.01


def test_refits_may_have_fewer_residuals_than_the_series():
    for seed in range(5):
        values = np.random.default_rng(seed).normal(size=16)
        assert check(values, {"model": "ar", "p": "aic"}, period=4, nrep=49).get("season")


def test_a_question_that_cannot_be_answered_leaves_the_verdict_standing():
    """A third of the bootstrap's draws miss the one value that is not zero."""
    result = check(np.eye(40)[20])
    assert asked(result) == ["autocorrelation", "overall", "normality", "break", "outliers"]
    assert "variance is not checked" in " ".join(result.warnings)


def test_early_stopping_can_be_turned_off(noise):
    assert max(row.nrep for row in check(noise).checks) < 1000
    assert {row.nrep for row in check(noise, early_stop=False, nrep=300).checks} == {300}


def test_overwhelming_evidence_reaches_the_smallest_p_value_whatever_its_weight():
    assert (
        check(simulate(ar=[0.8], n=400, seed=1).values, period=[7, 12], nrep=1000).p_value
        == 1 / 1001
    )


def test_the_ranking_treats_every_row_alike():
    """So it is exact: over all choices of the observed row, each p-value comes up once."""
    rows = np.random.default_rng(0).normal(size=(20, 3)) ** [2, 1, 1]
    weights = Weights(np.log([[1, 2.1, 0.05]]), np.array([True, False, False]))
    found = [joint_p_values(rows[[at]], np.delete(rows, at, 0), weights)[1][0] for at in range(20)]
    assert sorted(found) == pytest.approx(np.arange(1, 21) / 20)


def test_the_long_run_score_matches_the_cosine_sums(noise):
    score, df = long_run_squared_mean(noise)
    angles = np.pi * np.arange(1, df + 1)[:, None] * (np.arange(120) + 0.5) / 120
    assert score == pytest.approx(
        120 * noise.mean() ** 2 / np.mean((np.cos(angles) @ noise) ** 2 / 60)
    )


def test_normal_quantiles_match_scipy():
    shares = [1e-7, 0.025, 0.5, 0.9995]
    assert list(map(normal_quantile, shares)) == pytest.approx(stats.norm.ppf(shares), abs=1e-8)


@pytest.mark.parametrize(
    ("keywords", "error", "words"),
    [
        ({"period": "monthly"}, UsageError, "--period cannot be 'monthly'"),
        ({"period": 0}, UsageError, "--period must be at least 1"),
        ({"lags": 5}, TypeError, "'lags'"),
        ({"transform": "diff:114"}, DataError, "too few values to check"),
    ],
)
def test_refusals(noise, keywords, error, words):
    with pytest.raises(error, match=words):
        check(noise, **keywords)
