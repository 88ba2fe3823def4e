"""The innovations form of a filtered model, in the symbols of this package's docstring."""

from typing import Any

import numpy as np

from portes_cli.arrays import Floats
from portes_cli.numerics.gaps import present_times
from portes_cli.numerics.least_squares import cholesky, solve


class InnovationsForm:
    """Of the rows after the first `start`, from the `filter_results` of statsmodels.

    Every array has time on its first axis.
    """

    def __init__(self, filtered: Any, start: int) -> None:
        def by_time(name: str) -> Floats:
            values = np.moveaxis(getattr(filtered, name), -1, 0)
            return values if len(values) == 1 else values[start : filtered.nobs]

        self._first_rows, y = np.array(filtered.endog[:, :start]), by_time("endog")
        self._design, self._transition = by_time("design"), by_time("transition")
        self._obs_intercept = by_time("obs_intercept")[..., None]
        self._state_intercept = by_time("state_intercept")[..., None]
        states = by_time("predicted_state")[..., None]
        self._first_state = states[0].copy()
        shared = self._design @ by_time("predicted_state_cov")
        self._roots = cholesky(shared @ self._design.swapaxes(1, 2) + by_time("obs_cov"))
        self._gains = self._transition @ solve(self._roots, shared).swapaxes(1, 2)
        self._gaps = ~present_times(y.T)
        errors = y[..., None] - self._obs_intercept - self._design @ states
        self.errors: Floats = errors[..., 0].T
        self.residuals: Floats = np.ascontiguousarray(solve(self._roots, errors)[..., 0].T)

    def series(self, innovations: Floats) -> Floats:
        """The series (size, k, n) whose residuals are these, (size, k, n − start)."""
        size, _, rows = innovations.shape
        matrices = (self._design, self._transition, self._obs_intercept, self._state_intercept)
        design, transition, obs_intercept, state_intercept = (
            np.broadcast_to(values, (rows, *values.shape[1:])) for values in matrices
        )
        y, state = np.empty(innovations.T.shape), self._first_state
        for t, e in enumerate(np.where(self._gaps[:, None, None], 0.0, innovations.T)):
            y[t] = obs_intercept[t] + design[t] @ state + self._roots[t] @ e
            state = state_intercept[t] + transition[t] @ state + self._gains[t] @ e
        y[self._gaps] = np.nan
        return np.concatenate([np.tile(self._first_rows, (size, 1, 1)), y.T], axis=2)
