"""`arima` for one series: a regression with seasonal ARIMA errors, by exact likelihood."""

import copy
import math
from dataclasses import replace
from functools import cached_property

import numpy as np

from portes_cli.arrays import Floats
from portes_cli.errors import DataError
from portes_cli.kernel.likelihood import Likelihood
from portes_cli.messages import Message
from portes_cli.models.arima.differenced import Differenced, KnownFilter
from portes_cli.models.arima.search import dispersed_starts, maximise
from portes_cli.models.arima.spec import ArimaSpec
from portes_cli.models.base import Fitted, Noise, Refits, block_size
from portes_cli.models.common import estimates
from portes_cli.models.common.arma_likelihood import Orders, stationary_series
from portes_cli.models.common.refusals import no_convergence
from portes_cli.models.common.search import OBSERVED_TOLERANCE, REPLICATE_TOLERANCE
from portes_cli.numerics.filters import difference
from portes_cli.numerics.least_squares import triangle
from portes_cli.numerics.standard_errors import Profiled, standard_errors
from portes_cli.series import Series

_DIFFUSE_VARIANCE = 1e6
# An ARMA(1,1) gains more log-likelihood than this on about one white noise in nine.
_GAIN_BY_CHANCE = 3.0
# So many replicates share one pass over regressors that are too large for the cache.
SHARING_BLOCK = 12
_SLOPE_STEP = 1e-6  # of a partial, to see how the slopes follow it


class ArimaFit(Fitted):
    model: ArimaSpec
    releases_gil = True

    def __init__(
        self,
        spec: ArimaSpec,
        series: Series,
        start: Floats | None = None,
        data: Differenced | None = None,
    ) -> None:
        """With a `start`, the fit is the local maximum nearest to it. `data` is for reuse."""
        orders = self._orders = Orders.of(spec.arma)
        if data is None:
            data = Differenced(spec, series)
        else:
            data.refuse_exact_recursion(orders, series, spec.name)
        self._data = data
        self._n, self._fixed, self._scale = data.n, data.searched_slopes, float(data.scales[0])
        self.coefficient_lags = orders.coefficient_lags
        size = data.size(orders)
        likelihood = data.likelihood(orders, data.standardised)
        self._maximum = maximise(likelihood, orders, data.n, start)
        if not self._maximum.converged:
            raise no_convergence(spec.name)
        self._innovations = self._scale * data.residuals(likelihood, self._maximum.point[None])
        self._slopes = data.slopes(likelihood, self._maximum.point[None])[0]
        self._ar = orders.polynomials(self._maximum.point[:, None])[0][:, 0]
        self.model = self._fitted_spec(spec)
        self._start_up = self._diffuse_start(series) if spec.residuals == "diffuse" else np.zeros(0)
        self.residuals = self._behind_start_up(self._innovations)
        self._truth = self._partials  # of the replicates
        if start is None and self._has_redundant_roots(likelihood):
            self._truth = np.zeros(orders.total)
            starts, likely = dispersed_starts(orders, self._fixed)
            self._maximum = self._maximum._replace(other_starts=starts[1:likely])
            self.replicate_notes = (
                "The AR and MA terms fit no better than chance, so the replicates are drawn "
                "without them, and refitted with them.",
            )
        self.block_size = block_size(size * self._maximum.searches, 1 << 21)
        if data.is_long and data.is_profiled:
            self.block_size = max(self.block_size, SHARING_BLOCK)
        self.warnings = estimates.unit_root_warnings(self._partials[~orders.is_ma])
        if (np.abs(self._partials) > 1 - 1 / data.n)[orders.is_ma].any():
            cause = (
                "a moving-average root is on the unit circle: the model may be "
                "over-differenced or have too many terms"
            )
            remedy = "try fewer differences or lower orders"
            self.estimate_warnings = (Message("on-bound", cause, remedy),)

    @property
    def _partials(self) -> Floats:
        return self._maximum.point[: self._orders.total]

    def _has_redundant_roots(self, likelihood: Likelihood) -> bool:
        """On white noise, an ARMA(1,1) picks the best of many pairs of roots that nearly cancel.

        Replicates of that pair would have less to pick from, and so larger statistics.
        """
        if self._orders.sizes != (1, 1, 0, 0):
            return False
        of_noise = likelihood.values(np.zeros((1, likelihood.count)))
        return bool(of_noise[0] - self._maximum.value < _GAIN_BY_CHANCE)

    def _reported(self, points: Floats, slopes: Floats) -> Floats:
        """The coefficients in the data's units, from parameters and slopes (count, variants)."""
        regression = self._data.coefficients(slopes[:, None])[:, 0]
        return np.concatenate([*self._orders.factors(points), regression])

    @property
    def _coefficients(self) -> Floats:
        return self._reported(self._maximum.point[:, None], self._slopes[:, None])

    def _fitted_spec(self, spec: ArimaSpec) -> ArimaSpec:
        arma = self._orders.with_factors(self._orders.factors(self._maximum.point[:, None, None]))
        coefficients = self._coefficients[self._orders.total :]
        regression = spec.regression.fitted_as_mean(coefficients, self._ar[:, None, None])
        return replace(
            spec, model="arima", k=1, arma=arma, regression=regression, cov=self.covariance
        )

    def _diffuse_start(self, series: Series) -> Floats:
        """The first d + sD observations, whitened under a wide prior on the values before them."""
        lost, spec = self._data.lost, self.model
        if not lost:
            return np.zeros(0)
        if self._data.gaps is not None:
            raise DataError(
                "`residuals: diffuse` cannot take gaps", "remove that key from the spec"
            )
        regression = self._coefficients[self._orders.total :, 0]
        first = series.values[0, :lost]
        if (effect := spec.regression.effect(series.exog, *series.values.shape)) is not None:
            first = first - effect[0, :lost]
        ((d, seasonal_d),) = spec.differences(1)
        # Row i holds the weight of value i, presample then sample, in each of the differences.
        weights = difference(np.eye(2 * lost), 1, d)
        weights = difference(weights, spec.arma.period, seasonal_d)
        differences = first @ weights[lost:]
        for term, coefficient in zip(spec.regression.terms, regression, strict=False):
            differences -= coefficient * (1 if term == "constant" else np.arange(1, lost + 1))
        factor = stationary_series(self._orders, self._partials, np.eye(lost)[:, None])[:, 0]
        covariance = _DIFFUSE_VARIANCE * weights[:lost].T @ weights[:lost] + factor.T @ factor
        return np.linalg.solve(np.linalg.cholesky(covariance), differences)

    def _behind_start_up(self, residuals: Floats) -> Floats:
        """A replicate starts from the observed values, so it has their start-up residuals."""
        if not len(self._start_up):
            return residuals
        return np.concatenate([np.tile(self._start_up, (len(residuals), 1)), residuals], axis=1)

    @property
    def innovations(self) -> Floats:
        return self._innovations

    def simulate(self, noise: Noise, size: int) -> Floats:
        """The differences, less their regression part: neither changes a refit's residuals."""
        return stationary_series(self._orders, self._truth, noise.draw(size, self._n))

    @cached_property
    def _for_replicates(self) -> Differenced | KnownFilter:
        """What gives their likelihood."""
        if self._data.is_long and self._data.is_profiled:
            return KnownFilter(self._data, self._orders, self._truth)
        return self._data

    def refit(self, batch: Floats) -> list[Refits]:
        likelihood = self._for_replicates.likelihood(self._orders, batch[:, 0] / self._scale)
        truth = np.append(self._truth, np.zeros(self._fixed))
        bounds = self._orders.bounds(self._n, REPLICATE_TOLERANCE, self._fixed)
        found = self._maximum.refit(likelihood, bounds, truth)
        members = np.flatnonzero(found.converged)
        residuals = self._data.residuals(likelihood, found.parameters[members], members)
        residuals *= self._scale
        return [Refits(self._behind_start_up(residuals)[:, None])]

    def as_chosen(self) -> Fitted | None:
        chosen = copy.copy(self)
        chosen._maximum = self._maximum._replace(other_starts=self._maximum.other_starts[:0])
        return chosen

    def estimates(self) -> list[tuple[str, float]]:
        names = [*self._orders.names(), *self.model.regression.mean_function_names]
        values = self._coefficients
        return estimates.named(names, values) + estimates.named_covariance(self.covariance)

    def standard_errors(self) -> Floats:
        data, orders = self._data, self._orders
        likelihood = data.likelihood(orders, data.standardised)
        bounds = orders.bounds(self._n, OBSERVED_TOLERANCE, self._fixed)
        point, curvature = self._maximum.point, self._maximum.curvature

        if not data.is_profiled:

            def reported(points: Floats) -> Floats:
                return self._reported(points, points[orders.total :])

            return standard_errors(likelihood, point, curvature, bounds, reported)
        # The whole information is inverted by blocks, as that of the slopes is known.
        steps = np.where(point > 0, -_SLOPE_STEP, _SLOPE_STEP)
        following = (data.slopes(likelihood, point + np.diag(steps)) - self._slopes).T / steps
        root = triangle(data.whitened(orders, point, data.regressors))
        root *= self._scale / math.sqrt(self.covariance.item())
        adjusted = data.standardised - self._slopes @ data.regressors
        held = data.likelihood(orders, adjusted, with_regressors=False)

        def followed(points: Floats) -> Floats:
            slopes = self._slopes[:, None] + following @ (points - point[:, None])
            return self._reported(points, slopes)

        moved = self._slopes[:, None] + np.linalg.inv(root)
        own = self._reported(np.tile(point[:, None], len(root)), moved) - self._coefficients
        profiled = Profiled(root @ following, own)
        return standard_errors(held, point, curvature, bounds, followed, profiled=profiled)

    def log_likelihood(self) -> tuple[float, int]:
        return self._data.log_likelihood(self._maximum.value, self._scale), self._data.observations
