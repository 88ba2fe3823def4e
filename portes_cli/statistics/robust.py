"""Statistics that scale each autocovariance by its own sample variance.

The null is only that the residuals are uncorrelated, so heteroskedasticity does no harm.
The references make no allowance for a fitted model.
"""

import math

import numpy as np

from portes_cli.arrays import Floats, Ints
from portes_cli.numerics.correlation import lagged_products
from portes_cli.numerics.least_squares import diagonal
from portes_cli.statistics.base import Gamma, Setting, chi_square
from portes_cli.statistics.residuals import Residuals, sum_to

_SIGNIFICANT = 2.576
_CACHED = 1 << 17  # values


def _unit_variance(residuals: Residuals) -> Floats:
    """Fourth and eighth powers of raw data could overflow."""
    centred = residuals.centred[:, 0]
    return centred / np.sqrt(np.vecdot(centred, centred) / residuals.n)[:, None]


def robust(residuals: Residuals, lags: Ints) -> Floats:
    """t′C⁻¹t, with C the significant correlations among the t (Dalla, Giraitis, Phillips 2022)."""
    series = _unit_variance(residuals)
    count, length = residuals.max_lag, series.shape[1]
    # The products of a few series fill the cache, where the matrices of many do.
    few, many = (max(_CACHED // (count * width), 1) for width in (max(length, count), count))
    values = np.empty((len(series), len(lags)))
    for start in range(0, len(series), many):
        group = series[start : start + many]
        parts = [
            _ratios(group[first : first + few], residuals.distances)
            for first in range(0, len(group), few)
        ]
        ratios, matrix = map(np.concatenate, zip(*parts, strict=True))
        values[start : start + many] = sum_to(_quadratic_terms(ratios, matrix), lags)
    return values


def _quadratic_terms(ratios: Floats, matrix: Floats) -> Floats:
    """What each lag adds to t′C⁻¹t: with C = LDL′ and z = L⁻¹t, that is z_j²/D_j.

    The leading blocks of the factors are those of C's leading blocks, so one factorisation serves
    every lag. Unlike Cholesky's, it exists where C is not positive definite.
    """
    lower = np.concatenate([matrix, ratios[:, None]], axis=1)  # its last row becomes z/D
    pivots = np.empty(ratios.shape)
    for j in range(ratios.shape[1]):
        earlier = lower[:, j:, :j] @ (lower[:, j, :j] * pivots[:, :j])[..., None]
        column = lower[:, j:, j] - earlier[..., 0]
        pivots[:, j] = column[:, 0]
        lower[:, j:, j] = column / column[:, :1]
    return lower[:, -1] ** 2 * pivots


def _ratios(series: Floats, distances: Ints) -> tuple[Floats, Floats]:
    """The t_j, and their thresholded correlation matrix C."""
    size, n = series.shape
    count = len(distances)
    sums = np.zeros((size, count))
    cross, cross_squares, energy = np.zeros((3, size, count, count))
    slab = max((1 << 21) // count, 1)
    for start in range(0, n, slab):
        stop = min(start + slab, n)
        products = np.zeros((size, count, stop - start))
        begun = np.zeros((stop - start, count))
        for row, lag in enumerate(distances[distances < stop]):
            first = max(start, lag)
            products[:, row, first - start :] = (
                series[:, first:stop] * series[:, first - lag : stop - lag]
            )
            begun[first - start :, row] = 1
        squares = products**2
        sums += products.sum(axis=2)
        cross += products @ products.swapaxes(1, 2)
        cross_squares += squares @ squares.swapaxes(1, 2)
        # energy[i, j] sums u_i² over the times at which u_j exists too.
        energy += squares @ begun
    significant = np.abs(cross) > _SIGNIFICANT * np.sqrt(cross_squares)
    matrix = np.where(significant, cross / np.sqrt(energy * energy.swapaxes(1, 2)), 0.0)
    diagonal(matrix)[...] = 1
    return sums / np.sqrt(diagonal(energy)), matrix


def robust_distribution(setting: Setting) -> Gamma:
    return chi_square(setting.lags.astype(float))


def _penalised(residuals: Residuals) -> tuple[Floats, Ints]:
    """Q_p for every p, and the index of the one that the penalty picks."""
    n, count, season = residuals.n, residuals.max_lag, residuals.season
    variances = lagged_products(_unit_variance(residuals) ** 2, count, season)[:, 1:]
    terms = n * residuals.squares / (variances / residuals.pairs)
    terms[:, residuals.pairs == 0] = 0
    penalty = np.where(terms.max(axis=1) <= 2.4 * math.log(n), math.log(n), 2.0)
    totals = terms.cumsum(axis=1)
    return totals, (totals - penalty[:, None] * np.arange(1, count + 1)).argmax(axis=1)


def automatic(residuals: Residuals, lags: Ints) -> Floats:
    """A robust Box–Pierce sum that picks its own lag (Escanciano and Lobato 2009)."""
    totals, best = _penalised(residuals)
    return np.take_along_axis(totals, best[:, None], axis=1)


def automatic_lag(residuals: Residuals) -> Ints:
    return _penalised(residuals)[1] + 1


def automatic_distribution(setting: Setting) -> Gamma:
    return chi_square(np.ones(1))
