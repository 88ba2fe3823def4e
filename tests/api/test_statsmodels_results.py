"""A fitted statsmodels result as input. The same likelihood shows that the model was read right."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from statsmodels.tsa.api import ARIMA, SARIMAX, VAR, AutoReg, ETSModel

from portes_cli import UsageError, fit, portest, simulate

pytestmark = pytest.mark.filterwarnings("ignore")

Y = simulate({"ar": [0.5], "constant": 1, "trend": 0.02}, 80, seed=1).values.copy()
X = np.random.default_rng(0).normal(size=(80, 2))
COUNTS = np.random.default_rng(0).poisson(3, 80)
GAP = np.where(np.arange(80) == 40, np.nan, Y)
FRAME = pd.DataFrame({"year": Y, "name": X[:, 0], "g": np.arange(80) % 3})
POISSON, BINOMIAL, LINKS = sm.families.Poisson, sm.families.Binomial, sm.families.links

READ = {
    "ARMA(1,0) with constant, trend, x2 and x3": lambda: ARIMA(Y, X, (1, 0, 0), trend="ct"),
    "ARMA(1,0) with trend": lambda: ARIMA(Y, None, (1, 0, 0), trend="t"),
    "ARIMA(0,1,1) with drift": lambda: ARIMA(Y, None, (0, 1, 1), trend="t"),
    "ARMA(0,1) with constant": lambda: ARIMA(FRAME[["name"]], None, (0, 0, 1)),
    "ARMA(1,0) with constant and name": lambda: SARIMAX(FRAME.year, FRAME.name, trend="c"),
    "ARIMA(1,1,0)(1,1,0)[4] with x1 and x2": lambda: SARIMAX(
        Y, X, (1, 1, 0), (1, 1, 0, 4), simple_differencing=True
    ),
    "AR(2) with constant": lambda: AutoReg(Y, 2),
    "AR(lags 1,3) with trend, x1 and x2": lambda: AutoReg(Y, [1, 3], "t", exog=X),
    "VAR(1) with constant and exog0": lambda: VAR(X, Y),
    "regression with x1 and x2": lambda: sm.OLS(Y, X),
    "regression with constant, C(g)[T.1], C(g)[T.2] and name": lambda: sm.OLS.from_formula(
        "year ~ name + C(g)", FRAME
    ),
    "poisson GLM (sqrt link) with constant, x1 and x2": lambda: sm.GLM(
        COUNTS, sm.add_constant(X), POISSON(LINKS.Sqrt())
    ),
    "binomial GLM (probit link) with x1 and x2": lambda: sm.GLM(
        (COUNTS > 2).astype(float), X, BINOMIAL(LINKS.Probit())
    ),
    "binomial GLM (logit link) with x1 and x2": lambda: sm.GLM(COUNTS > 2, X, BINOMIAL()),
    "binomial GLM (logit link) with constant and name": lambda: sm.GLM.from_formula(
        "high ~ name", FRAME.assign(high=COUNTS > 2), family=BINOMIAL()
    ),
    "binomial GLM (probit link) with x1": lambda: sm.Probit(COUNTS > 2, X[:, 0]),
    "binomial GLM (logit link) with x1": lambda: sm.Logit(COUNTS > 2, X[:, 0]),
    "poisson GLM (log link) with x1": lambda: sm.Poisson(COUNTS, X[:, 0]),
    "negative-binomial GLM (log link) with constant, x1 and x2": lambda: sm.NegativeBinomial(
        COUNTS**2, sm.add_constant(X)
    ),
}


@pytest.mark.parametrize("description", READ)
def test_the_model_is_read(description):
    theirs = READ[description]().fit()
    ours = fit(theirs)
    assert ours.description == description
    assert ours.log_likelihood == pytest.approx(theirs.llf, abs=2e-3)


def test_a_result_tests_as_its_data_and_model_do():
    assert portest(AutoReg(Y, 2).fit(), nrep=50).rows == portest(Y, "ar(2)", nrep=50).rows


def unsearched(model):
    return model.filter(model.start_params)


def without_data():
    result = sm.OLS(Y, X).fit()
    result.remove_data()
    return result


REFUSED = [
    ("first or last row", lambda: unsearched(SARIMAX([*Y, np.nan], measurement_error=True))),
    ("alpha fixed", lambda: sm.GLM(COUNTS, X, sm.families.NegativeBinomial(alpha=1)).fit()),
    ("variance nb1", lambda: sm.NegativeBinomial(COUNTS, X, "nb1").fit(disp=0)),
    ("an exposure", lambda: sm.Poisson(COUNTS, X, exposure=COUNTS + 1).fit(disp=0)),
    ("a penalty", lambda: sm.Logit(Y > 3, X).fit_regularized(alpha=1, disp=0)),
    ("multiplicative trend", lambda: ETSModel(Y + 5, trend="mul").fit(disp=0)),
    ("bounds of its own", lambda: ETSModel(Y, bounds={"smoothing_level": (0.1, 0.2)}).fit(disp=0)),
    ("not estimated", lambda: ETSModel(Y, initialization_method="heuristic").fit(disp=0)),
    ("seasonal dummies", lambda: AutoReg(Y, 1, seasonal=True, period=4).fit()),
    ("hold_back", lambda: AutoReg(Y, 1, hold_back=5).fit()),
    ("'ctt'", lambda: VAR(X).fit(1, trend="ctt")),
    ("rows dropped", lambda: AutoReg(GAP, 1, missing="drop").fit()),
    ("rows dropped", lambda: VAR(np.column_stack([GAP, X]), missing="drop").fit(1)),
    ("rows dropped", lambda: sm.OLS(GAP, X, missing="drop").fit()),
    ("two columns named 'a'", lambda: sm.OLS(Y, pd.DataFrame(X, columns=["a", "a"])).fit()),
    ("two columns named 'a'", lambda: VAR(pd.DataFrame(X, columns=["a", "a"])).fit(1)),
    ("data removed", without_data),
    ("a penalty", lambda: sm.OLS(Y, X).fit_regularized(alpha=0.1)),
    ("a penalty", lambda: sm.GLM(Y, X).fit_regularized(alpha=0.1)),
    ("constraints", lambda: sm.GLM(Y, X).fit_constrained("x1 = 0")),
    ("an offset", lambda: sm.GLM(COUNTS, X, POISSON(), offset=Y).fit()),
    ("an exposure", lambda: sm.GLM(COUNTS, X, POISSON(), exposure=COUNTS + 1).fit()),
    ("weights", lambda: sm.GLM(Y, X, var_weights=COUNTS + 1).fit()),
    ("several trials", lambda: sm.GLM(np.column_stack([COUNTS, COUNTS + 1]), X, BINOMIAL()).fit()),
    ("family Tweedie", lambda: sm.GLM(COUNTS, X, sm.families.Tweedie()).fit()),
    ("link Cauchy", lambda: sm.GLM(Y > 3, X, BINOMIAL(LINKS.Cauchy())).fit()),
    ("statsmodels WLS", lambda: sm.WLS(Y, X).fit()),
    ("not fitted", lambda: sm.OLS(Y, X)),
]


@pytest.mark.parametrize(("feature", "make"), REFUSED, ids=[feature for feature, _ in REFUSED])
def test_what_cannot_be_represented_is_named(feature, make):
    result = make()
    with pytest.raises(UsageError, match=feature):
        portest(result)
