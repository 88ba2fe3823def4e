"""Many draws of one process, in blocks whose size and seeds depend on the problem alone."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from portes_cli.arrays import Floats
from portes_cli.engine.innovations import Draws, Sampler
from portes_cli.engine.pools import Pool
from portes_cli.errors import UsageError
from portes_cli.messages import Message
from portes_cli.models.base import Process, block_size


class Simulation(NamedTuple):
    process: Process
    sampler: Sampler
    n: int
    reps: int
    seed: int
    exog: dict[str, Floats]
    warnings: tuple[Message, ...]

    @property
    def _block_size(self) -> int:
        return block_size(self.process.k * (self.n + self.process.burn_in), 1 << 19, most=2000)

    def _block(self, index: int) -> Floats:
        size = min(self._block_size, self.reps - index * self._block_size)
        series = self.process(Draws.for_block(self.sampler, self.seed, index), size)
        if not np.isfinite(series).all():
            raise UsageError(
                "the simulated values overflow: the model is explosive, or its innovations are "
                "too heavy-tailed for it",
                "change the coefficients or the innovations",
            )
        return series

    def blocks(self, pool: Pool) -> Iterator[Floats]:
        """The series (size, k, n), in order."""
        blocks = range(-(-self.reps // self._block_size))
        return pool.map(self._block, blocks, "series", threads=True)
