"""Replicates of a fit whose AR part is so near a unit root that no burn-in could settle it."""

from collections.abc import Callable

from portes_cli.arrays import Floats
from portes_cli.models.base import Noise, Process
from portes_cli.models.common.arma import Arma
from portes_cli.models.common.arma_process import settling_time
from portes_cli.numerics.filters import autoregress, moving_average
from portes_cli.numerics.polynomials import largest_modulus

_LONGEST_BURN_IN = 2000


class _ObservedStart(Process):
    """Runs the AR part on from the first observations, driven by the rest of the model."""

    def __init__(self, rest: Process, ar: Floats, observed: Floats) -> None:
        self._rest, self._ar = rest, ar
        self._first = moving_average(observed[:, : len(ar)], -ar)
        self.burn_in, self.warnings = rest.burn_in, rest.warnings

    def __call__(self, noise: Noise, size: int) -> Floats:
        inputs = self._rest(noise, size)
        inputs[..., : len(self._ar)] = self._first
        return autoregress(inputs, self._ar)


def replicating(arma: Arma, observed: Floats, make: Callable[[Arma], Process]) -> Process:
    """The process that `make` gives for this ARMA part, started from the data (1, n) if need be."""
    if (ar := arma.regular.ar) is not None:
        modulus = largest_modulus(ar)
        if modulus >= 1 or settling_time(modulus) > _LONGEST_BURN_IN:
            return _ObservedStart(make(Arma.of(None, arma.regular.ma)), ar, observed)
    return make(arma)
