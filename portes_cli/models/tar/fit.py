"""The fit of a threshold autoregression, and of its replicates."""

import math
from dataclasses import replace

import numpy as np

from portes_cli.arrays import Floats
from portes_cli.errors import DataError
from portes_cli.models.base import Fitted, Noise, Refits, block_size
from portes_cli.models.common import estimates
from portes_cli.models.common.perfect_fit import perfect_fit
from portes_cli.models.common.refusals import require_memory, require_observations
from portes_cli.models.tar.process import continued
from portes_cli.models.tar.search import first_row, fit_thresholds
from portes_cli.models.tar.spec import Regime, TarSpec
from portes_cli.series import Series


class TarFit(Fitted):
    model: TarSpec
    standardised = True
    covariance = np.ones((1, 1))

    def __init__(self, spec: TarSpec, series: Series) -> None:
        self._structure, self._first, y = spec, first_row(spec), series.values
        require_observations(series, spec.name, self._first + 2 * sum(spec.p) + 4)
        size = 2 * y.size * (max(spec.p) + 2) ** 2
        require_memory(size, "2n(p + 2)²", "lower p")
        self._y, self._level, self._scale = y[0], float(y.mean()), float(y.std())
        fits = fit_thresholds((y - self._level) / self._scale, spec)
        if fits is not None and fits.exact[0]:
            raise perfect_fit(series.called(0), spec.name)
        if fits is None or not fits.found[0]:
            raise DataError(
                "no threshold inside `trim` leaves each regime 2p + 1 points and some noise",
                "widen trim, lower p, or use a longer series with more distinct values",
            )
        self._fits, self.residuals = fits, fits.residuals
        switch = y[0, self._first - spec.delay : y.size - spec.delay]
        lower, upper = self._regime(0)[0], self._regime(1)[0]
        self.coefficient_lags = (*range(1, len(lower.ar) + 1), *range(1, len(upper.ar) + 1))
        if spec.select == "aic":
            self.notes = ("The order was chosen by AIC.",)
        self.model = replace(
            spec,
            p=(len(lower.ar), len(upper.ar)),
            select="none",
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
        unscaled = to_units @ np.linalg.inv(fit.gram[0, :count, :count]) @ to_units.T
        variance = float(fit.variances[0])
        regime = Regime(float(constant + self._level), np.array(ar), variance * self._scale**2)
        return regime, np.sqrt(variance * np.diag(unscaled))

    @property
    def errors(self) -> Floats:
        lower, upper = (regime.variances[0] for regime in self._fits.regimes)
        return self._scale * self.residuals * np.sqrt(np.where(self._fits.is_lower, lower, upper))

    def simulate(self, noise: Noise, size: int) -> Floats:
        shocks = noise.draw(size, len(self._y) - self._first)[:, 0]
        return continued(self.model, self._y[: self._first].tolist(), shocks)[:, None]

    def refit(self, batch: Floats) -> list[Refits]:
        fits = fit_thresholds((batch[:, 0] - self._level) / self._scale, self._structure)
        return [] if fits is None else [Refits(fits.residuals[fits.found, None])]

    def estimates(self) -> list[tuple[str, float]]:
        found, variances = [], []
        for side, name in enumerate(("lower", "upper")):
            regime = self._regime(side)[0]
            terms = ["constant", *estimates.lag_names("ar", range(1, len(regime.ar) + 1))]
            names = [f"{name}.{term}" for term in terms]
            found += estimates.named(names, np.append(regime.constant, regime.ar))
            variances.append((f"{name}.variance", regime.cov))
        return [*found, *variances, ("threshold", self.model.threshold or 0.0)]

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
