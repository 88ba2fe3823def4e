"""The mean of a `garch` fit, in units where its errors have a variance near 1.

Its parameters are the ARMA partials, then one for each regressor; see the kernel's garch/mean.c.
"""

import math
from dataclasses import replace

import numpy as np

from portes_cli.arrays import Floats
from portes_cli.models.common.arma import Arma
from portes_cli.models.common.arma_likelihood import Orders
from portes_cli.models.common.perfect_fit import refuse_exact_recursion, refuse_perfect_fit
from portes_cli.models.garch.spec import GarchSpec
from portes_cli.numerics.correlation import autocorrelations, partial_autocorrelations
from portes_cli.numerics.least_squares import Basis
from portes_cli.series import Series


class Mean:
    def __init__(self, spec: GarchSpec, series: Series) -> None:
        orders = self.orders = Orders.of(spec.arma)
        part, n = spec.regression, series.values.shape[1]
        self.names = [*orders.names(), *part.names]
        self._has_constant = spec.has_constant
        self._level = float(series.values.mean()) if spec.has_constant else 0.0
        y = series.values - self._level
        self._is_regression, self._terms = spec.is_regression, part.terms

        # The first errors are 0, so those rows tell nothing unless φ(B) reaches back to them.
        first = 0 if spec.is_regression and orders.p else orders.reach
        basis = Basis(part.design(part.regressor_values(series.exog, n), first, n))
        self.regressors = np.zeros((len(basis), n))
        self.regressors[:, first:] = basis.vectors * math.sqrt(n - first)
        self._to_design = basis.coefficients(self.regressors[:, first:]).T

        left = basis.remove(basis.remove(y[:, first:]))
        refuse_perfect_fit(left, series, spec.name)
        lags = range(1, orders.p + 1)
        refuse_exact_recursion(y[:, first:], lags, self.regressors[:, first:], series, spec.name)
        correlations = autocorrelations(left[None], orders.p + 1)[..., 0, 0]
        partials = partial_autocorrelations(correlations)[0, : orders.p]
        self.start = np.concatenate([partials, np.zeros(orders.q + len(basis))])
        self.scale = math.sqrt(np.mean(left**2) * np.prod(1 - partials**2))
        self.y = y / self.scale
        shifts = [0, *(0 if spec.is_regression else lag for lag in lags)]
        lagged = np.array([self.y[0, first - lag : n - lag] for lag in shifts])
        self.projections = lagged @ self.regressors[:, first:].T / (n - first)

    def reported(self, points: Floats, in_data_units: bool = True) -> Floats:
        """The coefficients, from parameters (count, variants)."""
        ar, ma = self.orders.polynomials(points)
        slopes = points[self.orders.total :] + self.projections[0, :, None]
        if self._is_regression:
            slopes = self._in_equation(self._to_design @ slopes, ar)
        else:
            slopes = self._to_design @ (slopes - self.projections[1:].T @ ar)
        if in_data_units:
            slopes *= self.scale
            if self._has_constant:
                slopes[0] += self._level * (1 - ar.sum(axis=0))
        return np.concatenate([ar, ma, slopes])

    def _in_equation(self, slopes: Floats, ar: Floats) -> Floats:
        """A spec's constant and trend are those of φ(B)(a + b·t)."""
        line = slopes[: len(self._terms)].copy()
        slopes[: len(line)] *= 1 - ar.sum(axis=0)
        if "trend" in self._terms:
            slopes[0] += np.arange(1, len(ar) + 1) @ ar * line[1]
        return slopes

    def filled_in(self, spec: GarchSpec, coefficients: Floats) -> GarchSpec:
        ar, ma, slopes = np.split(coefficients, [self.orders.p, self.orders.total])
        return replace(
            spec,
            arma=Arma.of(ar[:, None, None], ma[:, None, None]),
            regression=spec.regression.fitted(slopes[:, None]),
        )
