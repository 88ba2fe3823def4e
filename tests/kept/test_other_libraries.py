"""`fixed` and `holdout` with a fitted object. The expected errors are the library's own."""

import numpy as np
import pytest
import statsmodels.api as sm
from statsmodels.tsa.api import VAR, AutoReg, ETSModel
from statsmodels.tsa.arima.model import ARIMA
from statsmodels.tsa.statespace.sarimax import SARIMAX

from portes_cli import check, fit

pytestmark = pytest.mark.filterwarnings("ignore")
_RNG = np.random.default_rng(8)
X, NOISE = _RNG.standard_normal((2, 90))
Y = 30 + NOISE.cumsum() + X + 2 * np.sin(np.arange(90) * np.pi / 2)
COUNTS, DESIGN = _RNG.negative_binomial(3, 0.4, 90), sm.add_constant(X, prepend=False)


def standardised(result):
    return result, result.standardized_forecasts_error[0]


def plain(result):
    return result, result.resid


def pearson(result):
    return result, result.resid_pearson


# The parameters are far from the best, so that a new fit would give other errors.
CASES = {
    "sarimax": lambda: standardised(
        SARIMAX(Y, X, (1, 1, 1), (1, 0, 0, 4), "c").filter([0.2, 0.7, 0.3, -0.2, 0.5, 2])
    ),
    "sarimax with a trend": lambda: standardised(
        SARIMAX(Y, order=(1, 1, 0), trend="ct").filter([0.2, 0.01, 0.3, 2])
    ),
    "arima with drift": lambda: standardised(
        ARIMA(Y, X, (1, 0, 0), (0, 1, 1, 4), "t").filter([0.3, 0.6, 0.5, -0.4, 2])
    ),
    "components": lambda: standardised(sm.tsa.UnobservedComponents(Y, "llevel").filter([3, 0.2])),
    "autoreg": lambda: plain(AutoReg(Y, [1, 4], "ct", exog=X).fit()),
    "var": lambda: plain(VAR(np.c_[Y, NOISE], exog=X).fit(2, trend="ct")),
    "ols": lambda: plain(sm.OLS(Y, DESIGN).fit()),
    "poisson": lambda: pearson(sm.GLM(COUNTS, DESIGN, sm.families.Poisson()).fit()),
    "ets": lambda: plain(
        ETSModel(Y, "add", "add", True, "add", 4).smooth([0.5, 0.1, 0.2, 0.9, 30, 0.1, 0, -2, 1, 2])
    ),
}


def assert_proportional(found, expected, tolerance=1e-4):
    found, expected = found[-60:], np.asarray(expected)[-60:]
    np.testing.assert_allclose(found / found.std(), expected / expected.std(), atol=tolerance)


@pytest.mark.parametrize("name", CASES)
def test_fixed_takes_the_estimates_of_statsmodels(name):
    result, errors = CASES[name]()
    assert_proportional(fit(result, fixed=True).residuals, errors)
    assert check(result, fixed=True, holdout=20, nrep=3).n == 20


@pytest.mark.parametrize("volatility", ["GARCH", "EGARCH"])
def test_fixed_takes_the_estimates_of_arch(volatility):
    arch = pytest.importorskip("arch")
    y = (np.tile(NOISE, 3) * np.repeat([1, 3, 1], 90) + 1) / 100
    model = arch.arch_model(y, mean="AR", lags=1, vol=volatility, o=1, dist="t", rescale=True)
    result = model.fit(disp="off")
    np.testing.assert_allclose(
        fit(result, fixed=True).residuals[-60:], result.std_resid[-60:], atol=1e-3
    )


def test_any_state_space_model_is_estimated_without_its_held_out_rows():
    def fitted(y):
        return sm.tsa.UnobservedComponents(y, "llevel").fit(disp=False)

    held, earlier = fit(fitted(Y), holdout=20), fitted(Y[:-20])
    assert [one.estimate for one in held.estimates] == pytest.approx(earlier.params, abs=0.01)
    errors = earlier.append(Y[-20:]).resid[-20:]
    assert held.holdout_rmse == pytest.approx(np.sqrt(np.mean(errors**2)), rel=1e-3)
    assert (held.n, check(fitted(Y), holdout=20, nrep=3).n) == (69, 20)
