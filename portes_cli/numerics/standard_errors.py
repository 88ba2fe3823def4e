"""Standard errors from the observed information, by finite differences."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from portes_cli.arrays import Floats
from portes_cli.kernel.likelihood import Likelihood
from portes_cli.kernel.optimiser import Bounds
from portes_cli.numerics.least_squares import cholesky, solve


class Profiled(NamedTuple):
    """Further coefficients, which the likelihood holds at their best and `reported` lets follow."""

    regained: Floats  # (any, parameters): a root of the information that their following takes away
    own: Floats  # (quantities, any): a root of the covariance that is left at known parameters


def standard_errors(
    likelihood: Likelihood,
    point: Floats,
    curvature: Floats,
    bounds: Bounds,
    reported: Callable[[Floats], Floats],
    by_row: Callable[[Floats], Floats] | None = None,
    profiled: Profiled | None = None,
) -> Floats:
    """For the quantities that `reported` makes of parameters (count, variants).

    A parameter on a bound is held there. NaN marks a quantity that moves with no free parameter,
    and every quantity where the information is singular. With `by_row`, which gives each row's
    share of the objective as (rows, variants), they are the sandwich errors.
    """
    to_bound = np.minimum(point - bounds.lower, bounds.upper - point)
    steps = np.minimum(0.01 / np.sqrt(np.maximum(np.diag(curvature), 1.0)), to_bound / 20)
    moves = np.diag(steps)[to_bound > 1e-6]
    first, second = np.triu_indices(len(moves))

    slopes = (reported((point + moves).T) - reported((point - moves).T)) / 2
    known = np.zeros(len(slopes)) if profiled is None else np.linalg.norm(profiled.own, axis=1)
    if not len(moves):
        return np.where(known > 0, known, np.nan)
    together, apart = moves[first] + moves[second], moves[first] - moves[second]
    information = np.empty((len(moves), len(moves)))
    offsets = np.concatenate([together, -together, apart, -apart])
    values = likelihood.values(point + offsets).reshape(4, -1)
    mixed = (values[0] + values[1] - values[2] - values[3]) / 4
    information[first, second] = information[second, first] = mixed
    if profiled is not None:
        regained = profiled.regained @ moves.T
        information -= regained.T @ regained
    root = cholesky(information[None])[0]
    if np.isnan(root).any():
        return np.full(len(slopes), np.nan)
    factor = np.linalg.solve(root, slopes.T)
    if by_row is not None:
        scores = (by_row((point + moves).T) - by_row((point - moves).T)) / 2
        factor = scores @ np.linalg.solve(root.T, factor)
    errors = np.hypot(np.linalg.norm(factor, axis=0), known)
    return np.where(errors > 0, errors, np.nan)


def approximate_errors(curvature: Floats) -> Floats:
    """From the optimiser's own curvature; NaN if that is singular."""
    return np.sqrt(np.diag(solve(curvature[None], np.eye(len(curvature))[None])[0]))
