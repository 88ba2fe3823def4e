"""One damped optimiser for a batch of likelihoods with bounded parameters.

Far from its optimum a member takes Gauss–Newton steps, and near it BFGS steps, which learn the
curvature that Gauss–Newton misses at a boundary or on a ridge. Converged members leave the batch.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from portes_cli.arrays import Floats, Ints, Mask
from portes_cli.numerics.least_squares import diagonal, solve

_NUDGE = 1e-7


class Evaluation(NamedTuple):
    """A negative log-likelihood at several variants of each member's parameters."""

    value: Floats  # (variants, members); not finite where the parameters are inadmissible
    # Each (rows, variants, members), with a weight for each member. The weighted cross-products
    # of their derivatives approximate the curvature. The optimiser overwrites them.
    terms: Sequence[tuple[Floats, Floats | float]]


# Takes parameters (count, variants, members) and the members' places in the batch.
Objective = Callable[[Floats, Ints], Evaluation]


class Bounds(NamedTuple):
    lower: Floats
    upper: Floats


class Optimum(NamedTuple):
    parameters: Floats  # (batch, count)
    value: Floats
    curvature: Floats
    converged: Mask


def _differentiate(
    objective: Objective, points: Floats, members: Ints, bounds: Bounds
) -> tuple[Floats, Floats, Floats]:
    """Value, gradient and Gauss–Newton curvature, by forward differences in one call."""
    count = points.shape[1]
    nudges = _NUDGE * np.maximum(np.abs(points), 1)
    nudges[points + nudges > bounds.upper] *= -1
    variants = np.repeat(points.T[:, None], count + 1, axis=1)
    variants[np.arange(count), np.arange(1, count + 1)] += nudges.T
    values, terms = objective(variants, members)
    gradient = (values[1:] - values[0]).T / nudges
    curvature = np.zeros((len(points), count, count))
    for term, weight in terms:
        curvature += _cross_products(term) * np.reshape(weight, (-1, 1, 1))
    curvature /= nudges[:, :, None] * nudges[:, None]
    usable = np.isfinite(gradient.sum(axis=1) + diagonal(curvature).sum(axis=1))
    return np.where(usable, values[0], np.inf), gradient, curvature


def _cross_products(term: Floats) -> Floats:
    """Σ over rows of the outer products of each variant's change from the first."""
    rows, variants, members = term.shape
    if members < 32:
        changes = np.ascontiguousarray(term.T)
        changes = changes[:, 1:] - changes[:, :1]
        return changes @ changes.swapaxes(1, 2)
    total = np.zeros((variants - 1, variants - 1, members))
    slab = max((1 << 16) // (variants * members), 8)
    for start in range(0, rows, slab):
        changes = term[start : start + slab, 1:] - term[start : start + slab, :1]
        for i in range(variants - 1):
            total[i, : i + 1] += np.einsum("tm,tjm->jm", changes[:, i], changes[:, : i + 1])
    total += np.tril(total.transpose(2, 0, 1), -1).transpose(2, 1, 0)
    return total.transpose(2, 0, 1)


def _bounded_step(points: Floats, gradient: Floats, matrix: Floats, bounds: Bounds) -> Floats:
    """Newton's step, with each parameter that would cross a bound held on it."""
    identity = np.eye(points.shape[1])
    room_down, room_up = bounds.lower - points, bounds.upper - points
    held = ((room_down >= 0) & (gradient > 0)) | ((room_up <= 0) & (gradient < 0))
    step = np.zeros_like(points)
    rows = np.arange(len(points))
    while len(rows):
        system = np.where(held[rows, :, None], identity, matrix[rows])
        right = np.where(held[rows], step[rows], -gradient[rows])
        free = solve(system, right[..., None])[..., 0]
        step[rows] = np.clip(free, room_down[rows], room_up[rows])
        crossing = ~held[rows] & ((free < room_down[rows]) | (free > room_up[rows]))
        # Only the bound that is met first is held: the others may be cleared once it is.
        first = np.where(crossing, step[rows] / free, np.inf).argmin(axis=1)
        again = crossing.any(axis=1)
        rows = rows[again]
        held[rows, first[again]] = True
    return step


def _secant_update(curvature: Floats, step: Floats, change: Floats) -> Floats:
    """BFGS, with Powell's damping to stay positive definite."""
    pushed = np.einsum("bij,bj->bi", curvature, step)
    modelled = np.vecdot(step, pushed)[:, None]
    seen = np.vecdot(step, change)[:, None]
    blend = np.where(seen < 0.2 * modelled, 0.8 * modelled / (modelled - seen), 1.0)
    change = blend * change + (1 - blend) * pushed
    gained = change[:, :, None] * (change / np.vecdot(step, change)[:, None])[:, None]
    updated = curvature + gained - pushed[:, :, None] * (pushed / modelled)[:, None]
    return np.where(np.isfinite(updated).all(axis=(1, 2), keepdims=True), updated, curvature)


def minimise(
    objective: Objective,
    start: Floats,
    bounds: Bounds,
    tolerance: float,
    iterations: int,
    rivals: int = 1,
) -> Optimum:
    """Minimise from start (batch, count) until a step promises to gain less than `tolerance`.

    Each run of `rivals` rows holds the starts of one member. They race, and the best is returned.
    """
    points = np.clip(start, *bounds)
    size, count = points.shape
    members = np.arange(size) // rivals
    if not count:
        values = objective(points.T[:, None], members).value[0]
        return Optimum(points, values, np.zeros((size, 0, 0)), np.isfinite(values))
    values, gradients, curvatures = _differentiate(objective, points, members, bounds)
    converged = np.zeros(size, dtype=bool)
    scales = np.maximum(diagonal(curvatures), 1.0)
    damping, gains = np.full(size, 1e-6), np.zeros(size)
    active = np.flatnonzero(np.isfinite(values))
    for _ in range(iterations):
        gradient, curvature = gradients[active], curvatures[active]
        damped = curvature + (damping[active, None] * scales[active])[:, None] * np.eye(count)
        step = _bounded_step(points[active], gradient, damped, bounds)
        slope = np.vecdot(gradient, step)
        bend = np.einsum("bi,bij,bj->b", step, damped, step)
        promised = -slope - bend / 2
        # Where the gains are shrinking fast, the next step is the last and needs no checking.
        last = (
            (promised > 0)
            & (promised < gains[active] / 10)
            & (promised**2 < tolerance * gains[active] / 10)
        )
        points[active[last]] += step[last]
        values[active[last]] -= promised[last]
        done = last | (np.abs(promised) < tolerance)
        converged[active[done]] = True
        leaders = values.reshape(-1, rivals).min(axis=1)[members[active]]
        beaten = values[active] - 3 * np.abs(promised) > leaders
        going = ~done & ~beaten & np.isfinite(promised)
        active, step, slope, bend = active[going], step[going], slope[going], bend[going]
        if not len(active):
            break
        trial = np.clip(points[active] + step, *bounds)
        value, gradient, curvature = _differentiate(objective, trial, members[active], bounds)
        gain = values[active] - value
        better = gain > 0
        foreseen = np.abs(gain + slope + bend / 2) < gain / 3
        gains[active] = np.where(foreseen, gain, 0.0)
        # After a miss, add the curvature that was lacking along the step, within limits.
        lacking = np.clip(np.nan_to_num(-2 * (gain + slope) - bend, nan=np.inf), bend, 4 * bend)
        stiffer = damping[active] + lacking / np.vecdot(step**2, scales[active])
        damping[active] = np.where(better, np.maximum(damping[active] / 4, 1e-12), stiffer)
        moved = active[better]
        base = np.where((gain[better] > 0.2)[:, None, None], curvature[better], curvatures[moved])
        curvatures[moved] = _secant_update(base, step[better], gradient[better] - gradients[moved])
        points[moved], values[moved] = trial[better], value[better]
        gradients[moved] = gradient[better]
    best = values.reshape(-1, rivals).argmin(axis=1) + np.arange(0, size, rivals)
    return Optimum(np.clip(points[best], *bounds), values[best], curvatures[best], converged[best])
