"""When a Monte Carlo test may stop before `nrep` (after Besag and Clifford 1991).

The rule is valid at every level: a p-value of at most α implies one at the first look B with
10/(B + 1) ≤ α, which is a test of fixed size.
"""

import numpy as np

from portes_cli.arrays import Floats, Mask

_FIRST_LOOK = 24
# With more rows than this as extreme as the observed one, p is known to within about a third.
ENOUGH_EXTREMES = 10


def looks(nrep: int) -> list[int]:
    """24, 49, 99, 199, ... and `nrep`: with the observed one, the rows double each time."""
    found, look = [], _FIRST_LOOK
    while look < nrep:
        found.append(look)
        look = 2 * look + 1
    return [*found, nrep]


def is_settled(joint_p_values: Floats, replicates: int) -> Mask:
    return np.rint(joint_p_values * (replicates + 1)) > ENOUGH_EXTREMES
