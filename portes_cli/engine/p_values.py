"""From statistics to p-values: by rank, jointly over lags and tests, and across series."""

import numpy as np

from portes_cli.arrays import Floats, Ints

# Values this close count as ties. A discrete null repeats the observed value up to rounding.
_TIE = 1e-11


def _lowered(values: Floats) -> Floats:
    return values - _TIE * np.abs(values)


def monte_carlo_p_values(observed: Floats, simulated: Floats) -> tuple[Floats, Floats]:
    """For observed (series, columns) against one null (replicates, columns): each p, and joint.

    The joint p-value ranks the observed row among the replicates by its smallest p-value. A
    replicate's count of rows at least as large gains 1 in a column where the observed row is
    one of them. That matters only to replicates that tie with the observed row's smallest count,
    so the null is ranked once and serves any number of series.
    """
    nrep = len(simulated)
    counts = np.empty(observed.shape, dtype=np.int64)
    ranks = np.empty(simulated.shape, dtype=np.int32, order="F")
    for column, values in enumerate(simulated.T):
        order = values.argsort()
        ordered = values[order]
        counts[:, column] = 1 + nrep - ordered.searchsorted(_lowered(observed[:, column]))
        ranks[order, column] = nrep - ordered.searchsorted(_lowered(ordered))
    least, least_ranks = counts.min(axis=1), ranks.min(axis=1)
    by_rank = least_ranks.argsort()
    below, through = (least_ranks[by_rank].searchsorted(least, side) for side in ("left", "right"))
    series, places = _ranges(below, through)
    tied = by_rank[places]
    overtaken = observed[series] >= _lowered(simulated[tied])
    still_tied = ((ranks[tied] + overtaken).min(axis=1) <= least[series]).astype(float)
    as_extreme = 1 + below + np.bincount(series, still_tied, len(observed))
    return counts / (nrep + 1), as_extreme / (nrep + 1)


def _ranges(starts: Ints, stops: Ints) -> tuple[Ints, Ints]:
    """Every pair (i, j) with starts[i] ≤ j < stops[i]."""
    lengths = stops - starts
    owners = np.repeat(np.arange(len(starts)), lengths)
    return owners, np.arange(len(owners)) + (stops - lengths.cumsum())[owners]


def bonferroni(p_values: Floats) -> Floats:
    """Over each row's p-values that exist; NaN where none does."""
    count = np.isfinite(p_values).sum(axis=1)
    return np.minimum(np.fmin.reduce(p_values, axis=1) * count, 1.0)


def benjamini_hochberg(p_values: Floats, rows: int | None = None) -> Floats:
    """The q-values. A NaN stays NaN, and is not counted among the tests.

    Monte Carlo p-values are counts over `rows`, and their q-values often equal alpha exactly.
    One division of whole numbers keeps rounding from turning such a verdict.
    """
    order = p_values.argsort()[: np.isfinite(p_values).sum()]
    ranks = np.arange(1, len(order) + 1)
    if rows is None:
        scaled = p_values[order] * (len(order) / ranks)
    else:
        scaled = np.rint(p_values[order] * rows) * len(order) / (rows * ranks)
    q_values = np.full(len(p_values), np.nan)
    q_values[order] = np.minimum.accumulate(scaled[::-1])[::-1]
    return q_values
