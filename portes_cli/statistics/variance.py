"""Tests for conditional heteroskedasticity (ARCH effects), by the autocorrelation of the squares.

The null hypothesis is that the residuals are independent and identically distributed. The
references need eight finite moments, so heavy tails call for bootstrap replicates. Correlated
values have correlated squares.
"""

import numpy as np

from portes_cli.arrays import Floats, Ints
from portes_cli.numerics.correlation import lagged_products
from portes_cli.numerics.least_squares import cholesky
from portes_cli.statistics.base import Gamma, Setting, chi_square
from portes_cli.statistics.box_pierce import ljung_box
from portes_cli.statistics.residuals import Residuals

_CACHED = 1 << 18  # values


def mcleod_li(residuals: Residuals, lags: Ints) -> Floats:
    """Ljung–Box on the squared centred residuals (McLeod and Li 1983)."""
    return ljung_box(residuals.of_squares, lags)


def arch_lm(residuals: Residuals, lags: Ints) -> Floats:
    """(n − m) R² of the squared centred residuals on a constant and m lags (Engle 1982)."""
    squares, season = residuals.of_squares.centred[:, 0], residuals.season
    group = max(_CACHED // (season * (residuals.max_lag + 1) ** 2), 1)
    shares = [
        _explained_shares(squares[start : start + group], lags, season)
        for start in range(0, len(squares), group)
    ]
    return (residuals.n - season * lags) * np.concatenate(shares)


def _explained_shares(x: Floats, lags: Ints, season: int) -> Floats:
    """For each m, the R² of centred series (batch, n) on m lags, over the times past the first m.

    Padded with zeros, the lags have a Toeplitz matrix of products. Each regression takes from it
    the times that it does not cover, which spares a pass over the series for every m.
    """
    count, n = int(lags[-1]), x.shape[1]
    reach, steps = count * season, np.arange(count + 1)
    padded = np.pad(x, ((0, 0), (reach, reach)))
    products = lagged_products(x, count, season)[:, np.abs(steps - steps[:, None])]
    sums = np.zeros((len(x), count + 1, 1))

    def take_out(first: int, end: int) -> None:
        rows = padded.take(reach + np.arange(first, end) - season * steps[:, None], axis=1)
        products[...] -= rows @ rows.swapaxes(1, 2)
        sums[...] -= rows.sum(axis=2, keepdims=True)

    take_out(n, n + reach)
    shares, first = np.empty((len(x), len(lags))), 0
    for column, m in enumerate(lags.tolist()):
        take_out(first, m * season)
        first = m * season
        own = sums[:, m::-1]  # the response comes last
        covariances = products[:, m::-1, m::-1] - own * own.swapaxes(1, 2) / (n - first)
        explained = cholesky(covariances)[:, -1, :-1]
        shares[:, column] = np.vecdot(explained, explained) / covariances[:, -1, -1]
    return shares


def distribution(setting: Setting) -> Gamma:
    return chi_square(setting.k**2 * setting.lags.astype(float))


def arch_lm_largest_lag(setting: Setting) -> int:
    return (setting.n - 2) // (setting.season + 1)
