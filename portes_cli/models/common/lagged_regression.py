"""Least squares of a batch of series (batch, k, n) on their own lags and on fixed regressors."""

import math
from collections.abc import Sequence

import numpy as np

from portes_cli.arrays import Floats, Ints
from portes_cli.models.base import Noise
from portes_cli.numerics.filters import autoregress
from portes_cli.numerics.least_squares import Basis, gram_factor, solve

CRITERIA = ("aic", "bic", "hq", "fpe")
USUAL_MOST_LAGS = 24


def stack_lags(y: Floats, lags: Sequence[int]) -> Floats:
    """The lagged series and then the series itself, on the rows where every lag exists."""
    first, n = max(lags, default=0), y.shape[-1]
    return np.concatenate([y[..., first - lag : n - lag] for lag in (*lags, 0)], axis=1)


def design_with_lags(fixed: Floats, y: Floats, lags: Sequence[int]) -> Floats:
    """The fixed regressors (count, rows) and then the lags, as (batch, regressors, rows)."""
    first, n = max(lags, default=0), y.shape[-1]
    shared = np.broadcast_to(fixed, (len(y), *fixed.shape))
    return np.concatenate([shared, *(y[..., first - lag : n - lag] for lag in lags)], axis=1)


def regress(y: Floats, lags: Sequence[int], basis: Basis) -> tuple[Floats, Floats]:
    """The coefficients (batch, k, lags × k) of the lags, and the residuals."""
    k = y.shape[1]
    variables = basis.remove_in_place(stack_lags(y, lags))
    if not lags:
        return np.zeros((len(y), k, 0)), variables
    factor = gram_factor(variables).swapaxes(1, 2)
    weights = solve(factor[:, :-k, :-k], factor[:, :-k, -k:]).swapaxes(1, 2)
    return weights, variables[:, -k:] - weights @ variables[:, :-k]


def from_first_rows(inputs: Floats, ar: Floats, noise: Noise, size: int) -> Floats:
    """Series (size, k, n) that `inputs` (k, n) drive, with no noise in the first p rows."""
    driven = np.repeat(inputs[None], size, axis=0)
    driven[..., len(ar) :] += noise.draw(size, inputs.shape[1] - len(ar))
    return autoregress(driven, ar)


def default_largest_lag(k: int, n: int, regressors: int) -> int:
    """R's bound for one series, and never so many lags that they use up half of the rows."""
    return max(min(int(10 * math.log10(n) / k), (n - regressors - 2) // (2 * k + 2)), 1)


def choose_orders(y: Floats, largest: int, basis: Basis, criterion: str, least: int = 0) -> Ints:
    """Each series' best order from `least` to `largest`, compared on the rows that all can use."""
    k, rows = y.shape[1], y.shape[2] - largest
    responses = gram_factor(basis.remove_in_place(stack_lags(y, range(1, largest + 1))))[:, -k:]
    # What lag p + 1 explains is one block of the factor; order p leaves it and all later ones.
    blocks = responses.reshape(len(y), k, largest + 1, k).swapaxes(1, 2)
    left = (blocks @ blocks.swapaxes(2, 3))[:, ::-1].cumsum(axis=1)[:, ::-1]
    fit = np.log(left[..., 0, 0]) if k == 1 else np.linalg.slogdet(left)[1]
    per_equation = k * np.arange(largest + 1) + len(basis)
    if criterion == "fpe":
        penalty = k * np.log((rows + per_equation) / (rows - per_equation))
    else:
        weight = {"aic": 2, "bic": math.log(rows), "hq": 2 * math.log(math.log(rows))}[criterion]
        penalty = weight * k * per_equation / rows
    return least + (fit + penalty)[:, least:].argmin(axis=1)
