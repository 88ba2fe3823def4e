"""Outliers. The null hypothesis is that no time has an additive outlier or a shift of the level.

The statistic is the largest t-ratio of their regressors (Chang, Tiao and Chen 1988), ranked by the
parametric bootstrap. It is no part of the verdict.
"""

from collections.abc import Iterable, Sequence
from functools import partial

import numpy as np

from portes_cli import defaults
from portes_cli.arrays import Floats
from portes_cli.diagnostics.advice import repairs
from portes_cli.diagnostics.advice.repairs import Repair
from portes_cli.diagnostics.case import Case
from portes_cli.diagnostics.questions.base import Question, Subject
from portes_cli.models.events.outliers import KINDS, Detected
from portes_cli.models.events.scan import Scan
from portes_cli.results.check_fields import Topic
from portes_cli.results.report import listing
from portes_cli.statistics.base import Statistic, measure
from portes_cli.statistics.residuals import Residuals

_MOST_NAMED = 10
# A single value with a smaller t-ratio than this leaves a fit much as it is.
_DISTORTING = 6


class Outliers(Question):
    topic = Topic(
        "outliers", "Are there outliers, level shifts or temporary changes?", "outliers", False
    )

    def statistics(self, subject: Subject) -> list[Statistic]:
        if (report := subject.outliers) is None:
            return []
        largest = partial(_largest_ratio, report.scans)
        return [measure("the largest t-ratio", largest, observed=report.largest_ratio)]

    def innov(self, subject: Subject) -> str:
        return subject.model.default_distribution.dist if subject.model else defaults.INNOV

    def finding(self, case: Case) -> str:
        found = case.evidence.outliers.lacking
        text = _listed(found, case, "At least " * case.evidence.outliers.is_cut_short)
        if case.has_few_outliers:
            return text
        return f"{text} So many suggest heavy tails, heteroskedasticity or holidays."

    def no_finding(self, case: Case) -> str:
        if searched := case.evidence.outliers.searched:
            return f"None is left beside those that the model took in. {_listed(searched, case)}"
        model = case.evidence.model
        beyond = ", beyond those in the model" if model and model.events.outliers else ""
        return f"No sign of an outlier, a level shift or a temporary change{beyond}."

    def repairs(self, case: Case) -> Iterable[Repair]:
        """Outliers that do not explain a changing variance may be its effect."""
        found = case.evidence.outliers.lacking if case.has_few_outliers else ()
        distorts = any(one.outlier.kind == "ls" or abs(one.ratio) > _DISTORTING for one in found)
        return [repairs.OUTLIERS] if distorts and "variance" not in case.rejected else []


def _largest_ratio(scans: Sequence[Scan], residuals: Residuals) -> Floats:
    return np.max([scan.largest(residuals.values[:, at]) for at, scan in enumerate(scans)], axis=0)


def _listed(found: Sequence[Detected], case: Case, at_least: str = "") -> str:
    named = sorted(found, key=lambda one: -abs(one.ratio))[:_MOST_NAMED]
    named, sentences = [one for one in found if one in named], []
    for kind in ("ls", "tc", "ao"):
        if own := [_described(one, case) for one in named if one.outlier.kind == kind]:
            sentences.append(f"{KINDS[kind].capitalize()}{'s' * (len(own) > 1)}: {listing(own)}.")
    if more := len(found) - len(named):
        sentences.append(f"{at_least}{more} more are in the JSON and HTML output.")
    return " ".join(sentences)


def _described(one: Detected, case: Case) -> str:
    size = f"{one.size:+.3g}" if abs(one.size) < 1000 else f"{one.size:+.0f}"
    unit = " sd" * one.is_standardised
    ratio = f"{one.ratio:.1f}" if abs(one.ratio) < 1000 else f"{one.ratio:.1e}"
    # With no time column, the name counts the values, and other findings the rows of the source.
    row = case.series.rows[one.place]
    at = f"row {row}, " if case.series.times is None and str(row) != one.outlier.time else ""
    return f"{one.outlier.name}{case.of(one.column)} ({at}{size}{unit}, t = {ratio})"
