"""`vecm`, against statsmodels and published critical values."""

import numpy as np
import pandas as pd
import pytest
from statsmodels.api import OLS
from statsmodels.tsa.coint_tables import c_sjt
from statsmodels.tsa.vector_ar.vecm import VECM, coint_johansen, select_coint_rank, select_order

from portes_cli import DataError, UsageError, check, fit, invertq, portest, simulate
from portes_cli.engine.innovations import Draws, sampler_of_fit
from portes_cli.models.vecm import trace
from tests.models.support import MACRO, drawn, fitted, noise

TERMS = {"none": "n", "constant": "co", "restricted-constant": "ci", "restricted-trend": "coli"}
PAIR = {"model": "vecm", "alpha": [-0.3, 0.1], "beta": [1, -2], "gamma": [[0.3, 0], [0.1, 0.2]]}


def spec(p, rank, deterministic="constant", **keys):
    return {"model": "vecm", "p": p, "rank": rank, "deterministic": deterministic, **keys}


def errors_of(result, prefix):
    return np.array([se for name, _, se in result.estimates if name.startswith(prefix)])


@pytest.mark.parametrize("deterministic", TERMS)
@pytest.mark.parametrize(("p", "rank"), [(2, 1), (3, 2)])
def test_estimates_and_errors_are_those_of_statsmodels(p, rank, deterministic):
    x = noise(len(MACRO), 1)
    theirs = VECM(MACRO, x, None, None, None, "none", p - 1, rank, TERMS[deterministic]).fit()
    data = dict(zip("abcx", [*MACRO.T, x[:, 0]], strict=True))
    ours = fit(data, spec(p, rank, deterministic, exog=["x"]))
    model, close = ours.model, lambda a, b: np.testing.assert_allclose(a, b, 1e-4, 1e-8)
    close(ours.log_likelihood, theirs.llf)
    close(ours.residuals, theirs.resid)
    close(model["alpha"], theirs.alpha)
    close(model["beta"], theirs.beta)
    close(
        np.ravel(model.get("beta_constant", model.get("beta_trend", []))),
        theirs.det_coef_coint.ravel(),
    )
    close(np.hstack(model["gamma"]), theirs.gamma)
    close([*model.get("constant", []), *model["slopes"]["x"]], theirs.det_coef.T.ravel())
    close(model["cov"], theirs.sigma_u)
    close(errors_of(ours, "alpha"), theirs.stderr_alpha.T.ravel())
    # statsmodels computes those of vec(β′), and then lays them out as if they were of vec(β).
    close(errors_of(ours, "beta").reshape(rank, -1).T.ravel(), theirs.stderr_coint[rank:].T.ravel())
    close(np.hstack(errors_of(ours, "gamma").reshape(-1, 3, 3)), theirs.stderr_gamma)


def test_the_ranks_0_and_k_are_vars_of_the_changes_and_of_the_levels():
    for rank, same in ((0, fit(np.diff(MACRO, axis=0), "var(2)")), (3, fit(MACRO, "var(3)"))):
        ours = fit(MACRO, spec(3, rank))
        np.testing.assert_allclose(ours.residuals, same.residuals, atol=1e-11)
        assert ours.aic == pytest.approx(same.aic)


@pytest.mark.parametrize(("deterministic", "order"), [("none", -1), ("constant", 0)])
def test_trace_tests_are_those_of_statsmodels(deterministic, order):
    result = fit(MACRO, spec(3, "auto", deterministic))
    tests, theirs = pd.DataFrame(result.to_dict()["trace_tests"]), coint_johansen(MACRO, order, 2)
    np.testing.assert_allclose(tests.statistic, theirs.trace_stat, rtol=1e-6)
    np.testing.assert_allclose(tests.eigenvalue, theirs.eig, rtol=1e-6)
    assert result.model["rank"] == select_coint_rank(MACRO, order, 2).rank
    assert all(word in str(result) for word in ("trace test", "cointegrating vectors", "loadings"))


@pytest.mark.parametrize("criterion", ["aic", "bic"])
def test_the_order_is_that_of_statsmodels(criterion):
    data = drawn(PAIR, 300)
    theirs = select_order(data, 5, "co").selected_orders[criterion]
    assert fit(data, spec(criterion, 1, max_p=6)).model["p"] == theirs + 1 == 2
    assert fit(noise(200, 2), spec(criterion, "auto")).model["p"] == 1


@pytest.mark.parametrize(
    ("deterministic", "published"),
    [
        # MacKinnon, Haug and Michelis (1999), for 1, 2, ... unit roots.
        ("none", [c_sjt(m, -1)[1] for m in range(1, 13)]),
        ("constant", [c_sjt(m, 0)[1] for m in range(1, 13)]),
        ("restricted-constant", [9.16, 20.26, 35.19, 54.08, 76.97, 103.85, 134.68, 169.60]),
        ("restricted-trend", [12.52, 25.87, 42.92, 63.88, 88.80, 117.71, 150.56, 187.47]),
    ],
)
def test_critical_values_are_the_published_ones(deterministic, published):
    ours = trace.critical_values(len(published), deterministic)
    np.testing.assert_allclose(ours[::-1], published, rtol=0.015)
    np.testing.assert_allclose(trace.p_values(ours, deterministic), 0.05, rtol=1e-4)


@pytest.mark.parametrize("m", [1, 3])
@pytest.mark.parametrize("deterministic", TERMS)
def test_p_values_are_uniform_under_the_simulated_limit(deterministic, m):
    """tr(∫dW F′ (∫F F′)⁻¹ ∫F dW′), with Johansen's F for each kind of deterministic term."""
    steps = noise(1500, 300, m)
    walks, times = steps.cumsum(axis=1) - steps, np.ones((1500, 300, 1)).cumsum(axis=1)
    parts = {
        "none": [walks],
        "restricted-constant": [walks, times**0],
        "constant": [walks[..., 1:], times],
        "restricted-trend": [walks, times],
    }
    terms = np.concatenate(parts[deterministic], axis=2)
    if deterministic in ("constant", "restricted-trend"):
        terms -= terms.mean(axis=1, keepdims=True)
    statistics = ((np.linalg.qr(terms)[0].mT @ steps) ** 2).sum(axis=(1, 2))
    p_values = trace.p_values(np.tile(statistics[:, None], m), deterministic)[:, 0]
    assert p_values.mean() == pytest.approx(0.5, abs=0.04)
    assert np.mean(p_values < 0.1) == pytest.approx(0.1, abs=0.025)


@pytest.mark.parametrize("terms", [*TERMS.values()])
def test_a_fitted_vecm_has_its_whiteness_test(terms):
    frame = pd.DataFrame(MACRO, columns=list("abc"))
    theirs = VECM(frame, noise(len(frame), 1), k_ar_diff=2, deterministic=terms, seasons=4).fit()
    (row,) = portest(theirs, test="hosking", lags=12, method="asymptotic").rows
    whiteness = theirs.test_whiteness(12, adjusted=True)
    assert row.df == pytest.approx(whiteness.df)
    # statsmodels scales by the uncentred covariance, which differs where there is no constant.
    assert row.statistic == pytest.approx(
        whiteness.test_statistic, rel=1e-6 if "co" in terms else 0.02
    )
    np.testing.assert_allclose(fit(theirs).residuals, theirs.resid, atol=1e-7)


def test_the_verdicts_wild_replicates_are_scaled_by_leverage():
    found = fitted(MACRO, "var(2)")
    design = np.hstack([np.ones((len(MACRO) - 2, 1)), MACRO[1:-1], MACRO[:-2]])
    scales = 1 / (1 - OLS(MACRO[2:, 0], design).fit().get_influence().hat_matrix_diag)
    sampler, _ = sampler_of_fit("wild", None, found, "abc", by_leverage=True)
    sizes = np.abs(Draws.for_block(sampler, 0, 0).draw(1, len(design))[0])
    np.testing.assert_allclose(sizes, np.abs(found.residuals) * scales / scales.mean(), rtol=1e-5)


def test_a_fitted_vecm_with_an_unrestricted_trend_is_refused():
    with pytest.raises(UsageError, match="deterministic terms 'colo'"):
        portest(VECM(MACRO, deterministic="colo").fit())


def test_breusch_godfrey_regresses_on_the_relations():
    theirs = VECM(MACRO, k_ar_diff=1, coint_rank=1, deterministic="co").fit()
    e, n = theirs.resid, len(theirs.resid)
    past = [np.vstack([np.zeros((lag, 3)), e[:-lag]]) for lag in (1, 2)]
    design = np.hstack(
        [np.ones((n, 1)), MACRO[1:-1] @ theirs.beta, np.diff(MACRO, axis=0)[:-1], *past]
    )
    left = e - design @ np.linalg.lstsq(design, e)[0]
    expected = n * (3 - np.trace(np.linalg.solve(e.T @ e, left.T @ left)))
    (row,) = portest(MACRO, "vecm(2,1)", test="breusch-godfrey", lags=2, nrep=19).rows
    assert (row.statistic, row.df) == (pytest.approx(expected), 18)


def test_each_replicate_gets_the_order_and_rank_of_its_own_fit():
    model = fitted(drawn(PAIR, 50), "vecm")
    batch = model.simulate(Draws.for_block(sampler_of_fit("wild", None, model, "ab")[0], 0, 0), 25)
    together = [one for group in model.refit(batch) for one in group.residuals]
    alone = [fitted(series.T, "vecm") for series in batch]
    assert len({one.model.p for one in alone}) > 1 < len({one.model.rank for one in alone})
    for own in (one.residuals for one in alone):
        assert min(abs(one - own).max() for one in together if one.shape == own.shape) < 1e-9


@pytest.mark.parametrize(
    "terms", [{"beta_constant": 5}, {"beta_trend": 0.3, "constant": [1, 2]}, {"constant": [1, 2]}]
)
def test_a_simulation_obeys_the_equation(terms):
    shocks, x = noise(40, 2), noise(40, seed=1)
    given = PAIR | terms | {"exog": ["x"], "slopes": {"x": [1, -1]}}
    y = simulate(given, innov_file=shocks, exog_file={"x": x}).values
    changes, before = np.diff(y, axis=0), np.arange(2, 40)
    relation = (
        y[1:-1] @ PAIR["beta"] + terms.get("beta_constant", 0) + terms.get("beta_trend", 0) * before
    )
    expected = np.outer(relation, PAIR["alpha"]) + changes[:-1] @ np.transpose(PAIR["gamma"])
    expected += np.outer(x[2:], [1, -1]) + terms.get("constant", 0) + shocks[2:]
    np.testing.assert_allclose(changes[1:], expected, atol=1e-10)


def test_roots_and_weights_are_those_of_the_var_in_levels():
    theirs = VECM(MACRO, k_ar_diff=1, coint_rank=1, deterministic="co").fit()
    result = invertq(fit(MACRO, "vecm(2,1)"), impulse=5)
    moduli = np.sort(abs(np.linalg.eigvals(np.vstack([np.hstack(theirs.var_rep), np.eye(3, 6)]))))
    (row,) = result.rows
    np.testing.assert_allclose(np.sort(np.abs(row.eigenvalues)), moduli, atol=1e-6)
    np.testing.assert_allclose(result.impulse, theirs.ma_rep(5), atol=1e-6)
    assert (row.ok, row.unit_roots, row.max_modulus) == (True, 2, pytest.approx(moduli[-3]))


@pytest.mark.parametrize("alpha", [[0.3, 0], [1, 1]], ids=["explosive", "I(2)"])
def test_a_further_root_fails(alpha):
    given = {"model": "vecm", "alpha": alpha, "beta": [1, -1]}
    assert not invertq(given).ok
    with pytest.raises(UsageError, match="not stationary"):
        simulate(given)


@pytest.mark.parametrize("deterministic", TERMS)
def test_kept_estimates_give_the_one_step_errors_of_statsmodels(deterministic):
    theirs = VECM(MACRO[:-1], k_ar_diff=1, deterministic=TERMS[deterministic]).fit()
    data = pd.DataFrame(MACRO, columns=list("abc")).assign(year=1800 + np.arange(len(MACRO)))
    stored = fit(data[:-1], spec(2, 1, deterministic)).to_spec()
    errors = fit(data[50:], stored, fixed=True).residuals
    np.testing.assert_allclose(errors[:-1], theirs.resid[50:], atol=1e-7)
    np.testing.assert_allclose(errors[-1], MACRO[-1] - theirs.predict(1)[0], atol=1e-7)


@pytest.mark.parametrize(("terms", "lags"), [("n", 0), ("co", 1), ("ci", 2), ("coli", 1)])
def test_fixed_keeps_the_estimates_of_a_fitted_vecm(terms, lags):
    theirs = VECM(MACRO, noise(len(MACRO), 1), k_ar_diff=lags, deterministic=terms).fit()
    np.testing.assert_allclose(fit(theirs, fixed=True).residuals, theirs.resid, atol=1e-9)


def test_an_explosive_fit_is_told():
    data = noise(100, 2) + np.outer(1.06 ** np.arange(100), [1, 2])
    assert [warning.kind for warning in fit(data, "vecm(1,2)").warnings] == ["explosive"]


def test_check_finds_a_missing_lag_and_passes_the_right_order():
    data = drawn(PAIR, 400)
    assert [check(data, model, nrep=49).reject for model in ("vecm(1,1)", "vecm")] == [True, False]


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"p": 0}, "order in levels"),
        ({"p": 3}, "must be 2"),
        ({"rank": 2}, "is for rank 1"),
        ({"rank": "two"}, "auto or a whole number"),
        ({"beta": [0, 0]}, "independent columns"),
        ({"beta": [1, 2, 3]}, "is for 3 series"),
        ({"beta_trend": 1, "deterministic": "none"}, "has no place"),
        ({"beta_constant": 1, "constant": 2}, "has no place"),
        ({"alpha": None}, "no values for alpha"),
    ],
)
def test_bad_specs_are_refused(keys, words):
    with pytest.raises(UsageError, match=words):
        simulate(PAIR | keys)


@pytest.mark.parametrize(
    ("data", "model", "words"),
    [
        (MACRO[:, 0], "vecm", "one column"),
        (MACRO, "vecm(2,4)", "at most 3"),
        (MACRO[:12], "vecm(3,1)", "too few"),
        (np.column_stack([MACRO[1:, 0], MACRO[:-1, 0]]), "vecm(1,1)", "perfectly"),
    ],
)
def test_bad_data_is_refused(data, model, words):
    with pytest.raises(DataError, match=words):
        fit(data, model)
