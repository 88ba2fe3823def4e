"""Fisher's (1929) test for a hidden cycle.

The null is Gaussian white noise, under which the reference is exact. It makes no allowance for
a fitted model.
"""

import numpy as np

from portes_cli.arrays import Floats, Ints
from portes_cli.numerics.tails import fisher_tail
from portes_cli.statistics.residuals import Residuals


def _ordinates(n: int) -> int:
    return (n - 1) // 2


def fisher_g(residuals: Residuals, lags: Ints) -> Floats:
    """The largest share of the periodogram."""
    transform = np.fft.rfft(residuals.centred[:, 0])
    power = transform.real**2 + transform.imag**2
    inner = power[:, 1 : _ordinates(residuals.n) + 1]
    total = inner.sum(axis=1, keepdims=True)
    # A series that only alternates leaves nothing but rounding in these ordinates.
    total[total < 1e-20 * power[:, -1:]] = np.nan
    return inner.max(axis=1, keepdims=True) / total


def fisher_g_tail(values: Floats, n: int) -> Floats:
    return np.array([fisher_tail(share, _ordinates(n)) for share in values.tolist()])
