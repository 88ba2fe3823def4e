"""Maximising a likelihood by multistart, for the observed series and for its replicates."""

from typing import NamedTuple

import numpy as np

from portes_cli.arrays import Floats
from portes_cli.kernel.likelihood import Likelihood
from portes_cli.kernel.optimiser import Bounds, Optimum, minimise

# A search stops when the log-likelihood has less than this to gain. For a replicate, that is some
# thousandths of its statistic's standard deviation, which no Monte Carlo p-value can resolve.
OBSERVED_TOLERANCE = 1e-10
REPLICATE_TOLERANCE = 1e-3
OBSERVED_ITERATIONS = 500
_REPLICATE_ITERATIONS = 200
_LAST_ITERATIONS = 20
COARSE_TOLERANCE = 1e-4
# A second local maximum counts if it is this close in log-likelihood, and this far off
# in some parameter.
_CLOSE_LIKELIHOOD, _DISTINCT_PARAMETER = 3.0, 0.2


def replicate_tolerance(parameters: int) -> float:
    """The statistics vary more as the parameters grow in number."""
    return REPLICATE_TOLERANCE * max(parameters - 8, 1)


class Maximum(NamedTuple):
    """The fit of the observed series, and where else the search of a replicate must start.

    Where there are several local maxima, the highest leaves whiter residuals than the nearest.
    Replicates that did not get the same search would make every p-value too large.
    """

    point: Floats
    value: float  # of the negative log-likelihood
    curvature: Floats
    converged: bool
    other_starts: Floats
    local_maxima: Floats  # (count, parameters) the others, highest first

    @property
    def searches(self) -> int:
        """How many each replicate takes."""
        return 1 + len(self.other_starts)

    def refit(self, likelihood: Likelihood, bounds: Bounds, truth: Floats | None = None) -> Optimum:
        """For replicates made from the parameters `truth`, if not from the estimates."""
        starts = np.vstack([self.point if truth is None else truth, self.other_starts])
        return minimise(
            likelihood,
            np.tile(starts, (likelihood.members, 1)),
            bounds,
            replicate_tolerance(starts.shape[1]),
            _REPLICATE_ITERATIONS,
            tries=self.searches,
        )


def highest_maximum(
    likelihood: Likelihood, starts: Floats, bounds: Bounds, tolerance: float = OBSERVED_TOLERANCE
) -> Maximum:
    """Search coarsely from every start, then finish from the best."""
    best, other_starts, local_maxima = starts, starts[:0], starts[:0]
    if len(starts) > 1:
        found = minimise(likelihood, starts, bounds, COARSE_TOLERANCE, OBSERVED_ITERATIONS // 5)
        best = found.parameters[[found.value.argmin()]]
        far = np.abs(found.parameters - best).max(axis=1) > _DISTINCT_PARAMETER
        is_other = far & (found.value < found.value.min() + _CLOSE_LIKELIHOOD)
        if is_other.any():
            other_starts = starts
            local_maxima = found.parameters[is_other][found.value[is_other].argsort()]
    optimum = minimise(likelihood, best, bounds, tolerance, OBSERVED_ITERATIONS)
    if not optimum.converged[0]:
        # A ridge that runs into a corner of the bounds can keep rising, but by next to nothing.
        optimum = minimise(
            likelihood, optimum.parameters, bounds, COARSE_TOLERANCE, _LAST_ITERATIONS
        )
    point, value, curvature, converged = (part[0] for part in optimum)
    return Maximum(point, float(value), curvature, bool(converged), other_starts, local_maxima)
