"""p-values by rank among the replicates."""

import numpy as np

from portes_cli.arrays import Floats
from portes_cli.engine import early_stop
from portes_cli.engine.innovations import Sampler
from portes_cli.engine.p_values import PValues, monte_carlo_p_values
from portes_cli.engine.pools import Pool
from portes_cli.engine.replicates import Null, replicates_by_look
from portes_cli.engine.scoring import Scorer
from portes_cli.models.base import Fitted


def rank_among_replicates(
    observed: Floats, fitted: Fitted, law: Sampler, scorer: Scorer, pool: Pool, shared: bool
) -> PValues:
    """For the observed statistics (series, columns). Each series stops by its own rule."""
    plan, (count, columns) = scorer.plan, observed.shape
    safe = all(statistic.thread_safe for statistic in scorer.statistics)
    null = Null(fitted, law, scorer.flat, scorer.width, plan.seed, plan.nrep, not shared, safe)
    extremes = observed * scorer.signs
    each, joint = np.empty(observed.shape), np.empty(count)
    replicates = np.empty((count, 2), dtype=int)
    going = np.arange(count)
    for simulated, failed in replicates_by_look(null, pool, plan.early_stop):
        each[going], joint[going] = monte_carlo_p_values(extremes[going], simulated[:, :columns])
        replicates[going] = len(simulated), failed
        going = going[~early_stop.is_settled(joint[going], len(simulated))]
        if not len(going):
            break
    correlations = simulated[:, columns:].reshape(len(simulated), scorer.curves, scorer.max_lag)
    return PValues(each, joint, replicates.tolist(), correlations)
