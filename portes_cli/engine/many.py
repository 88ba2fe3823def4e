"""Tests of any number of series, with the false discovery rate controlled across them."""

import math
from collections import defaultdict
from collections.abc import Hashable, Sequence
from functools import cache, partial

import numpy as np

from portes_cli import limits
from portes_cli.engine.gaps import gap_pattern, with_whole_gaps
from portes_cli.engine.p_values import benjamini_hochberg
from portes_cli.engine.plan import Plan
from portes_cli.engine.pools import Pool
from portes_cli.engine.reporting import failure
from portes_cli.engine.testing import test_group
from portes_cli.messages import Message
from portes_cli.results.portest import PortestResult
from portes_cli.series import Series


def test_all(plan: Plan, series: Sequence[Series], pool: Pool) -> list[PortestResult]:
    series = [with_whole_gaps(one) for one in series]
    results = {at: failure(plan, one, one.error) for at, one in enumerate(series) if one.error}
    places = _groups(plan, series)
    groups = [[series[place] for place in group] for group in places]
    tested = pool.map_divisible(partial(test_group, plan), groups, "series", plan.monte_carlo)
    for group, found in zip(places, tested, strict=True):
        results.update(zip(group, found, strict=True))
    return _adjusted([results[place] for place in range(len(series))])


def _groups(plan: Plan, series: Sequence[Series]) -> list[list[int]]:
    """The places of the series that can share a null."""
    groups: dict[Hashable, list[int]] = defaultdict(list)
    shares_null = cache(plan.shares_null)
    for place, one in enumerate(series):
        if one.error is None:
            shared = shares_null(len(one.values))
            groups[(one.values.shape, gap_pattern(one)) if shared else place].append(place)
    return list(groups.values())


def _adjusted(results: list[PortestResult]) -> list[PortestResult]:
    joint = np.array([result.joint_p_value for result in results], dtype=float)
    rows = np.array([(result.nrep or 0) + 1 for result in results])
    q_values = benjamini_hochberg(joint, rows if results[0].nrep else None).tolist()
    return [
        result if math.isnan(q_value) else result.with_q_value(q_value)
        for result, q_value in zip(results, q_values, strict=True)
    ]


def resolution_warning(plan: Plan, tested: int) -> tuple[str, ...]:
    """The smallest possible q-value of a lone bad series is tested/(nrep + 1)."""
    needed = math.ceil(min(tested / plan.alpha, 1e18) - 1e-9) - 1
    if not plan.monte_carlo or plan.nrep >= needed:
        return ()
    who = f"a lone bad series among {tested}" if tested > 1 else "the series"
    remedy = f"--nrep {needed} or more"
    if needed > limits.MAX_NREP:
        remedy = "a larger --alpha"
    elif tested > 1 and not plan.early_stop:
        remedy += " with --early-stop, which spends them on the doubtful series only"
    # The asymptotic laws know nothing of another --innov, or of a model's own family.
    is_normal = plan.innov == "gaussian" and not (plan.model and plan.model.own_distribution)
    if is_normal and all(statistic.has_reference for statistic in plan.statistics):
        remedy += ", or --method asymptotic"
    text = (
        f"with --nrep {plan.nrep}, {who} cannot be rejected at alpha = {plan.alpha:g}; use {remedy}"
    )
    return (Message("few-replicates", text),)
