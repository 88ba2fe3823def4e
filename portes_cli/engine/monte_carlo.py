"""Simulate, refit and score, in blocks whose size and seeds depend on the problem alone."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from portes_cli import limits
from portes_cli.arrays import Floats, Mask
from portes_cli.engine.innovations import Draws, InnovationLaw
from portes_cli.engine.p_values import PValues, monte_carlo_p_values
from portes_cli.engine.pools import Pool
from portes_cli.engine.scoring import Scorer, Scores
from portes_cli.errors import DataError
from portes_cli.models.base import Fitted

_MOST_FAILURES = 0.1
# Residuals with less than this share of the observed ones' range are rounding error.
_ROUNDING = 1e-11


class Null(NamedTuple):
    """How to make the replicates of one test."""

    fitted: Fitted
    law: InnovationLaw
    scorer: Scorer
    floor: Floats | float = 0.0  # (k,) the range of residuals that are only rounding
    notes: tuple[str, ...] = ()

    @classmethod
    def of_fit(
        cls, fitted: Fitted, law: InnovationLaw, scorer: Scorer, notes: Sequence[str] = ()
    ) -> "Null":
        """For a law in the units of the fit."""
        floor = _ROUNDING * np.ptp(fitted.residuals, axis=1)
        return cls(fitted, law, scorer, floor, (*fitted.replicate_notes, *notes))

    def score_block(self, block: tuple[int, int]) -> tuple[Scores, int]:
        """A block's number and size into its scores, and how many refits had to be drawn again."""
        (number, size), plan = block, self.scorer.plan
        noise = Draws.for_block(self.law, plan.seed, number, replicates=True)
        scores, done, failed = self.scorer.unscored(size), 0, 0
        while done < size and failed <= _MOST_FAILURES * plan.nrep:
            batch = self.fitted.simulate(noise, size - done)
            if not (finite := np.isfinite(batch.sum(axis=(1, 2)))).all():
                batch = batch[finite]
            for refits in self.fitted.refit(batch) if len(batch) else ():
                found = self.scorer(refits)
                good = np.isfinite(found.statistics).all(axis=1) & self._has_noise(refits.residuals)
                done = _store(scores, done, Scores(*(part[good] for part in found)))
            failed += size - done
        return scores, failed

    def _has_noise(self, residuals: Floats) -> Mask:
        """A bootstrap of mostly equal values can draw a series that is fitted perfectly."""
        # A few values clear nearly every replicate, and spare a pass over the block.
        noisy = (np.ptp(residuals[..., -3:], axis=2) > self.floor).all(axis=1)
        if not noisy.all():
            noisy[~noisy] = (np.ptp(residuals[~noisy], axis=2) > self.floor).all(axis=1)
        return noisy


def _store(whole: Scores, start: int, part: Scores) -> int:
    end = start + len(part.statistics)
    whole.statistics[start:end], whole.correlations[start:end] = part
    return end


def rank_among_replicates(observed: Floats, null: Null, pool: Pool) -> PValues:
    """For the observed statistics (series, columns)."""
    scorer, nrep = null.scorer, null.scorer.plan.nrep
    count, limit = (
        nrep * sum(part.size for part in scorer.unscored(1)),
        limits.MAX_SIMULATED_STATISTICS,
    )
    limits.within(count, limit, "--nrep × tests × lags", "lower one of them", DataError)
    size = null.fitted.block_size
    blocks = list(enumerate(min(size, nrep - start) for start in range(0, nrep, size)))
    simulated, done, failed = scorer.unscored(nrep), 0, 0
    for scores, redrawn in pool.map(null.score_block, blocks, "replicates"):
        failed += redrawn
        if failed > _MOST_FAILURES * nrep:
            raise DataError(
                f"more than 10% of the {nrep} replicates could not be refitted and tested, so no "
                "p-value would be sound; use a simpler model, smaller --lags or another --innov"
            )
        done = _store(simulated, done, scores._replace(statistics=scores.statistics * scorer.signs))
    each, joint = monte_carlo_p_values(observed * scorer.signs, simulated.statistics)
    counts = [(nrep, failed)] * len(observed)
    return PValues(each, joint, counts, simulated.correlations, notes=null.notes)
