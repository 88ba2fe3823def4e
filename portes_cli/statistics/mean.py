"""Squared t-ratios of the mean. The null hypothesis is that it is zero."""

import numpy as np

from portes_cli.arrays import Floats
from portes_cli.numerics.gaps import without_gaps
from portes_cli.statistics.normality import skewness_and_kurtosis
from portes_cli.statistics.residuals import Residuals

# Such a sample lacks most of its skewness too. This multiple keeps the level for lognormal errors,
# down to the p-values of 0.001 that decide in a batch.
_HIDDEN_SKEW = 2.5
# The σ of the logarithms above their median, past which that multiple is too small.
_LONG_TAIL = 1.0
# Logarithms with this multiple of that variance spread towards zero, as those of a gamma do.
_FROM_BELOW = 1.7
_FEWEST_LOGS = 8
_TINY = 1e-300


def squared_mean(residuals: Residuals) -> Floats:
    """(Σe)²/Σe², less what skew explains, summed over the k series of uncorrelated residuals."""
    n, squares = residuals.n, residuals.centred**2
    total = squares.sum(axis=2) + _TINY
    ratios = np.nansum(residuals.values, axis=2) / np.sqrt(total)
    skewness = n**0.5 * np.vecdot(squares, residuals.centred) / (total**1.5 + _TINY)
    squared = _less_skew(ratios, skewness, n) ** 2
    return (squared / (1 + squared / n)).sum(axis=1)


def _less_skew(ratios: Floats, skewness: Floats, n: int) -> Floats:
    """|t|, shrunk where the mean lies on the side of the short tail.

    A skewed sample that lacks its large values has both a low mean and a low variance. The first
    term of the Edgeworth expansion takes about γt²/(3√n) off |t|. So does this logarithm, which
    unlike that keeps rising.
    """
    bend = 2 * _HIDDEN_SKEW * np.maximum(-np.sign(ratios) * skewness, 1e-9) / (3 * n**0.5)
    return np.log1p(bend * np.abs(ratios)) / bend


def lognormal_shortfall(ratios: Floats) -> float:
    """By how many standard errors the mean of these amounts is below 1; ∞ if their tail is short.

    Most samples from a very long tail lack the values that hold its mean, and the skewness too.
    Their logarithms still show the spread, so this is the log of a lognormal mean, μ + σ²/2, over
    its standard error by the delta method.
    """
    logs = np.log(ratios[ratios > 0])
    if (count := len(logs)) < _FEWEST_LOGS:
        return np.inf
    median, share = np.median(logs), count / len(ratios)
    upper = 2 * np.mean(np.maximum(logs - median, 0) ** 2)
    variance = max(logs.var(ddof=1), upper)
    if upper < _LONG_TAIL**2 or variance > _FROM_BELOW * upper:
        return np.inf
    log_mean = np.log(share) + median + variance / 2
    error = np.sqrt((1 - share + variance + 0.75 * variance**2) / count)
    return float(max(-log_mean / error, 0))


def long_run_squared_mean(values: Floats, horizon: int = 1, df: int = 0) -> tuple[float, int]:
    """t² for the mean of an autocorrelated series, and its degrees of freedom.

    The long-run variance is the mean square of the first 0.4·n^(2/3) cosine transforms (Lazarus,
    Lewis, Stock and Watson 2018). For errors that overlap by a `horizon` it takes only those slow
    enough to have the variance of the mean. With `df` = n − 1 this is Student's t.
    """
    present = without_gaps(values)
    n = len(present)
    df = df or min(max(int(0.4 * n ** (2 / 3)), 2), max(n // (2 * horizon), 1))
    spectrum = np.fft.rfft(present, 2 * n)[1 : df + 1]
    cosines = (spectrum * np.exp(-0.5j * np.pi * np.arange(1, df + 1) / n)).real * (2 / n) ** 0.5
    ratio = present.mean() * np.sqrt(n / (cosines**2).mean())
    skewness = skewness_and_kurtosis(Residuals(present[None, None], 0))[0]
    # Overlapping errors are worth n/horizon, which the margin for hidden skew covers at first.
    count = min(n, round(_HIDDEN_SKEW**2 * n / horizon))
    return float(_less_skew(ratio, skewness, count).item() ** 2), df
