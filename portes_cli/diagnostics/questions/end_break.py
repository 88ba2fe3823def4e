"""A break at the end. The null hypothesis is that the last few residuals have the earlier mean.

Its p-value needs no replicates. Stable data next to never gives a small one, so it takes no share
of the level from the other questions. For a kept model, the shift may start in any judged row.
"""

from collections.abc import Iterable, Sequence

import numpy as np

from portes_cli.arrays import Floats
from portes_cli.diagnostics.advice import repairs
from portes_cli.diagnostics.advice.repairs import Repair
from portes_cli.diagnostics.amounts import idle_rows
from portes_cli.diagnostics.case import Case
from portes_cli.diagnostics.questions.base import Question, Subject
from portes_cli.models.base import Model
from portes_cli.numerics.gaps import without_gaps
from portes_cli.results.check_fields import Topic
from portes_cli.series import Series
from portes_cli.statistics.base import Statistic, with_p_value
from portes_cli.statistics.end_break import Break, end_break, longest_break


class EndBreak(Question):
    topic = Topic(
        "break", "Has the mean just shifted?", "a break at the end", True, about_white_noise=False
    )

    def statistics(self, subject: Subject) -> list[Statistic]:
        subject = subject.one_step
        residuals = subject.fitted.residuals if subject.model else subject.series.values
        found, _ = _clearest(subject.series, residuals, subject.model, subject.periods)
        p_value = min(len(residuals) * found.p_value, subject.shift.p_value if subject.shift else 1)
        return [with_p_value("the shift at the end", float(p_value))]

    def finding(self, case: Case) -> str:
        case = case.one_step
        evidence = case.evidence
        found, column = _clearest(case.series, case.residuals, evidence.model, evidence.periods)
        if (shift := evidence.shift) and shift.p_value <= max(found.p_value, case.plan.alpha):
            rows, column = case.length - shift.place, shift.column
            found = Break(shift.p_value, rows, shift.size, shift.deviations, shift.in_series)
        subject = "values" if found.in_series and case.series.forecast is None else case.subject
        scale = f" after {', '.join(case.series.transforms)}" if case.series.transforms else ""
        size = f" ({abs(found.deviations):.1f} sd)" if abs(found.deviations) < 1e6 else ""
        return (
            f"From {case.when(case.length - found.length)} on, the {subject}{case.of(column)} have "
            f"shifted by {found.shift:+.3g}{scale}{size}."
        )

    def no_finding(self, case: Case) -> str:
        if case.evidence.shift:
            return f"No sign of a large shift within these {case.length} rows."
        longest = longest_break(without_gaps(_active(case.series, case.residuals)).shape[1])
        if longest < 2:
            return "There are too few rows to show a shift."
        return f"No sign of a large shift within the last {longest} {case.subject}."

    def repairs(self, case: Case) -> Iterable[Repair]:
        return [repairs.OUTLIERS]


def _active(series: Series, residuals: Floats) -> Floats:
    is_idle = idle_rows(series)[-residuals.shape[1] :]
    return np.where(is_idle, np.nan, residuals[:, -len(is_idle) :]) if is_idle.any() else residuals


def _clearest(
    series: Series, residuals: Floats, model: Model | None, periods: Sequence[int]
) -> tuple[Break, int]:
    """The break, and its column."""
    regressors = [] if series.exog is None else list(series.exog)
    forecast = series.amounts_forecast
    residuals = _active(series, residuals)
    found = [
        end_break(own, np.array([values, *regressors]) if model else None, periods, forecast)
        for own, values in zip(residuals, series.values, strict=True)
    ]
    return min(found), found.index(min(found))
