"""`auto`: differences and orders chosen as in Hyndman and Khandakar (2008).

Every replicate goes through the whole choice again, by the code that made it for the series.
"""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from portes_cli.arrays import Floats
from portes_cli.kernel.likelihood import Likelihood
from portes_cli.models.arima.differenced import Differenced, KnownFilter
from portes_cli.models.arima.fit import SHARING_BLOCK, ArimaFit
from portes_cli.models.arima.forms import Form, Forms
from portes_cli.models.arima.spec import ArimaSpec
from portes_cli.models.arima.stepwise import Stepwise, whittle_estimates
from portes_cli.models.arima.unit_roots import Differencing
from portes_cli.models.base import Fitted, Noise, Refits, block_size
from portes_cli.models.common.arma_likelihood import Orders
from portes_cli.models.common.gaps import filled
from portes_cli.models.common.refusals import no_convergence
from portes_cli.numerics.filters import undifference
from portes_cli.series import Series

# A block takes a fraction of a second.
_BLOCK_VALUES, _LARGEST_BLOCK = 1 << 15, 125


class AutoFit(ArimaFit):
    replicate_notes = ("Each replicate chooses its own model, by the same search.",)

    def __init__(self, spec: ArimaSpec, series: Series) -> None:
        self._asked, self._series = spec, series
        self._forms, self._differencing = Forms(spec, series), Differencing(spec, series)
        self._stepwise: dict[tuple[int, int], Stepwise] = {}
        self._known: dict[Form, Differenced | KnownFilter] = {}
        ((search, _),) = self._searches(series.values)
        search.refuse_exact_series()
        choice = search.choose(series.values, _own_likelihood).get(0)
        if choice is None:
            raise self._forms.failure or no_convergence(spec.name)
        self._form = choice.form
        chosen = self._forms.spec_of(choice.form, choice.orders)
        super().__init__(chosen, series, choice.point, self._forms.data(choice.form))
        self.block_size = block_size(series.values.size, _BLOCK_VALUES, _LARGEST_BLOCK)
        if self._data.is_long and self._data.is_profiled:
            self.block_size = max(self.block_size, SHARING_BLOCK)
        if spec.chooses_orders:
            self.notes = ("The order was chosen by AICc.",)
            self.asymptotic_notes = (
                "Asymptotic p-values ignore that choice, and are much too large; use Monte Carlo.",
            )

    def _searches(self, levels: Floats) -> Iterator[tuple[Stepwise, Floats]]:
        """A search for each choice of differences, and the series that made it."""
        d, seasonal_d = self._differencing.choose(levels)
        for pair in sorted(set(zip(d.tolist(), seasonal_d.tolist(), strict=True))):
            if pair not in self._stepwise:
                form = Form(*pair, self._asked.regression.deterministic)
                self._stepwise[pair] = Stepwise(self._forms, form)
            yield self._stepwise[pair], levels[(d == pair[0]) & (seasonal_d == pair[1])]

    def _replicates_likelihood(
        self, form: Form, data: Differenced, orders: Orders, standardised: Floats
    ) -> Likelihood:
        if form not in self._known:
            known: Differenced | KnownFilter = data
            if form == self._form:
                known = self._for_replicates
            elif data.is_long and data.is_profiled and data.suits_whittle:
                partials = whittle_estimates(self._orders, data, data.standardised)[0]
                known = KnownFilter(data, self._orders, partials)
            self._known[form] = known
        return self._known[form].likelihood(orders, standardised)

    def as_chosen(self) -> Fitted | None:
        return ArimaFit(self.model, self._series, self._maximum.point, self._data)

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
        for search, levels in self._searches(batch[:, 0]):
            for choice in search.choose(levels, self._replicates_likelihood).values():
                by_length[len(choice.residuals)].append(choice.residuals)
        return [
            Refits(self._behind_start_up(np.array(same))[:, None]) for same in by_length.values()
        ]


def _own_likelihood(_: Form, data: Differenced, orders: Orders, series: Floats) -> Likelihood:
    return data.likelihood(orders, series)
