"""The ARIMA errors under which events are sought: a linear filter that leaves white noise."""

import math
from functools import cached_property

import numpy as np

from portes_cli.arrays import Floats, Mask
from portes_cli.kernel.likelihood import Likelihood
from portes_cli.kernel.optimiser import minimise
from portes_cli.models.base import ErrorModel
from portes_cli.models.common.arma_likelihood import Orders, exact_likelihood
from portes_cli.models.common.gaps import Gaps, filled
from portes_cli.models.common.search import OBSERVED_ITERATIONS, REPLICATE_TOLERANCE
from portes_cli.numerics.correlation import burg_partials, centre
from portes_cli.numerics.filters import difference, undifference

# A working autoregression reaches past the longest period up to this, and to 10·log₁₀ n at least.
_LONGEST_PERIOD = 200
_VALUES_A_LAG = 5
# Partial autocorrelations stay this far inside ±1, where the filter's start is undefined.
_MOST_PERSISTENT = 1 - 1e-6


class ErrorFilter:
    """For rows (count, n) of levels. Residuals keep their places, with 0 where there is none."""

    def __init__(self, model: ErrorModel, missing: Mask, periods: tuple[int, ...]) -> None:
        """It starts as the differences alone."""
        self._model, self._missing, n = model, missing, len(missing)
        self._differences = (model.d, model.seasonal_d, model.period)
        self._lost = model.d + model.period * model.seasonal_d
        self.is_differenced = self._lost > 0
        self._gaps = Gaps(missing, *self._differences) if missing.any() else None
        self.present: Mask = np.arange(n) >= self._lost
        if self._gaps is not None:
            self.present[self._lost :] = self._gaps.has_residual
        season = max((s + 1 for s in periods if s <= _LONGEST_PERIOD), default=0)
        self._longest = min(max(int(10 * math.log10(n)), season), n // _VALUES_A_LAG)
        self._orders = Orders(*model.orders or (0,))._replace(period=model.period)
        self._point = np.zeros(self._orders.total)

    def _copy(self) -> "ErrorFilter":
        copy = object.__new__(ErrorFilter)
        vars(copy).update({k: v for k, v in vars(self).items() if k != "weights"})
        return copy

    def without_arma(self) -> "ErrorFilter | None":
        """The differences alone; None if that is all it is."""
        plain = self._copy()
        plain._orders, plain._point = Orders(0), np.zeros(0)
        return plain if len(self._point) else None

    def terms(self) -> Floats:
        """The model's constant and trend, as the levels that have those differences."""
        times = np.arange(1.0, len(self.present) - self._lost + 1)
        rows = [times**power for power in self._model.powers]
        return undifference(np.reshape(rows, (len(rows), len(times))), *self._differences)

    def _differenced(self, levels: Floats) -> Floats:
        d, seasonal_d, period = self._differences
        return difference(difference(levels, 1, d), period, seasonal_d)

    def _likelihood(self, changes: Floats) -> Likelihood:
        if self._gaps is None:
            return exact_likelihood(self._orders, changes, changes[:0])
        return self._gaps.likelihood(self._orders, changes, changes[:0])

    def __call__(self, levels: Floats) -> Floats:
        whitened = np.zeros(levels.shape)
        if len(levels):
            likelihood = self._likelihood(self._differenced(filled(levels, self._missing)))
            points = np.broadcast_to(self._point, (len(levels), len(self._point)))
            whitened[:, -likelihood.n :] = likelihood.outputs(points, likelihood.n)
        return np.where(self.present, whitened, 0.0)

    def estimated(self, errors: Floats) -> tuple["ErrorFilter", float]:
        """The filter that suits these errors (n,), and −2 × its penalised log-likelihood."""
        fitted = self._copy()
        changes = self._differenced(filled(errors[None], self._missing))
        scale, count = math.sqrt(np.mean(changes**2)) or 1.0, int(self.present.sum())
        penalty = 0.0
        if self._model.orders is None:
            partials = np.nan_to_num(burg_partials(centre(changes), self._longest)[:, 0])
            partials = partials.clip(-_MOST_PERSISTENT, _MOST_PERSISTENT)
            bic = (count * np.log1p(-(partials**2)) + math.log(count)).cumsum()
            order = int(np.append(0, bic).argmin())
            fitted._orders, fitted._point = Orders(order), partials[:order]
            penalty = order * math.log(count)
        likelihood = fitted._likelihood(changes / scale)
        if self._model.orders is not None and self._orders.total:
            bounds = self._orders.bounds(changes.shape[1], REPLICATE_TOLERANCE)
            # The likelihood is flat where an MA root is on the unit circle, so no start lies there.
            starts = np.vstack([0.9 * self._point, 0 * self._point])
            found = minimise(likelihood, starts, bounds, REPLICATE_TOLERANCE, OBSERVED_ITERATIONS)
            fitted._point = found.parameters[np.nan_to_num(found.value, nan=np.inf).argmin()]
        value = likelihood.values(fitted._point[None]).item()
        return fitted, 2 * (value + count * math.log(scale)) + penalty

    @cached_property
    def weights(self) -> Floats:
        """π₀..π_{n−1}: what the filter makes of a unit impulse, once its start is far behind."""
        n = len(self.present)
        lead = min(n, 10 * self._orders.reach) + self._lost
        changes = self._differenced(np.eye(1, lead + n, lead))
        likelihood = exact_likelihood(self._orders, changes, changes[:0])
        return likelihood.outputs(self._point[None], likelihood.n)[0, -n:]
