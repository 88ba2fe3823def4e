"""The null hypothesis is that the errors have the model's distribution: normal, unless it says so.

The statistic is Jarque and Bera's (1980), ranked by the parametric bootstrap. It bears on forecast
intervals, and not on the verdict.
"""

from collections.abc import Iterable

import numpy as np

from portes_cli import defaults
from portes_cli.diagnostics.advice import repairs
from portes_cli.diagnostics.advice.repairs import Repair
from portes_cli.diagnostics.case import Case
from portes_cli.diagnostics.questions.base import Question, Subject
from portes_cli.numerics.gaps import centre_present
from portes_cli.results.check_fields import Topic
from portes_cli.results.report import listing
from portes_cli.statistics.base import Statistic, measure
from portes_cli.statistics.normality import total_jarque_bera

_NAMED, _FAR = 3, 2.5  # values, and standard deviations


class Normality(Question):
    topic = Topic("normality", "Are the tails heavy or skewed?", "heavy tails or skewness", False)

    def statistics(self, subject: Subject) -> list[Statistic]:
        return [measure("jarque-bera", total_jarque_bera)]

    def innov(self, subject: Subject) -> str:
        return subject.model.default_distribution.dist if subject.model else defaults.INNOV

    def finding(self, case: Case) -> str:
        column, skewness, kurtosis = case.shape
        faults = []
        is_skewed = abs(skewness) > 2 * (6 / case.length) ** 0.5
        if case.has_heavy_tails or not is_skewed:
            faults.append(
                f"{'light' if kurtosis < 3 else 'heavy'}-tailed (kurtosis {kurtosis:.1f})"
            )
        if is_skewed:
            faults.append(f"skewed to the {'right' if skewness > 0 else 'left'} ({skewness:.2f})")
        subject = case.subject + case.of(column)
        text = f"For {self._distribution(case)}, the {subject} are {listing(faults)}."
        scores = centre_present(case.residuals[column]) / np.nanstd(case.residuals[column])
        largest = np.argsort(-np.abs(scores), kind="stable")[:_NAMED].tolist()
        far = [
            f"{case.when(at)} ({scores[at]:+.1f} sd)" for at in largest if abs(scores[at]) > _FAR
        ]
        return f"{text} The most extreme are at {listing(far)}." if far else text

    def no_finding(self, case: Case) -> str:
        return f"The tails are consistent with {self._distribution(case)}."

    def _distribution(self, case: Case) -> str:
        name = case.evidence.answers[self.topic.name].innov
        return "a normal distribution" if name == "gaussian" else f"the model's {name} distribution"

    def repairs(self, case: Case) -> Iterable[Repair]:
        is_explained = self.topic.name in case.explained
        return (repairs.LOGARITHM, repairs.OUTLIERS if is_explained else repairs.HEAVIER_TAILS)
