"""Estimators of an autoregression from centred series (batch, n). Each gives (batch, lags)."""

import math
from collections.abc import Sequence

import numpy as np

from portes_cli.arrays import Floats
from portes_cli.kernel.likelihood import Likelihood
from portes_cli.kernel.optimiser import Bounds, minimise
from portes_cli.models.common.arma_likelihood import Orders, exact_likelihood
from portes_cli.models.common.search import OBSERVED_ITERATIONS, OBSERVED_TOLERANCE
from portes_cli.numerics.correlation import burg_partials, lagged_products
from portes_cli.numerics.least_squares import solve
from portes_cli.numerics.polynomials import from_partials, step_down


def yule_walker(y: Floats, lags: Sequence[int]) -> Floats:
    sums, index = lagged_products(y, max(lags)), np.array(lags)
    return solve(sums[:, np.abs(index - index[:, None])], sums[:, index, None])[..., 0]


def burg(y: Floats, lags: Sequence[int]) -> Floats:
    return from_partials(burg_partials(y, len(lags))).T


def maximum_likelihood(y: Floats, lags: Sequence[int]) -> Floats:
    """By the exact Gaussian likelihood; NaN where the search fails."""
    order, standardised = max(lags), y / y.std(axis=1, keepdims=True)
    if order == len(lags):
        likelihood = exact_likelihood(Orders(order), standardised, y[:0])
        start = burg_partials(y, order).T
        bounds = Orders(order).bounds(y.shape[1], OBSERVED_TOLERANCE)
    else:
        # A subset has no partial autocorrelations to bound; its likelihood bars the way instead.
        likelihood = Likelihood("subset", len(lags), standardised, lags)
        start = yule_walker(y, lags)
        ar = np.zeros((order, len(y)))
        ar[np.array(lags) - 1] = start.T
        start[~np.all([np.abs(a[-1]) < 1 for a in step_down(ar)], axis=0)] = 0
        bounds = Bounds(np.full(len(lags), -np.inf), np.full(len(lags), np.inf))
    optimum = minimise(likelihood, start, bounds, 100 * OBSERVED_TOLERANCE, OBSERVED_ITERATIONS)
    points = optimum.parameters
    coefficients = from_partials(points.T).T if order == len(lags) else points
    return np.where(optimum.converged[:, None], coefficients, np.nan)


def exact_log_likelihood(y: Floats, ar: Floats) -> float:
    """Of one series (1, n) under the coefficients (order,), at the best variance."""
    value = Likelihood("subset", len(ar), y, range(1, len(ar) + 1)).values(ar[None]).item()
    return -value - y.size / 2 * (math.log(2 * math.pi) + 1)


METHODS = {"yule-walker": yule_walker, "burg": burg, "mle": maximum_likelihood}


def backcast(y: Floats, lags: Sequence[int], coefficients: Floats) -> Floats:
    """The series behind max(lags) values that are forecast backwards in time."""
    order, index = max(lags, default=0), np.array(lags, dtype=int)
    extended = np.concatenate([np.empty((len(y), order)), y], axis=1)
    for t in reversed(range(order)):
        extended[:, t] = np.vecdot(coefficients, extended[:, t + index])
    return extended
