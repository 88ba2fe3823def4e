"""A likelihood that the kernel computes, for a batch of series."""

import ctypes
from collections.abc import Sequence
from typing import Any

import numpy as np

from portes_cli.arrays import Floats, Ints
from portes_cli.kernel.library import Entries, ModelStruct, entries_for

# A call covers about this many values, and then lets Python see a Ctrl-C.
_VALUES_PER_CALL = 1 << 21
_NOTHING = np.zeros((0, 0))


def address(array: Any) -> int:
    """Of a contiguous array, which the caller must keep alive."""
    return array.__array_interface__["data"][0]


def doubles(values: Any) -> Floats:
    return np.ascontiguousarray(values, dtype=np.float64)


class Likelihood:
    """A negative log-likelihood of `count` parameters, for members (batch, n) or (batch, k, n).

    The family's file in src/families says what its settings, constants and outputs are. If it
    is `profiled`, the slopes are no parameters: least squares finds them at each point, and they
    follow the outputs.
    """

    def __init__(
        self,
        family: str,
        count: int,
        series: Floats,
        settings: Sequence[int] | Ints,
        regressors: Floats = _NOTHING,
        constants: Floats = _NOTHING,
        profiled: bool = False,
    ) -> None:
        self.family = family
        self.count, self.members, self.n = count, len(series), series.shape[-1]
        self.k = series.shape[1] if series.ndim == 3 else 1
        if len(regressors) and regressors.shape[1] != self.n:
            raise ValueError("the regressors and the series differ in length")
        integers = np.ascontiguousarray(settings, dtype=np.int64)
        self._arrays = (doubles(series), doubles(regressors), integers, doubles(constants))
        self.profiled_slopes = len(regressors) if profiled else 0
        place = entries_for(1).family(family.encode())
        self._struct = ModelStruct(
            place, count, self.k, self.n, len(regressors), profiled, *map(address, self._arrays)
        )
        self.pointer = ctypes.addressof(self._struct)

    def in_family(self, family: str) -> "Likelihood":
        """The same arguments, for a family that takes them too."""
        series, regressors, settings, constants = self._arrays
        profiled = bool(self.profiled_slopes)
        return Likelihood(family, self.count, series, settings, regressors, constants, profiled)

    def about_slopes_at(self, point: Floats, profiled: bool) -> "Likelihood":
        """Of a lone member, less any profiled regression at this point.

        If it is still `profiled`, its values are the same, but a search starts from those slopes.
        """
        if not self.profiled_slopes:
            return self
        series, regressors, settings, constants = self._arrays
        adjusted = series - self.outputs(point[None], self.n)[:, self.n :] @ regressors
        kept = regressors if profiled else _NOTHING
        return Likelihood(self.family, self.count, adjusted, settings, kept, constants, profiled)

    def workspace(self, entries: Entries, tries: int = 0) -> Any:
        return np.empty(entries.workspace(self.pointer, tries), dtype=np.uint8)

    def _points(self, points: Floats) -> Floats:
        if points.shape[-1] != self.count:
            raise ValueError(f"a point has {self.count} parameters, not {points.shape[-1]}")
        return doubles(points)

    def _pieces(self, size: int) -> list[slice]:
        step = max(_VALUES_PER_CALL // (self.k * self.n * (1 + self.profiled_slopes)), 8)
        return [slice(start, start + step) for start in range(0, size, step)]

    def values(self, points: Floats) -> Floats:
        """For the first member, at points (size, count) that lie close together.

        A value is not finite where its point is inadmissible.
        """
        points, values = self._points(points), np.empty(len(points))
        entries = entries_for(len(points))
        workspace = self.workspace(entries)
        for piece in self._pieces(len(points)):
            own, to = points[piece], values[piece]
            entries.values(self.pointer, address(own), len(own), address(to), address(workspace))
        return values

    def outputs(self, points: Floats, each: int, members: Ints | None = None) -> Floats:
        """(size, each) at points (size, count); `each` is how many values the family writes.

        By default the points belong to the members in turn, or all to a lone member.
        """
        each += self.profiled_slopes
        points, outputs = self._points(points), np.empty((len(points), each))
        if members is None:
            members = np.arange(len(points)) % self.members
        members, entries = np.ascontiguousarray(members, dtype=np.int64), entries_for(1)
        workspace = self.workspace(entries)
        for piece in self._pieces(len(points)):
            own, whose, to = points[piece], members[piece], outputs[piece]
            arguments = (address(own), address(whose), len(own), address(to), each)
            entries.outputs(self.pointer, *arguments, address(workspace))
        return outputs

    def generate(self, point: Floats, innovations: Floats) -> Floats:
        """Series from innovations (size, k, n), which it may overwrite."""
        point, series = self._points(point), doubles(innovations)
        if series.shape[1:] != (self.k, self.n):
            raise ValueError("the innovations and the series differ in shape")
        entries = entries_for(len(series))
        workspace = self.workspace(entries)
        for piece in self._pieces(len(series)):
            own = series[piece]
            entries.generate(
                self.pointer, address(point), address(own), len(own), address(workspace)
            )
        return series
