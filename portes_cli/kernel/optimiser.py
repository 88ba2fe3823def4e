"""Minimising a `Likelihood` within bounds. The method is in src/optimiser.c."""

import ctypes
from typing import NamedTuple

import numpy as np

from portes_cli.arrays import Floats, Mask
from portes_cli.kernel.library import PAUSED, SearchStruct, entries_for
from portes_cli.kernel.likelihood import Likelihood, address, doubles


class Bounds(NamedTuple):
    lower: Floats
    upper: Floats


class Optimum(NamedTuple):
    parameters: Floats  # (batch, count)
    value: Floats
    curvature: Floats
    converged: Mask


class Search:
    """Set up once and run many times, for a caller that tries many small models on each member.

    Each run reads `starts`, and overwrites `points`, `values` and `curvatures`.
    """

    def __init__(
        self,
        likelihood: Likelihood,
        starts: Floats,
        bounds: Bounds,
        iterations: int,
        tries: int = 1,
    ) -> None:
        count, jobs = likelihood.count, len(starts) // tries
        if not starts.shape[1] == len(bounds.lower) == len(bounds.upper) == count:
            raise ValueError(f"the starts and the bounds must have {count} parameters")
        self._likelihood, self._entries = likelihood, entries_for(count + 1)
        self.starts, self._bounds = doubles(starts), [doubles(side) for side in bounds]
        self.points, self.values = np.empty((jobs, count)), np.empty(jobs)
        self.curvatures = np.empty((jobs, count, count))
        self.converged = np.empty(jobs, dtype=np.int64)
        results = (self.points, self.values, self.curvatures, self.converged)
        pointers = map(address, (*self._bounds, self.starts, *results))
        member_step = 1 if likelihood.members > 1 else 0
        self._struct = SearchStruct(jobs, tries, iterations, 0, member_step, 0.0, *pointers)
        self._workspace = likelihood.workspace(self._entries, tries)
        self._struct.workspace, self._pointer = (
            address(self._workspace),
            ctypes.addressof(self._struct),
        )
        self._last_member = likelihood.members - 1 - member_step * (jobs - 1)

    def run(self, tolerance: float, member: int = 0) -> None:
        """The jobs fit the members from this one on, or all fit a lone member."""
        if not 0 <= member <= self._last_member:
            raise ValueError("there are more jobs than members")
        self._struct.member, self._struct.tolerance = member, tolerance
        self._struct.job = self._struct.turn = 0
        while self._entries.minimise(self._likelihood.pointer, self._pointer) == PAUSED:
            pass


def minimise(
    likelihood: Likelihood,
    starts: Floats,
    bounds: Bounds,
    tolerance: float,
    iterations: int,
    tries: int = 1,
) -> Optimum:
    """Minimise from starts (batch, count) until a step's predicted gain is below `tolerance`.

    Each run of `tries` rows holds the starts of one member. The best result is returned.
    If there is only one member, every run is its own.
    """
    search = Search(likelihood, starts, bounds, iterations, tries)
    search.run(tolerance)
    return Optimum(search.points, search.values, search.curvatures, search.converged != 0)
