"""The fit of an autoregression, and of its replicates."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from portes_cli import limits
from portes_cli.arrays import Floats
from portes_cli.errors import DataError
from portes_cli.messages import Message
from portes_cli.models.autoregression.spec import AutoregressionSpec
from portes_cli.models.base import Fitted, Noise, Refits, block_size
from portes_cli.models.common import estimates
from portes_cli.models.common.lagged_regression import (
    choose_orders,
    default_largest_lag,
    design_with_lags,
    from_first_rows,
    regress,
    stack_lags,
)
from portes_cli.models.common.perfect_fit import refuse_exact_recursion
from portes_cli.models.common.refusals import no_convergence, require_memory, require_observations
from portes_cli.numerics.correlation import centre
from portes_cli.numerics.filters import moving_average
from portes_cli.numerics.least_squares import BASIS_COPIES, Basis, collinear, gram_factor
from portes_cli.series import Series

# Of the lags, held by the methods other than least squares, which holds one.
_LAG_COPIES = 3
# An outlier with this share of the sum of squares shrinks Φ by about as much.
_LEVERAGE = 0.25


class AutoregressionFit(Fitted):
    model: AutoregressionSpec

    def __init__(self, spec: AutoregressionSpec, series: Series) -> None:
        self._structure, self._columns = spec, series.columns
        self._bases: dict[int, Basis] = {}
        y = self._values = series.values
        k, self._n = y.shape
        self._exog = spec.regression.regressor_values(series.exog, self._n)
        self._largest = _largest_lag(spec, k, self._n)
        count = self._largest if spec.subset is None else len(spec.subset)
        self._check_size(series, count)
        # With an intercept the level is immaterial, and removing it first keeps every digit.
        self._level = y.mean(axis=1, keepdims=True) if spec.has_constant else np.zeros((k, 1))
        self._y = y = y - self._level
        ((lags, _),) = self._choose(y[None])
        self._check_lags(lags)
        name = replace(spec, p=max(lags, default=0)).name
        if not spec.is_least_squares:
            refuse_exact_recursion(y, lags, self._regressors(0), series, name)
        weights, residuals = self._estimate(y[None], lags)
        if not np.isfinite(residuals).all():
            raise no_convergence(name)
        self.coefficient_lags, self.residuals = lags, residuals[0]
        self._ar = np.zeros((max(lags, default=0), k, k))
        self._ar[[lag - 1 for lag in lags]] = weights.reshape(k, len(lags), k).swapaxes(0, 1)
        self._complete_fit(series)
        self.block_size = block_size(y.size * (count + 1), 1 << 19)

    def _check_size(self, series: Series, count: int) -> None:
        spec, k = self._structure, len(self._columns)
        fixed = len(spec.regression.names)
        needed = self._largest + k * count + fixed + k + 1
        require_observations(series, replace(spec, p=self._largest).name, needed)
        remedy = "lower p or max_p"
        limit = limits.MAX_SEARCHED if spec.method == "mle" else limits.MAX_COEFFICIENTS
        limits.within(k * k * count, limit, "the number of coefficients", remedy, DataError)
        size = series.values.size * (count + 1) * (1 if spec.is_least_squares else _LAG_COPIES)
        size += BASIS_COPIES * self._n * len(spec.regression.regressors)
        require_memory(size, "the number of values that the fit holds", remedy)

    def _check_lags(self, lags: Sequence[int]) -> None:
        if not lags:
            return
        names = [f"lag {lag} of {column}" for lag in lags for column in self._columns]
        variables = design_with_lags(self._regressors(max(lags)), self._y[None], lags)[0]
        if found := collinear(variables, [*self._structure.regression.names, *names], 1e-12):
            raise DataError(
                f"{', '.join(map(repr, found))} are collinear, so the model has no single fit",
                "lower the order or take one of them out",
            )

    def _regressors(self, first: int) -> Floats:
        return self._structure.regression.design(self._exog, first, self._n)

    def _basis(self, first: int) -> Basis:
        if first not in self._bases:
            self._bases[first] = Basis(self._regressors(first))
        return self._bases[first]

    def _choose(self, y: Floats) -> list[tuple[tuple[int, ...], Floats]]:
        """The batch, split by the lags that each series gets."""
        spec = self._structure
        if spec.subset is not None:
            return [(spec.subset, y)]
        if spec.p is not None:
            return [(tuple(range(1, spec.p + 1)), y)]
        orders = choose_orders(
            y, self._largest, self._basis(self._largest), spec.criterion or "aic"
        )
        return [(tuple(range(1, p + 1)), y[orders == p]) for p in sorted(set(orders.tolist()))]

    def _estimate(self, y: Floats, lags: Sequence[int]) -> tuple[Floats, Floats]:
        spec = self._structure
        if spec.method == "ols" or not lags:
            weights, residuals = regress(y, lags, self._basis(max(lags, default=0)))
            if spec.residuals != "backcast" or not lags:
                return weights, residuals
        from portes_cli.models.autoregression.methods import METHODS, backcast

        centred = centre(y[:, 0]) if spec.regression.terms else y[:, 0]
        if spec.method != "ols":
            weights = METHODS[spec.method](centred, lags)[:, None]
        if spec.residuals == "backcast":
            centred = backcast(centred, lags, weights[:, 0])
        variables = stack_lags(centred[:, None], lags)
        return weights, variables[:, -1:] - weights @ variables[:, :-1]

    def _complete_fit(self, series: Series) -> None:
        """The fixed regressors' part in the fit, and the fitted spec."""
        spec, first = self._structure, len(self._ar)
        filtered = moving_average(self._y, -self._ar)
        fixed = self._regressors(first)
        coefficients = self._basis(first).coefficients(filtered[:, first:]).T
        if spec.method != "ols":
            coefficients[:] = 0
        # Filtering these inputs gives back the first observations, and then the fitted values.
        self._inputs = np.concatenate([filtered[:, :first], coefficients.T @ fixed], axis=1)
        self._errors = (filtered - self._inputs)[:, first:]
        if spec.has_constant:
            coefficients[0] += (self._level - self._ar.sum(axis=0) @ self._level)[:, 0]
        self._coefficients = coefficients
        self.model = replace(
            spec,
            p=first,
            max_p=None,
            k=len(self._columns),
            ar=self._ar,
            regression=spec.regression.fitted(coefficients),
            cov=self.covariance,
        )
        self.warnings = _outliers_in_lags(self.model, self._ar, self.covariance, series)
        if spec.criterion:
            self.notes = (f"The order was chosen by {spec.criterion.upper()}.",)

    @property
    def fewest_residuals(self) -> int:
        return self._n if self._structure.residuals == "backcast" else self._n - self._largest

    @property
    def covariance(self) -> Floats:
        used = len(self.coefficient_lags) * len(self._columns) + len(self._coefficients)
        return self._errors @ self._errors.T / (self._errors.shape[1] - used)

    def simulate(self, noise: Noise, size: int) -> Floats:
        return from_first_rows(self._inputs, self._ar, noise, size)

    def refit(self, batch: Floats) -> list[Refits]:
        return [
            Refits(self._estimate(y, lags)[1], {"regressors": partial(self._design, y, lags)})
            for lags, y in self._choose(batch)
        ]

    def observed(self) -> Refits:
        regressors = partial(self._design, self._y[None], self.coefficient_lags)
        return Refits(self.residuals[None], {"regressors": regressors})

    def _design(self, y: Floats, lags: Sequence[int]) -> Floats:
        """All the regressors of each series in the batch, as (batch, count, rows)."""
        return design_with_lags(self._basis(max(lags, default=0)).vectors, y, lags)

    def estimates(self) -> list[tuple[str, float]]:
        columns, used = self._columns, self._ar[[lag - 1 for lag in self.coefficient_lags]]
        fixed = estimates.equation_names(self.model.regression.names, columns)
        return [
            *estimates.named(estimates.lag_names("ar", self.coefficient_lags, columns), used),
            *estimates.named(fixed, self._coefficients),
            *estimates.named_covariance(self.covariance, columns),
        ]

    def standard_errors(self) -> Floats:
        """Those of least squares, which the other methods share in large samples."""
        k, fixed = len(self._columns), self._regressors(len(self._ar))
        design = design_with_lags(fixed, self._values[None], self.coefficient_lags)
        if not design.size:
            return np.zeros(0)
        unit_errors = np.linalg.norm(np.linalg.inv(gram_factor(design)[0]), axis=0)
        errors = np.outer(unit_errors, np.sqrt(np.diag(self.covariance)))
        of_lags = errors[len(fixed) :].reshape(len(self.coefficient_lags), k, k).swapaxes(1, 2)
        return np.append(of_lags, errors[: len(fixed)])

    def log_likelihood(self) -> tuple[float, int]:
        if self.model.method != "mle":
            return estimates.gaussian_log_likelihood(self._errors), self._errors.shape[1]
        from portes_cli.models.autoregression.methods import exact_log_likelihood

        return exact_log_likelihood(self._y, self._ar[:, 0, 0]), self._n


def _outliers_in_lags(
    model: AutoregressionSpec, ar: Floats, covariance: Floats, series: Series
) -> tuple[Message, ...]:
    """A term for one row leaves the outlier among the lags of the next, where it pulls Φ to 0."""
    part, timeline = model.regression, series.timeline
    taken = {place for one in part.events.outliers for place in one.places(timeline)}
    for outlier in part.events.outliers if len(ar) and part.slopes is not None else ():
        size = part.slopes[part.regressors.index(outlier.name)]  # type: ignore[index]
        place = outlier.places(timeline).start
        is_large = (size**2 > _LEVERAGE * series.values.shape[1] * np.diag(covariance)).any()
        is_alone = {place - 1, place + 1}.isdisjoint(taken) and place + 1 < len(timeline)
        if outlier.kind == "ao" and is_large and is_alone:
            last = timeline.label(min(place + len(ar), len(timeline) - 1))
            cause = f"{outlier.name} is still among the lags of {model.name}, and may bias them"
            remedy = f"use --outliers {outlier.name}..{last}, or an arima model"
            return (Message("outlier-in-lags", cause, remedy),)
    return ()


def _largest_lag(spec: AutoregressionSpec, k: int, n: int) -> int:
    if spec.p is not None:
        return spec.p
    if spec.max_p is not None:
        return spec.max_p
    return default_largest_lag(k, n, len(spec.regression.regressors))
