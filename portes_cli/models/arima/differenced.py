"""A series made ready for an ARMA search: differenced, rid of its regression, and standardised."""

import math
from dataclasses import replace

import numpy as np

from portes_cli import limits
from portes_cli.arrays import Floats
from portes_cli.errors import DataError
from portes_cli.models.arima.spec import ArimaSpec
from portes_cli.models.common.arma_likelihood import Orders
from portes_cli.models.common.perfect_fit import (
    refuse_exact_recursion,
    refuse_perfect_fit,
)
from portes_cli.models.common.refusals import require_observations
from portes_cli.models.common.regression import rounding_of
from portes_cli.numerics.filters import difference
from portes_cli.numerics.least_squares import Basis
from portes_cli.series import Series


class Differenced:
    """In these units every parameter is near 1 in size, whatever the units of the data."""

    def __init__(self, spec: ArimaSpec, series: Series) -> None:
        k, rows = series.values.shape
        orders, self._period, part = Orders.of(spec.arma), spec.arma.period, spec.regression
        pairs, name = spec.differences(k), replace(spec, k=k).name
        self.lost = max(d + self._period * seasonal for d, seasonal in pairs)
        self.n = rows - self.lost
        per_equation = k * orders.total + len(part.names)
        require_observations(series, name, self.lost + max(orders.reach + 2, per_equation + k + 2))
        levels = part.regressor_values(series.exog, rows)
        count = k * per_equation + k * (k - 1) // 2
        limits.within(
            count, limits.MAX_SEARCHED, "the number of coefficients", "use fewer", DataError
        )
        if levels is not None and len(set(pairs)) > 1:
            raise DataError("exog needs the same differences for every series; give d one number")
        values = np.array(
            [self._apply(y, *pair) for y, pair in zip(series.values, pairs, strict=True)]
        )
        if levels is None:
            fixed = part.design(None, self.lost, rows)
        else:
            exog = self._apply(levels, *pairs[0])
            carried = rounding_of(levels) * (2 ** sum(pairs[0]) - 1)
            fixed = part.design(exog, self.lost, rows, carried)
        self._basis = Basis(fixed)
        self._least_squares = self._basis.coefficients(values).T
        # The second pass removes the rounding that a large level leaves in the first.
        left = self._basis.remove(self._basis.remove(values))
        refuse_perfect_fit(left, series, name)
        self.scales: Floats = np.sqrt(np.vecdot(left, left) / self.n)
        self.standardised: Floats = left / self.scales[:, None]
        self.regressors: Floats = self._basis.vectors * math.sqrt(self.n)
        cycles = range(0, self._period * orders.seasonal_p + 1, self._period)
        lags = sorted({cycle + lag for cycle in cycles for lag in range(orders.p + 1)} - {0})
        refuse_exact_recursion(left, lags, self.regressors, series, name)

    def _apply(self, values: Floats, d: int, seasonal_d: int) -> Floats:
        return difference(difference(values, 1, d), self._period, seasonal_d)[..., -self.n :]

    def coefficients(self, parameters: Floats) -> Floats:
        """The original regressors' coefficients from the search's, both (count, k, variants)."""
        offsets = np.tensordot(self._basis.to_coefficients, parameters, 1)
        return self._least_squares[..., None] + offsets * math.sqrt(self.n) * self.scales[:, None]
