"""The search of an ARMA likelihood: where it starts, and when one start is enough."""

import math
from functools import cache

import numpy as np

from portes_cli.arrays import Floats
from portes_cli.kernel.likelihood import Likelihood
from portes_cli.models.common.arma_likelihood import Orders
from portes_cli.models.common.search import (
    COARSE_TOLERANCE,
    OBSERVED_TOLERANCE,
    Maximum,
    highest_maximum,
)
from portes_cli.numerics.standard_errors import approximate_errors

# A maximum is sharp if no partial autocorrelation has a standard error above this.
_SHARP = 0.1
# With so many slopes, each well determined, a multistart holds them.
_MANY_SLOPES, _ROWS_A_SLOPE = 12, 15
# With an MA lag this long, and cycles enough to outweigh the start, it uses factored.c.
_LONG_SEASONAL_MA, _MANY_CYCLES = 40, 10


def _ridge_starts(orders: Orders, ar_root: float, ma_root: float, cycles: bool) -> list[Floats]:
    """Other maxima lie where an MA root is near the unit circle, most often with an AR root close
    by that nearly cancels it: at either real end, and with `cycles` at any frequency between.
    """
    starts = []
    offset = 0
    for p, q in ((orders.p, orders.q), (orders.seasonal_p, orders.seasonal_q)):
        pairs = [([side * ar_root], [side * ma_root]) for side in (1, -1)]
        if cycles and q > 1:
            cosines = np.cos(np.linspace(0, math.pi, 14)[1:-1]) if p > 1 else (-0.7, 0.0, 0.7)
            pairs += [([cosine, -0.8], [cosine, -0.95]) for cosine in cosines]
        for ar, ma in pairs if q else ():
            start = np.zeros(orders.total)
            start[offset : offset + min(p, len(ar))] = ar[:p]
            start[offset + p : offset + p + len(ma)] = ma
            starts.append(start)
        offset += p + q
    return starts


def _spare_starts(orders: Orders) -> list[Floats]:
    """These seldom win, so only the observed series gets them."""
    starts = _ridge_starts(orders, 0.85, 0.6, False) + _ridge_starts(orders, 0.85, 0.97, False)
    if orders.total > 2:
        # An additive recurrence is a low-discrepancy sequence, and needs no random numbers.
        strides = 2 ** (np.arange(1, orders.total + 1) / (orders.total + 1)) % 1
        starts.extend(1.8 * ((0.5 + np.outer(np.arange(1, 9), strides)) % 1) - 0.9)
    return starts


@cache
def dispersed_starts(orders: Orders, fixed: int) -> tuple[Floats, int]:
    """The starts of a thorough search, and how many of the first are likely to win."""
    # The maximum may itself lie at the end of a ridge, so the middle is a start too.
    likely = [np.zeros(orders.total), *_ridge_starts(orders, 0.95, 0.995, True)]
    return np.pad([*likely, *_spare_starts(orders)], ((0, 0), (0, fixed))), len(likely)


def is_global_maximum(orders: Orders, point: Floats, curvature: Floats) -> bool:
    """A sharp maximum, well inside the bounds, is taken as the global one."""
    if not orders.q + orders.seasonal_q:
        return True
    if max(orders.p + orders.q, orders.seasonal_p + orders.seasonal_q) > 2:
        return False
    errors = approximate_errors(curvature)[: orders.total]
    clear = np.abs(point[: orders.total]) + 3 * errors < 1
    return bool((errors < _SHARP).all() and clear[orders.is_ma].all())


def maximise(
    likelihood: Likelihood, orders: Orders, n: int, start: Floats | None = None
) -> Maximum:
    """For one observed series: from white noise, then by multistart if it may be multimodal.

    With a `start`, it is the local maximum nearest to that.
    """
    fixed = likelihood.count - orders.total
    bounds = orders.bounds(n, OBSERVED_TOLERANCE, fixed)
    if start is not None:
        return highest_maximum(likelihood, start[None], bounds)
    first = highest_maximum(likelihood, np.zeros((1, likelihood.count)), bounds)
    if first.converged and is_global_maximum(orders, first.point, first.curvature):
        return first
    starts, likely = dispersed_starts(orders, fixed)
    starts = np.vstack([starts, first.point])
    quick = _quick_likelihood(likelihood, orders, n, first.point)
    if quick is likelihood:
        highest = highest_maximum(likelihood, starts, bounds)
        return highest._replace(other_starts=highest.other_starts[:likely])
    found = highest_maximum(quick, starts, bounds, COARSE_TOLERANCE)
    finished = (
        highest_maximum(likelihood.about_slopes_at(point, profiled=True), point[None], bounds)
        for point in (found.point, *found.local_maxima[:1])
    )
    highest = min(first, *finished, key=lambda one: (not one.converged, one.value))
    return highest._replace(
        other_starts=found.other_starts[:likely], local_maxima=found.local_maxima
    )


def _quick_likelihood(likelihood: Likelihood, orders: Orders, n: int, point: Floats) -> Likelihood:
    """One with much the same maxima, where this one is too costly for a multistart."""
    if _MANY_SLOPES <= likelihood.profiled_slopes <= n / _ROWS_A_SLOPE:
        likelihood = likelihood.about_slopes_at(point, profiled=False)
    is_costly = orders.seasonal_q * orders.period >= _LONG_SEASONAL_MA
    if likelihood.family == "arma" and is_costly and n >= _MANY_CYCLES * orders.period:
        likelihood = likelihood.in_family("factored")
    return likelihood
