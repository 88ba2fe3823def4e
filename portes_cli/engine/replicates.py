"""Simulate, refit and score, in blocks whose size and seeds depend on the problem alone."""

import itertools
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from portes_cli import limits
from portes_cli.arrays import Floats, Mask
from portes_cli.engine.innovations import Draws, Sampler
from portes_cli.engine.pools import Pool
from portes_cli.errors import DataError
from portes_cli.models.base import Fitted, Refits
from portes_cli.numerics.gaps import has_gaps, without_gaps

_MOST_FAILURES = 0.1
# Residuals with less than this share of the observed ones' range are rounding error.
_ROUNDING = 1e-11


@dataclass(frozen=True)
class Null:
    """How to make and score the replicates of one test."""

    fitted: Fitted
    sampler: Sampler
    score: Callable[[Refits], Floats]  # (batch, width); a row that is not finite is a failure
    width: int
    seed: int
    nrep: int
    in_units_of_fit: bool = True  # the draws are, so the observed residuals tell what is rounding
    thread_safe: bool = True  # `score` is; a user's statistic need not be

    def score_block(self, block: tuple[int, int]) -> tuple[Floats, int]:
        """A block's number and size into its scores, and how many refits had to be drawn again."""
        number, size = block
        noise = Draws.for_block(self.sampler, self.seed, number, replicates=True)
        scores, done, failed = np.full((size, self.width), np.nan, order="F"), 0, 0
        while done < size and failed <= _MOST_FAILURES * self.nrep:
            batch = self.fitted.simulate(noise, size - done)
            if not (finite := np.isfinite(self._present(batch).sum(axis=(1, 2)))).all():
                batch = batch[finite]
            for refits in self.fitted.refit(batch) if len(batch) else ():
                found = self.score(refits)
                found = found[np.isfinite(found).all(axis=1) & self._has_noise(refits.residuals)]
                scores[done : done + len(found)] = found
                done += len(found)
            failed += size - done
        return scores, failed

    @cached_property
    def _has_gaps(self) -> bool:
        return has_gaps(self.fitted.residuals)

    @cached_property
    def _floor(self) -> Floats:
        """For each column, the range of residuals that are only rounding."""
        if not self.in_units_of_fit:
            return np.zeros(1)
        return np.asarray(_ROUNDING * np.ptp(without_gaps(self.fitted.residuals), axis=1))

    def _present(self, batch: Floats) -> Floats:
        """Where the fit has no gaps, a NaN is a failure and must stay in sight."""
        return without_gaps(batch) if self._has_gaps and len(batch) else batch

    def _has_noise(self, residuals: Floats) -> Mask:
        """A bootstrap of mostly equal values can draw a series that is fitted perfectly."""
        residuals, floor = self._present(residuals), self._floor
        if not residuals.size:
            return np.zeros(len(residuals), dtype=bool)
        if has_gaps(residuals):
            # These are failures, which the scores take for gaps if the whole batch shares them.
            return np.asarray((np.ptp(residuals, axis=2) > floor).all(axis=1))
        # A few values clear nearly every replicate, and spare a pass over the block.
        noisy = (np.ptp(residuals[..., -3:], axis=2) > floor).all(axis=1)
        if not noisy.all():
            noisy[~noisy] = (np.ptp(residuals[~noisy], axis=2) > floor).all(axis=1)
        return noisy


def replicates_by_look(
    null: Null, pool: Pool, looks: Sequence[int]
) -> Iterator[tuple[Floats, int]]:
    """The scores so far and the refits that failed, after each count of replicates. It is lazy."""
    nrep, limit = null.nrep, limits.MAX_SIMULATED_STATISTICS
    limits.within(nrep * null.width, limit, "--nrep × tests × lags", "lower one of them", DataError)
    size, numbers = null.fitted.block_size, itertools.count()
    threads = null.fitted.releases_gil and null.thread_safe
    simulated, failed = np.empty((0, null.width)), 0
    for look in looks:
        earlier, simulated = simulated, np.empty((look, null.width), order="F")
        done = len(earlier)
        simulated[:done] = earlier
        blocks = [(next(numbers), min(size, look - start)) for start in range(done, look, size)]
        for scores, redrawn in pool.map(null.score_block, blocks, None, threads):
            failed += redrawn
            if failed > _MOST_FAILURES * nrep:
                raise DataError(
                    f"more than 10% of the {nrep} replicates could not be refitted and tested, so "
                    "no p-value would be sound",
                    "use a simpler model, smaller --lags or another --innov",
                    "failed-refits",
                )
            simulated[done : done + len(scores)] = scores
            done += len(scores)
            pool.report("replicates", done, nrep)
        # With too many failures so far, only more replicates tell whether that was chance.
        if failed <= _MOST_FAILURES * look:
            yield simulated, failed
