"""`tar`: a self-exciting threshold autoregression with two regimes."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from portes_cli import limits
from portes_cli.arrays import Floats
from portes_cli.errors import DataError
from portes_cli.models import design
from portes_cli.models.base import FittedSpec, Noise, Process, block_size, steps
from portes_cli.models.perfect_fit import perfect_fit
from portes_cli.models.tar_search import first_row, fit_thresholds
from portes_cli.series import Series
from portes_cli.spec.types import Regime, Spec

# Roots say little about how fast a threshold model mixes.
_BURN_IN = 1000


def _continue(spec: Spec, past: Sequence[float], shocks: Floats) -> Floats:
    """Series (batch, past + new) that go on from the same past values."""
    regimes = [(r.constant, r.ar.tolist(), math.sqrt(r.cov)) for r in (spec.lower, spec.upper) if r]
    values: list[Any] = steps(np.tile(past, (len(shocks), 1)))
    for shock in steps(shocks):
        outcomes = []
        for constant, ar, deviation in regimes:
            value = constant + deviation * shock
            for lag, weight in enumerate(ar, 1):
                value = value + weight * values[-lag]
            outcomes.append(value)
        below = values[-spec.delay] <= spec.threshold
        values.append(outcomes[not below] if len(shocks) == 1 else np.where(below, *outcomes))
    return np.reshape(values, (-1, len(shocks))).T


class TarProcess(Process):
    def __init__(self, spec: Spec, n: int, burn_in: int | None, exog: Floats | None) -> None:
        self._spec, self._n = spec, n
        self.burn_in = _BURN_IN if burn_in is None else burn_in

    def __call__(self, noise: Noise, size: int) -> Floats:
        spec = self._spec
        reach = max(spec.delay, *(len(r.ar) for r in (spec.lower, spec.upper) if r))
        shocks = noise.draw(size, self.burn_in + self._n)[:, 0]
        return _continue(spec, [spec.threshold or 0.0] * reach, shocks)[:, None, -self._n :]


class Tar(FittedSpec):
    standardised = True

    def __init__(self, spec: Spec, series: Series) -> None:
        self._structure, self._first, y = spec, first_row(spec), series.values
        design.require_observations(series, spec, self._first + 2 * sum(spec.regime_p) + 4)
        size = 2 * y.size * (max(spec.regime_p) + 2) ** 2
        limits.within(size, limits.MAX_DESIGN_VALUES, "2n(p + 2)²", "lower p", DataError)
        self._y, self._level, self._scale = y[0], float(y.mean()), float(y.std())
        fits = fit_thresholds((y - self._level) / self._scale, spec)
        if fits is not None and fits.exact[0]:
            raise perfect_fit(series.columns[0], spec)
        if fits is None or not fits.found[0]:
            raise DataError(
                "no threshold inside `trim` leaves each regime 2p + 1 points and some noise; "
                "widen trim, lower p, or use a longer series with more distinct values"
            )
        self._fits, self.residuals = fits, fits.residuals
        switch = y[0, self._first - spec.delay : y.size - spec.delay]
        lower, upper = self._regime(0)[0], self._regime(1)[0]
        self.order = len(lower.ar) + len(upper.ar)
        self.spec = spec._replace(
            regime_p=(len(lower.ar), len(upper.ar)),
            select="none",
            criterion="aic" if spec.select == "aic" else None,
            threshold=float(switch[fits.is_lower[0]].max()),
            lower=lower,
            upper=upper,
        )
        self.block_size = block_size(size, 1 << 20)

    def _regime(self, side: int) -> tuple[Regime, Floats]:
        """In the data's units, with the standard errors given the threshold."""
        fit = self._fits.regimes[side]
        count = int(fit.orders[0]) + 1
        to_units = np.eye(count)
        to_units[0] = [self._scale, *[-self._level] * (count - 1)]
        constant, *ar = to_units @ fit.coefficients[0, :count]
        spread = to_units @ np.linalg.inv(fit.gram[0, :count, :count]) @ to_units.T
        variance = float(fit.variances[0])
        regime = Regime(float(constant + self._level), np.array(ar), variance * self._scale**2)
        return regime, np.sqrt(variance * np.diag(spread))

    @property
    def covariance(self) -> Floats:
        return np.ones((1, 1))

    def simulate(self, noise: Noise, size: int) -> Floats:
        shocks = noise.draw(size, len(self._y) - self._first)[:, 0]
        return _continue(self.spec, self._y[: self._first].tolist(), shocks)[:, None]

    def refit(self, batch: Floats) -> list[Floats]:
        fits = fit_thresholds((batch[:, 0] - self._level) / self._scale, self._structure)
        return [] if fits is None else [fits.residuals[fits.found, None]]

    def estimates(self) -> list[tuple[str, float]]:
        found, variances = [], []
        for side, name in enumerate(("lower", "upper")):
            regime = self._regime(side)[0]
            terms = ["constant", *design.lag_names("ar", range(1, len(regime.ar) + 1))]
            names = [f"{name}.{term}" for term in terms]
            found += design.named(names, np.append(regime.constant, regime.ar))
            variances.append((f"{name}.variance", regime.cov))
        return [*found, *variances, ("threshold", self.spec.threshold or 0.0)]

    def standard_errors(self) -> Floats:
        return np.concatenate([self._regime(side)[1] for side in (0, 1)])

    def log_likelihood(self) -> tuple[float, int]:
        below, rows = int(self._fits.is_lower.sum()), self.residuals.shape[1]
        total = 0.0
        for side, count in enumerate((below, rows - below)):
            regime = self._regime(side)[0]
            variance = regime.cov * (count - len(regime.ar) - 1) / count
            total -= count / 2 * (math.log(2 * math.pi * variance) + 1)
        return total, rows
