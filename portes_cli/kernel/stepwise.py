"""The stepwise search for ARMA orders. The method is in src/stepwise.c."""

import ctypes
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from portes_cli.arrays import Floats, Ints
from portes_cli.kernel.library import PAUSED, StepwiseStruct, entries_for
from portes_cli.kernel.likelihood import Likelihood, address, doubles

_BARRED = 99  # as in src/stepwise.c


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

    def root_penalty(self, orders: Sequence[int], point: Floats) -> float:
        """What the roots of a fit add to its AICc: infinity, if they bar it."""
        struct, integers = StepwiseStruct(*self), np.array(orders, dtype=np.int64)
        arrays = (integers, doubles(point), np.empty(len(point)))
        roots = entries_for(1).roots(ctypes.addressof(struct), *map(address, arrays))
        return math.inf if roots == _BARRED else roots * self.surcharge


class Ranking(NamedTuple):
    """The best candidate of each member."""

    terms: Ints  # (members, 5); −1 where none could be fitted
    values: Floats
    points: Floats  # each row starts with the candidate's parameters
    curvatures: Floats  # and here with their flattened matrix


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
    found = Ranking(
        np.full((members, len(ranges)), -1, dtype=np.int64),
        *(np.zeros((members, *shape)) for shape in ((), (most,), (most * most,))),
    )
    given = (np.array(ranges, dtype=np.int64), doubles(penalties), doubles(offsets))
    arrays = (*given, np.full(members, np.inf), *found)
    models = (each.pointer for each in likelihoods)
    struct = StepwiseStruct(*rules, members, most, *models, *map(address, arrays))
    entries, pointer = entries_for(most + 1), ctypes.addressof(struct)
    workspace = np.empty(entries.stepwise_workspace(pointer), dtype=np.uint8)
    while entries.stepwise(pointer, address(workspace), len(workspace)) == PAUSED:
        pass
    return found
