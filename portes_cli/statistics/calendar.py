"""Score tests of calendar effects. The null hypothesis is that the dates predict nothing.

They take the normal scores of the ranks of the residuals. A calendar regressor may rest on
a few rows, where random signs cannot mimic skew; ranks have none, and no outlier can mask them.
"""

from functools import lru_cache

import numpy as np

from portes_cli.arrays import Floats, Ints
from portes_cli.numerics.gaps import present_times
from portes_cli.numerics.normal import normal_quantiles
from portes_cli.statistics.residuals import Residuals

_NEIGHBOURS = 14  # on each side of a day: two whole weeks, which a yearly wave hardly bends
FEWEST_YEARS = 3  # two large values share a date by chance too often


@lru_cache(maxsize=16)
def _scores_by_rank(n: int) -> Floats:
    return normal_quantiles((np.arange(n) + 0.5) / n)


def normal_scores(values: Floats) -> Floats:
    """On the last axis, with a mean of 0. Ties share their mean score, and a gap has 0."""
    if not (present := present_times(values)).all():
        scores = np.zeros(values.shape)
        scores[..., present] = normal_scores(values[..., present])
        return scores
    n = values.shape[-1]
    order = values.reshape(-1, n).argsort(axis=1)
    order = (order + n * np.arange(len(order))[:, None]).ravel()
    ordered, by_rank = values.ravel()[order], np.tile(_scores_by_rank(n), len(order) // n)
    is_new = np.append(True, ordered[1:] != ordered[:-1])
    is_new[::n] = True
    if not is_new.all():
        ties = is_new.cumsum() - 1
        by_rank = (np.bincount(ties, by_rank) / np.bincount(ties))[ties]
    scores = np.empty(values.size)
    scores[order] = by_rank
    return scores.reshape(values.shape)


def _scores(residuals: Residuals) -> Floats:
    return normal_scores(residuals.values)


def squared_projections(directions: Floats, residuals: Residuals) -> Floats:
    """(batch, count), summed over the k series, for directions (k, count, n) of length 1.

    A refit may have other differences, and so another length. All end at the same time.
    """
    scores = residuals.once(_scores)
    n = min(scores.shape[2], directions.shape[2])
    products = scores[..., -n:].swapaxes(0, 1) @ directions[..., -n:].swapaxes(1, 2)
    return (products**2).sum(axis=0)


def joint_effect(directions: Floats, residuals: Residuals) -> Floats:
    """The Lagrange multiplier statistic of the regressors that these orthonormal ones span."""
    return squared_projections(directions, residuals).sum(axis=1)


def largest_effect(directions: Floats, residuals: Residuals) -> Floats:
    return squared_projections(directions, residuals).max(axis=1)


class DateEffects:
    """Whether the residuals (k, n) stand out on some date of every year.

    Four years give a date only 16 patterns of signs, too few for the wild bootstrap. So each
    residual is measured against the days around it, which takes out a changing mean and variance,
    and the null distribution comes from shuffling the dates.
    """

    def __init__(self, residuals: Floats, dates: Ints, weekdays: Ints) -> None:
        """`dates` are codes, and −1 for a row that is not to count."""
        present = present_times(residuals)
        values, dates, weekdays = residuals[:, present], dates[present], weekdays[present]
        for day in np.unique(weekdays):
            values[:, weekdays == day] -= np.median(values[:, weekdays == day], axis=1)[:, None]
        values = values - np.median(_around(values), axis=2)
        # Roots, so that holidays close together do not hide each other; a median could be 0.
        values /= _around(np.sqrt(np.abs(values))).mean(axis=2) ** 2 + 1e-300
        codes, counts = np.unique(dates, return_counts=True)
        is_tested = (counts >= FEWEST_YEARS) & (codes >= 0)
        self.dates, self._counts = codes[is_tested], counts[is_tested]
        rows = np.flatnonzero(np.isin(dates, self.dates))
        rows = rows[dates[rows].argsort(kind="stable")]
        self._scores = normal_scores(values[:, rows]) if len(rows) else values[:, rows]

    def _by_date(self, scores: Floats) -> Floats:
        sums = np.add.reduceat(scores, self._counts.cumsum() - self._counts, axis=-1)
        return (sums**2).sum(axis=-2) / self._counts

    @property
    def squares(self) -> Floats:
        """For each of `dates`, about a χ² with k degrees of freedom."""
        return self._by_date(self._scores)

    def shuffled(self, rng: "np.random.Generator", size: int) -> Floats:
        """Draws of the largest of `squares` under the null hypothesis."""
        orders = (rng.permutation(self._scores.shape[1]) for _ in range(size))
        return np.array([self._by_date(self._scores[:, order]).max() for order in orders])


def _around(values: Floats) -> Floats:
    """(k, n, window)."""
    padded = np.pad(values, ((0, 0), (_NEIGHBOURS, _NEIGHBOURS)), mode="reflect")
    return np.lib.stride_tricks.sliding_window_view(padded, 2 * _NEIGHBOURS + 1, axis=1)
