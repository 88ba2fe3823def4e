"""The stepwise search of Hyndman and Khandakar (2008), for series whose differences are chosen."""

import math
from dataclasses import replace
from functools import cache
from typing import NamedTuple, TypeAlias

from portes_cli import limits
from portes_cli.arrays import Floats
from portes_cli.errors import DataError
from portes_cli.models.arima.candidate import Candidate, Trial
from portes_cli.models.arima.differenced import Differenced
from portes_cli.models.arima.spec import ArimaSpec
from portes_cli.models.common.arma import Arma, Lags
from portes_cli.models.common.arma_likelihood import Orders
from portes_cli.models.common.perfect_fit import PerfectFitError
from portes_cli.series import Series

# The least and the most of p, q, seasonal p, seasonal q, and the constant as 0 or 1.
Ranges: TypeAlias = tuple[tuple[int, int], ...]
Terms: TypeAlias = tuple[int, ...]

_FIRST_TRIED = ((2, 2, 1, 1, 1), (0, 0, 0, 0, 1), (1, 0, 1, 0, 1), (0, 1, 0, 1, 1), (0, 0, 0, 0, 0))
_MOVES = ((-1, 0), (0, -1), (1, 0), (0, 1), (-1, -1), (-1, 1), (1, -1), (1, 1))
_MOST_LAGS, _MOST_SEASONS = 5, 2


class Choice(NamedTuple):
    terms: Terms
    point: Floats
    residuals: Floats


class _Best(NamedTuple):
    terms: Terms
    candidate: Candidate
    trial: Trial


def _allowed(terms: Terms, ranges: Ranges) -> Terms:
    return tuple(min(max(x, low), high) for x, (low, high) in zip(terms, ranges, strict=True))


@cache
def _to_try(current: Terms | None, ranges: Ranges) -> tuple[Terms, ...]:
    """The first candidates, or the neighbours of the current one."""
    wanted: tuple[Terms, ...] = _FIRST_TRIED
    if current is not None:
        p, q, seasonal_p, seasonal_q, constant = current
        wanted = (
            *((p, q, seasonal_p + ar, seasonal_q + ma, constant) for ar, ma in _MOVES),
            *((p + ar, q + ma, seasonal_p, seasonal_q, constant) for ar, ma in _MOVES),
            (p, q, seasonal_p, seasonal_q, 1 - constant),
        )
    return tuple(dict.fromkeys(_allowed(terms, ranges) for terms in wanted))


class Stepwise:
    """For the series, or for replicates of it, as levels (batch, n)."""

    def __init__(self, spec: ArimaSpec, series: Series, levels: Floats) -> None:
        self._spec, self._series, self._levels = spec, series, levels
        n, period = levels.shape[1], spec.arma.period
        regular = min(_MOST_LAGS, n // 3, period - 1 if period > 1 else _MOST_LAGS)
        seasonal = min(_MOST_SEASONS, n // (3 * period))
        given = (*spec.arma.regular[:2], *spec.arma.seasonal[:2])
        free_constant = spec.regression.deterministic is None and sum(spec.differences(1)[0]) <= 1
        self._ranges: Ranges = (
            *(
                (0, most) if order is None else (order, order)
                for order, most in zip(given, (regular, regular, seasonal, seasonal), strict=True)
            ),
            (0, 1 if free_constant and spec.chooses_orders else 0),
        )
        self._simplest = tuple(low for low, _ in self._ranges[:4])
        self._prepared: dict[int, tuple[Differenced, Floats, Floats]] = {}
        self._candidates: dict[Terms, Candidate | None] = {}
        self.failure: DataError | None = None

    def spec_of(self, terms: Terms) -> ArimaSpec:
        p, q, seasonal_p, seasonal_q, constant = terms
        part = self._spec.regression
        if part.deterministic is None and self._spec.chooses_orders:
            part = part._replace(deterministic="constant" if constant else "none")
        arma = Arma(Lags(p, q), Lags(seasonal_p, seasonal_q), self._spec.arma.period)
        return replace(self._spec, arma=arma, regression=part)

    def refuse_exact_series(self) -> None:
        """The search would pass an exact recursion by, as its roots lie on the unit circle."""
        for terms in _to_try(None, self._ranges)[:3:2]:
            try:
                Differenced(self.spec_of(terms), self._series)
            except PerfectFitError:
                raise
            except DataError:
                continue

    def _new_candidate(self, terms: Terms) -> Candidate | None:
        p, q, seasonal_p, seasonal_q, constant = terms
        if constant not in self._prepared:
            try:
                data = Differenced(self.spec_of((*self._simplest, constant)), self._series)
            except DataError as failure:
                self.failure = failure
                return None
            self._prepared[constant] = (data, *data.standardise(self._levels))
        data, standardised, scales = self._prepared[constant]
        orders = Orders(p, q, seasonal_p, seasonal_q, self._spec.arma.period)
        count = orders.total + len(data.regressors)
        fits = (
            data.observations >= max(orders.reach + 2, count + 3) and count <= limits.MAX_SEARCHED
        )
        if not fits or data.size(orders) > limits.MAX_DESIGN_VALUES:
            return None
        return Candidate(orders, data, standardised, scales, terms[:4] == self._simplest)

    def _candidate(self, terms: Terms) -> Candidate | None:
        if terms not in self._candidates:
            self._candidates[terms] = self._new_candidate(terms)
        return self._candidates[terms]

    def choose(self, member: int) -> Choice | None:
        """None if no candidate could be fitted."""
        tried: set[Terms] = set()
        second_starts: dict[Terms, Floats | None] = {}
        best: _Best | None = None

        def improves(terms: Terms, start: Floats | None = None) -> bool:
            nonlocal best
            tried.add(terms)
            if (candidate := self._candidate(terms)) is None:
                return False
            trial = candidate.try_on(member, best.trial.aicc if best else math.inf, start)
            second_starts[terms] = candidate.second_start() if start is None else None
            if trial is not None:
                best = _Best(terms, candidate, trial)
            return trial is not None

        for terms in _to_try(None, self._ranges):
            improves(terms)
        if best is None:
            return None
        while True:
            near = _to_try(best.terms, self._ranges)
            if any(improves(terms) for terms in near if terms not in tried):
                continue
            stalled = [terms for terms in near if second_starts.get(terms) is not None]
            if not any(improves(terms, second_starts[terms]) for terms in stalled):
                break
        point = best.candidate.highest(member, best.trial)
        return Choice(best.terms, point, best.candidate.residuals(member, point))
