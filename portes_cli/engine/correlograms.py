"""Autocorrelations with the bands that they keep to under the null."""

import math
from collections.abc import Sequence

import numpy as np

from portes_cli.arrays import Floats
from portes_cli.engine.scoring import SHOWN_COMPONENTS, Scorer
from portes_cli.results.portest import Correlogram

ALL_PAIRS = "all pairs of series (root mean square)"


def correlograms(
    observed: Floats,
    simulated: Floats | None,
    scorer: Scorer,
    columns: Sequence[str],
    n: int,
    alpha: float,
) -> tuple[Correlogram, ...]:
    """From the scorer's autocorrelation columns. With no replicates, the bands are asymptotic."""
    k, count = len(columns), scorer.max_lag
    lags = tuple(range(scorer.season, count * scorer.season + 1, scorer.season))
    found = []
    for index, name in enumerate([*columns[:SHOWN_COMPONENTS], *[ALL_PAIRS] * (k > 1)]):
        part, pooled = slice(index * count, (index + 1) * count), index == min(k, SHOWN_COMPONENTS)
        if simulated is not None:
            shares = (0, 1 - alpha) if pooled else (alpha / 2, 1 - alpha / 2)
            lower, upper = np.quantile(simulated[:, part], shares, axis=0)
        else:
            from scipy.special import chdtri

            entries = k * k if pooled else 1
            upper = np.full(count, math.sqrt(chdtri(entries, alpha) / (entries * n)))
            lower = -upper
        curves = (observed[part], np.zeros(count) if pooled else lower, upper)
        found.append(Correlogram(name, lags, *(tuple(curve.tolist()) for curve in curves)))
    return tuple(found)
