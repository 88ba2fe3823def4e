"""Residual seasonality. The null hypothesis is no correlation at the multiples of a period.

The first seasonal lag weighs most, so that the question loses little to a test of that lag alone.
The other sums are seasonal portmanteau statistics (McLeod 1978).
"""

from collections.abc import Iterable
from functools import partial

from portes_cli.diagnostics import horizon
from portes_cli.diagnostics.advice import repairs
from portes_cli.diagnostics.advice.repairs import Repair
from portes_cli.diagnostics.case import FIXED_PATTERN, Case
from portes_cli.diagnostics.features import lags_text
from portes_cli.diagnostics.questions.base import Question, Subject
from portes_cli.results.check_fields import Topic
from portes_cli.results.report import listing
from portes_cli.statistics.base import Statistic, measure
from portes_cli.statistics.seasonal import seasonal_portmanteau, summed_correlations, t_ratio

# Of a positive and of a negative correlation at the period. A sample correlation leans negative.
_TWO_SIDED = (1.6, 2.1)
# Several periods cannot each afford both signs, so there the likelier sign gets nearly all.
_LIKELY, _UNLIKELY = 1.9, 0.2
_OF_PATTERN, _OF_MULTIPLES = 0.2, 0.05


class Seasonality(Question):
    topic = Topic("season", "Is there seasonality, at multiples of a period?", "seasonality", True)

    def statistics(self, subject: Subject) -> list[Statistic]:
        if subject.series.horizon > 1:
            return subject.resistant(horizon.seasonal_statistics(subject.series, subject.periods))
        found = []
        for period in subject.periods:
            up, down = _TWO_SIDED
            if len(subject.periods) > 1:
                # After a seasonal difference, a missing term shows as a negative correlation.
                is_differenced = _is_differenced(period, subject)
                up, down = (_UNLIKELY, _LIKELY) if is_differenced else (_LIKELY, _UNLIKELY)
            signed = partial(measure, period=period, is_square=False)
            multiples = partial(seasonal_portmanteau, period)
            found += [
                signed("a positive seasonal correlation", partial(t_ratio, period, 1), weight=up),
                signed(
                    "a negative seasonal correlation", partial(t_ratio, period, -1), weight=down
                ),
                signed(FIXED_PATTERN, partial(summed_correlations, period), weight=_OF_PATTERN),
                measure("the seasonal portmanteau", multiples, weight=_OF_MULTIPLES, period=period),
            ]
        return subject.resistant(found)

    def finding(self, case: Case) -> str:
        lags = lags_text(case.seasonal_lags)
        if case.season_is_spurious:
            return f"The correlation reaches the seasonal {lags}, but that need not be seasonality."
        if case.has_fixed_pattern:
            return f"Faint but stable seasonality of period {case.period} is in the {case.subject}."
        kind = "Residual seasonality" if case.evidence.model else "Seasonality"
        return f"{kind} of period {case.period} shows at {lags}{case.clipping}."

    def no_finding(self, case: Case) -> str:
        periods = listing(list(map(str, case.evidence.periods)), "or")
        return f"No sign of seasonality of period {periods}."

    def repairs(self, case: Case) -> Iterable[Repair]:
        return repairs.OF_THE_MEAN


def _is_differenced(period: int, subject: Subject) -> bool:
    model = subject.fitted.model
    by_model = model is not None and model.differenced_period == period
    return by_model or f"diff:{period}" in subject.series.transforms
