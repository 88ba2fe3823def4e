"""A state-space model that the user has fitted with statsmodels, of any class."""

import copy
import inspect
from typing import Any

import numpy as np

from portes_cli.arrays import Floats
from portes_cli.errors import DataError, UsageError
from portes_cli.messages import Message
from portes_cli.models.base import Filter, Fitted, Model, Noise
from portes_cli.models.common import estimates
from portes_cli.models.common.refusals import no_convergence, require_observations
from portes_cli.models.state_space.estimator import Estimator, converged, quietly
from portes_cli.models.state_space.filter import StateSpaceFilter
from portes_cli.models.state_space.fit import StateSpaceFit
from portes_cli.series import Series
from portes_cli.spec.fields import Document

# A gain in log-likelihood past this is a better fit, and no mere rounding of the same one.
_BETTER_FIT = 0.1
# In standard deviations: how nearly a replicate must give back the innovations that made it.
_ROUND_TRIP_TOLERANCE = 1e-3
_LAGS_SOUGHT = 24
_MATRICES = ("design", "obs_intercept", "obs_cov", "transition", "state_intercept", "state_cov")
_REMEDY = "test its residuals with `order`, or write a model of your own with fit and simulate"


class GivenModel(Model):
    has_constant = False
    takes_gaps = True
    is_bound_to_length = True

    def __init__(self, results: Any) -> None:
        model, self.params = results.model, np.array(results.params, dtype=float)
        self.parameter_names = [str(name) for name in model.param_names]
        named = dict(zip(self.parameter_names, self.params.tolist(), strict=True))
        self.fixed = {name: named[name] for name in results.fixed_params}
        self.values = np.array(model.endog, dtype=float).T
        self._own_gaps = np.isnan(self.values)
        self._has_exog = model.exog is not None
        self._name = type(model).__name__
        self._simulates = not type(model).simulate.__module__.startswith("statsmodels.")
        self._converged = converged(results)
        with quietly():
            self.estimator = Estimator(model, self.fixed)
            filtered = self.estimator.bound_to(self.values).filter(self.params, return_ssm=True)
        self.start = _diffuse_rows(filtered, model.ssm.initial_variance)
        self._log_likelihood = float(filtered.llf)
        if _holds_lags(filtered):
            raise UsageError(
                f"the matrices or regressors of this {self.name} hold lags of the series, which "
                "its replicates could not follow",
                _REMEDY,
            )

    @property
    def name(self) -> str:
        return self._name

    @property
    def description(self) -> str:
        return f"{self.name}, by statsmodels"

    @property
    def own_distribution(self) -> str | None:
        return "own" if self._simulates else None

    @property
    def hides_regressors(self) -> bool:
        return self._has_exog

    def document(self) -> Document:
        return {"model": self.name}

    def _require_own_rows(self, series: Series) -> None:
        is_own = series.values.shape == self.values.shape and not series.transforms
        if not (is_own and np.isnan(series.values[self._own_gaps]).all()):
            raise DataError(
                f"this {self.name} was built for its own series, so it takes no `transform`, "
                "`each`, `by` or other `missing`",
                "change the data before you fit it",
            )

    def filter(self, series: Series) -> Filter:
        self._require_own_rows(series)
        with quietly():
            model = self.estimator.bound_to(series.values)
            return StateSpaceFilter(model.filter(self.params, return_ssm=True), self.start)

    def coefficients_by_name(self) -> list[tuple[str, float]]:
        return estimates.named(self.parameter_names, self.params)

    def fit(self, series: Series) -> Fitted:
        self._require_own_rows(series)
        require_observations(series, self.name, self.start + len(series.values) + 3)
        with quietly():
            found = self.estimator.maximise(series.values, self.params)
            if found is None:
                raise no_convergence(self.name, "rescale the series, or use a simpler model")
            estimated = copy.copy(self)
            estimated.params, estimated.values = np.array(found.params, dtype=float), series.values
            estimated._log_likelihood = float(found.llf)
            fitted = GivenFit(estimated)
        is_whole = np.array_equal(series.values, self.values, equal_nan=True)
        if is_whole and (gain := found.llf - self._log_likelihood) > _BETTER_FIT:
            state = "are not at the maximum" if self._converged else "had not converged"
            cause = (
                f"the given estimates {state}: a new fit raised the log-likelihood by {gain:.3g}, "
                "and it is the one that is used"
            )
            fitted.warnings = (Message("refitted", cause, "`portes_cli.fit` gives its estimates"),)
        return fitted


class GivenFit(StateSpaceFit):
    model: GivenModel

    def __init__(self, model: GivenModel) -> None:
        super().__init__(model.estimator, model.values, model.params, model.start)
        self.model = model
        self._free = np.array([name not in model.fixed for name in model.parameter_names])
        if not np.isfinite(self.residuals[:, self._present[self._start :]]).all():
            raise DataError(
                f"the filter of {model.name} gives some rows no variance, so it has no "
                "standardised residuals",
                "give every series an error term, and keep the model stable",
            )
        self._check_replicates()
        # As for a VARMA: what is left after the regressors and one covariance, in k × k matrices.
        k, exog = len(self.residuals), self._estimator.bound_to(self._values).exog
        regressors = 0 if exog is None else np.size(exog) // self._values.shape[1]
        dynamic = int(self._free.sum()) - k * regressors - k * (k + 1) // 2
        self.coefficient_lags = tuple(range(1, dynamic // k**2 + 1))

    def _check_replicates(self) -> None:
        # Their mirror image leaves a concentrated scale as it is.
        innovations = -self.residuals
        given_back = self._filtered(self._form.series(innovations[None])[0]).residuals
        miss = np.abs(given_back - innovations)[:, self._present[self._start :]]
        if not miss.max() < _ROUND_TRIP_TOLERANCE * np.nanstd(innovations):
            raise UsageError(
                f"portes cannot draw replicates of this {self.model.name}: its filter does not "
                "give back the innovations of a series drawn from it",
                _REMEDY,
            )

    def simulate(self, noise: Noise, size: int) -> Floats:
        if not self.model.own_distribution:
            return super().simulate(noise, size)
        n = self._values.shape[1]
        with quietly():
            model = self._estimator.bound_to(self._values)
            options = {_generator_keyword(): noise.rng}
            drawn = [model.simulate(self._params, n, **options) for _ in range(size)]
        batch = np.array(drawn, dtype=float).reshape(size, n, -1).swapaxes(1, 2)
        return np.where(self._present, batch, np.nan)

    def estimates(self) -> list[tuple[str, float]]:
        names = [name for name in self.model.parameter_names if name not in self.model.fixed]
        return estimates.named(names, self._params[self._free])

    def standard_errors(self) -> Floats:
        with quietly():
            return np.sqrt(np.diag(self._score_covariance(self._free)))[self._free]

    def log_likelihood(self) -> tuple[float, int]:
        with quietly():
            model = self._estimator.bound_to(self._values)
            rows = int(self._present[model.loglikelihood_burn :].sum())
            return float(model.loglike(self._params)), rows


def _generator_keyword() -> str:
    """statsmodels 0.15 renamed it."""
    from statsmodels.tsa.statespace.mlemodel import MLEModel

    return "rng" if "rng" in inspect.signature(MLEModel.simulate).parameters else "random_state"


def _diffuse_rows(filtered: Any, wide_variance: float) -> int:
    """Those that the model leaves out, or else enough to pin down each state that starts wide."""
    stated = max(int(filtered.loglikelihood_burn), int(filtered.nobs_diffuse))
    wide = int((np.diag(filtered.predicted_state_cov[..., 0]) == wide_variance).sum())
    return stated or -(-wide // int(filtered.k_endog))


def _holds_lags(filtered: Any) -> bool:
    """Whether an entry of a matrix that varies is a linear function of the series' past."""
    y = filtered.endog
    k, n = y.shape
    lags = min(_LAGS_SOUGHT, n // (4 * k))
    matrices = [getattr(filtered, name) for name in _MATRICES]
    # The last row of a transition is never used, and some models leave it empty.
    varying = [one.reshape(-1, n)[:, lags:-1] for one in matrices if one.shape[-1] == n]
    if not varying or not lags:
        return False
    entries = np.concatenate(varying)
    entries = entries[np.ptp(entries, axis=1) > 1e-9 * np.abs(entries).max(axis=1)]
    past = np.concatenate([y[:, lags - lag : n - 1 - lag] for lag in range(lags + 1)])
    complete = ~np.isnan(past).any(axis=0)
    if complete.sum() < 2 * len(past):
        return False
    past, entries = past[:, complete], entries[:, complete]
    past, entries = (rows - rows.mean(axis=1, keepdims=True) for rows in (past, entries))
    left = entries.T - past.T @ np.linalg.lstsq(past.T, entries.T)[0]
    return bool((left.std(axis=0) < 1e-8 * entries.std(axis=1)).any())
