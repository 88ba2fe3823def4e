"""The exact one-step errors of an `arima` or `varma` model with known coefficients."""

import numpy as np

from portes_cli.arrays import Floats
from portes_cli.models.arima.spec import ArimaSpec
from portes_cli.models.arima.vector_likelihood import Layout, Parameters, VectorLikelihood
from portes_cli.models.base import Filter, Noise, takes_one_series
from portes_cli.models.common.arma_likelihood import Orders, exact_likelihood, stationary_series
from portes_cli.models.common.arma_process import ArmaFilter, steady_path
from portes_cli.models.common.gaps import Gaps, filled
from portes_cli.models.common.refusals import require_observations
from portes_cli.models.common.regression import per_series
from portes_cli.numerics.filters import difference, undifference
from portes_cli.numerics.polynomials import to_partials
from portes_cli.series import Series


class ArimaFilter(Filter):
    def __init__(self, spec: ArimaSpec, series: Series) -> None:
        (k, n), part = series.values.shape, spec.regression
        self._orders, missing = Orders.of(spec.arma), np.isnan(series.values.sum(axis=0))
        self._differences = [(*pair, spec.arma.period) for pair in spec.differences(k)]
        lost = max(d + period * seasonal_d for d, seasonal_d, period in self._differences)
        require_observations(series, spec.name, lost + self._orders.reach + 2)
        if k > 1 and missing.any():
            raise takes_one_series("arima under --missing keep", k)
        self._point = self._point_of(spec, k)
        effect = part.effect(series.exog, k, n)
        self._levels = filled(series.values, missing)
        levels = self._levels if effect is None else self._levels - filled(effect.copy(), missing)
        changes = [
            difference(difference(y, 1, d), period, seasonal_d)[lost - n :]
            for y, (d, seasonal_d, period) in zip(levels, self._differences, strict=True)
        ]
        line = (per_series(part.constant, k), per_series(part.trend, k))
        means = per_series(part.mean, k)[:, None] + steady_path(spec.arma.sides(k)[0], *line, n)
        self._centred = np.array(changes) - means[:, lost - n :]
        if k > 1:
            self.residuals = self._of_vectors(self._centred[None]).residuals(self._point[None])[0]
        else:
            gaps = Gaps(missing, *self._differences[0]) if missing.any() else None
            self.residuals = self._whitened(gaps)
        self.errors = self.residuals

    def _point_of(self, spec: ArimaSpec, k: int) -> Floats:
        """The coefficients as the kernel takes them."""
        if k > 1:
            ArmaFilter(spec.arma, k)  # refuses an AR part that is not stationary
            root = np.linalg.cholesky(np.eye(k) if spec.cov is None else spec.cov)
            factors = list(spec.arma.factors(k).values())
            return Layout(self._orders, k, 0).pack(Parameters(factors, np.zeros((0, k)), root))
        polynomials = spec.arma.polynomials(1).values()
        partials = np.concatenate([to_partials(one[:, 0, 0]) for one in polynomials])
        if not (np.abs(partials[~self._orders.is_ma]) < 1 - 1e-9).all():
            ArmaFilter(spec.arma, k)
        return partials

    def _of_vectors(self, series: Floats) -> VectorLikelihood:
        return VectorLikelihood(series, np.zeros((0, 0)), Layout(self._orders, series.shape[1], 0))

    def _whitened(self, gaps: Gaps | None) -> Floats:
        build = exact_likelihood if gaps is None else gaps.likelihood
        likelihood = build(self._orders, self._centred, self._centred[:0])
        errors = likelihood.outputs(self._point[None], likelihood.n)[:, -self._centred.shape[1] :]
        return errors if gaps is None else np.where(gaps.has_residual, errors, np.nan)

    def simulate(self, noise: Noise, size: int) -> Floats:
        """With the series' own first values and regression."""
        k, length = self._centred.shape
        innovations = noise.draw(size, length)
        if k == 1:
            drawn = stationary_series(self._orders, self._point, innovations)
        else:
            root = Layout(self._orders, k, 0).unpack(self._point).root
            likelihood = self._of_vectors(innovations[:0])
            drawn = likelihood.generate(self._point, np.linalg.inv(root) @ innovations)
        batch = np.tile(self._levels, (size, 1, 1))
        for column, differences in enumerate(self._differences):
            moved = undifference(drawn[:, column] - self._centred[column], *differences)
            batch[:, column, -moved.shape[1] :] += moved
        return batch
