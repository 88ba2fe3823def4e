"""A series made ready for an ARMA search: differenced, rid of its regression, and standardised."""

import math
from dataclasses import replace

import numpy as np

from portes_cli.arrays import Floats, Ints
from portes_cli.errors import DataError
from portes_cli.kernel.likelihood import Likelihood
from portes_cli.models.arima.spec import ArimaSpec
from portes_cli.models.common.arma_likelihood import Orders, exact_likelihood
from portes_cli.models.common.gaps import Gaps, filled
from portes_cli.models.common.perfect_fit import refuse_exact_recursion, refuse_perfect_fit
from portes_cli.models.common.refusals import (
    require_memory,
    require_observations,
    require_searchable,
)
from portes_cli.models.common.regression import rounding_of
from portes_cli.numerics.filters import difference
from portes_cli.numerics.least_squares import Basis
from portes_cli.series import Series

# So few slopes ride in the optimiser's spare lanes. More are found by generalised least squares.
_MOST_SEARCHED_SLOPES = 2
# With so many rows, and so many for each slope or each row of a season, asymptotic shortcuts hold.
_LONG, _ROWS_A_TERM = 1000, 20
# The share of the rows that may be lines across gaps, in a periodogram that is to rank orders.
_MOST_FILLED = 0.02
# The kernel works on whole vectors, whose spare lanes count once a pass holds so many values.
_WIDEST_VECTOR, _LARGE_PASS = 8, 1 << 20


class Differenced:
    """In these units every parameter is near 1 in size, whatever the units of the data.

    Replicates of the series share its regressors and its gaps.
    """

    def __init__(self, spec: ArimaSpec, series: Series) -> None:
        k, rows = series.values.shape
        orders, self._period, part = Orders.of(spec.arma), spec.arma.period, spec.regression
        pairs, name = spec.differences(k), replace(spec, k=k).name
        self.lost = max(d + self._period * seasonal for d, seasonal in pairs)
        self.n = rows - self.lost
        self._pairs, self._missing = pairs, np.isnan(series.values.sum(axis=0))
        self.gaps: Gaps | None = None
        self.observations = self.n
        per_equation = k * orders.total + len(part.names)
        needed = self.lost + max(orders.reach + 2, per_equation + k + 2)
        require_observations(series, name, needed)
        if self._missing.any():
            self._take_gaps(series, name, needed)
        levels = part.regressor_values(series.exog, rows)
        count = k * per_equation + k * (k - 1) // 2
        require_searchable(count)
        if k == 1:
            remedy = "use lower orders, or Fourier terms in place of a long seasonal part"
            require_memory(self._size(orders, len(part.names)), "n × coefficients", remedy)
        if levels is not None and len(set(pairs)) > 1:
            raise DataError("exog needs the same differences for every series", "give d one number")
        whole = zip(filled(series.values, self._missing), pairs, strict=True)
        values = np.array([self._apply(y, *pair) for y, pair in whole])
        if levels is None:
            fixed = part.design(None, self.lost, rows)
        else:
            levels = filled(levels, self._missing)
            exog = self._apply(levels, *pairs[0])
            carried = rounding_of(levels) * (2 ** sum(pairs[0]) - 1)
            fixed = part.design(exog, self.lost, rows, carried)
        if self.gaps is not None:
            self.gaps.refuse_degenerate(values, fixed, part.names, series, name)
        self._basis = Basis(fixed)
        self._least_squares = self._basis.coefficients(values).T
        # The second pass removes the rounding that a large level leaves in the first.
        left = self._basis.remove(self._basis.remove(values))
        refuse_perfect_fit(left, series, name)
        self.scales: Floats = np.sqrt(np.vecdot(left, left) / self.n)
        self.standardised: Floats = left / self.scales[:, None]
        self.regressors: Floats = self._basis.vectors * math.sqrt(self.n)
        self.is_profiled = k == 1 and len(fixed) > _MOST_SEARCHED_SLOPES
        self.searched_slopes = 0 if self.is_profiled else len(fixed)
        self.is_long = self.n >= max(_LONG, _ROWS_A_TERM * len(fixed))
        self.suits_whittle = (
            self.n >= max(_LONG, _ROWS_A_TERM * self._period)
            and self._missing.mean() <= _MOST_FILLED
        )
        self.refuse_exact_recursion(orders, series, name)

    def refuse_exact_recursion(self, orders: Orders, series: Series, name: str) -> None:
        left = self.standardised * self.scales[:, None]
        cycles = range(0, self._period * orders.seasonal_p + 1, self._period)
        lags = sorted({cycle + lag for cycle in cycles for lag in range(orders.p + 1)} - {0})
        refuse_exact_recursion(left, lags, self.regressors, series, name)

    def _take_gaps(self, series: Series, name: str, needed: int) -> None:
        if len(self._pairs) > 1:
            raise DataError(
                "--missing keep works with arima for one series",
                "pick one with --column, or take them one by one with --each",
            )
        require_observations(series._replace(values=series.values[:, ~self._missing]), name, needed)
        self.gaps = Gaps(self._missing, *self._pairs[0], self._period)
        self.observations = int(self.gaps.has_residual.sum())

    def _apply(self, values: Floats, d: int, seasonal_d: int) -> Floats:
        return difference(difference(values, 1, d), self._period, seasonal_d)[..., -self.n :]

    def coefficients(self, parameters: Floats) -> Floats:
        """The original regressors' coefficients from the search's, both (count, k, variants)."""
        offsets = np.tensordot(self._basis.to_coefficients, parameters, 1)
        return self._least_squares[..., None] + offsets * math.sqrt(self.n) * self.scales[:, None]

    def standardise(self, levels: Floats) -> tuple[Floats, Floats]:
        """Replicates (batch, rows) of one series, made ready as it was, and their scales."""
        values = self._apply(filled(levels, self._missing), *self._pairs[0])
        left = self._basis.remove(self._basis.remove(values))
        scales = np.sqrt(np.vecdot(left, left) / self.n)
        return left / scales[:, None], scales

    def size(self, orders: Orders) -> int:
        """About how many values the fit of one series holds."""
        return self._size(orders, len(self.regressors))

    def _size(self, orders: Orders, regressors: int) -> int:
        each = self.n + orders.reach if self.gaps is None else self.gaps.size(orders)
        profiled = regressors if regressors > _MOST_SEARCHED_SLOPES else 0
        variants = orders.total + regressors - profiled + 1
        if each > _LARGE_PASS:
            variants += -variants % _WIDEST_VECTOR
        return variants * each + profiled * self.n

    def likelihood(
        self, orders: Orders, standardised: Floats, with_regressors: bool = True
    ) -> Likelihood:
        """For replicates (batch, n) of one series. A point ends in the `searched_slopes`."""
        build = exact_likelihood if self.gaps is None else self.gaps.likelihood
        if not with_regressors:
            return build(orders, standardised, self.regressors[:0])
        return build(orders, standardised, self.regressors, self.is_profiled)

    def residuals(
        self, likelihood: Likelihood, points: Floats, members: Ints | None = None
    ) -> Floats:
        """(batch, n), at each member's point. A gap leaves NaN."""
        errors = likelihood.outputs(points, likelihood.n, members)[:, : likelihood.n]
        if self.gaps is None:
            return errors
        return np.where(self.gaps.has_residual, errors[:, -self.n :], np.nan)

    def slopes(self, likelihood: Likelihood, points: Floats) -> Floats:
        """Of the first member on `regressors`, at points (size, count)."""
        if not self.is_profiled:
            return points[:, likelihood.count - self.searched_slopes :]
        return likelihood.outputs(points, likelihood.n)[:, likelihood.n :]

    def whitened(self, orders: Orders, partials: Floats, differences: Floats) -> Floats:
        """Rows (count, n) through the filter of this ARMA model. A gap leaves 0."""
        likelihood = self.likelihood(orders, differences, with_regressors=False)
        errors = self.residuals(likelihood, np.tile(partials, (len(differences), 1)))
        return errors if self.gaps is None else np.where(self.gaps.has_residual, errors, 0.0)

    def log_likelihood(self, value: float, scale: float) -> float:
        """In the units of the data, from the value of `likelihood`."""
        return -value - self.observations * (math.log(2 * math.pi * math.e) / 2 + math.log(scale))


class KnownFilter:
    """Generalised least squares under one ARMA filter, set up once for any number of replicates.

    A long replicate's own filter is close to the one that made it, so this gives nearly its best
    slopes. At the generating coefficients, the gradient is that of the profile likelihood.
    """

    def __init__(self, data: Differenced, orders: Orders, partials: Floats) -> None:
        self._data, self._filter = data, (orders, partials)
        whitened = data.whitened(orders, partials, data.regressors)
        self._to_slopes = np.linalg.solve(whitened @ whitened.T, whitened)

    def likelihood(self, orders: Orders, standardised: Floats) -> Likelihood:
        """That of replicates (batch, n) less their regression, of these orders."""
        slopes = self._data.whitened(*self._filter, standardised) @ self._to_slopes.T
        adjusted = standardised - slopes @ self._data.regressors
        return self._data.likelihood(orders, adjusted, with_regressors=False)
