"""`fit` from Python."""

import numpy as np
import pytest
from statsmodels.tsa.arima.model import ARIMA

from portes_cli import UsageError, fit, invertq, portest, simulate


@pytest.fixture(scope="module")
def series():
    return simulate({"ar": [0.6], "ma": [0.3], "mean": 5}, 300, seed=2).values


def test_estimates_and_criteria_agree_with_statsmodels(series):
    ours, theirs = fit(series, "arma(1,1)"), ARIMA(series, order=(1, 0, 1)).fit()
    estimates = {row.parameter: row.estimate for row in ours.estimates}
    names = ("mean", "ar1", "ma1", "variance")
    assert [estimates[name] for name in names] == pytest.approx(theirs.params, abs=1e-3)
    assert (ours.log_likelihood, ours.aic, ours.aicc, ours.bic) == pytest.approx(
        (theirs.llf, theirs.aic, theirs.aicc, theirs.bic), abs=1e-3
    )


def test_a_fit_serves_as_a_model(series):
    fitted = fit(series, "arma(1,1)")
    assert portest(series, fitted, nrep=19).rows == portest(series, "arma(1,1)", nrep=19).rows
    assert invertq(fitted).ok
    again = fit(simulate(fitted, 20_000, seed=1), fitted).model
    for key in ("ar", "ma", "mean", "cov"):
        assert again[key] == pytest.approx(fitted.model[key], abs=0.06)


def test_residuals_have_the_shape_of_the_data(series):
    assert fit(series, "ar(2)").residuals.shape == (298,)
    assert fit(series.reshape(2, 150).T, "var(1)").residuals.shape == (149, 2)


def test_a_failed_fit_is_no_model():
    (failed,) = fit(np.ones(50), "ar(1)", each=True)
    with pytest.raises(UsageError):
        simulate(failed)
