"""Any fitted state-space model of statsmodels, as the data of `portest` and `fit`."""

import numpy as np
import pandas as pd
import pytest
from statsmodels.tsa.api import ARIMA, SARIMAX, VARMAX, DynamicFactor, DynamicFactorMQ
from statsmodels.tsa.statespace.exponential_smoothing import ExponentialSmoothing
from statsmodels.tsa.statespace.mlemodel import MLEModel
from statsmodels.tsa.statespace.structural import UnobservedComponents

from portes_cli import DataError, UsageError, fit, portest
from portes_cli.engine.innovations import Draws, elliptical
from portes_cli.models.state_space.given import GivenModel
from portes_cli.series import Series
from tests.models.support import GROWTH, LAKE, LYNX, NILE, errors, noise, values

pytestmark = pytest.mark.filterwarnings("ignore")
Y, X = LAKE - LAKE.mean(), noise(98)
DATED = pd.Series(Y, pd.period_range("1875", periods=98, freq="Y"), name="level")
MACRO = (GROWTH - GROWTH.mean(axis=0))[:80]
GAPPY = np.where(np.isin(np.arange(100), [1, 30, 31, 70]), np.nan, NILE / 100)


class DriftingSlope(MLEModel):
    """y = β_t·x + noise. It has no `clone`, and a constructor of its own."""

    start_params, param_names = np.array([1.0, 0.1]), ("noise", "drift")

    def __init__(self, x, y):
        super().__init__(y, k_states=1, initialization="approximate_diffuse")
        self["design"] = x[None, None]
        self["transition"] = self["selection"] = [[1.0]]

    def update(self, params, **options):
        params = super().update(params, **options)
        self["obs_cov", 0, 0], self["state_cov", 0, 0] = params**2


class OwnDraws(DriftingSlope):
    drawn = 0

    def simulate(self, *arguments, **options):
        OwnDraws.drawn += 1
        return super().simulate(*arguments, initial_state=[0.0], **options)


MODELS = {
    "components": lambda: UnobservedComponents(DATED, "llevel", autoregressive=1, exog=X),
    "exact diffuse": lambda: UnobservedComponents(Y, "lltrend", seasonal=3, use_exact_diffuse=True),
    "gaps": lambda: UnobservedComponents(GAPPY, "llevel"),
    "factor": lambda: DynamicFactor(MACRO, k_factors=1, factor_order=1),
    "varmax": lambda: VARMAX(MACRO[:, :2], exog=X[:80], order=(1, 0)),
    "subset": lambda: ARIMA(Y, order=([1, 3], 0, 0)),
    "measured": lambda: SARIMAX(Y, order=(2, 0, 0), measurement_error=True),
    "concentrated": lambda: SARIMAX(3 * Y, order=([1, 3], 0, 0), concentrate_scale=True),
    "smoothing": lambda: ExponentialSmoothing(NILE / 100),
    "subclass": lambda: DriftingSlope(X, X * Y + noise(98, seed=1)),
}


def given_fit(results):
    model = GivenModel(results)
    return model.fit(Series("y", ("y",) * len(model.values), model.values, range(results.nobs)))


@pytest.mark.parametrize("name", MODELS)
def test_the_residuals_and_likelihood_are_those_of_statsmodels(name):
    theirs = MODELS[name]().fit()
    ours = fit(theirs)
    assert ours.description.endswith("by statsmodels")
    assert ours.log_likelihood == pytest.approx(theirs.llf, abs=0.02)
    expected = theirs.standardized_forecasts_error[:, -len(ours.residuals) :]
    present = np.isfinite(theirs.model.endog[-len(ours.residuals) :, 0])
    assert np.atleast_2d(ours.residuals.T)[:, present] == pytest.approx(
        expected[:, present], abs=0.02
    )
    result = portest(theirs, nrep=2, lags=5, innov="wild")
    assert (result.nrep, result.failed_reps) == (2, 0)


def test_replicates_have_the_law_of_the_models_own_simulations():
    theirs = MODELS["factor"]().fit(maxiter=500)
    noise_source = Draws.for_block(elliptical(np.eye(3), None), 1, 0)
    ours = given_fit(theirs).simulate(noise_source, 300)
    own = theirs.simulate(24_000, rng=np.random.default_rng(1))
    pairs = np.concatenate([ours[..., 1:], ours[..., :-1]], axis=1).swapaxes(0, 1).reshape(6, -1)
    own_pairs = np.hstack([own[1:], own[:-1]]).T
    assert np.corrcoef(pairs) == pytest.approx(np.corrcoef(own_pairs), abs=0.03)
    assert pairs.std(axis=1) == pytest.approx(own_pairs.std(axis=1), rel=0.03)


def test_a_refit_is_the_fit_of_a_new_model_and_leaves_the_users_alone():
    theirs = MODELS["subclass"]().fit()
    before, other = theirs.model.endog.copy(), X * Y[::-1] + noise(98, seed=2)
    (refits,) = given_fit(theirs).refit(other[None, None])
    expected = DriftingSlope(X, other).fit().standardized_forecasts_error[:, 1:]
    assert refits.residuals[0] == pytest.approx(expected, abs=1e-6)
    assert (theirs.model.endog == before).all()
    assert theirs.model.loglike(theirs.params) == theirs.llf


def test_a_subclass_travels_to_workers():
    theirs = MODELS["subclass"]().fit()
    assert portest(theirs, nrep=12, ncores=2).rows == portest(theirs, nrep=12).rows


def test_a_subclass_with_its_own_simulate_is_drawn_by_it():
    theirs = OwnDraws(X, X * Y + noise(98, seed=1)).fit()
    OwnDraws.drawn = 0
    assert portest(theirs, nrep=5).innov == "own"
    assert OwnDraws.drawn == 5
    with pytest.raises(UsageError, match="draws from its own"):
        portest(theirs, innov="wild")


def test_fixed_parameters_stay_fixed():
    theirs = SARIMAX(Y, order=(1, 0, 1)).fit_constrained({"ma.L1": 0.1}, disp=0)
    ours = fit(theirs)
    assert values(ours) == pytest.approx(theirs.params[[0, 2]], rel=1e-3)
    assert errors(ours) == pytest.approx(theirs.bse[[0, 2]], rel=1e-3)
    assert portest(theirs, nrep=3).failed_reps == 0


def test_an_estimator_with_other_options_works():
    theirs = DynamicFactorMQ(MACRO[:30, :2], idiosyncratic_ar1=False).fit()
    assert portest(theirs, nrep=1, lags=2).k == 2


def test_a_wrong_model_is_rejected():
    theirs = UnobservedComponents(LYNX, "llevel").fit()
    assert portest(theirs, nrep=19).joint_p_value == 0.05


def test_estimates_that_are_not_the_maximum_are_replaced_with_a_warning():
    (warning,) = fit(UnobservedComponents(Y, "llevel").filter([3.0, 3.0])).warnings
    assert warning.kind == "refitted"


def test_lags_of_the_series_in_a_matrix_are_refused():
    with pytest.raises(UsageError, match="hold lags of the series"):
        portest(DriftingSlope(Y[:-1], Y[1:]).fit())


def test_a_transform_is_refused():
    with pytest.raises(DataError, match="built for its own series"):
        portest(MODELS["subclass"]().fit(), transform="abs")
