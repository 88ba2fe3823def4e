"""The one-step errors of an ETS model with known weights.

Where the initial states are not known, the first rows pin them down and have no residual, as under
a diffuse prior. The later residuals are the recursive ones of Brown, Durbin and Evans (1975): each
uses the states that fit the rows before it best.
"""

import math

import numpy as np

from portes_cli.arrays import Floats
from portes_cli.errors import DataError
from portes_cli.models.base import Filter, Noise
from portes_cli.models.common.gaps import filled
from portes_cli.models.ets.form import Coefficients, Form, Initial
from portes_cli.models.ets.process import generate
from portes_cli.models.ets.screening import require_positive
from portes_cli.models.ets.spec import EtsSpec
from portes_cli.series import Series

_GAUSS_NEWTON_STEPS = 4
_FINITE_DIFFERENCE_STEP = 1e-6
_WIDE_VARIANCE = 1e8  # of a state, in units of its effect on the errors
_DIFFUSE = 1e4  # a forecast with this relative variance still depends on that prior


class EtsFilter(Filter):
    def __init__(self, spec: EtsSpec, series: Series) -> None:
        form, y = spec.forms[0], series.values[0]
        self._form, self._coefficients, self._y = form, spec.coefficients, y
        self.standardised = form.error == "M"
        if form.is_multiplicative:
            require_positive(spec, series)
        if spec.coefficients.initial.level is not None:
            residuals = self._residuals(spec.coefficients)
        elif np.isfinite(y).sum() < form.fewest_rows:
            raise DataError(
                f"{spec.name} needs {form.fewest_rows} values to find its initial states",
                "use a series that starts where the fitted one did, or a longer one",
                "too-short",
            )
        else:
            residuals = self._from_unknown_states()
            self.notes = (
                f"The first {len(y) - len(residuals)} rows give the initial states, and have no "
                "residual.",
            )
        self.residuals, last = residuals[None], y[len(y) - len(residuals) :]
        self.errors = self.residuals * (last / (1 + residuals) if self.standardised else 1)

    def _residuals(self, coefficients: Coefficients) -> Floats:
        forecasts = one_step_forecasts(self._form, coefficients, self._y)
        return self._y / forecasts - 1 if self.standardised else self._y - forecasts

    def _with_states(self, states: Floats) -> Coefficients:
        """From the level, the slope if it has one, and all the seasonal terms but the last."""
        form, (level, *others) = self._form, states.tolist()
        slope = None if form.trend == "N" else others.pop(0)
        last = (form.period if form.season == "M" else 0) - sum(others)
        seasonal = None if form.season == "N" else (*others, last)
        return self._coefficients._replace(initial=Initial(level, slope, seasonal))

    def _from_unknown_states(self) -> Floats:
        form, present = self._form, ~np.isnan(self._y)
        cycle = filled(self._y[None], ~present)[0, : form.period]
        level, unit = cycle.mean(), np.nanstd(self._y)
        terms = cycle / level if form.season == "M" else cycle - level
        states = np.array([level, *[0.0] * (form.trend != "N"), *terms[:-1]])
        steps = np.full(len(states), _FINITE_DIFFERENCE_STEP * unit)
        if form.season == "M":
            steps[len(states) + 1 - form.period :] = _FINITE_DIFFERENCE_STEP
        for _ in range(_GAUSS_NEWTON_STEPS if form.is_multiplicative else 2):
            self._coefficients = self._with_states(states)
            errors = self._residuals(self._coefficients)
            moved = [self._residuals(self._with_states(one)) for one in states + np.diag(steps)]
            slopes = (errors - np.array(moved)).T[present]
            if not np.isfinite(slopes).all():
                return np.full(len(errors), np.nan)
            states = states + steps * np.linalg.lstsq(slopes, errors[present])[0]
        errors[present] = recursive_residuals(errors[present], slopes / np.abs(slopes).max())
        return errors[np.isfinite(errors).argmax() :]

    def simulate(self, noise: Noise, size: int) -> Floats:
        return generate(self._form, self._coefficients, noise.draw(size, len(self._y)))


def one_step_forecasts(form: Form, coefficients: Coefficients, y: Floats) -> Floats:
    """The recursion of the package's docstring, for any weights. A gap has no error."""
    (alpha, beta, gamma, phi), (first, growth, terms) = coefficients.weights, coefficients.initial
    is_multiplied = form.season == "M"
    level, slope = first or 0.0, growth or 0.0
    seasonal, forecasts = list(terms or [float(is_multiplied)] * form.period), []
    for t, value in enumerate(y.tolist()):
        base, season = level + phi * slope, seasonal[t % form.period]
        forecasts.append(base * season if is_multiplied else base + season)
        error = 0.0 if math.isnan(value) else value - forecasts[-1]
        of_level = error / (season or math.nan) if is_multiplied else error
        level, slope = base + alpha * of_level, phi * slope + beta * of_level
        seasonal[t % form.period] += gamma * (
            error / (base or math.nan) if is_multiplied else error
        )
    return np.array(forecasts)


def recursive_residuals(y: Floats, design: Floats) -> Floats:
    """Of y (n,) on a design (n, count); NaN in the rows that first show some coefficient."""
    design = design / np.maximum(np.abs(design).max(axis=0), 1e-9)
    covariance, estimates = _WIDE_VARIANCE * np.eye(design.shape[1]), np.zeros(design.shape[1])
    residuals = np.empty(len(y))
    for t, row in enumerate(design):
        shared = covariance @ row
        error, variance = y[t] - row @ estimates, 1 + row @ shared
        residuals[t] = error / math.sqrt(variance) if variance < _DIFFUSE else math.nan
        estimates += shared * (error / variance)
        covariance -= np.outer(shared, shared / variance)
    return residuals
