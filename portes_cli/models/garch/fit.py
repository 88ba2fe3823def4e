"""`garch`: the mean and the variance, by their joint likelihood."""

import math
from dataclasses import replace
from itertools import compress

import numpy as np

from portes_cli.arrays import Floats, Mask
from portes_cli.kernel.likelihood import Likelihood
from portes_cli.kernel.optimiser import Bounds
from portes_cli.messages import Message
from portes_cli.models.base import Fitted, Noise, Process, Refits, block_size
from portes_cli.models.common import estimates
from portes_cli.models.common.observed_start import replicating
from portes_cli.models.common.perfect_fit import refuse_perfect_fit
from portes_cli.models.common.refusals import (
    no_convergence,
    require_memory,
    require_observations,
    require_searchable,
)
from portes_cli.models.common.search import REPLICATE_TOLERANCE, highest_maximum
from portes_cli.models.garch import parameters
from portes_cli.models.garch.mean import Mean
from portes_cli.models.garch.process import GarchProcess, settles
from portes_cli.models.garch.spec import GarchSpec
from portes_cli.numerics.standard_errors import standard_errors
from portes_cli.series import Series

_ROWS_PER_PARAMETER = 3
# A long-run variance this many times beyond all the fitted ones is one that the series never met.
_FAR_OFF = 10
# A variance whose changes gain less log-likelihood than this leaves several maxima in some of its
# replicates, even if the series has one. On white noise it is one replicate in twelve.
_CLEAR_GAIN = 20


class GarchFit(Fitted):
    model: GarchSpec
    releases_gil = True
    standardised = True
    covariance = np.ones((1, 1))

    def __init__(self, spec: GarchSpec, series: Series) -> None:
        self._n, self._variance = series.values.shape[1], spec.variance
        self._is_regression = spec.is_regression
        _check_size(spec, series)
        mean = self._mean = Mean(spec, series)
        self.coefficient_lags = mean.orders.coefficient_lags
        of_mean = mean.orders.bounds(self._n, REPLICATE_TOLERANCE, len(mean.regressors))
        sides = zip(of_mean, parameters.bounds(spec.variance), strict=True)
        self._bounds = Bounds(*map(np.concatenate, sides))
        self._starts = np.array([[*mean.start, *own] for own in parameters.starts(spec.variance)])

        likelihood = self._likelihood(mean.y)
        self._maximum = highest_maximum(likelihood, self._starts, self._bounds)
        self.residuals, sigmas = self._filtered(likelihood, self._maximum.point[None])
        self._errors = (self.residuals * sigmas)[:, mean.orders.reach :] * mean.scale
        refuse_perfect_fit(self._errors, series, spec.name)
        if not self._maximum.converged:
            raise no_convergence(spec.name)

        self._maximum = self._maximum._replace(other_starts=self._replicate_starts(sigmas))
        self.model = self._fitted_spec(spec, in_data_units=True)
        self._process = self._replicating(spec, series, sigmas[0] ** 2)
        partials = self._maximum.point[: mean.orders.p]
        self.warnings = self._process.warnings + estimates.unit_root_warnings(partials)
        self.estimate_warnings = self._bound_warnings()
        self.notes = self._notes()
        self.block_size = block_size(self._n, 1 << 17)

    def _likelihood(self, series: Floats, signs: Floats | None = None) -> Likelihood:
        mean, count = self._mean, len(self._bounds.lower)
        settings = (
            *mean.orders,
            *self._variance.settings(signs is not None, 0, self._is_regression),
        )
        constants = mean.projections if signs is None else np.append(mean.projections, signs)
        return Likelihood("garch", count, series, settings, mean.regressors, constants)

    def _filtered(self, likelihood: Likelihood, points: Floats) -> tuple[Floats, Floats]:
        """The z and the σ, each (batch, n)."""
        outputs = likelihood.outputs(points, 2 * self._n)
        return outputs[:, : self._n], outputs[:, self._n :]

    def _replicate_starts(self, sigmas: Floats) -> Floats:
        """Besides the fit itself."""
        gain = self._n * np.log(sigmas).var()  # over a constant variance, to second order
        if len(self._maximum.other_starts) or gain < _CLEAR_GAIN:
            return self._starts
        if self._mean.orders.p and self._mean.orders.q:
            # Roots that nearly cancel make a ridge, which the series climbed from this end.
            return np.append(self._mean.start, self._maximum.point[len(self._mean.start) :])[None]
        return self._starts[:0]

    def _reported(self, points: Floats, in_data_units: bool = True) -> Floats:
        of_mean, own = np.split(points, [len(self._mean.start)])
        own = parameters.reported(self._variance, own, self._mean.scale if in_data_units else 1)
        return np.concatenate([self._mean.reported(of_mean, in_data_units), own])

    def _fitted_spec(self, spec: GarchSpec, in_data_units: bool) -> GarchSpec:
        coefficients = self._reported(self._maximum.point[:, None], in_data_units)[:, 0]
        of_mean, own = np.split(coefficients, [len(self._mean.start)])
        variance = parameters.filled_in(spec.variance, own)
        return replace(self._mean.filled_in(spec, of_mean), variance=variance)

    def _replicating(self, spec: GarchSpec, series: Series, variances: Floats) -> Process:
        """In the units of the search."""
        fitted = self._fitted_spec(spec, in_data_units=False)
        variance, first = fitted.variance, None
        low, high = map(variance.state_of, (variances.min() / _FAR_OFF, variances.max() * _FAR_OFF))
        if not settles(variance):
            first = float(variances[0])
        elif not low < variance.long_run_state < high:
            first = float(variances[0])
            self.replicate_notes = (
                "The fitted variance settles far from any level that the series had, so the "
                "replicates start from its first value.",
            )
        self._effect = (
            fitted.regression.effect(series.exog, 1, self._n) if spec.is_regression else None
        )
        if self._effect is not None:  # it stands outside the recursion
            fitted = replace(fitted, regression=fitted.regression._replace(slopes=None))
        return replicating(
            fitted.arma,
            self._mean.y if self._effect is None else self._mean.y - self._effect,
            lambda arma: GarchProcess(
                replace(fitted, arma=arma), self._n, None, series.exog, first
            ),
        )

    def _bound_warnings(self) -> tuple[Message, ...]:
        point, (lower, upper) = self._maximum.point, self._bounds
        names = [*self._mean.names, *parameters.bounded_names(self._variance)]
        held = list(compress(names, (point <= lower) | (point >= upper)))
        if not self._variance.student or point[-1] < upper[-1]:
            return estimates.on_bound(held)
        cause = (
            f"df is held at its least, {parameters.LEAST_DF}: the tails are too heavy for a "
            "variance, or many values are equal, so the estimates of the variance are unsound"
        )
        remedy = "check the series for outliers and repeated values"
        return (*estimates.on_bound(held[:-1]), Message("on-bound", cause, remedy))

    def _notes(self) -> tuple[str, ...]:
        variance = self.model.variance
        errors = "The standard errors are the sandwich ones, which hold under heavy tails too."
        if variance.student:
            errors = (
                f"The errors are Student's t with {variance.df:.3g} degrees of freedom, scaled to "
                "variance 1. Simulations draw from that distribution unless --innov names another."
            )
        if variance.kind == "egarch" and not variance.garch:
            return (errors,)
        formula, value = variance.persistence_formula, variance.persistence
        return (errors, f"The persistence of the variance, {formula}, is {value:.4f}.")

    @property
    def errors(self) -> Floats:
        return self._errors

    def simulate(self, noise: Noise, size: int) -> Floats:
        """In the units of the search."""
        drawn = self._process(noise, size)
        return drawn if self._effect is None else drawn + self._effect

    def refit(self, batch: Floats) -> list[Refits]:
        likelihood = self._likelihood(batch[:, 0])
        found = self._maximum.refit(likelihood, self._bounds)
        points, converged = found.parameters, found.converged
        if not converged.all():
            points[~converged], converged[~converged] = self._from_scratch(batch[~converged, 0])
        members = np.flatnonzero(converged)
        outputs = likelihood.outputs(points[members], 2 * self._n, members)
        return [Refits(outputs[:, None, : self._n])]

    def _from_scratch(self, series: Floats) -> tuple[Floats, Mask]:
        """The observed series' own search, for replicates that the quick one failed on."""
        search = (self._starts, self._bounds, REPLICATE_TOLERANCE)
        found = [highest_maximum(self._likelihood(y[None]), *search) for y in series]
        return np.array([one.point for one in found]), np.array([one.converged for one in found])

    def estimates(self) -> list[tuple[str, float]]:
        names = [*self._mean.names, *parameters.names(self._variance)]
        return estimates.named(names, self._reported(self._maximum.point[:, None]))

    def standard_errors(self) -> Floats:
        likelihood = self._likelihood(self._mean.y, signs=np.sign(self.residuals))

        def by_row(points: Floats) -> Floats:
            z, sigmas = self._filtered(likelihood, points.T)
            return (z**2 / 2 + np.log(sigmas)).T

        sandwich = None if self._variance.student else by_row
        point, curvature = self._maximum.point, self._maximum.curvature
        return standard_errors(likelihood, point, curvature, self._bounds, self._reported, sandwich)

    def log_likelihood(self) -> tuple[float, int]:
        constant = math.log(math.sqrt(2 * math.pi) * self._mean.scale)
        return float(-self._maximum.value - self._n * constant), self._n


def _check_size(spec: GarchSpec, series: Series) -> None:
    of_mean = sum(order or 0 for order in spec.arma.regular[:2]) + len(spec.regression.names)
    count = of_mean + len(parameters.names(spec.variance))
    require_observations(series, spec.name, _ROWS_PER_PARAMETER * count)
    require_searchable(count)
    require_memory(series.values.size * count, "n × coefficients", "use less")
