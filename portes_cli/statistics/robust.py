"""Statistics that scale each autocovariance by its own sample variance.

The null is only that the residuals are uncorrelated, so changing variance (GARCH) does no harm.
The references make no allowance for a fitted model.
"""

import math

import numpy as np

from portes_cli.arrays import Floats, Ints
from portes_cli.numerics.correlation import lagged_products
from portes_cli.numerics.least_squares import diagonal, solve
from portes_cli.statistics.base import GammaLaw, Setting, chi_square
from portes_cli.statistics.residuals import Residuals

_SIGNIFICANT = 2.576


def _unit_variance(residuals: Residuals) -> Floats:
    """Fourth and eighth powers of raw data could overflow."""
    centred = residuals.centred[:, 0]
    return centred / np.sqrt(np.vecdot(centred, centred) / residuals.n)[:, None]


def robust(residuals: Residuals, lags: Ints) -> Floats:
    """t′C⁻¹t, with C the significant correlations among the t (Dalla, Giraitis, Phillips 2022)."""
    series = _unit_variance(residuals)
    group = max((1 << 17) // (residuals.max_lag * max(residuals.n, residuals.max_lag)), 1)
    values = np.empty((len(series), len(lags)))
    for start in range(0, len(series), group):
        ratios, matrix = _ratios(series[start : start + group], residuals.distances)
        for column, lag in enumerate(lags):
            weighted = solve(matrix[:, :lag, :lag], ratios[:, :lag, None])[..., 0]
            values[start : start + group, column] = np.vecdot(ratios[:, :lag], weighted)
    return values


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


def robust_law(setting: Setting) -> GammaLaw:
    return chi_square(setting.lags.astype(float))


def _penalised(residuals: Residuals) -> tuple[Floats, Ints]:
    """Q_p for every p, and the index of the one that the penalty picks."""
    n, count, season = residuals.n, residuals.max_lag, residuals.season
    variances = lagged_products(_unit_variance(residuals) ** 2, count, season)[:, 1:]
    terms = n * residuals.squares / (variances / (n - residuals.distances))
    penalty = np.where(terms.max(axis=1) <= 2.4 * math.log(n), math.log(n), 2.0)
    totals = terms.cumsum(axis=1)
    return totals, (totals - penalty[:, None] * np.arange(1, count + 1)).argmax(axis=1)


def automatic(residuals: Residuals, lags: Ints) -> Floats:
    """A robust Box–Pierce sum that picks its own lag (Escanciano and Lobato 2009)."""
    totals, best = _penalised(residuals)
    return np.take_along_axis(totals, best[:, None], axis=1)


def automatic_lag(residuals: Residuals) -> Ints:
    return _penalised(residuals)[1] + 1


def automatic_law(setting: Setting) -> GammaLaw:
    return chi_square(np.ones(1))
