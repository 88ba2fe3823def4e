"""From statistics to p-values: by rank, jointly over lags and tests, and across series."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from portes_cli.arrays import Floats, Ints, Mask
from portes_cli.numerics.normal import rough_log_tail
from portes_cli.statistics.base import Statistic

# Values this close count as ties. A discrete null repeats the observed value up to rounding.
_TIE = 1e-11
_SCORE_TIE = 1e-9
_COMPARED_VALUES = 1 << 20  # at once, which bounds the memory


class PValues(NamedTuple):
    """A row for each null hypothesis that was tested. NaN stands where there is no value."""

    each: Floats  # (rows, columns); with weights, see `joint_p_values`
    joint: Floats  # (rows,)
    replicates: Sequence[Sequence[int]] = ()  # for each row, those used and those that failed
    correlations: Floats | None = None  # of the replicates, (replicates, curves, lags)
    left_out: tuple[int, ...] = ()  # the columns that stay out of the verdict
    corrected: bool = False  # every column is size-distorted, and the joint p-value allows for it
    notes: tuple[str, ...] = ()


class Weights(NamedTuple):
    logs: Floats  # (rows, columns); −∞ leaves a column out of that row's hypothesis
    is_square: Mask  # (columns,)
    known: Floats | float = np.nan  # (columns,): the p-values that need no replicates

    @classmethod
    def of(cls, statistics: Sequence[Statistic], hypotheses: Sequence[Sequence[int]]) -> "Weights":
        logs = np.full((len(hypotheses), len(statistics)), -np.inf)
        for row, places in zip(logs, hypotheses, strict=True):
            row[list(places)] = np.log([statistics[place].weight for place in places])
        known = np.array([statistic.p_value for statistic in statistics], dtype=float)
        return cls(logs, np.array([statistic.is_square for statistic in statistics]), known)

    def of_rows(self, rows: Ints) -> "Weights":
        return self._replace(logs=self.logs[rows])


def joint_p_values(
    observed: Floats, simulated: Floats, weights: Weights | None = None
) -> tuple[Floats, Floats]:
    """For observed (rows, columns) against one null (replicates, columns): each p, and joint.

    The joint p-value is the share of all rows, the observed one among them, whose smallest p-value
    is as small as the observed row's (Westfall and Young 1993). Every row is treated alike, so it
    is exact. A column's own p-value is its rank. Weights need finer values than ranks have: then it
    is a smooth tail over the weight, which only shares out the power, and is given as a logarithm.
    """
    if weights is None:
        each, as_extreme = _by_rank(observed, simulated)
    else:
        each, as_extreme = _by_weighted_tail(observed, simulated, weights)
    return each, as_extreme / (len(simulated) + 1)


def _by_weighted_tail(observed: Floats, simulated: Floats, weights: Weights) -> tuple[Floats, Ints]:
    """The observed rows are one series. The cube root of a χ² is close to normal."""
    rows = np.vstack([observed[:1], simulated])
    values = np.where(weights.is_square, np.cbrt(rows), rows)
    means, deviations = values.mean(axis=0), values.std(axis=0)
    # A statistic that only rounding moves has nothing to say.
    deviations = np.where(deviations > _SCORE_TIE * (1 + np.abs(means)), deviations, np.inf)
    is_ranked = np.isnan(weights.known)
    tails = np.maximum(rough_log_tail((values - means) / deviations), _least_log_tails(values))
    tails = np.where(is_ranked, tails, np.inf)
    least = np.array([(tails - logs).min(axis=1) for logs in weights.logs])
    known = np.where(is_ranked | np.isinf(weights.logs), 1, weights.known).min(axis=1)
    as_extreme = np.minimum(
        (least <= least[:, :1] + _SCORE_TIE).sum(axis=1), np.ceil(known * len(rows)).astype(int)
    )
    return np.where(is_ranked, tails[0], np.log(weights.known)) - weights.logs, as_extreme


def _least_log_tails(values: Floats) -> Floats:
    """Half the share of rows that are larger.

    In sparse data a statistic has a far heavier tail than the normal one, and would otherwise take
    the level from all the others.
    """
    ordered = _lowered(np.sort(values.T))
    places = [own.searchsorted(x, "right") for own, x in zip(ordered, values.T, strict=True)]
    logs = np.append(np.log(np.arange(len(values), 0, -1) / (2 * len(values))), -np.inf)
    return np.asarray(logs[np.transpose(places)])


def _lowered(values: Floats) -> Floats:
    return values - _TIE * np.abs(values)


def _by_rank(observed: Floats, simulated: Floats) -> tuple[Floats, Ints]:
    """A row's count in a column is the number of rows at least as large.

    Rows are ordered by their smallest count, and then by their largest standardised score.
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
        other_least = (ranks[close] + (observed[series] >= _lowered(simulated[close]))).min(axis=1)
        other_scores = ((simulated[close] - means[series]) / deviations[series]).max(axis=1)
        wins_tie = (other_least == least[series]) & (
            other_scores >= own_scores[series] - _SCORE_TIE
        )
        np.add.at(as_extreme, series[(other_least < least[series]) | wins_tie], 1)
    return counts / (nrep + 1), as_extreme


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
