"""Squared t-ratios of the mean. The null hypothesis is that it is zero."""

import numpy as np

from portes_cli.arrays import Floats
from portes_cli.numerics.gaps import without_gaps
from portes_cli.statistics.residuals import Residuals


def squared_mean(residuals: Residuals) -> Floats:
    """(Σe)²/Σe², summed over the k series. It assumes uncorrelated residuals."""
    sums = np.nansum(residuals.values, axis=2)
    return (sums**2 / np.nansum(residuals.values**2, axis=2)).sum(axis=1)


def long_run_squared_mean(values: Floats) -> tuple[float, int]:
    """t² for the mean of an autocorrelated series, and its degrees of freedom.

    The long-run variance is the mean square of the first 0.4·n^(2/3) cosine transforms (Lazarus,
    Lewis, Stock and Watson 2018).
    """
    present = without_gaps(values)
    n = len(present)
    df = max(int(0.4 * n ** (2 / 3)), 2)
    spectrum = np.fft.rfft(present, 2 * n)[1 : df + 1]
    cosines = (spectrum * np.exp(-0.5j * np.pi * np.arange(1, df + 1) / n)).real * (2 / n) ** 0.5
    return float(n * present.mean() ** 2 / (cosines**2).mean()), df
