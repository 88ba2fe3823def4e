"""Draws from an ARMA model with GARCH errors."""

import numpy as np

from portes_cli.arrays import Floats
from portes_cli.kernel.likelihood import Likelihood
from portes_cli.messages import Message
from portes_cli.models.base import Noise, Process
from portes_cli.models.common.arma_likelihood import Orders
from portes_cli.models.common.arma_process import ArmaFilter, settling_time
from portes_cli.models.common.regression import per_series
from portes_cli.models.garch.spec import GarchSpec
from portes_cli.models.garch.variance import Variance

_LONGEST_VARIANCE_BURN_IN = 2000
# No burn-in of a usable length could tell a larger persistence from 1.
_MOST_PERSISTENCE = 1 - 1e-4


def settles(variance: Variance) -> bool:
    return variance.persistence < _MOST_PERSISTENCE


class GarchProcess(Process):
    def __init__(
        self,
        spec: GarchSpec,
        n: int,
        burn_in: int | None,
        exog: Floats | None,
        first_variance: float | None = None,
    ) -> None:
        """With a `first_variance` the variance starts there, and takes no burn-in."""
        variance, regression = spec.variance, spec.regression
        self._n, self._variance, self._filter = n, variance, ArmaFilter(spec.arma, 1)
        self._level = self._filter.steady_path(
            per_series(regression.constant, 1), per_series(regression.trend, 1), n
        )
        if (effect := regression.effect(exog, 1, n)) is not None:
            self._level = self._level + (
                effect if spec.is_regression else self._filter.driven_path(effect)
            )
        self.warnings = self._filter.warnings
        if not settles(variance):
            first, needed = variance.omega, 0
            self.warnings += (_integrated(variance),)
        else:
            first, needed = variance.long_run_state, self._filter.burn_in
            if first_variance is None:
                needed = max(needed, _burn_in(variance))
        if first_variance is not None:
            first = variance.state_of(first_variance)
        self.burn_in = needed if burn_in is None else burn_in
        weights = (*(variance.alpha or ()), *(variance.gamma or ()), *(variance.beta or ()))
        self._point = np.array([first, variance.omega, *weights])

    def __call__(self, noise: Noise, size: int) -> Floats:
        length = self.burn_in + self._n
        shocks = noise.draw(size, length)
        # The roots that a seed has always had; see the kernel's garch/draws.c.
        settings = (*Orders(0), *self._variance.settings(powers=length if size == 1 else 1))
        recursion = Likelihood("garch", len(self._point), shocks[:0], settings)
        series = self._filter(recursion.generate(self._point, shocks))
        return series[..., self.burn_in :] + self._level


def _burn_in(variance: Variance) -> int:
    steps = max(variance.arch, variance.garch) * settling_time(variance.persistence)
    if variance.kind == "egarch":
        steps += variance.arch  # its persistence leaves the shocks out
    return min(steps, _LONGEST_VARIANCE_BURN_IN)


def _integrated(variance: Variance) -> Message:
    return Message(
        "integrated-variance",
        "the GARCH variance is on or past the boundary of stationarity (its persistence, "
        f"{variance.persistence_formula}, is {variance.persistence:.4f}), so its simulations run "
        "with no burn-in",
        "for a stationary variance, keep the persistence below 1, and check the series for a "
        "structural break",
    )
