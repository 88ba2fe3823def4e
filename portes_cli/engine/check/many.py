"""Checks of any number of series, with each question's false discovery rate held across them."""

import math
from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np

from portes_cli import limits
from portes_cli.engine.check.advice import next_steps
from portes_cli.engine.check.asking import Evidence, gather
from portes_cli.engine.check.case import Case
from portes_cli.engine.check.doubts import doubts_on_a_pass
from portes_cli.engine.check.findings import finding
from portes_cli.engine.check.plan import CheckPlan
from portes_cli.engine.gaps import with_whole_gaps
from portes_cli.engine.p_values import benjamini_hochberg
from portes_cli.engine.pools import Pool
from portes_cli.messages import Message
from portes_cli.numerics.gaps import without_gaps
from portes_cli.results.check import CheckResult
from portes_cli.results.check_fields import CHECKS, Check, Run
from portes_cli.series import Series


def check_all(plan: CheckPlan, series: Sequence[Series], pool: Pool) -> list[CheckResult]:
    series = list(map(with_whole_gaps, series))
    gathered = list(pool.map_divisible(partial(gather, plan), series, "series", True))
    q_values = _q_values([found for found in gathered if isinstance(found, Evidence)])
    all_positive = not any(one.error is None and (one.values <= 0).any() for one in series)
    run, results = Run(plan.alpha, str(plan.invocation)), []
    for one, found in zip(series, gathered, strict=True):
        own = run._replace(transforms=one.transforms)
        if isinstance(found, str):
            failure = CheckResult(
                series=one.name, seed=plan.seed, warnings=one.warnings, error=found, run=own
            )
            results.append(failure)
            continue
        adjusted = next(q_values)
        rejected = frozenset(name for name, q_value in adjusted.items() if q_value <= plan.alpha)
        with np.errstate(all="ignore"):
            results.append(_result(Case(plan, one, found, rejected, all_positive), adjusted, own))
    return results


def _q_values(gathered: Sequence[Evidence]) -> Iterator[dict[str, float]]:
    adjusted: list[dict[str, float]] = [{} for _ in gathered]
    for name in CHECKS:
        asked = [place for place, found in enumerate(gathered) if name in found.answers]
        answers = [gathered[place].answers[name] for place in asked]
        p_values = np.array([answer.p_value for answer in answers])
        q_values = benjamini_hochberg(p_values, np.array([answer.nrep + 1 for answer in answers]))
        for place, q_value in zip(asked, q_values.tolist(), strict=True):
            adjusted[place][name] = q_value
    return iter(adjusted)


def _result(case: Case, q_values: dict[str, float], run: Run) -> CheckResult:
    series, evidence, steps = case.series, case.evidence, next_steps(case)
    checks = []
    for name, q_value in q_values.items():
        answer = evidence.answers[name]
        text = finding(name, case, steps)
        rejected = name in case.rejected
        checks.append(Check(name, answer.p_value, q_value, rejected, text, answer.nrep, answer.law))
    k, n = case.residuals.shape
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
        warnings=(*series.warnings, *evidence.warnings, *doubts_on_a_pass(case)),
        notes=(*series.notes, *evidence.notes),
        estimates=evidence.estimates,
        pictures=evidence.pictures._replace(times=series.last_times(n)),
        run=run._replace(subject=case.subject),
    )


def resolution_warning(plan: CheckPlan, results: Sequence[CheckResult]) -> tuple[str, ...]:
    """Where no number of bad series, or not those that there are, could be rejected."""
    checked = [result for result in results if result.error is None]
    smallest = 1 / (plan.nrep + 1)
    stuck = sum(result.p_value == smallest and not result.reject for result in checked)
    if not checked or not (stuck or smallest > plan.alpha):
        return ()
    needed = math.ceil(min(len(checked) / plan.alpha, 1e18) - 1e-9) - 1
    remedy = f"--nrep {needed} or more" if needed <= limits.MAX_NREP else "a larger --alpha"
    who = "no series can fail"
    if len(checked) > 1 and stuck:
        who = f"{stuck} of {len(checked)} series have the smallest possible p-value and still pass"
    text = f"with --nrep {plan.nrep}, {who} at alpha = {plan.alpha:g}; use {remedy}"
    return (Message("few-replicates", text),)
