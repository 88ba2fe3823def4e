"""The best threshold and orders of a two-regime autoregression, for a batch of series.

With the rows sorted by the threshold variable, running sums of their cross-products are the
normal equations of the lower regime at every threshold at once.
"""

import math
from typing import NamedTuple

import numpy as np

from portes_cli.arrays import Floats, Ints, Mask
from portes_cli.models.tar.spec import TarSpec
from portes_cli.numerics.least_squares import solve


class RegimeFits(NamedTuple):
    orders: Ints  # (batch,)
    coefficients: Floats  # (batch, 1 + largest order); 0 past each series' own order
    variances: Floats
    gram: Floats  # the normal equations, with the identity past each series' own order


class ThresholdFits(NamedTuple):
    found: Mask
    exact: Mask  # some threshold leaves no noise in either regime
    is_lower: Mask  # (batch, rows)
    regimes: list[RegimeFits]
    residuals: Floats  # (batch, rows), each over its regime's deviation


def first_row(spec: TarSpec) -> int:
    return max(*spec.p, spec.delay)


def _lower_counts(spec: TarSpec, rows: int) -> Ints:
    """The sizes of the lower regime that `trim` and the two orders allow."""
    least, most = (1 + share * (rows - 1) for share in spec.trim)
    first = max(math.ceil(least - 1e-9), 2 * spec.p[0] + 1)
    return np.arange(first, min(math.floor(most + 1e-9), rows - 2 * spec.p[1] - 1) + 1)


def _scores(gram: Floats, counts: Ints, largest: int, select: bool) -> tuple[Floats, Ints, Mask]:
    """Each candidate's least n·log(RSS/n) + 2k and its order, eliminating one lag at a time.

    An order that fits exactly gets no score; the mask marks the candidates that have one. `gram`
    is (variables, variables, batch, candidates). Only its upper triangle is used, and it is
    overwritten.
    """
    floors = [1e-11 * gram[i, i] for i in range(len(gram))]
    best, orders = np.full(gram.shape[2:], np.inf), np.zeros(gram.shape[2:], dtype=int)
    exact = np.zeros(gram.shape[2:], dtype=bool)
    for order in range(largest + 1):
        pivot = np.where(gram[order, order] > floors[order], gram[order, order], np.nan)
        for row in (*range(order + 1, largest + 1), len(gram) - 1):
            gram[row, row:] -= gram[order, row] / pivot * gram[order, row:]
        exact |= gram[-1, -1] <= floors[-1]
        if select or order == largest:
            squares = np.where(exact, np.nan, gram[-1, -1])
            score = counts * np.log(squares / counts) + 2 * (order + 1)
            better = score < best
            best[better], orders[better] = score[better], order
    return best, orders, exact


def _fit_regime(variables: Floats, inside: Mask, orders: Ints) -> tuple[RegimeFits, Floats]:
    used = np.arange(variables.shape[1] - 1) <= orders[:, None]
    lagged = np.where(used[:, :, None] & inside[:, None], variables[:, :-1], 0.0)
    gram = lagged @ lagged.swapaxes(1, 2) + np.where(used[:, None], 0.0, np.eye(used.shape[1]))
    coefficients = solve(gram, lagged @ variables[:, -1, :, None])[..., 0]
    errors = np.where(inside, variables[:, -1], 0.0) - (coefficients[:, None] @ lagged)[:, 0]
    variances = np.vecdot(errors, errors) / (inside.sum(axis=1) - orders - 1)
    return RegimeFits(orders, coefficients, variances, gram), errors / np.sqrt(variances)[:, None]


def fit_thresholds(y: Floats, spec: TarSpec) -> ThresholdFits | None:
    """For series (batch, n); None if no threshold leaves both regimes enough points."""
    first, n = first_row(spec), y.shape[1]
    counts = _lower_counts(spec, n - first)
    if not len(counts):
        return None
    lagged = [y[:, first - lag : n - lag] for lag in (*range(1, max(spec.p) + 1), 0)]
    variables = np.array([np.ones_like(lagged[0]), *lagged])
    switch = y[:, first - spec.delay : n - spec.delay]
    by_switch = switch.argsort(axis=1, kind="stable")
    levels = np.take_along_axis(switch, by_switch, axis=1)
    ordered = np.take_along_axis(variables, by_switch[None], axis=2)
    grams = np.zeros((2, len(variables), len(variables), len(y), len(counts)))
    for i, variable in enumerate(ordered):
        sums = (variable * ordered[i:]).cumsum(axis=2)
        grams[0, i, i:] = sums[..., counts[0] - 1 : counts[-1]]
        np.subtract(sums[..., -1:], grams[0, i, i:], out=grams[1, i, i:])
    sides = zip(grams, (counts, n - first - counts), spec.p, strict=True)
    scored = [_scores(*side, spec.select == "aic") for side in sides]
    scores, orders, exact = zip(*scored, strict=True)
    # Equal values of the threshold variable cannot fall on different sides.
    distinct = levels[:, counts - 1] < levels[:, counts]
    total = np.where(distinct, scores[0] + scores[1], np.inf)
    batch, best = np.arange(len(y)), total.argmin(axis=1)
    is_lower = switch <= levels[batch, counts[best] - 1, None]
    lower, below = _fit_regime(variables.swapaxes(0, 1), is_lower, orders[0][batch, best])
    upper, above = _fit_regime(variables.swapaxes(0, 1), ~is_lower, orders[1][batch, best])
    noiseless = (distinct & exact[0] & exact[1]).any(axis=1)
    found = np.isfinite(total[batch, best]) & ~noiseless
    return ThresholdFits(found, noiseless, is_lower, [lower, upper], below + above)
