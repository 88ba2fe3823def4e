"""Signs of sparse data, such as intermittent demand: a few large values among many small ones."""

import numpy as np

from portes_cli.arrays import Floats, Mask
from portes_cli.numerics.correlation import centre
from portes_cli.numerics.gaps import without_gaps

# Lognormal values have 69% below their mean, and random signs still serve for those.
_ONE_SIDE = 0.75
# Residuals within this share of the range count as equal: a moving average only decays to its mean.
_EQUAL = 1e-3
# Of the long tail's sum of squares. An AR(1) of up to 0.3 leaves this much on the other side.
_ECHO = 0.1


def is_lopsided(values: Floats) -> Mask:
    """For (..., n): whether most lie on one side of the mean, and the variance on the other."""
    centred = centre(without_gaps(values))
    squares, below = centred**2, centred < 0
    by_count = below.mean(axis=-1) - 0.5
    by_variance = np.vecdot(squares, ~below) / (squares.sum(axis=-1) + 1e-300) - 0.5
    is_uneven = np.minimum(np.abs(by_count), np.abs(by_variance)) > _ONE_SIDE - 0.5
    return np.asarray(is_uneven & (by_count * by_variance > 0))


def is_intermittent(values: Floats) -> bool:
    """For (n,): whether most are equal, and the rest lie on one side of them, but for echoes.

    The errors of a product that is launched late are mostly zero too, but lie on both sides.
    """
    present = without_gaps(values)
    rises = (present - np.sort(present)[len(present) // 2]) / np.ptp(present)
    rises *= np.sign(rises.sum())
    above, below = rises[rises > _EQUAL], rises[rises < -_EQUAL]
    is_one_sided = len(below) <= len(above) and below @ below <= _ECHO * (above @ above)
    return bool(is_one_sided and 1 - (len(above) + len(below)) / len(rises) > _ONE_SIDE)


def active_span(values: Floats) -> slice:
    """Of (k, n), without the runs of equal rows at the ends, as before a product's launch."""
    changes = np.flatnonzero((values[:, 1:] != values[:, :-1]).any(axis=0))
    return slice(changes[0], changes[-1] + 2) if len(changes) else slice(0, values.shape[1])


def is_sparse(values: Floats) -> bool:
    """For (k, n): whether a few large values of one sign hold the variance of some series."""
    values = without_gaps(values)
    return bool(is_lopsided(values[:, active_span(values)]).any()) or all(
        map(is_intermittent, values)
    )


def mostly_repeats(values: Floats) -> Mask:
    """For (..., n): whether most values equal the one before."""
    present = without_gaps(values)
    return np.asarray(2 * (present[..., 1:] == present[..., :-1]).sum(axis=-1) >= present.shape[-1])
