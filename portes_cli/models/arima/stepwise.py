"""`auto`'s choice of orders, for the series or for a batch of its replicates.

The kernel runs the stepwise search. This file says which candidates there are and by what
likelihood they are ranked, and then finishes the fit of the best.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator
from typing import NamedTuple, TypeAlias

import numpy as np

from portes_cli import limits
from portes_cli.arrays import Floats
from portes_cli.kernel.likelihood import Likelihood
from portes_cli.kernel.optimiser import minimise
from portes_cli.kernel.stepwise import Rules, search_orders
from portes_cli.models.arima.differenced import Differenced
from portes_cli.models.arima.forms import Form, Forms
from portes_cli.models.arima.whittle import whittle_likelihood
from portes_cli.models.common.arma_likelihood import Orders
from portes_cli.models.common.perfect_fit import PerfectFitError
from portes_cli.models.common.search import (
    COARSE_TOLERANCE,
    OBSERVED_ITERATIONS,
    OBSERVED_TOLERANCE,
    REPLICATE_TOLERANCE,
    replicate_tolerance,
)

_MOST_LAGS, _MOST_SEASONS = 5, 2
# A root that cancels a difference adds multiples of this over n to the AICc. In a short series it
# is often there by chance, and the difference forecasts better; what is fixed gains far more.
_CANCELLING_SURCHARGE = 100
# The iterations, warm starts and tolerances of `Rules`. Whittle's likelihood is itself rough, and a
# long series has long ridges, whose ends are seldom admissible.
_EXACTLY = (OBSERVED_ITERATIONS, False, REPLICATE_TOLERANCE, COARSE_TOLERANCE)
_BY_WHITTLE = (20, True, 0.02, 0.01)

# The likelihood that finishes the fits of some standardised series, in one form and of some orders.
Exact: TypeAlias = Callable[[Form, Differenced, Orders, Floats], Likelihood]


class Choice(NamedTuple):
    form: Form
    orders: Orders
    point: Floats
    residuals: Floats
    has_unit_root: bool  # or one near the unit circle


class Stepwise:
    """The search within one form. A `deterministic` of None may leave the constant open."""

    def __init__(self, forms: Forms, form: Form) -> None:
        spec, n = forms.asked, forms.series.values.shape[1]
        self._forms, self._period = forms, spec.arma.period
        self._restated: dict[Form, Stepwise] = {}
        regular = min(_MOST_LAGS, n // 3, self._period - 1 if self._period > 1 else _MOST_LAGS)
        # A sparing search takes one seasonal lag, as X-13's does: more bring many local maxima.
        seasonal = min(1 if spec.order_surcharge else _MOST_SEASONS, n // (3 * self._period))
        given = (*spec.arma.regular[:2], *spec.arma.seasonal[:2])
        terms = [form.deterministic]
        if terms == [None] and spec.chooses_orders:
            terms = ["none", "constant"] if form.d + form.seasonal_d <= 1 else ["none"]
        wanted = [form._replace(deterministic=deterministic) for deterministic in terms]
        self._ranges = [
            (0, most) if order is None else (order, order)
            for order, most in zip(given, (regular, regular, seasonal, seasonal), strict=True)
        ]
        self._highest = self._orders([high for _, high in self._ranges])
        self._usable = [(own, data) for own in wanted if (data := forms.data(own))]
        if not self._usable:
            return
        data = self._usable[0][1]
        self._penalties = np.stack([self._penalties_on(data) for _, data in self._usable], axis=-1)
        ar, ma = Orders(1, 1).bounds(data.n, OBSERVED_TOLERANCE).upper
        tolerances = _BY_WHITTLE if data.suits_whittle else _EXACTLY
        surcharge = _CANCELLING_SURCHARGE / n
        self._rules = {
            own: Rules(
                own.d,
                own.seasonal_d,
                own.deterministic not in (None, "none"),
                *tolerances,
                ar,
                ma,
                surcharge,
            )
            for own, _ in self._usable
        }

    def _orders(self, sizes: list[int]) -> Orders:
        p, q, seasonal_p, seasonal_q = sizes
        return Orders(p, q, seasonal_p, seasonal_q, self._period)

    def _penalties_on(self, data: Differenced) -> Floats:
        """AICc's for each of the orders; infinite where the series is too short or too large."""
        p, q, seasonal_p, seasonal_q = np.ix_(*(range(low, high + 1) for low, high in self._ranges))
        total = p + q + seasonal_p + seasonal_q
        reach = np.maximum(p + self._period * seasonal_p, q + self._period * seasonal_q)
        count, n = total + len(data.regressors), data.observations
        fits = (n >= np.maximum(reach + 2, count + 3)) & (count <= limits.MAX_SEARCHED)
        if data.size(self._highest) > limits.MAX_DESIGN_VALUES:
            for place in np.argwhere(fits):
                orders = self._orders((place + np.array(self._ranges)[:, 0]).tolist())
                fits[tuple(place)] = data.size(orders) <= limits.MAX_DESIGN_VALUES
        penalties = 2 * (count + 1) * n / np.maximum(n - count - 2, 1)
        return np.where(fits, penalties + self._forms.asked.order_surcharge * total, math.inf)

    def refuse_exact_series(self) -> None:
        """The search would pass an exact recursion by, as its roots lie on the unit circle."""
        if isinstance(self._forms.failure, PerfectFitError):
            raise self._forms.failure
        for p in (2, 1) if self._usable else ():
            wanted = zip((p, 0, 1, 0), self._ranges, strict=True)
            orders = self._orders([min(max(order, low), high) for order, (low, high) in wanted])
            form, data = self._usable[-1]
            data.refuse_exact_recursion(
                orders, self._forms.series, self._forms.spec_of(form, orders).name
            )

    def choose(self, levels: Floats, exact: Exact) -> dict[int, Choice]:
        """For each member of levels (batch, n) that some candidate fits."""
        choices = dict(self._best(levels, exact))
        members: dict[Form, list[int]] = defaultdict(list)
        for member, choice in choices.items():
            if choice.has_unit_root:
                form = self._forms.without_cancelling(choice.form, choice.orders, choice.point)
                if form != choice.form:
                    members[form].append(member)
        for form, own in members.items():
            if form not in self._restated:
                self._restated[form] = Stepwise(self._forms, form)
            found = self._restated[form].choose(levels[own], exact)
            choices |= {own[place]: choice for place, choice in found.items()}
        return choices

    def _best(self, levels: Floats, exact: Exact) -> Iterator[tuple[int, Choice]]:
        if not self._usable:
            return
        prepared = [data.standardise(levels) for _, data in self._usable]
        is_long = self._usable[0][1].suits_whittle
        likelihoods, offsets = [], []
        for (_, data), (series, scales) in zip(self._usable, prepared, strict=True):
            build = whittle_likelihood if is_long else data.likelihood
            likelihoods.append(build(self._highest, series))
            offsets.append(2 * data.observations * np.log(scales))
        ranges = [*self._ranges, (0, len(prepared) - 1)]
        both = [likelihoods[0], likelihoods[-1]], np.array([offsets[0], offsets[-1]])
        found = search_orders(
            both[0], self._rules[self._usable[0][0]], ranges, self._penalties, both[1]
        )
        members: dict[tuple[int, ...], list[int]] = defaultdict(list)
        for member, terms in enumerate(found.terms.tolist()):
            members[tuple(terms)].append(member)
        for (*sizes, constant), own in members.items():
            if constant < 0:
                continue
            (form, data), (series, scales) = self._usable[constant], prepared[constant]
            orders = self._orders(sizes)
            likelihood = exact(form, data, orders, series[own])
            points = found.points[own, : likelihood.count]
            if is_long:
                points = _fitted(likelihood, orders, data, points[:, : orders.total])
            residuals = data.residuals(likelihood, points) * scales[own, None]
            near = self._rules[form].have_unit_roots(orders, points).tolist()
            for member, *fit in zip(own, points, residuals, near, strict=True):
                yield member, Choice(form, orders, *fit)


def whittle_estimates(orders: Orders, data: Differenced, standardised: Floats) -> Floats:
    start = np.zeros((len(standardised), orders.total))
    return _fitted(whittle_likelihood(orders, standardised), orders, data, start)


def _fitted(likelihood: Likelihood, orders: Orders, data: Differenced, partials: Floats) -> Floats:
    """The maximum of each member that is nearest to its partials."""
    slopes = likelihood.count - orders.total
    bounds = orders.bounds(data.n, OBSERVED_TOLERANCE, slopes)
    starts = np.pad(partials, ((0, 0), (0, slopes)))
    tolerance = replicate_tolerance(orders.total + len(data.regressors))
    return minimise(likelihood, starts, bounds, tolerance, OBSERVED_ITERATIONS).parameters
