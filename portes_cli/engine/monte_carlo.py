"""p-values by rank among the replicates, with early stopping after Besag and Clifford (1991).

Stopping is valid at every level: a p-value of at most α implies one at the first look B with
10/(B + 1) ≤ α, which is a test of fixed size. To stop also at a p-value of α/10 or less adds next
to nothing to the level: at the first such look (1 − α)^(B+1)/(B + 1), or 2e-7 for α = 0.05.
"""

import numpy as np

from portes_cli.arrays import Floats
from portes_cli.engine.innovations import Sampler
from portes_cli.engine.p_values import PValues, Weights, joint_p_values
from portes_cli.engine.pools import Pool
from portes_cli.engine.replicates import Null, replicates_by_look
from portes_cli.engine.scoring import Scorer
from portes_cli.models.base import Fitted

_FIRST_LOOK = 24
# With more rows than this as extreme as the observed one, p is known to within about a third.
_ENOUGH_EXTREMES = 10


def looks(nrep: int) -> list[int]:
    """24, 49, 99, 199, ... and `nrep`: with the observed one, the rows double each time."""
    found, look = [], _FIRST_LOOK
    while look < nrep:
        found.append(look)
        look = 2 * look + 1
    return [*found, nrep]


def rank_among_replicates(
    observed: Floats,
    fitted: Fitted,
    sampler: Sampler,
    scorer: Scorer,
    pool: Pool,
    shared: bool = False,
) -> PValues:
    """For the observed statistics (series, columns).

    There is a null hypothesis for each series, or for each of the plan's `hypotheses` about one
    series. Each stops by its own rule, as if it had been tested alone.
    """
    plan, columns = scorer.plan, observed.shape[1]
    safe = all(statistic.thread_safe for statistic in scorer.statistics)
    # Held-out errors may be vast, and then say nothing of what is rounding in a replicate.
    in_units = not (shared or fitted.is_kept)
    null = Null(fitted, sampler, scorer.flat, scorer.width, plan.seed, plan.nrep, in_units, safe)
    extremes, weights = observed * scorer.signs, None
    if plan.hypotheses:
        extremes = extremes.repeat(len(plan.hypotheses), axis=0)
        weights = Weights.of(scorer.statistics, plan.hypotheses)
    each, joint = np.empty(extremes.shape), np.empty(len(extremes))
    replicates = np.empty((len(extremes), 2), dtype=int)
    going = np.arange(len(extremes))
    sizes = looks(plan.nrep) if plan.early_stop else [plan.nrep]
    for simulated, failed in replicates_by_look(null, pool, sizes):
        for column, (statistic, _) in enumerate(scorer.columns):
            if statistic.draw_null is not None:
                rng = np.random.default_rng(plan.seed)
                simulated[:, column] = statistic.draw_null(rng, len(simulated))
        each[going], joint[going] = joint_p_values(
            extremes[going], simulated[:, :columns], weights and weights.of_rows(going)
        )
        replicates[going] = len(simulated), failed
        as_extreme = np.rint(joint[going] * (len(simulated) + 1))
        has_failed = plan.is_clear_failure(joint[going])
        going = going[~((as_extreme > _ENOUGH_EXTREMES) | has_failed)]
        if not len(going):
            break
    if len(simulated) < plan.nrep:
        pool.report("replicates", plan.nrep, plan.nrep)
    correlations = simulated[:, columns:].reshape(len(simulated), scorer.curves, scorer.max_lag)
    return PValues(each, joint, replicates.tolist(), correlations)
