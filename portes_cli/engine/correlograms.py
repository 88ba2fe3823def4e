"""Autocorrelations with their pointwise bands under the null."""

from collections.abc import Sequence

import numpy as np

from portes_cli.arrays import Floats
from portes_cli.engine.scoring import SHOWN_COMPONENTS, Scorer
from portes_cli.results.portest_fields import Correlogram

ALL_PAIRS = "all pairs of series (root mean square)"
# With fewer replicates than this beyond it, a sample quantile makes a ragged and narrow band.
_FEWEST_IN_TAIL = 4


def correlograms(
    observed: Floats,
    simulated: Floats | None,
    scorer: Scorer,
    columns: Sequence[str],
    gap_scales: Floats,
) -> tuple[Correlogram, ...]:
    """From the scorer's curves (curves, lags). With no replicates, the bands are asymptotic."""
    k, count, season, alpha = scorer.k, scorer.max_lag, scorer.plan.season, scorer.plan.alpha
    lags = tuple(range(season, count * season + 1, season))
    names = [*columns[:SHOWN_COMPONENTS], ALL_PAIRS]
    found = []
    for index, values in enumerate(observed):
        pooled = index == len(names) - 1
        if simulated is not None:
            lower, upper = _band(simulated[:, index], alpha if pooled else alpha / 2)
        else:
            from scipy.special import chdtri

            entries = k * k if pooled else 1
            upper = np.sqrt(gap_scales * chdtri(entries, alpha) / (entries * scorer.n))
            lower = -upper
        curves = (values, np.zeros(count) if pooled else lower, upper)
        found.append(Correlogram(names[index], lags, *(tuple(curve.tolist()) for curve in curves)))
    return tuple(found)


def _band(simulated: Floats, tail: float) -> Floats:
    """The values with this share of the replicates below, and above."""
    if tail * len(simulated) >= _FEWEST_IN_TAIL or len(simulated) == 1:
        return np.asarray(np.quantile(simulated, (tail, 1 - tail), axis=0))
    from statistics import NormalDist

    reach = -NormalDist().inv_cdf(tail) * simulated.std(axis=0, ddof=1)
    return np.asarray(simulated.mean(axis=0) + np.array([-reach, reach]))
