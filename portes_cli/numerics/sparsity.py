"""Signs of sparse data, such as intermittent demand: a few large values among many small ones."""

import numpy as np

from portes_cli.arrays import Floats, Mask
from portes_cli.numerics.correlation import centre
from portes_cli.numerics.gaps import without_gaps

# Lognormal values have 69% below their mean, and random signs still serve for those.
_ONE_SIDE = 0.75
# A run of zeros among symmetric errors lies on one side of the mean too, but is not skewed.
_SKEWED = 1.0
# Residuals within this share of the range count as equal: a moving average only decays to its mean.
_EQUAL = 1e-3


def is_lopsided(values: Floats) -> Mask:
    """For (..., n): whether most lie on one side of the mean, and a long tail on the other."""
    centred = centre(without_gaps(values))
    squares = centred**2
    third = (squares * centred).mean(axis=-1, keepdims=True)
    is_skewed = np.abs(third[..., 0]) > _SKEWED * squares.mean(axis=-1) ** 1.5
    return np.asarray(is_skewed & ((centred * np.sign(third) < 0).mean(axis=-1) > _ONE_SIDE))


def is_intermittent(values: Floats) -> bool:
    """For (n,): whether most are equal, and the rest lie mainly in the long tail.

    The errors of a product that is launched late are mostly zero too, but lie on both sides.
    """
    present = without_gaps(values)
    rises = (present - np.sort(present)[len(present) // 2]) / np.ptp(present)
    rises *= np.sign(rises.sum())
    above, below = np.mean(rises > _EQUAL), np.mean(rises < -_EQUAL)
    return bool(below <= above and 1 - above - below > _ONE_SIDE)


def mostly_repeats(values: Floats) -> Mask:
    """For (..., n): whether most values equal the one before."""
    present = without_gaps(values)
    return np.asarray(2 * (present[..., 1:] == present[..., :-1]).sum(axis=-1) >= present.shape[-1])
