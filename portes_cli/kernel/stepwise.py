"""The stepwise search for ARMA orders. The method is in src/stepwise.c."""

import ctypes
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from portes_cli.arrays import Floats, Ints, Mask
from portes_cli.kernel.library import PAUSED, StepwiseStruct, entries_for
from portes_cli.kernel.likelihood import Likelihood, address, doubles


class Rules(NamedTuple):
    """The first fields of `Stepwise` in src/kernel.h, which says what they mean."""

    d: int
    seasonal_d: int
    has_drift: bool
    iterations: int
    starts_warm: bool
    coarse_tolerance: float
    fine_tolerance: float
    ar_bound: float
    ma_bound: float
    surcharge: float

    def have_unit_roots(self, orders: Sequence[int], points: Floats) -> Mask:
        """Which of these fits (size, count) have a root near the unit circle."""
        struct, partials = StepwiseStruct(*self), doubles(points[:, : sum(orders[:4])])
        integers, charges = np.array(orders, dtype=np.int64), np.empty(len(points), dtype=np.int64)
        scratch = np.empty(partials.shape[1])
        given = (ctypes.addressof(struct), address(integers), address(partials), len(points))
        entries_for(1).roots(*given, address(charges), address(scratch))
        return charges > 0


class Ranking(NamedTuple):
    """The best candidate of each member."""

    terms: Ints  # (members, 5); −1 where none could be fitted
    points: Floats  # each row starts with the candidate's parameters


def search_orders(
    likelihoods: Sequence[Likelihood],
    rules: Rules,
    ranges: Sequence[tuple[int, int]],
    penalties: Floats,
    offsets: Floats,
) -> Ranking:
    """The likelihoods are without a constant and with one, at the highest orders. This spoils them.

    A candidate's criterion is twice its value, its entry in `penalties`, which has an axis for each
    range, and its member's in `offsets` (2, members). An infinite penalty rules it out.
    """
    members, most = likelihoods[0].members, max(each.count for each in likelihoods)
    if penalties.shape != tuple(high - low + 1 for low, high in ranges):
        raise ValueError("there must be a penalty for each candidate")
    if offsets.shape != (len(likelihoods), members) or likelihoods[1].members != members:
        raise ValueError("the likelihoods and the offsets must have the same members")
    found = Ranking(np.full((members, len(ranges)), -1, dtype=np.int64), np.zeros((members, most)))
    given = (np.array(ranges, dtype=np.int64), doubles(penalties), doubles(offsets))
    arrays = (*given, np.full(members, np.inf), *found)
    models = (each.pointer for each in likelihoods)
    struct = StepwiseStruct(*rules, members, most, *models, *map(address, arrays))
    entries, pointer = entries_for(most + 1), ctypes.addressof(struct)
    workspace = np.empty(entries.stepwise_workspace(pointer), dtype=np.uint8)
    while entries.stepwise(pointer, address(workspace), len(workspace)) == PAUSED:
        pass
    return found
