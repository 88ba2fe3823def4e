"""Tests of any number of series, with the false discovery rate controlled across them."""

import math
from collections import defaultdict
from collections.abc import Sequence
from functools import partial

import numpy as np

from portes_cli import limits
from portes_cli.cautions import Caution
from portes_cli.engine.p_values import benjamini_hochberg
from portes_cli.engine.plan import Plan
from portes_cli.engine.pools import Pool
from portes_cli.engine.testing import Outcome, test_group
from portes_cli.results.portest import Context, PortestResult
from portes_cli.series import Series
from portes_cli.spec.types import Spec


def _groups(plan: Plan, series: Sequence[Series]) -> list[list[int]]:
    """The places of the series that can share a null."""
    usable = [index for index, one in enumerate(series) if one.error is None]
    if not plan.shares_null:
        return [[index] for index in usable]
    by_shape = defaultdict(list)
    for index in usable:
        by_shape[series[index].values.shape].append(index)
    return list(by_shape.values())


def _outcomes(plan: Plan, series: Sequence[Series], pool: Pool) -> list[Outcome]:
    places = _groups(plan, series)
    groups = [[series[index] for index in group] for group in places]
    outcomes = {index: Outcome(error=one.error) for index, one in enumerate(series) if one.error}
    tested = pool.map_divisible(partial(test_group, plan), groups, "series", plan.monte_carlo)
    for group, found in zip(places, tested, strict=True):
        outcomes.update(zip(group, found, strict=True))
    return [outcomes[index] for index in range(len(series))]


def test_all(
    plan: Plan, series: Sequence[Series], context: Context, pool: Pool
) -> list[PortestResult]:
    outcomes = _outcomes(plan, series, pool)
    joint = np.array([outcome.joint_p_value for outcome in outcomes], dtype=float)
    adjusted = benjamini_hochberg(joint, plan.nrep + 1 if plan.monte_carlo else None)
    q_values = [None if math.isnan(q) else q for q in adjusted.tolist()]
    method, innov, nrep, seed = "asymptotic", None, None, None
    if plan.monte_carlo:
        from_family = isinstance(plan.model, Spec) and plan.model.family != "gaussian"
        innov = plan.model.family if from_family and isinstance(plan.model, Spec) else plan.innov
        method, nrep, seed = "monte-carlo", plan.nrep, plan.seed
    results = []
    for one, outcome, q_value in zip(series, outcomes, q_values, strict=True):
        diagnostics = outcome.diagnostics
        if diagnostics is not None:
            diagnostics = diagnostics._replace(times=one.last_times(outcome.n or 0))
        results.append(
            PortestResult(
                series=one.name,
                n=outcome.n,
                k=outcome.k,
                model=outcome.model,
                order=outcome.order,
                method=method,
                innov=innov,
                nrep=nrep,
                failed_reps=outcome.failed_reps,
                seed=seed,
                rows=outcome.rows,
                joint_p_value=outcome.joint_p_value,
                q_value=q_value,
                reject=None if q_value is None else q_value <= plan.alpha,
                warnings=one.warnings + outcome.warnings,
                error=outcome.error,
                context=context,
                fit=outcome.fit,
                diagnostics=diagnostics,
            )
        )
    return results


def resolution_warning(plan: Plan, tested: int) -> list[str]:
    """The smallest possible q-value of a lone bad series is tested/(nrep + 1)."""
    needed = math.ceil(min(tested / plan.alpha, 1e18) - 1e-9) - 1
    if not plan.monte_carlo or plan.nrep >= needed:
        return []
    who = f"a lone bad series among {tested}" if tested > 1 else "the series"
    remedy = f"--nrep {needed} or more" if needed <= limits.MAX_NREP else "a larger --alpha"
    return [
        Caution(
            "few-replicates",
            f"with --nrep {plan.nrep}, {who} cannot be rejected at alpha = {plan.alpha:g}; "
            f"use {remedy}, or --method asymptotic",
        )
    ]
