"""Serial correlation. The null hypothesis is that the short lags, seasonal ones apart, have none.

The statistics are weighted Ljung–Box sums (Fisher and Gallagher 2012), ranked by the wild bootstrap
(Wu 1986; Gonçalves and Kilian 2004).
"""

from collections.abc import Iterable
from functools import partial

import numpy as np

from portes_cli.arrays import Floats
from portes_cli.diagnostics import horizon
from portes_cli.diagnostics.advice import repairs
from portes_cli.diagnostics.advice.repairs import Repair
from portes_cli.diagnostics.case import Case
from portes_cli.diagnostics.features import SHORT_LAGS, lags_text, longest_short_lag
from portes_cli.diagnostics.questions.base import Question, Subject
from portes_cli.diagnostics.warnings.overlooked import lone_lag
from portes_cli.results.check_fields import Topic
from portes_cli.statistics.base import Statistic, measure
from portes_cli.statistics.box_pierce import weighted_maximum, weighted_sum

# A fault at the first lags drowns in a long sum, and one at a late lag is past a short one.
_SPANS = (2, 8, SHORT_LAGS)
# Every sum gives the last lags next to no weight. This share finds a strong one of them.
_OF_LONE_LAG = 0.02
# White noise has a lag beyond this many standard errors in about one series in forty.
_NOTABLE_ERRORS = 3.0


class Autocorrelation(Question):
    topic = Topic(
        "autocorrelation", "Is there serial correlation at short lags?", "autocorrelation", True
    )

    def statistics(self, subject: Subject) -> list[Statistic]:
        if subject.series.horizon > 1:
            return subject.resistant(
                horizon.autocorrelation_statistics(subject.series, subject.periods)
            )
        n = subject.length
        lags = np.arange(1, longest_short_lag(n) + 1)
        counted = np.array([all(lag % s for s in subject.periods) for lag in lags]) / (n - lags)
        spans = sorted({min(span, len(lags)) for span in _SPANS})
        sums = [
            measure(
                f"the autocorrelation up to lag {span}",
                partial(weighted_sum, _falling(span, len(lags)) * counted),
                weight=1 / len(spans),
                weights=partial(_falling, span),
            )
            for span in spans
        ]
        largest = partial(weighted_maximum, counted)
        lone = measure("the largest autocorrelation", largest, weight=_OF_LONE_LAG)
        return subject.resistant([*sums, lone])

    def finding(self, case: Case) -> str:
        lags = lags_text(case.short_lags)
        text = f"The {case.subject} are autocorrelated, most of all at {lags}{case.clipping}."
        if case.series.horizon > 1:
            return (
                f"{text} The earlier of two such errors was known when the later forecast was made."
            )
        if case.subject == "errors" and not case.series.horizon:
            return f"{text} If the forecasts are several steps ahead, say so with --horizon."
        if case.looks_nonstationary:
            return f"{text} They look non-stationary, as a level or a price does."
        return text

    def no_finding(self, case: Case) -> str:
        if case.series.horizon > 1:
            first, last = horizon.short_lags(case.series)[[0, -1]]
            apart = "" if case.series.windows is None else " between windows"
            return f"No sign of autocorrelation{apart} at lags {first} to {last}."
        count = longest_short_lag(case.length)
        curves = case.evidence.pictures.correlograms
        largest = max(abs(value) for curve in curves for value in curve.values)
        # The pictures clear most series, and spare a batch the standard errors.
        if (case.clipping or largest * case.length**0.5 > _NOTABLE_ERRORS) and (
            lone := lone_lag(
                case.tested[: len(curves)], count, case.evidence.periods, _NOTABLE_ERRORS
            )
        ):
            return f"Within chance over {count} lags, though {lags_text([lone])} stands out."
        return f"No sign of autocorrelation up to lag {count}."

    def repairs(self, case: Case) -> Iterable[Repair]:
        return repairs.OF_THE_MEAN


def _falling(span: int, count: int) -> Floats:
    return np.maximum(span - np.arange(count, dtype=float), 0)
