"""Verdicts that could mislead come with a warning, whose advice gives the right verdict."""

import numpy as np
import pytest

from portes_cli import portest, simulate
from portes_cli.messages import Message
from portes_cli.models.base import Fitted

METHODS = ["monte-carlo", "asymptotic"]


def kinds(result):
    return [warning.kind for warning in result.warnings]


def tripled_spread(seed=4):
    return np.random.default_rng(seed).standard_normal(400) * np.repeat([1, 1, 1, 3], 100)


def weekly_peaks():
    values = np.random.default_rng(0).standard_normal(312) + np.where(
        np.arange(312) % 52 == 7, 10, 0
    )
    return {"date": np.datetime64("2018-01-07") + 7 * np.arange(312), "sales": values}


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("model", [None, "ar(1)"])
def test_a_rejection_that_the_variance_explains_is_qualified(model, method):
    result = portest(tripled_spread(), model, method=method, nrep=199)
    assert result.reject and kinds(result) == ["changing-variance"]
    report = result.report()
    assert "but heteroskedasticity alone may explain that" in report.verdict
    assert report.verdict.endswith("--innov wild.") and report.good is None
    followed = portest(tripled_spread(), model, innov="wild", nrep=199)
    assert (followed.reject, followed.warnings) == (False, ())


def test_real_autocorrelation_is_not_put_down_to_the_variance():
    correlated = simulate(ar=[0.5], n=400, seed=1).values
    for y in (correlated, correlated * np.repeat([1, 1, 1, 3], 100)):
        result = portest(y, nrep=199)
        assert (result.reject, result.warnings) == (True, ())


def test_a_batch_marks_the_qualified_verdicts():
    columns = {"spread": tripled_spread(), "ar": simulate(ar=[0.5], n=400, seed=1).values}
    report = portest(columns, each=True, method="asymptotic").report()
    assert {row[0]: row[4] for row in report.tables[0].rows} == {
        "spread": "rejected?",
        "ar": "rejected",
    }
    assert "For 1 marked ?, heteroskedasticity" in report.verdict


@pytest.mark.parametrize("method", METHODS)
def test_a_pass_that_overlooks_a_season_is_qualified(method):
    result = portest(weekly_peaks(), method=method, nrep=199)
    assert not result.reject and kinds(result) == ["overlooked-season"]
    assert result.report().verdict.endswith("is significant: use --season 52 --lags 1:3.")
    assert portest(weekly_peaks(), method=method, nrep=199, season=52, lags="1:3").reject


def test_the_season_may_come_from_the_model():
    model = {"seasonal": {"period": 52}}
    result = portest(weekly_peaks()["sales"], model, method="asymptotic")
    assert kinds(result) == ["overlooked-season"]


def test_what_a_fitted_season_leaves_at_its_period_is_no_overlooked_season():
    noise = np.random.default_rng(0).standard_normal((156, 8))
    results = portest(noise, "ets(A,N,A)[52]", each=True, lags=5, nrep=19)
    assert [result for result in results if "overlooked-season" in kinds(result)] == []
    # A seasonal difference of white noise has the correlation −1/2, and that is a fault.
    overdone = {"seasonal": {"period": 52, "d": 1}}
    assert kinds(portest(noise.ravel(), overdone, nrep=19)) == ["overlooked-season"]


def test_a_fit_that_spoils_the_asymptotic_laws_warns_under_that_method_only(noise, monkeypatch):
    doubt = Message("rough-law", "this fit spoils the distribution")
    monkeypatch.setattr(Fitted, "asymptotic_warnings", (doubt,))
    assert portest(noise, "ar(1)", method="asymptotic").warnings == (doubt,)
    assert portest(noise, "ar(1)", nrep=19).warnings == ()


def test_auto_with_no_period_names_the_one_that_the_dates_give(noise):
    data = {"month": np.datetime64("2000-01") + np.arange(120), "y": noise}
    (warning,) = portest(data, "auto", method="asymptotic").warnings
    assert "auto[12]" in warning
    assert not portest(data, "auto[12]", method="asymptotic").warnings
    assert not portest(noise, "auto", method="asymptotic").warnings


def test_squares_far_from_zero_get_remedies_that_find_the_clustering():
    garch = {"model": "garch", "omega": 0.1, "alpha": 0.2, "beta": 0.7}
    gross = np.exp(0.01 * simulate(garch, 1000, seed=2).values)
    options = {"squared": True, "method": "asymptotic"}
    result = portest(gross, **options)
    assert not result.reject and kinds(result) == ["far-from-zero"]
    assert "--model 'ar(0)'" in result.warnings[0] and "--transform log" in result.warnings[0]
    for remedy in ({"model": "ar(0)"}, {"transform": "log"}):
        followed = portest(gross, **options, **remedy)
        assert (followed.reject, followed.warnings) == (True, ())


def test_robust_warns_once_for_all_the_lags_at_which_it_breaks_down():
    y = simulate(ar=[0.9], n=300, seed=1)
    result = portest(y, test="robust", lags="1:200", method="asymptotic")
    negative = [row.lag for row in result.rows if row.statistic < 0]
    assert len(negative) > 1 and kinds(result) == ["negative-statistic"]
    assert f"lag {negative[0]} and {len(negative) - 1} more" in result.warnings[0]


def test_a_notebook_gets_the_table_the_warnings_and_the_verdict_with_names_as_text():
    result = portest({"<b>&y": tripled_spread()}, method="asymptotic")
    html = result._repr_html_()
    assert html.count("<tr") == 1 + len(result.rows)
    assert "Warning: heteroskedasticity" in html and result.report().verdict in html
    assert "&lt;b&gt;&amp;y" in html and "<b>" not in html


def test_what_was_read_reaches_the_table_and_the_json(noise):
    months = np.datetime64("2000-01") + np.arange(120)
    data = {"month": np.delete(months, 50), "y": np.delete(noise, 50)}
    result = portest(data, nrep=39, missing="keep")
    (note,) = [note for note in result.to_dict()["notes"] if "1 of 120 periods" in note]
    assert note in repr(result)


def test_many_fourier_terms_do_not_make_an_asymptotic_rejection_in_silence():
    model = {"model": "regression", "fourier": [{"period": 52, "harmonics": 15}]}
    draws = np.random.default_rng(0).normal(size=(30, 104))
    results = [portest(y, model, method="asymptotic") for y in draws]
    rejected = [y for y, result in zip(draws, results, strict=True) if result.reject]
    assert len(rejected) > 6
    for result in results:
        assert ("many-regressors" in kinds(result)) == result.reject
        assert ("--method monte-carlo" in result.report().verdict) == result.reject
    assert sum(portest(y, model, nrep=99).reject for y in rejected) <= 3
    correlated = simulate({"ar": [0.8]}, 400, seed=1)
    assert "many-regressors" not in kinds(portest(correlated, model, method="asymptotic"))
