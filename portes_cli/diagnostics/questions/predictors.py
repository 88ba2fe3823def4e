"""Other series. The null hypothesis is that neither their present nor their past predicts anything.

The columns of --against, and the model's regressors at the lags that it lacks, are prewhitened
(Box and Jenkins 1970). So are the residuals, if they need it (Haugh 1976): two persistent series
are correlated by chance far more often than two white ones.
"""

from collections.abc import Iterable, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from portes_cli.arrays import Floats
from portes_cli.diagnostics.advice.repairs import Repair
from portes_cli.diagnostics.case import Case
from portes_cli.diagnostics.masking import as_tested
from portes_cli.diagnostics.prewhitening import filtered, prewhitened, standardised
from portes_cli.diagnostics.questions.base import Question, Subject
from portes_cli.engine.lags import predictors_of
from portes_cli.engine.regressor_names import lagged_name
from portes_cli.messages import Message
from portes_cli.numerics.normal import normal_quantile
from portes_cli.results.check_fields import Figure, Topic
from portes_cli.results.report import listing
from portes_cli.results.verdict import Correlogram
from portes_cli.series import Series
from portes_cli.statistics import cross_correlation
from portes_cli.statistics.base import Statistic, measure
from portes_cli.statistics.clipping import clipped, clipping_limits
from portes_cli.statistics.cross_correlation import CrossCorrelations, sums_and_variances
from portes_cli.statistics.residuals import Residuals

_USUAL_LAGS, _MOST_LAGS, _ROWS_A_LAG = 12, 24, 5
# Columns that the user names get two thirds of the verdict's level, and the model's own a sixth.
# A season has most of the rest, where it is asked about.
_WEIGHT, _WEIGHT_WITHOUT_SEASON, _OF_OWN_REGRESSORS = 8.5, 2.0, 0.12
_STATISTICS = {
    "the largest cross-correlation": (cross_correlation.largest_lag, 0.45),
    "the largest distributed lag": (cross_correlation.largest_distributed_lag, 0.5),
    "the sum of the cross-correlations": (cross_correlation.largest_portmanteau, 0.05),
}
_MOST_NAMED, _MOST_DRAWN = 3, 6


class Lead(NamedTuple):
    """A column that predicts the residuals."""

    column: str
    lag: int
    correlation: float
    of: int  # the tested column

    @property
    def regressor(self) -> str:
        """As --exog spells it."""
        return lagged_name(self.column, self.lag)


class Comparison:
    """The residuals and the other columns, both as they are correlated."""

    def __init__(self, series: Series, residuals: Floats, periods: Sequence[int]) -> None:
        self.residuals = tested = as_tested(series, residuals)
        self._ar, first = np.zeros(0), series.horizon if series.horizon > 1 else 0
        # A filter would bring in errors that the forecasts could not have known.
        if not first:
            whitened = [prewhitened(row, periods, with_terms=False) for row in tested]
            self._ar = max((one.ar for one in whitened), key=len)
            if len(self._ar):
                self.residuals = np.array([one.values for one in whitened])
        n = residuals.shape[1]
        longest = max([_USUAL_LAGS, *(period for period in periods if period <= _MOST_LAGS)])
        self.lags = first + np.arange(min(longest, (n - first) // _ROWS_A_LAG) + 1)
        self.names, self._levels, rows, asked = [], [], [], []
        for name, values, in_model, _ in predictors_of(series):
            row, lags = self._prepared(values, periods)
            if (
                row.any()
                and (is_asked := np.isin(self.lags, lags) & ~np.isin(self.lags, in_model)).any()
            ):
                self.names.append(name)
                self._levels.append(values)
                rows.append(row)
                asked.append(is_asked)
        self._rows, self._asked = np.array(rows), np.array(asked)

    def _prepared(self, values: Floats, periods: Sequence[int]) -> tuple[Floats, Sequence[int]]:
        """With the lags that can be told apart.

        Its own filter would leave little of a dummy, and nothing of a trend or a cycle. These take
        the residuals' filter, as a regressor does in generalised least squares.
        """
        own = prewhitened(values, periods, with_terms=True)
        if not own.is_noise:
            return filtered(values, self._ar), self.lags[:1].tolist()
        present = values[~np.isnan(values)]
        if ((present == present.min()) | (present == present.max())).all():
            return filtered(values, self._ar), self.lags.tolist()
        if np.isfinite(limit := clipping_limits(own.values)).all():
            row = clipped(own.values, limit)
            return row - row.mean(), self.lags.tolist()
        return own.values, self.lags.tolist()

    @property
    def is_whitened(self) -> bool:
        return bool(len(self._ar))

    def cross(self) -> CrossCorrelations:
        return CrossCorrelations(self._rows, self.lags, self._asked)

    def correlations(self, rows: Floats | None = None) -> tuple[Floats, Floats]:
        """With their standard errors, both (k, m, lags)."""
        rows = self._rows if rows is None else rows
        centred = Residuals(self.residuals[None], 0).centred[0]
        sums, variances = sums_and_variances(centred, rows, self.lags)
        lengths = np.linalg.norm(rows[:, -centred.shape[1] - self.lags[-1] :], axis=1)
        scales = np.outer(np.linalg.norm(centred, axis=1), lengths)[..., None]
        return sums / scales, np.sqrt(variances) / scales

    def leads(self) -> list[Lead]:
        """The strongest, and then any that pass Bonferroni's bound at 5%."""
        squares = self.cross().squares(Residuals(self.residuals[None], 0))[0]
        single, correlations = squares[:, 0], self.correlations()[0]
        of, _, column, _ = np.unravel_index(squares.argmax(), squares.shape)
        # The level of a persistent column tells its lag better than its innovations do.
        level = np.divide(*self.correlations(filtered(self._levels[column], self._ar)[None]))[of, 0]
        lag = (np.maximum(level**2, single[of, column]) * self._asked[column]).argmax()
        bound = normal_quantile(1 - 0.025 / (len(single) * self._asked.sum())) ** 2
        others = sorted(np.argwhere(single > bound).tolist(), key=lambda at: -single[tuple(at)])
        found: dict[tuple[int, int], Lead] = {}
        for i, j, place in [[int(of), int(column), int(lag)], *others]:
            lead = Lead(self.names[j], int(self.lags[place]), float(correlations[i, j, place]), i)
            found.setdefault((j, place), lead)
        return list(found.values())[:_MOST_NAMED]


def leads(case: Case) -> list[Lead]:
    """For a rejection: the columns and lags to blame, the likeliest first."""
    return case.once(_comparison).leads()


def _comparison(case: Case) -> Comparison:
    return Comparison(case.series, case.residuals, case.evidence.periods)


class Predictors(Question):
    topic = Topic(
        "predictors",
        "Do other columns, or their lags, predict them?",
        "a dependence on another column",
        True,
        about_white_noise=False,
    )

    def statistics(self, subject: Subject) -> list[Statistic]:
        predictors = predictors_of(subject.series)
        if not predictors:
            return []
        comparison = Comparison(subject.series, subject.fitted.residuals, subject.periods)
        if not comparison.names:
            return []
        weight = _WEIGHT if subject.periods else _WEIGHT_WITHOUT_SEASON
        weight *= 1 if any(one.is_named for one in predictors) else _OF_OWN_REGRESSORS
        cross, observed = comparison.cross(), Residuals(comparison.residuals[None], 0)
        return subject.resistant(
            [
                measure(
                    name,
                    partial(compute, cross),
                    weight=weight * share,
                    # The replicates are white already.
                    observed=compute(cross, observed).item() if comparison.is_whitened else None,
                )
                for name, (compute, share) in _STATISTICS.items()
            ]
        )

    def warnings(self, subject: Subject) -> list[Message]:
        named = [one for one in subject.series.predictors if one.is_named]
        return [
            Message("unanswered", f"predictors leaves out {one.name!r}, which is constant")
            for one in named
            if not standardised(one.values).any()
        ]

    def finding(self, case: Case) -> str:
        found = leads(case)
        causes = [
            f"{one.column!r} at lag {one.lag} ({one.correlation:.2f}{case.of(one.of)})"
            for one in found
        ]
        return (
            f"The {case.subject} are correlated with {listing(causes)}, after prewhitening. "
            f"In --exog, that is {','.join(one.regressor for one in found)}."
        )

    def no_finding(self, case: Case) -> str:
        comparison = case.once(_comparison)
        names, (first, last) = list(map(repr, comparison.names)), comparison.lags[[0, -1]]
        if len(names) > _MOST_NAMED:
            names = [f"any of {len(names)} columns"]
        lacking = " that the model lacks" if case.series.exog_names else ""
        columns = listing(names, "or")
        return f"No sign of a correlation with {columns}, at lags {first} to {last}{lacking}."

    def repairs(self, case: Case) -> Iterable[Repair]:
        return [Repair.adding_regressor(lead.column, lead.lag) for lead in leads(case)]

    def figures(self, case: Case) -> list[Figure]:
        comparison = case.once(_comparison)
        values, errors = comparison.correlations()
        bands = normal_quantile(1 - case.plan.alpha / 2) * errors
        strengths = np.abs(values / errors).max(axis=2)
        lags, figures = tuple(comparison.lags.tolist()), []
        for at in np.sort((-strengths).argsort(axis=None)[:_MOST_DRAWN]).tolist():
            i, j = divmod(at, len(comparison.names))
            name, parts = comparison.names[j], (values[i, j], -bands[i, j], bands[i, j])
            figures.append(
                Figure(
                    f"Cross-correlations{case.of(i)} with {name!r}",
                    "by its lag, after prewhitening.",
                    Correlogram(name, lags, *(tuple(part.tolist()) for part in parts)),
                )
            )
        return figures
