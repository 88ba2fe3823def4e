"""The questions put to one series, as tests of one fit. This part of `check` runs on the workers.

Each test draws its replicates so that its own null hypothesis is true, whatever the answer to the
others. The questions of the verdict share one test, by the wild bootstrap: that keeps the size of
every residual in its place, and so any heteroskedasticity and heavy tails.
"""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial

from portes_cli.arrays import Floats
from portes_cli.diagnostics import horizon
from portes_cli.diagnostics.amounts import ForecastErrors
from portes_cli.diagnostics.case import Answer, Evidence, OutlierEvidence, are_few
from portes_cli.diagnostics.correlograms import diagnostics_of_check
from portes_cli.diagnostics.masking import as_tested
from portes_cli.diagnostics.plan import CheckPlan
from portes_cli.diagnostics.questions.base import Question, Subject
from portes_cli.diagnostics.warnings.data import dominant_outliers, few_pairs
from portes_cli.diagnostics.warnings.few_rows import burst, few_active_rows
from portes_cli.engine.batch import attempt
from portes_cli.engine.fitting import estimates_of
from portes_cli.engine.pools import Pool
from portes_cli.engine.testing import fit, test_fit
from portes_cli.errors import DataError
from portes_cli.messages import Message
from portes_cli.models.events.report import OutlierReport
from portes_cli.models.white_noise import WhiteNoise
from portes_cli.numerics.gaps import without_gaps
from portes_cli.results.check_fields import OVERALL
from portes_cli.results.report import sentence
from portes_cli.series import Series
from portes_cli.statistics.base import Statistic

# With fewer residuals, random signs make too few different replicates to reject anything.
_FEWEST_RESIDUALS = 8
_FLAGS_OF_TEST_ALONE = {"--lags", "--innov", "--test"}


def gather(
    plan: CheckPlan, questions: Sequence[Question], group: Sequence[Series], pool: Pool
) -> list[Evidence]:
    (series,) = group
    model = plan.model_for(series)
    fitted = fit(model, series, "tested", plan.holdout, plan.fixed)
    _refuse_few(fitted.residuals, series, plan.holdout)
    if series.horizon > 1:
        fitted = horizon.fit(series)
    periods = tuple(s for s in plan.periods_for(series) if s < fitted.residuals.shape[1] - 2)
    subject = Subject(series, model, fitted, periods)
    if fitted.is_kept:
        subject = _with_held_out_events(subject)
    verdict = [question for question in questions if question.topic.in_verdict]
    scaled = None if model else ForecastErrors.of(series)
    judged = subject._replace(fitted=scaled or fitted)
    if scaled and series.horizon > 1:
        levelled = series._replace(values=scaled.residuals)
        judged = subject._replace(series=levelled, fitted=horizon.fit(levelled))
    answers, failed = _test(plan, judged, verdict, "wild", pool)
    of_fit = judged.fitted.warnings if series.horizon > 1 else fitted.warnings
    warnings = [*(model.warnings_for(series) if model else ()), *of_fit]
    warnings += [warning for question in questions for warning in question.warnings(subject)]
    subject = subject.one_step
    # A search bends the autocorrelations, but hardly the variance or the tails.
    if chosen := subject.fitted.as_chosen():
        subject = subject._replace(fitted=chosen)
    elif subject.was_searched:
        with suppress(DataError):
            subject = subject._replace(fitted=fit(fitted.model, series))
    report = subject.outliers or attempt(
        partial(OutlierReport.of, subject.fitted, subject.series, fitted.detected)
    )
    if isinstance(report, Message):
        warnings.append(
            Message("unanswered", f"outliers is not checked: {report.cause}", report.remedy)
        )
    else:
        subject = subject._replace(outliers=report)
    others = [question for question in questions if not question.topic.in_verdict]
    for question in others:
        try:
            found, redrawn = _test(plan, subject, [question], question.innov(subject), pool)
            answers, failed = answers | found, failed + redrawn
        except DataError as error:
            cause = f"{question.topic.name} is not checked: {error.message.cause}"
            warnings.append(Message("unanswered", cause, error.message.remedy))
    warnings += plan.period_warnings(series, periods)
    warnings += _spikes(judged, "bias" in answers)
    warnings += few_active_rows(series) or _bursts(judged, answers, plan.alpha)
    warnings += few_pairs(fitted.residuals, (1, *periods))
    evidence = Evidence(
        answers,
        fitted.model,
        estimates_of(fitted, plan.standard_errors),
        periods,
        diagnostics_of_check(series._replace(times=None), fitted.residuals, periods, plan.alpha),
        failed,
        tuple(warnings),
        (*fitted.notes, *map(sentence, fitted.estimate_warnings), *fitted.replicate_notes),
        fitted.standardised,
        _outliers(plan, subject, others, answers, pool)._replace(searched=fitted.detected),
        fitted.errors,
        subject.shift,
        subject.earlier_size,
        fitted.innovations if series.horizon > 1 else None,
    )
    return [evidence]


def _with_held_out_events(subject: Subject) -> Subject:
    from portes_cli.diagnostics.held_out import events_in
    from portes_cli.models.kept.fit import KeptFit

    assert isinstance(subject.fitted, KeptFit)
    report, shift = events_in(subject.fitted)
    return subject._replace(outliers=report, shift=shift, earlier_size=subject.fitted.earlier_size)


def _spikes(subject: Subject, asks_bias: bool) -> list[Message]:
    """Clipped outliers hide no correlation, but the mean is tested with them."""
    series, model, residuals = subject.series, subject.model, subject.fitted.residuals
    found = dominant_outliers(as_tested(series, residuals)[None], [series], model)
    if asks_bias and not found:
        found = dominant_outliers(residuals[None], [series], model, "hide a bias")
    return list(found.values())


def _bursts(subject: Subject, answers: Mapping[str, Answer], alpha: float) -> list[Message]:
    if (verdict := answers[OVERALL]).p_value > alpha:
        return []
    series, residuals = subject.series, subject.fitted.residuals
    is_clipped = verdict.question not in ("bias", "break")
    return burst(series, as_tested(series, residuals) if is_clipped else residuals)


def _outliers(
    plan: CheckPlan,
    subject: Subject,
    questions: Sequence[Question],
    answers: Mapping[str, Answer],
    pool: Pool,
) -> OutlierEvidence:
    """Each other question that is rejected is asked again, of the residuals without them."""
    report, small = subject.outliers, {n for n, a in answers.items() if a.p_value <= plan.alpha}
    if report is None or "outliers" not in small:
        return OutlierEvidence()
    explained = []
    cleaned = Subject(subject.series, None, WhiteNoise(report.cleaned, "removed"), subject.periods)
    for question in questions if are_few(report.detected, subject.length) else ():
        name, innov = question.topic.name, question.innov(cleaned)
        # White noise cannot stand for a model's own distribution.
        if name in small and answers[name].innov == innov:
            if answers[name].strongest.period > 1 and len(report.detected) > 1:
                continue  # outliers that keep to one season are a seasonal variance
            with suppress(DataError):
                again = _test(replace(plan, model=None), cleaned, [question], innov, pool)[0]
                explained += [name] if name in again and again[name].p_value > plan.alpha else []
    return OutlierEvidence((), tuple(report.detected), tuple(explained), report.is_cut_short)


def _refuse_few(residuals: Floats, series: Series, holdout: int) -> None:
    k, present = without_gaps(residuals).shape
    if present < (needed := _FEWEST_RESIDUALS + k - 1):
        if holdout:
            raise DataError(
                f"--holdout {holdout} gives {present} errors, and random signs need {needed} to "
                "show anything",
                f"use --holdout {holdout + needed - present} or more",
                "too-short",
            )
        has_lost = residuals.shape[1] < series.values.shape[1]
        raise DataError(
            f"too few values to check: there are {present}, and at least {needed} are needed",
            "use a longer series" + (" or a smaller model" if has_lost else ""),
            "too-short",
        )


def _test(
    plan: CheckPlan, subject: Subject, questions: Sequence[Question], innov: str, pool: Pool
) -> tuple[dict[str, Answer], int]:
    """The answers to those of the questions that apply, and the refits that failed."""
    if horizon.is_too_short(subject.series):
        asked = horizon.untested(subject.periods)
    else:
        asked = [(q.topic.name, one) for q in questions for one in q.statistics(subject)]
    if not asked:
        return {}, 0
    names, statistics = zip(*asked, strict=True)
    hypotheses = {name: tuple(i for i, own in enumerate(names) if own == name) for name in names}
    if questions[0].topic.in_verdict:
        hypotheses[OVERALL] = tuple(range(len(names)))
    own = replace(plan, statistics=statistics, hypotheses=(*hypotheses.values(),), innov=innov)
    own, fitted = replace(own, by_leverage=OVERALL in hypotheses), subject.fitted
    if innov == "wild" and (stand_in := fitted.for_wild_bootstrap()):
        own, fitted = replace(own, model=None), stand_in
    try:
        p_values = test_fit(own, fitted, subject.series, pool).p_values
    except DataError as error:
        if _FLAGS_OF_TEST_ALONE.isdisjoint(error.message.flags):
            raise
        remedy = "use a simpler model or a longer series"
        raise DataError(error.message.cause, remedy, error.message.kind) from None
    rows = zip(
        hypotheses, p_values.joint, p_values.replicates, p_values.each.argmin(1), strict=True
    )
    answers = {
        name: Answer(
            float(p_value), nrep, own.distribution, names[at], _without_data(statistics[at])
        )
        for name, p_value, (nrep, _), at in rows
    }
    return answers, max(failed for _, failed in p_values.replicates)


def _without_data(statistic: Statistic) -> Statistic:
    """Its function may hold arrays, which need not come back from a worker."""
    return statistic._replace(compute=getattr(statistic.compute, "func", statistic.compute))
