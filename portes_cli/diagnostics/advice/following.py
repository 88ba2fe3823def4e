"""`check --follow`: the advice is taken until the check passes or nothing helps."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from portes_cli.diagnostics.advice.repairs import Repair, unsuitable_for
from portes_cli.diagnostics.advice.steps import Advice, Adviser
from portes_cli.diagnostics.advice.trial import prepared_like
from portes_cli.diagnostics.case import Case, Evidence
from portes_cli.diagnostics.evidence import gather
from portes_cli.diagnostics.plan import CheckPlan
from portes_cli.diagnostics.questions.base import Question
from portes_cli.engine.batch import attempt
from portes_cli.engine.pools import Pool
from portes_cli.errors import DataError
from portes_cli.messages import Message
from portes_cli.models.kept.fit import before_holdout
from portes_cli.models.loading import load_spec
from portes_cli.results.check_fields import OVERALL, TakenStep
from portes_cli.series import Series

# Each step lowers the criterion, so none repeats a model. This bounds the time.
_MOST_STEPS = 8
# In a long series some term is always significant. Two steps in a row that narrow the forecast
# intervals by less than this, for the same causes, end the search.
_SLIGHT = 0.01
_ONLY_LATER = "The search saw only the earlier rows: the series may have changed since."


class Checked(NamedTuple):
    """The last check of a series, and the way there."""

    plan: CheckPlan
    series: Series
    evidence: Evidence
    trail: tuple[TakenStep, ...] = ()
    advice: Advice | None = None  # where it is known already


def checked(
    plan: CheckPlan, questions: Sequence[Question], group: Sequence[Series], pool: Pool
) -> list[Checked]:
    (series,) = group
    if not plan.follows:
        return [Checked(plan, series, gather(plan, questions, group, pool)[0])]
    if not plan.holdout:
        return [_followed(plan, questions, series, pool)]
    # The held-out rows take no part in the search, and so they judge its result fairly.
    earlier, barred = _earlier(series, plan.holdout), unsuitable_for(series)
    try:
        last = _followed(replace(plan, holdout=0), questions, earlier, pool, barred)
    except DataError as error:
        raise before_holdout(error, earlier.values.shape[1], plan.holdout) from None
    if series.aligned is not None and last.series.aligned is None:
        series = series.aligned  # a step has kept the missing periods as gaps
    plan = replace(last.plan, holdout=plan.holdout)
    if plan.model is None:  # the held-out rows are judged by the earlier mean
        text = "regression" if len(series.values) == 1 else "var(0)"
        plan = replace(plan, model=load_spec(text), invocation=plan.invocation.changed(model=text))
    series = prepared_like(last.series, series)
    remark = (last.advice and last.advice.remark) or _ONLY_LATER
    (evidence,) = gather(plan, questions, [series], pool)
    return [Checked(plan, series, evidence, last.trail, Advice(remark=remark))]


def _earlier(series: Series, holdout: int) -> Series:
    earlier = series.head(max(series.values.shape[1] - holdout, 0))
    return earlier._replace(aligned=series.aligned and _earlier(series.aligned, holdout))


def _followed(
    plan: CheckPlan,
    questions: Sequence[Question],
    series: Series,
    pool: Pool,
    barred: Collection[Repair] = (),
) -> Checked:
    """By its own p-values, so that a series gets the same model alone and in a batch."""
    now = Checked(plan, series, gather(plan, questions, [series], pool)[0])
    topics = tuple(question.topic for question in questions)
    slight_for = None
    while len(now.trail) < _MOST_STEPS:
        answers = now.evidence.answers
        rejected = frozenset(name for name, one in answers.items() if one.p_value <= plan.alpha)
        if OVERALL not in rejected:
            break
        case = Case(now.plan, now.series, now.evidence, topics, rejected)
        advice = Adviser(case, questions, pool, barred).advice(is_alone=True)
        if advice.step is None or (move := advice.move) is None:
            return now._replace(advice=advice)
        if move.narrowing < _SLIGHT and case.causes == slight_for:
            remark = "Further repairs gain next to nothing: look for a missing regressor."
            return now._replace(advice=Advice(remark=remark))
        slight_for = case.causes if move.narrowing < _SLIGHT else None
        found = attempt(partial(gather, move.plan, questions, [move.series], pool))
        if isinstance(found, Message):
            remark = f"A better model fits, but could not be checked: {found.cause}."
            return now._replace(advice=Advice(remark=remark))
        (evidence,) = found
        p_value = evidence.answers[OVERALL].p_value
        taken = TakenStep(
            tuple(case.causes),
            evidence.model.description if evidence.model else None,
            move.series.transforms,
            move.aicc_gain,
            p_value,
            p_value <= plan.alpha,
            advice.step.command,
        )
        now = Checked(move.plan, move.series, evidence, (*now.trail, taken))
    return now
