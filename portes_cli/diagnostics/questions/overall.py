"""The verdict: one joint p-value of the statistics of all the questions that are part of it."""

from portes_cli.diagnostics.amounts import idle_rows
from portes_cli.diagnostics.case import Case
from portes_cli.diagnostics.questions.base import Question, Subject
from portes_cli.results.check_fields import OVERALL, Topic
from portes_cli.results.report import listing
from portes_cli.statistics.base import Statistic


class Overall(Question):
    topic = Topic(OVERALL, "The verdict: any of the above?", "structure", True)

    def statistics(self, subject: Subject) -> list[Statistic]:
        return []

    def finding(self, case: Case) -> str:
        causes = [name for name in case.causes if name != "season" or not case.season_is_spurious]
        if case.series.forecast is not None and causes == ["bias"]:
            return f"The forecasts are biased{_correction(case)}."
        faults = listing([topic.fault for topic in case.topics if topic.name in causes])
        better = "forecast" if case.subject == "errors" else "model"
        text = f"The {case.subject} hold {faults}, so a better {better} exists."
        return f"{text} Find out what changed at the end." if "break" in causes else text

    def no_finding(self, case: Case) -> str:
        if hints := [t.fault for t in case.topics if t.in_verdict and t.name in case.rejected]:
            faults = listing(hints)
            return f"The sign of {faults} is within chance once all the questions are weighed."
        if not case.plan.can_reject:
            return "There are too few replicates to find anything."
        asked = [t for t in case.topics if t.in_verdict and t.name in case.evidence.answers]
        return f"No sign of {listing([t.fault for t in asked if t.name != OVERALL], 'or')}."


def _correction(case: Case) -> str:
    """Only a plain or a logarithmic error says what to do to the forecasts themselves."""
    if factor := case.forecast_factor:
        return f"; multiply each by {factor:.4g}"
    if case.series.transforms:
        return ""
    but = " that is not about zero" if idle_rows(case.series).any() else ""
    return f"; add {case.mean_error:.3g} to each{but}"
