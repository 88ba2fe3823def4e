"""The kernel's likelihood of a form: its units, its parameters and their bounds."""

from functools import cache
from typing import NamedTuple

import numpy as np

from portes_cli.arrays import Floats, Ints, Mask
from portes_cli.kernel.likelihood import Likelihood
from portes_cli.kernel.optimiser import Bounds
from portes_cli.models.ets.form import Form
from portes_cli.numerics.gaps import without_gaps

LEAST_WEIGHT = 1e-4  # also in kernel/src/families/ets.c
# β and γ are searched as shares of the range that the other weights leave them.
RANGES = {
    "alpha": (LEAST_WEIGHT, 1 - LEAST_WEIGHT),
    "beta": (LEAST_WEIGHT, 1 - LEAST_WEIGHT),
    "gamma": (0.0, 1.0),
    "phi": (0.8, 0.98),
}
# The kernel's outputs begin with α, β, γ, φ, the level and the slope.
LEVEL, SLOPE, EFFECTS = 4, 5, 6
_FIRST_ROWS = 4


class Standardised(NamedTuple):
    """Series in units of their own early steps, and measured from their own early level."""

    members: Floats  # (batch, 1 + n): the origin, then the values less the origin
    scales: Floats

    @classmethod
    def of(cls, y: Floats, error: str, period: int) -> "Standardised":
        present = without_gaps(y)
        origins = present[:, : max(period, _FIRST_ROWS)].mean(axis=1, keepdims=True)
        steps = np.diff(present, axis=1)
        if error == "M":
            steps *= origins / (present[:, 1:] + present[:, :-1]) * 2
        scales = np.abs(steps).mean(axis=1)
        return cls(np.concatenate([origins, y - origins], axis=1) / scales[:, None], scales)

    def only(self, which: Mask | Ints) -> "Standardised":
        return Standardised(self.members[which], self.scales[which])


def likelihood_of(form: Form, members: Floats) -> Likelihood:
    return Likelihood("ets", form.searched, members, form.settings)


@cache
def bounds_of(form: Form) -> Bounds:
    ranges = [RANGES[name] for name in form.weights] + [(-np.inf, np.inf)] * form.states
    return Bounds(*np.array(ranges).T.copy())


def filtered(form: Form, members: Floats, points: Floats) -> tuple[Floats, Floats]:
    """The coefficients (size, 6 + period) and the errors (size, n), in the kernel's units.

    The error in a gap is NaN.
    """
    first = EFFECTS + form.period
    outputs = likelihood_of(form, members).outputs(points, first + members.shape[1] - 1)
    return outputs[:, :first], np.where(np.isnan(members[:, 1:]), np.nan, outputs[:, first:])
