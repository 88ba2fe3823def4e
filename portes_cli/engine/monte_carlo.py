"""Simulate, refit and score, in blocks whose size and seeds depend on the problem alone."""

from typing import NamedTuple

import numpy as np

from portes_cli import limits
from portes_cli.arrays import Floats
from portes_cli.engine.innovations import Draws, Law
from portes_cli.engine.pools import Pool
from portes_cli.engine.scoring import Scorer
from portes_cli.errors import DataError
from portes_cli.models.base import Fitted

_MOST_FAILURES = 0.1
# Residuals with less than this share of the observed ones' range are rounding error.
_ROUNDING = 1e-11


class Replicates(NamedTuple):
    scores: Floats  # (replicates, columns)
    failed: int


def _with_noise(residuals: Floats, floor: Floats) -> Floats:
    """Without the perfect fits, which a bootstrap of mostly equal values can draw."""
    # A few values clear nearly every replicate, and spare a pass over the block.
    flat = np.flatnonzero((np.ptp(residuals[..., -3:], axis=2) <= floor).any(axis=1))
    if len(flat):
        flat = flat[(np.ptp(residuals[flat], axis=2) <= floor).any(axis=1)]
    return np.delete(residuals, flat, axis=0) if len(flat) else residuals


class _Job(NamedTuple):
    fitted: Fitted
    law: Law
    scorer: Scorer
    nrep: int
    seed: int
    floor: Floats  # (k,)

    def run(self, block: int) -> Replicates:
        """One block. A replicate that fails is drawn again, until the series is lost anyway."""
        size = self.fitted.block_size
        wanted = min(size, self.nrep - block * size)
        noise = Draws.for_block(self.law, self.seed, block, replicates=True)
        parts, failed = [np.empty((0, self.scorer.width))], 0
        while wanted and failed <= _MOST_FAILURES * self.nrep:
            batch = self.fitted.simulate(noise, wanted)
            if not (finite := np.isfinite(batch.sum(axis=(1, 2)))).all():
                batch = batch[finite]
            for residuals in self.fitted.refit(batch) if len(batch) else ():
                scores = self.scorer(_with_noise(residuals, self.floor))
                parts.append(scores[np.isfinite(scores).all(axis=1)])
                wanted -= len(parts[-1])
            failed += wanted
        return Replicates(np.concatenate(parts), failed)


def simulate_null(
    fitted: Fitted, law: Law, scorer: Scorer, nrep: int, seed: int, pool: Pool, shared: bool
) -> Replicates:
    """A `shared` null is drawn in units of its own, whatever those of the fit."""
    count, limit = nrep * scorer.width, limits.MAX_SIMULATED_STATISTICS
    limits.within(count, limit, "--nrep × tests × lags", "lower one of them", DataError)
    # Ranks are taken a column at a time, so the columns lie contiguous.
    scores = np.empty((nrep, scorer.width), order="F")
    done = failed = 0
    floor = np.zeros(1) if shared else _ROUNDING * np.ptp(fitted.residuals, axis=1)
    job = _Job(fitted, law, scorer, nrep, seed, floor)
    for block in pool.map(job.run, range(-(-nrep // fitted.block_size)), "replicates"):
        failed += block.failed
        if failed > _MOST_FAILURES * nrep:
            raise DataError(
                f"more than 10% of the {nrep} replicates could not be refitted and tested, so no "
                "p-value would be sound; use a simpler model, smaller --lags or another --innov"
            )
        scores[done : done + len(block.scores)] = block.scores
        done += len(block.scores)
    return Replicates(scores, failed)
