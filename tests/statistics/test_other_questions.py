"""The Lagrange multiplier and normality tests, against statsmodels, SciPy and slow twins."""

import numpy as np
import pytest
from scipy.stats import jarque_bera
from statsmodels.api import OLS, add_constant
from statsmodels.stats.diagnostic import acorr_breusch_godfrey, acorr_ljungbox, het_arch

from portes_cli import DataError, UsageError, portest, simulate
from portes_cli.statistics import STATISTICS
from portes_cli.statistics.residuals import Residuals
from tests.statistics.test_definitions import coloured

pytestmark = pytest.mark.filterwarnings("ignore:acorr_.* plain tuple:FutureWarning")

LAGS = [1, 2, 5, 9]
NAMES = ["breusch-godfrey", "arch-lm", "mcleod-li", "jarque-bera"]
GARCH = {"model": "garch", "omega": 0.1, "alpha": 0.3, "beta": 0.6}
POISSON = {"model": "glm", "family": "poisson"}


def values_of(data, name, model=None, **options):
    rows = portest(data, model, test=name, lags=LAGS, method="asymptotic", **options).rows
    return np.array([(row.statistic, row.p_value) for row in rows])


def kinds(result):
    return [warning.kind for warning in result.warnings]


def left_over(y, x):
    return y - x @ np.linalg.lstsq(x, y)[0]


def slow_breusch_godfrey(e, x, m, season):
    n, k = e.shape
    lagged = [np.vstack([np.zeros((j * season, k)), e[: -j * season]]) for j in range(1, m + 1)]
    rest = left_over(e, np.hstack([x, *lagged]))
    return n * (k - np.trace(np.linalg.solve(e.T @ e, rest.T @ rest)))


def test_breusch_godfrey_of_a_regression_is_that_of_statsmodels():
    y, x = coloured(2).T
    fitted = OLS(y, add_constant(x)).fit()
    expected = [acorr_breusch_godfrey(fitted, m)[:2] for m in LAGS]
    found = values_of({"y": y, "x": x}, "breusch-godfrey", "regression", exog="x")
    assert found == pytest.approx(np.array(expected))


@pytest.mark.parametrize("season", [1, 4])
@pytest.mark.parametrize("k", [1, 3])
@pytest.mark.parametrize("order", [None, 2])
def test_breusch_godfrey_equals_its_definition(order, k, season):
    y, p = coloured(k), order or 0
    x = np.hstack([np.ones((len(y) - p, 1)), *(y[p - j : -j] for j in range(1, p + 1))])
    expected = [slow_breusch_godfrey(left_over(y[p:], x), x, m, season) for m in LAGS]
    found = values_of(y, "breusch-godfrey", order and f"var({order})", season=season)
    assert found[:, 0] == pytest.approx(expected)


def test_breusch_godfrey_with_no_regressors_at_all():
    y = coloured(1)
    found = values_of(y, "breusch-godfrey", {"model": "ar", "p": 0, "deterministic": "none"})
    assert found[:, 0] == pytest.approx([slow_breusch_godfrey(y, y[:, :0], m, 1) for m in LAGS])


def test_the_variance_and_normality_tests_are_those_of_statsmodels_and_scipy():
    y = 3 + simulate(GARCH, 200, seed=1).values
    e = y - y.mean()
    expected = np.array([het_arch(e, nlags=m)[:2] for m in LAGS])
    assert values_of(y, "arch-lm") == pytest.approx(expected)
    assert values_of(y, "mcleod-li") == pytest.approx(acorr_ljungbox(e**2, LAGS).to_numpy())
    assert values_of(y, "jarque-bera")[0] == pytest.approx(tuple(jarque_bera(y)))


def test_arch_lm_under_a_season_regresses_on_its_multiples():
    y = coloured(1)[:, 0]
    x, expected = (y - y.mean()) ** 2, []
    for m in LAGS:
        lagged = np.column_stack([x[4 * (m - j) : -4 * j] for j in range(1, m + 1)])
        expected.append(len(lagged) * OLS(x[4 * m :], add_constant(lagged)).fit().rsquared)
    assert values_of(y, "arch-lm", season=4)[:, 0] == pytest.approx(expected)


def test_mcleod_li_of_several_series_is_ljung_box_of_their_centred_squares():
    y = coloured(3)
    squares = (y - y.mean(axis=0)) ** 2
    assert values_of(y, "mcleod-li") == pytest.approx(values_of(squares, "ljung-box"))


def test_its_null_for_several_series_follows_their_own_correlation():
    first, second = coloured(2, weight=0), coloured(2, seed=1, weight=0) @ [[1, 1], [0, 0.3]]
    y = np.vstack([first, second])
    data = {"key": ["a"] * 150 + ["b"] * 150, "y1": y[:, 0], "y2": y[:, 1]}
    together = portest(data, by="key", test="mcleod-li", nrep=99)
    assert together["b"].rows == portest(second, test="mcleod-li", nrep=99).rows


@pytest.mark.parametrize("name", NAMES)
def test_a_batch_gives_each_series_its_own_value(name):
    batch, lags = np.random.default_rng(0).standard_normal((400, 1, 90)), np.array([2, 30])
    compute = STATISTICS[name].compute
    alone = [compute(Residuals(batch[[at]], 30), lags)[0] for at in (0, 200, 399)]
    assert compute(Residuals(batch, 30), lags)[[0, 200, 399]] == pytest.approx(np.array(alone))


@pytest.mark.parametrize("name", NAMES)
def test_monte_carlo_p_values_near_the_asymptotic_ones_in_a_long_series(name):
    y = simulate(ar=[0.5], n=1500, seed=4)
    simulated = portest(y, "ar(1)", test=name, lags=5, nrep=400).rows[0].p_value
    asymptotic = portest(y, "ar(1)", test=name, lags=5, method="asymptotic").rows[0].p_value
    assert simulated == pytest.approx(asymptotic, abs=0.08)


def test_default_lags_leave_every_refit_of_a_chosen_order_its_rows():
    result = portest(coloured(2, n=60), "var(aic)", test="breusch-godfrey", nrep=200)
    assert result.failed_reps == 0
    assert result.rows[-1].lag < 20


@pytest.mark.parametrize(("name", "largest"), [("breusch-godfrey", 28), ("arch-lm", 14)])
def test_the_largest_lag_that_the_error_names_works(noise, name, largest):
    with pytest.raises(DataError, match=f"{name} has no rows to spare; .* at most {largest},"):
        portest(noise[:30], test=name, lags=largest + 1)
    assert portest(noise[:30], test=name, lags=largest, nrep=99).failed_reps == 0


@pytest.mark.parametrize(
    ("options", "reason"),
    [
        ({"test": "breusch-godfrey", "model": "arma(1,1)"}, "needs the fit's regressors"),
        ({"test": "breusch-godfrey", "model": {"model": "ar", "p": 1, "method": "burg"}}, "needs"),
        ({"test": "arch-lm", "innov": "wild"}, r"only flips signs.*--innov bootstrap"),
        ({"test": "mcleod-li", "innov": "wild"}, "only flips signs"),
        ({"test": "jarque-bera", "innov": "bootstrap"}, "not normal; drop --innov"),
        ({"test": "jarque-bera", "innov": "wild"}, "not normal"),
        ({"test": "jarque-bera", "innov": "t", "dft": 5}, "not normal"),
        ({"test": "jarque-bera", "model": POISSON, "method": "asymptotic"}, "its own distribution"),
        *(({"test": name, "squared": True}, "drop --squared") for name in NAMES),
    ],
)
def test_what_cannot_serve_is_refused_with_the_reason(noise, options, reason):
    with pytest.raises(UsageError, match=reason):
        portest(noise, **options)


def test_squares_that_are_constant_are_named():
    with pytest.raises(DataError, match=r"the centred square of .* is constant"):
        portest(np.resize([1.0, 3, 3, 1], 80), test="mcleod-li")


def test_the_verdict_speaks_of_what_was_asked(noise):
    clustered = simulate(GARCH, 1000, seed=1)
    skewed = np.random.default_rng(0).exponential(size=200)
    both = "mahdi-mcleod,jarque-bera"
    for data, test, words in [
        (noise, "breusch-godfrey", "Consistent with white noise at"),
        (noise, "arch-lm", "Consistent with a constant variance at"),
        (noise, "jarque-bera", "Consistent with normality at"),
        (noise, both, "Consistent with white noise and normality at"),
        (clustered, "mcleod-li", "Heteroskedastic at"),
        (skewed, "jarque-bera", "Not normal at"),
        (skewed, both, "Not normal at"),
        (skewed[1:] + skewed[:-1], both, "Not white noise and not normal at"),
    ]:
        assert portest(data, test=test, nrep=199).report().verdict.startswith(words)
    many = portest({"a": noise, "b": skewed[:120]}, each=True, test="jarque-bera")
    assert many.report().verdict.startswith("1 of 2 series rejected as not normal")


def test_a_model_with_its_own_distribution_is_held_to_that():
    counts = np.random.default_rng(1).poisson(1, 200)
    verdict = portest(counts, POISSON, test="jarque-bera", nrep=99).report().verdict
    assert verdict.startswith("Consistent with the model's poisson distribution")


@pytest.mark.parametrize("method", ["monte-carlo", "asymptotic"])
def test_heavy_tails_under_a_normal_null_are_warned_of(noise, method):
    heavy = np.random.default_rng(0).standard_t(4, 500)
    options = {"test": "mcleod-li", "nrep": 99}
    (warning,) = portest(heavy, method=method, **options).warnings
    assert warning.kind == "heavy-tails" and warning.endswith("--innov bootstrap")
    assert not portest(heavy, innov="bootstrap", **options).warnings
    assert not portest(noise, method=method, **options).warnings


def test_correlated_values_are_not_taken_for_a_changing_variance_in_silence():
    y = simulate(ar=[0.8], n=400, seed=1)
    result = portest(y, test="arch-lm", nrep=99)
    assert result.reject and kinds(result) == ["autocorrelated"]
    assert result.report().verdict.endswith("may explain that: fit a --model first.")
    assert not portest(y, "ar(1)", test="arch-lm", nrep=99).reject


def test_a_finding_far_beyond_what_autocorrelation_explains_stands():
    y = simulate(GARCH | {"ar": [0.3], "alpha": 0.35}, 2000, seed=1)
    for test in ("mcleod-li", "jarque-bera"):
        result = portest(y, test=test, method="asymptotic")
        assert result.reject and "autocorrelated" not in kinds(result)


def test_a_model_with_t_errors_gets_t_replicates_unless_another_law_is_named():
    y = simulate(GARCH | {"errors": "t", "df": 5}, 600, seed=1)
    options = {"test": "jarque-bera", "nrep": 39}
    own = portest(y, "garch(1,1,t)", **options)
    assert (own.innov, own.reject) == ("t", False)
    assert f"t({own.model['df']:.4g}) replicates" in repr(own)
    assert portest(y, "garch(1,1,t)", innov="gaussian", **options).reject
    assert not portest(y, "garch(1,1,t)", method="asymptotic").warnings


def test_the_picture_of_a_variance_test_is_that_of_the_squares(noise):
    options = {"acf": True, "method": "asymptotic"}
    (curve,) = portest(noise, test="arch-lm", **options).diagnostics.correlograms
    (expected,) = portest((noise - noise.mean()) ** 2, **options).diagnostics.correlograms
    assert curve.values == pytest.approx(expected.values)


def test_a_garch_that_passes_is_not_said_to_have_a_constant_variance():
    result = portest(simulate(GARCH, 1000, seed=1), "garch(1,1)", test="mcleod-li", nrep=39)
    assert result.report().verdict.startswith("Consistent with the model's variance at")


@pytest.mark.parametrize(
    ("options", "is_offered"),
    [({}, True), ({"innov": "wild"}, False), ({"test": "durbin-watson", "lags": 1}, False)],
)
def test_few_replicates_point_to_the_asymptotic_laws_only_where_they_serve(
    noise, options, is_offered
):
    (warning,) = portest(noise, nrep=9, **options).warnings
    assert ("--method asymptotic" in warning) == is_offered
