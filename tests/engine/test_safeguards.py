"""Situations in which a p-value would otherwise mislead in silence."""

import numpy as np
import pytest

import portes_cli
from portes_cli.models.fitting import fit_model
from portes_cli.models.loading import load_spec
from portes_cli.series import Series
from tests.helpers import SAMPLES


def test_one_seed_in_simulate_and_test_does_not_make_the_series_its_own_replicate():
    # Against a copy of itself, a series ties with its only replicate, and p is always 1.
    results = [
        portes_cli.portest(portes_cli.simulate(seed=seed), seed=seed, nrep=1, lags=5)
        for seed in range(20)
    ]
    assert {result.joint_p_value for result in results} == {0.5, 1.0}


def test_a_negative_robust_statistic_is_flagged():
    result = portes_cli.portest(SAMPLES / "air_passengers.csv", test="robust", method="asymptotic")
    negative = [row.lag for row in result.rows if row.statistic < 0]
    flagged = [text for text in result.warnings if "not positive definite" in text]
    assert len(flagged) == len(negative) > 0
    assert f"lag {negative[0]}:" in flagged[0]


def test_an_alarm_with_no_verdict_does_not_pass(portes, noise, write_csv):
    arguments = ("test", write_csv({"y": noise}), "--method=asymptotic", "--order=9", "-l5", "-q")
    assert portes(*arguments).status == 0
    done = portes(*arguments, "--fail-on-reject")
    assert done.status == 1
    assert "--lags" in done.err


def test_replicates_get_the_same_search_where_peaks_rival():
    # The twin is each replicate fitted alone. The gaps are in units of log-likelihood.
    noise = np.random.default_rng(5).standard_normal((41, 1, 100))
    series = Series("y", ("y",), noise[0], range(100))
    with np.errstate(all="ignore"):
        (refitted,) = fit_model(load_spec("arma(1,1)"), series).refit(noise[1:])
    alone = [portes_cli.fit(values[0], "arma(1,1)").residuals for values in noise[1:]]
    gaps = 50 * np.log(
        np.mean(refitted.residuals[:, 0] ** 2, axis=1) / np.mean(np.square(alone), axis=1)
    )
    assert abs(gaps.mean()) < 0.2


def test_the_shortest_vector_series_is_fitted_or_refused_clearly():
    fits = portes_cli.fit(portes_cli.simulate(k=2, n=5, reps=30, seed=1), "arima(0,1,0)", by="rep")
    assert [fit.n for fit in fits] == [4] * 30


@pytest.mark.parametrize(("model", "k"), [("ar(aic)", 1), ("var(aic)", 2)])
@pytest.mark.parametrize("n", [12, 22, 34])
def test_default_lags_suit_replicates_that_choose_a_higher_order(model, k, n):
    assert portes_cli.portest(portes_cli.simulate(n=n, k=k, seed=1), model).failed_reps == 0


def test_durbin_watson_warns_when_it_skips_lag_one(noise):
    assert "lag 1" in portes_cli.portest(noise, test="durbin-watson").warnings[0]
    assert portes_cli.portest(noise, test="durbin-watson", lags=1).warnings == ()


def test_rows_that_rest_on_a_poor_approximation_are_marked_and_do_not_decide():
    white = portes_cli.portest(portes_cli.simulate(k=5, seed=1), method="asymptotic")
    assert white.rows[-1].p_value < 0.05 / len(white.rows)
    assert not white.reject
    assert [warning.kind for warning in white.warnings] == ["rough-law"]
    assert not white.to_dict()["rows"][-1]["in_verdict"]
    assert "† left out of the verdict" in repr(white)
    correlated = portes_cli.simulate(ar=[0.6 * np.eye(2)], n=60, seed=1)
    found = portes_cli.portest(correlated, method="asymptotic")
    assert (found.reject, found.warnings) == (True, ())


def test_auto_says_that_its_replicates_choose_again(noise):
    assert "replicate chooses its own model" in str(portes_cli.portest(noise, "auto", nrep=19))
