"""`ar`, `var` and `regression`."""

import numpy as np
import pytest
import statsmodels.api as sm
from scipy.optimize import minimize
from statsmodels.tsa.ar_model import AutoReg, ar_select_order
from statsmodels.tsa.innovations.arma_innovations import arma_loglike

from portes_cli import fit
from tests.models.support import GROWTH, LAKE, LYNX, NILE, drawn, errors, noise, values

TRENDS = {"none": "n", "constant": "c", "trend": "t", "both": "ct"}


@pytest.mark.parametrize("terms", TRENDS)
@pytest.mark.parametrize("lags", [[1, 2], [1, 2, 4, 10]])
def test_least_squares_agrees_with_statsmodels(lags, terms):
    x = noise(len(LYNX))
    spec = {"model": "ar", "subset": lags, "deterministic": terms, "exog": ["x"]}
    ours, theirs = fit({"y": LYNX, "x": x}, spec), AutoReg(LYNX, lags, TRENDS[terms], exog=x).fit()
    count, rows = len(theirs.params), theirs.nobs
    fixed = count - len(lags) - 1
    order = [*range(fixed, count - 1), *range(fixed), count - 1]
    # statsmodels divides by the number of rows, and we by the degrees of freedom.
    ratio = rows / (rows - count)
    assert values(ours) == pytest.approx([*theirs.params[order], theirs.sigma2 * ratio])
    assert errors(ours) == pytest.approx(theirs.bse[order] * np.sqrt(ratio))
    assert ours.residuals == pytest.approx(theirs.resid)
    assert (ours.log_likelihood, ours.aic, ours.aicc, ours.bic) == pytest.approx(
        (theirs.llf, theirs.aic, theirs.aicc, theirs.bic)
    )


@pytest.mark.parametrize(
    ("method", "from_r"),
    [
        ("yule-walker", [1.2474212, -0.52682075, -0.14307224]),  # ar.yw
        ("burg", [1.2939476, -0.580951, -0.11942512]),  # ar.burg
        ("mle", [1.2892535, -0.57691176, -0.11753564]),  # arima, on the centred series
    ],
)
def test_other_methods_agree_with_r(method, from_r):
    ours = fit(LYNX, {"model": "ar", "p": 3, "method": method})
    assert ours.model["ar"] == pytest.approx(from_r, abs=2e-5)
    assert ours.model["constant"] == pytest.approx(LYNX.mean() * (1 - sum(from_r)), abs=1e-4)
    filtered = np.convolve(LYNX - LYNX.mean(), [1, *-np.array(from_r)], "valid")
    assert ours.residuals == pytest.approx(filtered, abs=1e-4)
    if method == "mle":
        assert ours.log_likelihood == pytest.approx(-87.77651, abs=1e-4)


def test_a_subset_by_likelihood_is_the_maximum_of_statsmodels_likelihood():
    ours = fit(LYNX, {"model": "ar", "subset": [1, 2, 4], "method": "mle"})

    def loss(x):
        return -arma_loglike(LYNX - LYNX.mean(), [x[0], x[1], 0, x[2]], sigma2=x[3])

    best = minimize(loss, values(ours)[[0, 1, 2, 4]], method="Nelder-Mead")
    assert ours.log_likelihood == pytest.approx(-best.fun, abs=1e-4)


def test_backcasting_filters_every_row():
    ours = fit(LYNX, {"model": "ar", "p": 2, "residuals": "backcast"})
    (a, b), y = ours.model["ar"], list(LYNX - LYNX.mean())
    for _ in range(2):
        y.insert(0, a * y[0] + b * y[1])
    assert ours.residuals == pytest.approx(np.convolve(y, [1, -a, -b], "valid"))


@pytest.mark.parametrize("criterion", ["aic", "bic", "hq"])
def test_ar_order_agrees_with_statsmodels(criterion):
    for y in (LYNX, LAKE, NILE, *GROWTH.T, noise(80)):
        theirs = ar_select_order(y, 12, criterion.replace("hq", "hqic")).ar_lags or []
        assert fit(y, {"model": "ar", "p": criterion, "max_p": 12}).model["p"] == len(theirs)


@pytest.mark.parametrize("criterion", ["aic", "bic", "hq", "fpe"])
def test_var_order_agrees_with_statsmodels(criterion):
    spec = {"ma": [[[0.7, 0.2], [0, 0.5]]]}
    for y in (GROWTH, *(drawn(spec, 90, seed) for seed in range(8))):
        theirs = sm.tsa.VAR(y).select_order(6).selected_orders[criterion.replace("hq", "hqic")]
        assert fit(y, {"model": "var", "p": criterion, "max_p": 6}).model["p"] == theirs


@pytest.mark.parametrize("terms", ["none", "constant", "both"])
def test_var_agrees_with_statsmodels(terms):
    data = dict(zip("abx", GROWTH.T, strict=True))
    ours = fit(data, {"model": "var", "p": 2, "deterministic": terms, "exog": ["x"]})
    theirs = sm.tsa.VAR(GROWTH[:, :2], GROWTH[:, 2]).fit(2, trend=TRENDS[terms])

    def in_our_order(table):
        return np.append(table[-4:].reshape(2, 2, 2).swapaxes(1, 2), table[:-4])

    assert values(ours)[:-3] == pytest.approx(in_our_order(theirs.params))
    assert errors(ours) == pytest.approx(in_our_order(theirs.stderr))
    assert np.array(ours.model["cov"]) == pytest.approx(theirs.sigma_u)
    assert ours.residuals == pytest.approx(theirs.resid)
    assert ours.log_likelihood == pytest.approx(theirs.llf)
    named = {one.parameter: one.estimate for one in ours.estimates}
    assert named["ar2[a,b]"] == pytest.approx(theirs.coefs[1, 0, 1])


@pytest.mark.parametrize("lags", [[], [1, 3]])
def test_regression_agrees_with_statsmodels(lags):
    (y, x, _), first = GROWTH.T, max(lags, default=0)
    ours = fit({"y": y, "x": x}, {"model": "regression", "exog": ["x"], "response_lags": lags})
    design = np.column_stack([*(np.roll(y, lag) for lag in lags), np.ones(len(y)), x])
    theirs = sm.OLS(y[first:], design[first:]).fit()
    assert values(ours) == pytest.approx([*theirs.params, theirs.scale])
    assert errors(ours) == pytest.approx(theirs.bse)
    assert ours.residuals == pytest.approx(theirs.resid)
    assert ours.log_likelihood == pytest.approx(theirs.llf)


@pytest.mark.parametrize("model", ["regression", "arima", "glm"])
def test_a_regressor_far_from_zero_keeps_its_slope(model):
    x, e = noise(2, 100)
    near, far = (fit({"y": x + e, "x": x + s}, {"model": model, "exog": ["x"]}) for s in (0, 1e9))
    assert far.estimates[1][1:] == pytest.approx(near.estimates[1][1:], rel=1e-4)
    assert far.residuals == pytest.approx(near.residuals, abs=1e-4)
