"""`auto`: differences and orders chosen as in Hyndman and Khandakar (2008).

Every replicate goes through the whole choice again, by the code that made it for the series.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from portes_cli.arrays import Floats
from portes_cli.models.arima.fit import ArimaFit
from portes_cli.models.arima.spec import ArimaSpec
from portes_cli.models.arima.stepwise import Stepwise
from portes_cli.models.arima.unit_roots import choose_differences
from portes_cli.models.base import Noise, Refits, block_size
from portes_cli.models.common.gaps import filled
from portes_cli.models.common.refusals import no_convergence
from portes_cli.numerics.filters import undifference
from portes_cli.series import Series

# A block sets up each candidate once, and takes a fraction of a second.
_BLOCK_VALUES, _LARGEST_BLOCK = 1 << 15, 125


class AutoFit(ArimaFit):
    releases_gil = False  # the stepwise search is a Python loop
    replicate_notes = ("Each replicate chooses its own model, by the same search.",)

    def __init__(self, spec: ArimaSpec, series: Series) -> None:
        self._asked, self._series = spec, series
        ((search, _),) = self._searches(series.values)
        search.refuse_exact_series()
        choice = search.choose(0)
        if choice is None:
            raise search.failure or no_convergence(spec.name)
        super().__init__(search.spec_of(choice.terms), series, choice.point)
        self.block_size = block_size(series.values.size, _BLOCK_VALUES, _LARGEST_BLOCK)
        if spec.chooses_orders:
            self.notes = ("The order was chosen by AICc.",)
            self.asymptotic_notes = (
                "Asymptotic p-values ignore that choice, and are much too large; use Monte Carlo.",
            )

    def _searches(self, levels: Floats) -> Iterator[tuple[Stepwise, int]]:
        """A search for each choice of differences, and the number of series that made it."""
        d, seasonal_d = choose_differences(self._asked, self._series, levels)
        for own, seasonal in sorted(set(zip(d.tolist(), seasonal_d.tolist(), strict=True))):
            regression = self._asked.regression._replace(differenced=bool(own or seasonal))
            spec = replace(self._asked, d=(own,), seasonal_d=(seasonal,), regression=regression)
            members = levels[(d == own) & (seasonal_d == seasonal)]
            yield Stepwise(spec, self._series, members), len(members)

    @property
    def fewest_residuals(self) -> int:
        # Replicates seldom take more than one difference beyond the series' own.
        spare = self._asked.arma.period if self._asked.seasonal_d is None else 0
        ((_, seasonal_d),) = self.model.differences(1)
        lost = (1 if self._asked.d is None else 0) + (0 if seasonal_d else spare)
        return self.residuals.shape[1] - lost

    def simulate(self, noise: Noise, size: int) -> Floats:
        """Levels, with the series' own first values and its fitted regression."""
        ((d, seasonal_d),) = self.model.differences(1)
        observed = self._scale * (self._data.standardised - self._slopes @ self._data.regressors)
        changes = super().simulate(noise, size) - observed
        levels = filled(self._series.values, np.isnan(self._series.values[0]))
        return levels + undifference(changes, d, seasonal_d, self._asked.arma.period)

    def refit(self, batch: Floats) -> list[Refits]:
        # Which rows have residuals follows from how many the differences use up.
        by_length = defaultdict(list)
        for search, size in self._searches(batch[:, 0]):
            for choice in filter(None, map(search.choose, range(size))):
                by_length[len(choice.residuals)].append(choice.residuals)
        return [
            Refits(self._behind_start_up(np.array(same))[:, None]) for same in by_length.values()
        ]
