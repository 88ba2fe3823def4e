"""The results of `check`, with each question's false discovery rate held across the series."""

import math
from collections.abc import Mapping, Sequence
from functools import partial

import numpy as np

from portes_cli.diagnostics.advice.following import Checked, checked
from portes_cli.diagnostics.advice.steps import WEAKER, Advice, Adviser
from portes_cli.diagnostics.case import Case
from portes_cli.diagnostics.events import explanation, fit_picture, outlier_estimates
from portes_cli.diagnostics.features import longest_short_lag
from portes_cli.diagnostics.horizon import UNTESTED
from portes_cli.diagnostics.plan import CheckPlan
from portes_cli.diagnostics.questions import QUESTIONS
from portes_cli.diagnostics.warnings.overlooked import overlooked_lag, overlooked_season
from portes_cli.diagnostics.warnings.resolution import few_replicates
from portes_cli.diagnostics.warnings.seen_rows import seen_rows
from portes_cli.engine.batch import for_each, q_values
from portes_cli.engine.fitting import record_of
from portes_cli.engine.pools import Pool
from portes_cli.messages import Message
from portes_cli.numerics.gaps import without_gaps
from portes_cli.results.check import CheckResult
from portes_cli.results.check_fields import OVERALL, Check, Run, TakenStep
from portes_cli.series import Series

_BY_CHANCE = "A small p-value, but no smaller than chance gives among this many series."


def check_all(plan: CheckPlan, series: Sequence[Series], pool: Pool) -> list[CheckResult]:
    gathered = for_each(partial(checked, plan, tuple(QUESTIONS)), plan, series, pool)
    topics = tuple(question.topic for question in QUESTIONS)
    adjusted = {t.name: _q_values(t.name, [found for _, found in gathered]) for t in topics}
    results = []
    for place, (one, found) in enumerate(gathered):
        run = Run(plan.alpha, str(plan.invocation), one.transforms, topics=topics)
        if isinstance(found, Message):
            fields = {"series": one.name, "seed": plan.seed, "warnings": one.warnings}
            results.append(CheckResult(**fields, error=found, run=run))  # type: ignore[arg-type]
            continue
        own = {name: q[place] for name, q in adjusted.items() if not math.isnan(q[place])}
        rejected = frozenset(name for name, q_value in own.items() if q_value <= plan.alpha)
        case = Case(found.plan, found.series, found.evidence, topics, rejected)
        with np.errstate(all="ignore"):
            advice = found.advice or Adviser(case, QUESTIONS, pool).advice(len(series) == 1)
            results.append(_result(case, own, advice, found.trail, run))
    return results


def _q_values(name: str, gathered: Sequence[Checked | Message]) -> list[float]:
    answers = [None if isinstance(x, Message) else x.evidence.answers.get(name) for x in gathered]
    return q_values(
        [a.p_value if a else None for a in answers], [a.nrep if a else 0 for a in answers]
    )


def _result(
    case: Case,
    q_values: Mapping[str, float],
    advice: Advice,
    trail: tuple[TakenStep, ...],
    run: Run,
) -> CheckResult:
    series, evidence, plan = case.series, case.evidence, case.plan
    questions = {question.topic.name: question for question in QUESTIONS}
    steps = (advice.step,) if advice.step else ()
    checks, findings = [], {}
    for name, q_value in q_values.items():
        answer, rejected = evidence.answers[name], name in case.rejected
        own = [str(step) for step in steps if rejected and name in step.checks]
        if answer.strongest.name == UNTESTED:
            findings[name] = f"Not tested: there are {UNTESTED}."
        elif rejected and name in case.explained:
            findings[name] = explanation(case, questions[name].topic.fault)
        elif rejected:
            findings[name] = questions[name].finding(
                case if questions[name].topic.in_verdict else case.one_step
            )
        else:
            is_small = answer.p_value <= case.plan.alpha
            findings[name] = _BY_CHANCE if is_small else questions[name].no_finding(case)
        if name == OVERALL:
            is_weaker = trail and not plan.holdout
            remark = advice.remark if rejected else WEAKER if is_weaker else ""
            findings[name] = f"{findings[name]} {remark}".rstrip()
        text = " ".join([findings[name], *own])
        is_bound = answer.nrep < case.plan.nrep and bool(case.plan.is_clear_failure(answer.p_value))
        checks.append(
            Check(
                name, answer.p_value, q_value, rejected, text, answer.nrep, answer.innov, is_bound
            )
        )
    (k, n), length = case.residuals.shape, series.values.shape[1]
    return CheckResult(
        series=series.name,
        n=without_gaps(case.residuals).shape[1],
        k=k,
        model=evidence.model.document() if evidence.model else None,
        description=evidence.model.description if evidence.model else None,
        periods=evidence.periods,
        seed=case.plan.seed,
        failed_reps=evidence.failed_reps,
        checks=tuple(checks),
        steps=steps,
        warnings=(*series.warnings, *evidence.warnings, *_overlooked(case), *_seen(case)),
        trail=trail,
        notes=(*series.notes, *evidence.notes, *filter(None, [advice.note])),
        estimates=evidence.estimates,
        outlier_estimates=outlier_estimates(case),
        fit=fit_picture(case),
        figures=tuple(one for name in q_values for one in questions[name].figures(case)),
        pictures=evidence.pictures._replace(times=series.last_times(n)),
        run=run._replace(
            command=str(plan.invocation),
            transforms=series.transforms,
            subject=case.subject,
            horizon=series.horizon,
            is_tested=evidence.answers[OVERALL].strongest.name != UNTESTED,
            findings=findings,
            follows=plan.follows,
            record=record_of(series.head(length - plan.holdout) if plan.holdout else series),
        ),
    )


def _seen(case: Case) -> list[Message]:
    return seen_rows(case.plan, case.series) if "season" in case.causes else []


def _overlooked(case: Case) -> list[Message]:
    evidence, residuals = case.evidence, case.residuals
    if evidence.answers[OVERALL].p_value <= case.plan.alpha or case.series.horizon > 1:
        return []
    periods = sorted({*evidence.periods, *case.plan.wanted_periods(case.series)})
    fitted = evidence.model.periods if evidence.model else ()
    remedy = "if its few large values recur each season, give the model a seasonal part"
    found = [
        warning
        for period in periods
        for _, warning in overlooked_season(residuals[None], period, period in fitted, remedy)
    ]
    if found or evidence.model is None:
        return found
    shown = case.tested[: len(evidence.pictures.correlograms)]
    return overlooked_lag(shown, longest_short_lag(residuals.shape[1]), periods)


def resolution_warning(plan: CheckPlan, results: Sequence[CheckResult]) -> tuple[Message, ...]:
    """Where no number of bad series, or not those that there are, could be rejected."""
    checked = [result for result in results if result.error is None]
    smallest = 1 / (plan.nrep + 1)
    stuck = sum(result.p_value == smallest and not result.reject for result in checked)
    if not checked or not (stuck or smallest > plan.alpha):
        return ()
    who = "no series can fail"
    if len(checked) > 1 and stuck:
        who = f"{stuck} of {len(checked)} series have the smallest possible p-value and still pass"
    return (few_replicates(plan, len(checked), who),)
