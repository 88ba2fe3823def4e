"""Too few replicates: the smallest q-value of a lone bad series is series/(nrep + 1)."""

import math

from portes_cli import limits
from portes_cli.engine.plan import Plan
from portes_cli.messages import Message


def replicates_needed(plan: Plan, tested: int) -> int:
    return math.ceil(min(tested / plan.alpha, 1e18) - 1e-9) - 1


def few_replicates(plan: Plan, tested: int, effect: str) -> Message:
    needed = replicates_needed(plan, tested)
    remedy = f"use --nrep {needed} or more"
    if needed > limits.MAX_NREP:
        remedy = "use a larger --alpha"
    elif tested > 1 and not plan.early_stop:
        remedy += " with --early-stop, which spends them on the doubtful series only"
    # The asymptotic distributions know nothing of another --innov, or of a model's own family.
    if plan.distribution == "gaussian" and {s.has_reference for s in plan.statistics} == {True}:
        remedy += ", or --method asymptotic"
    cause = f"with --nrep {plan.nrep}, {effect} at alpha = {plan.alpha:g}"
    return Message("few-replicates", cause, remedy)
