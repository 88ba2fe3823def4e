"""`garch`: an ARMA mean with GARCH errors, by joint Gaussian quasi-likelihood."""

import math
from dataclasses import replace
from itertools import compress

import numpy as np

from portes_cli.arrays import Floats
from portes_cli.kernel.likelihood import Likelihood
from portes_cli.kernel.optimiser import Bounds
from portes_cli.models.base import Fitted, Noise, Refits, block_size
from portes_cli.models.common import estimates
from portes_cli.models.common.arma import Arma
from portes_cli.models.common.arma_likelihood import Orders
from portes_cli.models.common.observed_start import replicating
from portes_cli.models.common.perfect_fit import (
    refuse_exact_recursion,
    refuse_perfect_fit,
)
from portes_cli.models.common.refusals import no_convergence, require_observations
from portes_cli.models.common.search import (
    REPLICATE_TOLERANCE,
    highest_peak,
)
from portes_cli.models.garch.process import GarchProcess
from portes_cli.models.garch.spec import GarchSpec
from portes_cli.numerics.correlation import autocorrelations, partial_autocorrelations
from portes_cli.numerics.standard_errors import standard_errors
from portes_cli.series import Series

# Pairs of (Σα, Σβ). The likelihood often has one peak of long memory and one of short.
_STARTS = ((0.1, 0.8), (0.03, 0.95), (0.3, 0.4), (0.1, 0.05), (0.7, 0.1))


def _filtered(likelihood: Likelihood, points: Floats) -> tuple[Floats, Floats]:
    """The errors of the mean and their variances, each (batch, n)."""
    outputs = likelihood.outputs(points, 2 * likelihood.n)
    return outputs[:, : likelihood.n], outputs[:, likelihood.n :]


class GarchFit(Fitted):
    model: GarchSpec
    standardised = True

    def __init__(self, spec: GarchSpec, series: Series) -> None:
        orders = self._orders = Orders.of(spec.arma)
        self._weights = (spec.arch, spec.garch)
        self.coefficient_lags, y = orders.coefficient_lags, series.values
        weights = spec.arch + spec.garch
        require_observations(series, spec.name, 3 * (orders.total + weights + 2))
        self._level, self._scale = float(y.mean()), float(y.std())
        self._y = (y - self._level) / self._scale
        lags = range(1, orders.p + 1)
        refuse_exact_recursion(y - self._level, lags, np.ones_like(y), series, spec.name)
        lower, upper = orders.bounds(y.size, REPLICATE_TOLERANCE, 2 + weights)
        lower[orders.total + 1 :] = [1e-8, *[0.0] * weights]
        upper[orders.total + 2 :] = 1
        self._bounds = Bounds(lower, upper)
        likelihood = self._likelihood(self._y)
        self._peak = highest_peak(likelihood, self._starts(spec), self._bounds)
        point = self._peak.optimum.parameters
        errors, variances = _filtered(likelihood, point)
        refuse_perfect_fit(errors[:, orders.reach :] * self._scale, series, spec.name)
        if not self._peak.optimum.converged[0]:
            raise no_convergence(spec.name)
        self.residuals = errors / np.sqrt(variances)
        self.model = self._with_values(spec, self._reported(point.T)[:, 0])
        standard = self._with_values(spec, self._reported(point.T, in_data_units=False)[:, 0])
        first_variance = float(variances[0, 0])
        self._process = replicating(
            standard.arma,
            self._y,
            lambda part: GarchProcess(replace(standard, arma=part), y.size, None, first_variance),
        )
        self.warnings = self._process.warnings + estimates.edge_warnings(point[0, : orders.p])
        held = (point[0] <= lower) | (point[0] >= upper)
        names = [name for name, _ in self.estimates()]
        self.estimate_warnings = estimates.on_bound(list(compress(names, held)))
        self.notes = (
            "The standard errors are the sandwich ones, which hold under heavy tails too.",
            f"The persistence of the variance, Σα + Σβ, is {self.model.persistence:.4f}.",
        )
        self.block_size = block_size(y.size * (point.size + 1) * self._peak.searches, 1 << 20)

    def _likelihood(self, series: Floats) -> Likelihood:
        count = self._orders.total + 2 + sum(self._weights)
        return Likelihood("garch", count, series, (*self._orders, *self._weights))

    def _starts(self, spec: GarchSpec) -> Floats:
        p, q = self._orders.p, self._orders.q
        partials = partial_autocorrelations(autocorrelations(self._y[None], p + 1)[..., 0, 0])[
            0, :p
        ]
        variance = np.prod(1 - partials**2)
        starts = []
        for alpha, beta in _STARTS:
            betas = np.full(spec.garch, beta / max(spec.garch, 1))
            omega = variance * (1 - alpha - betas.sum())
            starts.append(
                [*partials, *[0] * (q + 1), omega, *[alpha / spec.arch] * spec.arch, *betas]
            )
        return np.array(starts)

    def _reported(self, points: Floats, in_data_units: bool = True) -> Floats:
        ar, ma = self._orders.polynomials(points)
        rest = points[self._orders.total :].copy()
        if in_data_units:
            rest[0] = rest[0] * self._scale + self._level * (1 - ar.sum(axis=0))
            rest[1] *= self._scale**2
        return np.concatenate([ar, ma, rest])

    def _with_values(self, spec: GarchSpec, values: Floats) -> GarchSpec:
        ends = np.cumsum([self._orders.p, self._orders.q, 1, 1, spec.arch])
        ar, ma, constant, omega, alpha, beta = np.split(values, ends)
        return replace(
            spec,
            arma=Arma.of(ar[:, None, None], ma[:, None, None]),
            regression=spec.regression._replace(constant=constant),
            omega=float(omega[0]),
            alpha=tuple(alpha.tolist()),
            beta=tuple(beta.tolist()),
        )

    @property
    def covariance(self) -> Floats:
        return np.ones((1, 1))

    def simulate(self, noise: Noise, size: int) -> Floats:
        """In the standardised units of the search."""
        return self._process(noise, size)

    def refit(self, batch: Floats) -> list[Refits]:
        likelihood = self._likelihood(batch[:, 0])
        found = self._peak.refit(likelihood, self._bounds)
        errors, variances = _filtered(likelihood, found.parameters)
        return [Refits((errors / np.sqrt(variances))[found.converged, None])]

    def estimates(self) -> list[tuple[str, float]]:
        names = [*self._orders.names(), "constant", "omega"]
        names += estimates.lag_names("alpha", range(1, self.model.arch + 1))
        names += estimates.lag_names("beta", range(1, self.model.garch + 1))
        return estimates.named(names, self._reported(self._peak.optimum.parameters.T))

    def standard_errors(self) -> Floats:
        likelihood = self._likelihood(self._y)

        def by_row(points: Floats) -> Floats:
            errors, variances = _filtered(likelihood, points.T)
            return (errors**2 / variances + np.log(variances)).T / 2

        return standard_errors(likelihood, self._peak.optimum, self._bounds, self._reported, by_row)

    def log_likelihood(self) -> tuple[float, int]:
        constant = math.log(math.sqrt(2 * math.pi) * self._scale)
        return float(-self._peak.optimum.value[0] - self._y.size * constant), self._y.size
