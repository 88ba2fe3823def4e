"""Every family's filter, against its own fit and against statsmodels."""

import numpy as np
import pytest

from portes_cli import check, fit, portest, simulate
from portes_cli.engine.innovations import Draws, as_given
from portes_cli.models.kept.fit import keep
from portes_cli.models.loading import load_spec
from portes_cli.series import Series

N = 160
_RNG = np.random.default_rng(5)
X = _RNG.standard_normal(N)
WALK = 50 + simulate(ar=[0.4], n=N, seed=1).values.ravel().cumsum() / 3
SEASONAL = WALK + 3 * np.sin(np.arange(N) * np.pi / 2) + _RNG.standard_normal(N)
NOISE = 2 + simulate(ar=[0.5], n=N, seed=2).values.ravel() + X
RETURNS = simulate({"model": "garch", "omega": 0.2, "alpha": [0.2], "beta": [0.6]}, n=N, seed=3)
COUNTS = _RNG.poisson(np.exp(1 + X / 2)).astype(float)
WAVES = [{"period": 7.3, "harmonics": 2}]
MODELS = {
    "arma": ({"p": 1, "q": 1, "exog": ["x"], "deterministic": "both"}, NOISE),
    "drift": ({"p": 1, "d": 1, "deterministic": "both", "fourier": WAVES}, WALK),
    "airline": ("arima(0,1,1)(0,1,1)[4]", SEASONAL),
    "auto": ("auto[4]", SEASONAL),
    "ar": ({"model": "ar", "p": "bic", "deterministic": "both", "fourier": WAVES}, NOISE),
    "burg": ({"model": "ar", "p": 2, "method": "burg"}, NOISE),
    "regression": ({"model": "regression", "exog": ["x"], "response_lags": [2]}, NOISE),
    "var": ("var(2)", np.c_[NOISE, WALK]),
    "varma": ({"p": 1, "q": 1, "d": [0, 1], "deterministic": "constant"}, np.c_[NOISE, WALK]),
    "arfima": ("arfima(1,1)", NOISE),
    "garch": ("arma(1,1)+garch(1,1,t)", RETURNS.values.ravel()),
    "gjr": ({"model": "garch", "variance": "gjr", "exog": ["x"]}, RETURNS.values.ravel() + X),
    "egarch": ("ar(1)+egarch(2,1)", RETURNS.values.ravel()),
    "ets": ("ets(A,Ad,A)[4]", SEASONAL),
    "ets-m": ("ets(M,A,M)[4]", SEASONAL),
    "tar": ("tar(2,1,2)", NOISE),
    "structural": ({"model": "structural", "period": 4, "exog": ["x"]}, SEASONAL + X),
    "poisson": ({"model": "glm", "family": "poisson", "exog": ["x"]}, COUNTS),
    "gaussian": ({"model": "glm", "exog": ["x"], "deterministic": "both"}, NOISE),
}


def case(name, rows=slice(None)):
    model, y = MODELS[name]
    data = {f"y{at}": column[rows] for at, column in enumerate(np.atleast_2d(y.T))}
    return model, data | ({"x": X[rows]} if "exog" in model else {})


@pytest.mark.parametrize("name", MODELS)
def test_fixed_coefficients_give_back_the_residuals_of_their_fit(name):
    model, data = case(name)
    fitted = fit(data, model)
    again = fit(data, fitted, fixed=True)
    np.testing.assert_allclose(again.residuals, fitted.residuals, atol=1e-6)
    assert again.model == fitted.model
    assert again.warnings == ()


@pytest.mark.parametrize("name", MODELS)
def test_a_holdout_is_the_fit_of_the_earlier_rows_held_fixed(name):
    model, data = case(name)
    earlier = fit(case(name, slice(-30))[1], model)
    options = {"holdout": 30, "method": "asymptotic", "test": "hosking", "lags": 6}
    held, fixed = portest(data, model, **options), portest(data, earlier, fixed=True, **options)
    assert held.model == earlier.model
    assert (held.n, held.order, held.rows[0].df) == (30, 0, 6 * held.k**2)
    assert held.rows[0].statistic == pytest.approx(fixed.rows[0].statistic)


@pytest.mark.parametrize("name", sorted(MODELS.keys() - {"poisson", "arfima"}))
def test_a_replicate_has_the_innovations_that_drew_it(name):
    model, data = case(name)
    spec, names = load_spec(fit(data, model).model), [key for key in data if key != "x"]
    values = np.array([data[key] for key in names])
    series = Series("", tuple(names), values, range(N), ("x",), X[None])
    kept = keep(spec, series, 0, fixed=True)
    innovations = -kept.innovations
    drawn = kept.filter.simulate(Draws(as_given(innovations), _RNG), 1)[0]
    found = spec.filter(kept.series._replace(values=drawn)).residuals
    # The start of a GARCH filter is not that of its process.
    np.testing.assert_allclose(found[:, -20:], innovations[:, -20:], atol=2e-2)


@pytest.mark.parametrize("name", sorted(MODELS.keys() - {"structural"}))
def test_check_asks_of_the_held_out_errors(name):
    model, data = case(name)
    result = check(data, model, holdout=20, nrep=9)
    assert (result.n, result.failed_reps) == (20, 0)
    assert {"bias", "break", "outliers", "variance"} <= {row.check for row in result.checks}
    assert check(data, fit(data, model), fixed=True, nrep=9).get("bias") is not None


@pytest.mark.parametrize("name", ["arma", "drift", "ar", "gaussian", "ets", "ets-m", "structural"])
@pytest.mark.parametrize("first", [13, 101])
def test_a_file_that_has_lost_its_first_rows_gives_the_same_last_errors(name, first):
    months = {"month": np.datetime_as_string(np.datetime64("2001-01") + np.arange(N))}
    model, data = case(name)
    stored = fit(data | months, model, end="2008-06")
    whole = fit(data | months, stored, fixed=True)
    later = fit({key: x[first:] for key, x in (data | months).items()}, stored, fixed=True)
    # The states of these are found again, from fewer rows.
    share = 0.5 if name[:3] in ("ets", "str") else 1e-4
    assert (
        np.abs(later.residuals[-9:] - whole.residuals[-9:]).mean() < share * whole.residuals.std()
    )
    assert later.warnings == ()


def test_held_out_errors_across_gaps_are_those_of_statsmodels():
    from statsmodels.tsa.statespace.sarimax import SARIMAX

    y = np.where(np.isin(np.arange(N), [40, 139, 150]), np.nan, SEASONAL)
    held = fit(y, "arima(1,1,1)", missing="keep", holdout=20)
    params = [one.estimate for one in held.estimates]
    errors = SARIMAX(y, order=(1, 1, 1)).filter(params).standardized_forecasts_error[0]
    expected = np.sqrt(np.mean(errors[-20:][np.isfinite(y[-20:])] ** 2) * params[-1])
    assert held.holdout_rmse == pytest.approx(expected, rel=1e-5)
    assert held.to_spec()["fit"]["rows"] == 139
