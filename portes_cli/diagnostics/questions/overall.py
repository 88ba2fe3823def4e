"""The verdict: one joint p-value of the statistics of all the questions that are part of it."""

import numpy as np

from portes_cli.diagnostics.case import Case
from portes_cli.diagnostics.questions.base import Question, Subject
from portes_cli.results.check_fields import OVERALL, Topic
from portes_cli.results.report import listing
from portes_cli.statistics.base import Statistic


class Overall(Question):
    topic = Topic(OVERALL, "The verdict: any of the above?", "structure", True)

    def statistics(self, subject: Subject) -> list[Statistic]:
        return []

    def finding(self, case: Case, has_step: bool) -> str:
        causes = [name for name in case.causes if name != "season" or not case.season_is_spurious]
        if case.series.forecast is not None and causes == ["bias"]:
            return f"The forecasts are biased; add {np.nanmean(case.series.values[0]):.3g} to each."
        faults = listing([topic.fault for topic in case.topics if topic.name in causes])
        better = "forecast" if case.subject == "errors" else "model"
        text = f"The {case.subject} hold {faults}, so a better {better} exists."
        return text if has_step else f"{text} Look for a break, outliers or a missing regressor."

    def no_finding(self, case: Case) -> str:
        if hints := [t.fault for t in case.topics if t.in_verdict and t.name in case.rejected]:
            faults = listing(hints)
            return f"The sign of {faults} is within chance once all the questions are weighed."
        return f"Nothing predictable was found in the {case.subject}."
