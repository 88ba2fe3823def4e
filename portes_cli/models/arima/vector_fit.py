"""`varma`, and `arima` for several series, by exact likelihood."""

import math
from dataclasses import replace

import numpy as np

from portes_cli.arrays import Floats
from portes_cli.messages import Message
from portes_cli.models.arima.differenced import Differenced
from portes_cli.models.arima.spec import ArimaSpec
from portes_cli.models.arima.vector_likelihood import (
    Layout,
    VectorLikelihood,
    invertible_equivalent,
    starts,
)
from portes_cli.models.base import Fitted, Noise, Refits, block_size
from portes_cli.models.common import estimates
from portes_cli.models.common.arma_likelihood import PREFIXES, Orders
from portes_cli.models.common.refusals import no_convergence, require_memory
from portes_cli.models.common.search import Maximum, highest_maximum
from portes_cli.numerics.polynomials import largest_modulus
from portes_cli.numerics.standard_errors import standard_errors
from portes_cli.series import Series

# A maximum on the unit circle is found only to within this.
_NOT_INVERTIBLE = 1.001


class VarmaFit(Fitted):
    model: ArimaSpec
    releases_gil = True

    def __init__(self, spec: ArimaSpec, series: Series) -> None:
        data = self._data = Differenced(spec, series)
        orders, k = Orders.of(spec.arma), len(series.columns)
        spec = replace(spec, k=k)
        layout = self._layout = Layout(orders, k, len(data.regressors))
        self._columns, self.coefficient_lags = series.columns, orders.coefficient_lags
        size = (layout.size + 1) * (data.n * k + 3 * (k * (orders.reach + 1)) ** 2)
        require_memory(4 * size, "the size of the fit", "use lower orders")
        likelihood = self._likelihood(data.standardised[None])
        self._maximum = self._maximise(likelihood)
        if not self._maximum.converged:
            raise no_convergence(spec.name, "try lower orders, or a var model")
        self._parts = layout.unpack(self._maximum.point)
        self.residuals = likelihood.residuals(self._maximum.point[None])[0] * data.scales[:, None]
        self.model = self._fitted_spec(spec)
        self.block_size = block_size(size * self._maximum.searches, 1 << 23, most=250)
        if max(largest_modulus(-ma) for ma in self._parts.factors[1::2]) >= _NOT_INVERTIBLE:
            cause = (
                "the fitted moving average is not invertible, so its coefficients and cov "
                "are not those of the one-step errors"
            )
            remedy = "try lower orders or fewer differences"
            self.warnings = (Message("not-invertible", cause, remedy),)

    def _likelihood(self, series: Floats) -> VectorLikelihood:
        return VectorLikelihood(series, self._data.regressors, self._layout)

    def _maximise(self, likelihood: VectorLikelihood) -> Maximum:
        layout, bounds = self._layout, self._layout.bounds
        maximum = highest_maximum(likelihood, starts(self._data.standardised, layout), bounds)
        parts = layout.unpack(maximum.point)
        ar, ma, seasonal_ar, seasonal_ma = parts.factors
        # Nothing bounds the search, and a non-invertible equivalent has the same likelihood.
        # Only the factor that acts on the innovations directly has such an equivalent.
        inner = seasonal_ma if len(seasonal_ma) else ma
        if largest_modulus(-inner) < _NOT_INVERTIBLE:
            return maximum
        inner, root = invertible_equivalent(inner, parts.root)
        ma, seasonal_ma = (ma, inner) if len(seasonal_ma) else (inner, seasonal_ma)
        invertible = parts._replace(factors=[ar, ma, seasonal_ar, seasonal_ma], root=root)
        found = highest_maximum(likelihood, layout.pack(invertible)[None], bounds)
        return found._replace(other_starts=maximum.other_starts)

    def _in_data_units(self, points: Floats) -> tuple[list[Floats], Floats]:
        parts, scales = self._layout.unpack(points), self._data.scales
        ratios = (scales[:, None] / scales)[..., None]
        return [f * ratios for f in parts.factors], self._data.coefficients(parts.regression)

    def _reported(self, points: Floats) -> Floats:
        factors, regression = self._in_data_units(points)
        return np.concatenate(
            [part.reshape(-1, points.shape[1]) for part in (*factors, regression)]
        )

    def _fitted_spec(self, spec: ArimaSpec) -> ArimaSpec:
        factors, coefficients = self._in_data_units(self._maximum.point[:, None])
        arma = self._layout.orders.with_factors([factor[..., 0] for factor in factors])
        whole_ar = arma.sides(self._layout.k)[0]
        regression = spec.regression.fitted_as_mean(coefficients[..., 0], whole_ar)
        return replace(spec, arma=arma, regression=regression, cov=self.covariance)

    @property
    def covariance(self) -> Floats:
        root = self._parts.root * self._data.scales[:, None]
        return root @ root.T

    @property
    def _truth(self) -> Floats:
        """The parameters of the replicates, which have no regression part."""
        regression = np.zeros_like(self._parts.regression)
        return self._layout.pack(self._parts._replace(regression=regression))

    def simulate(self, noise: Noise, size: int) -> Floats:
        """The standardised differences, less their regression part."""
        to_unit = np.linalg.inv(self._parts.root) / self._data.scales
        innovations = to_unit @ noise.draw(size, self._data.n)
        return self._likelihood(innovations[:0]).generate(self._truth, innovations)

    def refit(self, batch: Floats) -> list[Refits]:
        likelihood = self._likelihood(batch)
        found = self._maximum.refit(likelihood, self._layout.bounds, self._truth)
        residuals = likelihood.residuals(found.parameters)[found.converged]
        return [Refits(residuals * self._data.scales[:, None])]

    def estimates(self) -> list[tuple[str, float]]:
        names = []
        for prefix, size in zip(PREFIXES, self._layout.orders.sizes, strict=True):
            names += estimates.lag_names(prefix, range(1, size + 1), self._columns)
        names += estimates.equation_names(self.model.regression.mean_function_names, self._columns)
        values = self._reported(self._maximum.point[:, None])
        return estimates.named(names, values) + estimates.named_covariance(
            self.covariance, self._columns
        )

    def standard_errors(self) -> Floats:
        likelihood = self._likelihood(self._data.standardised[None])
        point, curvature = self._maximum.point, self._maximum.curvature
        return standard_errors(likelihood, point, curvature, self._layout.bounds, self._reported)

    def log_likelihood(self) -> tuple[float, int]:
        constant = np.log(math.sqrt(2 * math.pi) * self._data.scales).sum()
        return float(-self._maximum.value - self._data.n * constant), self._data.n
