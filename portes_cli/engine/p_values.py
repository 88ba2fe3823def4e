"""From statistics to p-values: by rank, jointly over lags and tests, and across series."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from portes_cli.arrays import Floats, Ints

# Values this close count as ties. A discrete null repeats the observed value up to rounding.
_TIE = 1e-11
_SCORE_TIE = 1e-9
_COMPARED_VALUES = 1 << 20  # at once, which bounds the memory


class PValues(NamedTuple):
    """For a group of series that share a null. NaN stands where there is none."""

    each: Floats  # (series, columns)
    joint: Floats  # (series,)
    replicates: Sequence[tuple[int, int]] = ()  # for each series, those used and those that failed
    correlations: Floats | None = None  # of the replicates, (replicates, curves, lags)
    left_out: tuple[int, ...] = ()  # the columns that stay out of the verdict
    corrected: bool = False  # every asymptotic law is rough, and the joint p-value allows for it
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()


def _lowered(values: Floats) -> Floats:
    return values - _TIE * np.abs(values)


def monte_carlo_p_values(observed: Floats, simulated: Floats) -> tuple[Floats, Floats]:
    """For observed (series, columns) against one null (replicates, columns): each p, and joint.

    A row's count in a column is the number of rows at least as large. The joint p-value ranks the
    observed row among the replicates by its smallest count, and then by its standardised score.
    The observed row adds at most 1 to a replicate's counts, so only the replicates within 1 of it
    need a second look, and the null is ranked once for any number of series.
    """
    nrep, columns = simulated.shape
    counts = np.empty(observed.shape, dtype=np.int64)
    ranks = np.empty(simulated.shape, dtype=np.int32, order="F")
    for column, values in enumerate(simulated.T):
        order = values.argsort()
        ordered = values[order]
        counts[:, column] = 1 + nrep - ordered.searchsorted(_lowered(observed[:, column]))
        ranks[order, column] = nrep - ordered.searchsorted(_lowered(ordered))
    least, least_ranks = counts.min(axis=1), ranks.min(axis=1)
    by_rank = least_ranks.argsort()
    ahead, through = (least_ranks[by_rank].searchsorted(least + step) for step in (-1, 1))
    means, deviations = _pooled_moments(observed, simulated)
    own_scores = ((observed - means) / deviations).max(axis=1)
    as_extreme = 1 + ahead
    step = max(_COMPARED_VALUES // (columns * int((through - ahead).max(initial=1))), 1)
    for start in range(0, len(observed), step):
        series, places = _ranges(ahead[start : start + step], through[start : start + step])
        series += start
        close = by_rank[places]
        rival_least = (ranks[close] + (observed[series] >= _lowered(simulated[close]))).min(axis=1)
        rival_scores = ((simulated[close] - means[series]) / deviations[series]).max(axis=1)
        wins_tie = (rival_least == least[series]) & (
            rival_scores >= own_scores[series] - _SCORE_TIE
        )
        np.add.at(as_extreme, series[(rival_least < least[series]) | wins_tie], 1)
    return counts / (nrep + 1), as_extreme / (nrep + 1)


def _pooled_moments(observed: Floats, simulated: Floats) -> tuple[Floats, Floats]:
    """Each column's mean and deviation over the replicates and one observed row, for every row."""
    nrep = len(simulated)
    mean = simulated.mean(axis=0)
    squares = nrep * np.array([values.var() for values in simulated.T])
    gaps = observed - mean
    deviations = np.sqrt((squares + gaps**2 * nrep / (nrep + 1)) / (nrep + 1))
    # A column that is constant up to rounding gives every row a score of 0.
    return mean + gaps / (nrep + 1), np.where(deviations > _TIE * np.abs(mean), deviations, np.inf)


def _ranges(starts: Ints, stops: Ints) -> tuple[Ints, Ints]:
    """Every pair (i, j) with starts[i] ≤ j < stops[i]."""
    lengths = stops - starts
    owners = np.repeat(np.arange(len(starts)), lengths)
    return owners, np.arange(len(owners)) + (stops - lengths.cumsum())[owners]


def bonferroni(p_values: Floats) -> Floats:
    """Over each row's p-values that exist; NaN where none does."""
    count = np.isfinite(p_values).sum(axis=1)
    return np.minimum(np.fmin.reduce(p_values, axis=1) * count, 1.0)


def benjamini_hochberg(p_values: Floats, rows: Ints | int | None = None) -> Floats:
    """The q-values. A NaN stays NaN, and is not counted among the tests.

    Monte Carlo p-values are counts over `rows`, and their q-values often equal alpha exactly.
    One division of whole numbers keeps rounding from turning such a verdict.
    """
    order = p_values.argsort()[: np.isfinite(p_values).sum()]
    ranks = np.arange(1, len(order) + 1)
    if rows is None:
        scaled = p_values[order] * (len(order) / ranks)
    else:
        own = np.broadcast_to(rows, len(p_values))[order]
        scaled = np.rint(p_values[order] * own) * len(order) / (own * ranks)
    q_values = np.full(len(p_values), np.nan)
    q_values[order] = np.minimum.accumulate(scaled[::-1])[::-1]
    return q_values
