"""From the repairs that the questions propose to the command that is to be tried next."""

from collections.abc import Iterable, Mapping

from portes_cli.diagnostics.advice.outliers import regressors_for_outliers, with_outliers_first
from portes_cli.diagnostics.advice.structure import Repair, Structure, events_after, is_new
from portes_cli.diagnostics.case import Case
from portes_cli.diagnostics.questions.base import Question
from portes_cli.results.check_fields import OVERALL, Step


def next_steps(case: Case, questions: Mapping[str, Question]) -> tuple[Step, ...]:
    """The verdict comes first: until it passes, the other questions may only reflect it."""
    now = Structure.of(case.evidence.model)
    if case.causes:
        causes = sorted(case.causes, key=lambda name: not questions[name].is_mended_first)
        repairs = (repair for name in causes for repair in questions[name].repairs(case, now))
        return _first_new(case, with_outliers_first(case, repairs), OVERALL, *case.causes)
    steps: tuple[Step, ...] = ()
    for name, question in questions.items():
        is_open = name in case.rejected and not any(name in step.checks for step in steps)
        if is_open and not question.topic.in_verdict:
            # Outliers that do not explain another finding may be its effect.
            if name in case.explained and not case.takes_logarithm:
                steps += _first_new(case, regressors_for_outliers(case), name)
            elif name != "outliers" or not steps:
                steps += _first_new(case, question.repairs(case, now), name)
    return steps


def _first_new(case: Case, repairs: Iterable[Repair], *checks: str) -> tuple[Step, ...]:
    for repair in repairs:
        if is_new(case, repair):
            mended = frozenset(checks) | (case.rejected & {*repair.also_for})
            return (Step(repair.change, _command(case, repair), mended),)
    return ()


def _command(case: Case, repair: Repair) -> str:
    series, call = case.series, case.plan.invocation
    if repair.model is not None:
        model = repair.model.text(has_periods=bool(case.evidence.periods))
        exog = call.keywords.get("exog") or list(series.exog_names) or None
        call = call.changed(model=model, exog=exog)
    if repair.model is not None or repair.events:
        call = call.changed(**events_after(case, repair).values())
    if repair.transform is not None:
        call = call.changed(transform=",".join([*series.transforms, repair.transform]))
        if repair.transform == "diff" and series.exog_names:
            call = call.changed(exog_transform=",".join([*series.exog_transforms, "diff"]))
    return str(call)
