"""One model in `auto`'s search, set up once to be fitted to any member of a batch."""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from portes_cli.arrays import Floats
from portes_cli.kernel.optimiser import Search
from portes_cli.models.arima.differenced import Differenced
from portes_cli.models.arima.search import dispersed_starts, is_global_maximum
from portes_cli.models.common.arma_likelihood import Orders
from portes_cli.models.common.search import OBSERVED_ITERATIONS, OBSERVED_TOLERANCE

# A fit is coarse at first. It is finished only if its AICc comes within this of the best so far.
_COARSE_TOLERANCE = 1e-4
_IN_CONTENTION = 1.0
# An MA partial above the first counts as on the unit circle. The second scales it for a new start.
_FLAT, _PULLED_IN = 0.99, 0.9
# Hyndman and Khandakar reject a model with a root this near the unit circle. The margin is for each
# lag. Past a year of months it would reject every ordinary seasonal coefficient, so it stops.
_NEAREST_ROOT, _LONGEST_MARGIN = 1.01, 12


class Trial(NamedTuple):
    aicc: float
    value: float  # of the kernel's likelihood
    point: Floats
    curvature: Floats


def _has_root_within(partials: Sequence[float], radius: float) -> bool:
    """For the polynomial with these partial autocorrelations, by Schur and Cohn's test."""
    ar: list[float] = []
    for partial in partials:
        ar = [near - partial * far for near, far in zip(ar, ar[::-1], strict=True)] + [partial]
    ar = [coefficient * radius**lag for lag, coefficient in enumerate(ar, 1)]
    while ar:
        last = ar.pop()
        if abs(last) >= 1:
            return True
        ar = [(near + last * far) / (1 - last**2) for near, far in zip(ar, ar[::-1], strict=True)]
    return False


class Candidate:
    def __init__(
        self, orders: Orders, data: Differenced, series: Floats, scales: Floats, simplest: bool
    ) -> None:
        """The simplest candidate is always admissible, so that the search has an answer."""
        self._orders, self._data, self._simplest = orders, data, simplest
        self._scales: list[float] = scales.tolist()
        self._likelihood = data.likelihood(orders, series)
        self._bounds = orders.bounds(data.n, OBSERVED_TOLERANCE, data.searched_slopes)
        self._ma_places: list[int] = np.flatnonzero(orders.is_ma).tolist()
        estimated = orders.total + len(data.regressors) + 1
        self._penalty = 2 * estimated * data.observations / (data.observations - estimated - 1)
        # Distant maxima mostly have roots near the unit circle, so start from white noise.
        self._search = self._search_from(np.zeros((1, self._likelihood.count)))

    def _search_from(self, starts: Floats) -> Search:
        return Search(self._likelihood, starts, self._bounds, OBSERVED_ITERATIONS, len(starts))

    def _aicc(self, search: Search, member: int) -> float:
        value = search.values.item()
        return self._penalty - 2 * self._data.log_likelihood(value, self._scales[member])

    def _is_inadmissible(self, point: Floats) -> bool:
        partials, start = point.tolist(), 0
        seasonal = _NEAREST_ROOT ** min(self._orders.period, _LONGEST_MARGIN)
        radii = (_NEAREST_ROOT, _NEAREST_ROOT, seasonal, seasonal)
        for size, radius in zip(self._orders.sizes, radii, strict=True):
            if size and _has_root_within(partials[start : start + size], radius):
                return True
            start += size
        return False

    def _on_circle(self) -> list[int]:
        point = self._search.points[0].tolist()
        return [place for place in self._ma_places if abs(point[place]) > _FLAT]

    def try_on(self, member: int, to_beat: float, start: Floats | None = None) -> Trial | None:
        """None unless the fit is admissible and has a lower AICc."""
        search = self._search
        search.starts[0] = 0 if start is None else start
        search.run(_COARSE_TOLERANCE, member)
        may_stall = start is None and bool(self._on_circle())
        if self._aicc(search, member) > to_beat + _IN_CONTENTION and not may_stall:
            return None
        search.refine(OBSERVED_TOLERANCE)
        aicc = self._aicc(search, member)
        if not aicc < to_beat or (not self._simplest and self._is_inadmissible(search.points[0])):
            return None
        point, curvature = search.points[0].copy(), search.curvatures[0].copy()
        return Trial(aicc, search.values.item(), point, curvature)

    def second_start(self) -> Floats | None:
        """For the last fit, if it ended with an MA root on the unit circle.

        The likelihood is flat there, so a search can stall on it, short of an interior maximum.
        """
        if not (places := self._on_circle()):
            return None
        start = self._search.points[0].copy()
        start[places] *= _PULLED_IN
        return start

    @cached_property
    def _multistart(self) -> Search:
        return self._search_from(dispersed_starts(self._orders, self._data.searched_slopes)[0])

    def highest(self, member: int, trial: Trial) -> Floats:
        """The chosen model's point: that of a higher maximum, if there is an admissible one."""
        if is_global_maximum(self._orders, trial.point, trial.curvature):
            return trial.point
        search = self._multistart
        search.run(_COARSE_TOLERANCE, member)
        if not search.values.item() < trial.value:
            return trial.point
        search.refine(OBSERVED_TOLERANCE)
        return trial.point if self._is_inadmissible(search.points[0]) else search.points[0].copy()

    def residuals(self, member: int, point: Floats) -> Floats:
        errors = self._data.residuals(self._likelihood, point[None], np.array([member]))
        return errors[0] * self._scales[member]
