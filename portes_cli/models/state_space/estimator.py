"""A statsmodels model, fitted to any series by its own methods."""

import copy
import inspect
import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import numpy as np

from portes_cli.arrays import Floats

# statsmodels stops after 50 iterations, which is often short of the maximum.
_OPTIONS: dict[str, Any] = {"maxiter": 500, "disp": False, "cov_type": "none"}
# Log-likelihoods that differ by less than this belong to the same maximum.
SAME_MAXIMUM = 1e-3
# The compiled filters that a model keeps, each with a copy of the data.
_CACHES = (
    "_representations",
    "_statespaces",
    "_kalman_filters",
    "_kalman_smoothers",
    "_simulators",
)


@contextmanager
def quietly() -> Iterator[None]:
    """statsmodels warns of much that is checked here. Warning filters are shared by threads."""
    with warnings.catch_warnings(), np.errstate(all="ignore"):
        warnings.simplefilter("ignore")
        yield


def with_data(model: Any, values: Floats) -> Any:
    """A copy of the model for the series (k, n).

    `clone` would be public, but a subclass need not have it, and it forgets whatever was set after
    the model was made.
    """
    emptied: dict[int, Any] = {id(vars(model.ssm)[x]): {} for x in _CACHES if x in vars(model.ssm)}
    # The fit changes none of the data but the series, and data frames are slow to copy.
    model = copy.deepcopy(model, emptied | {id(model.data): copy.copy(model.data)})
    model.endog = np.array(values.T, order="C")
    model.data.endog = model.endog.reshape(model.data.endog.shape)
    model.ssm.bind(model.endog)
    return model


class Estimator:
    """Parameters are all of a model's, the fixed ones too, as its results give them."""

    def __init__(
        self, model: Any, fixed: Mapping[str, float] | None = None, start: Floats | None = None
    ) -> None:
        """With no `start`, the model chooses one for each series."""
        self._model, self._start = with_data(model, model.endog.T), start
        self._fixed = dict(fixed or {})
        self._keywords = set(parameters := inspect.signature(model.fit).parameters)
        self._takes_any = any(one.kind is one.VAR_KEYWORD for one in parameters.values())

    def bound_to(self, values: Floats) -> Any:
        return with_data(self._model, values)

    def maximise(self, values: Floats, known: Floats | None) -> Any:
        """The results for one series, or None. They are at least as likely as `known` is."""
        model = self.bound_to(values)
        found = self._optimise(model, self._start)
        if known is None or (found is not None and found.llf > model.loglike(known) - SAME_MAXIMUM):
            return found
        found = self._optimise(model, known)
        # The first step of a gradient search can leave the region where the filter works.
        return self._optimise(model, known, method="nm") if found is None else found

    def _optimise(self, model: Any, start: Floats | None, **choices: str) -> Any:
        found = self._fit(model, start, choices)
        if found is None or converged(found):
            return found
        # A line search often gives up at the maximum itself; a fresh search then gains nothing.
        again = self._fit(model, np.asarray(found.params), choices)
        if again is None or converged(again) or abs(again.llf - found.llf) < SAME_MAXIMUM:
            return again
        return None

    def _fit(self, model: Any, start: Floats | None, choices: Mapping[str, str]) -> Any:
        wanted = {**_OPTIONS, **choices}
        options = {x: wanted[x] for x in wanted if self._takes_any or x in self._keywords}
        if start is not None:
            options["start_params"] = start
        try:
            if self._fixed:
                with model.fix_params(self._fixed):
                    found = model.fit(includes_fixed=True, **options)
            else:
                found = model.fit(**options)
        except (np.linalg.LinAlgError, ValueError, ArithmeticError):
            return None
        return found if np.isfinite(found.llf) and _has_variance(found) else None


def _has_variance(results: Any) -> bool:
    """A filter that has broken down predicts rows exactly, and its likelihood means nothing."""
    start, filtered = results.nobs_diffuse, results.filter_results
    variances = np.diagonal(filtered.forecasts_error_cov)[start:]
    return bool(((variances > 0) | np.isnan(filtered.endog.T[start:])).all())


def converged(results: Any) -> bool:
    """An estimator that does not say, such as the EM algorithm, is taken at its word."""
    return bool((getattr(results, "mle_retvals", None) or {}).get("converged", True))
