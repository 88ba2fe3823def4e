"""Times as text, made only when someone looks."""

from collections.abc import Iterator, Sequence
from typing import overload

import numpy as np

from portes_cli.arrays import Floats

_CHUNK = 65_536


class TimeLabels(Sequence[str]):
    """ISO labels for ticks, as short as the ticks allow: 1949-01, 1980Q1, 2020-01-31T09:30:00."""

    __slots__ = ("_shown_unit", "ticks", "unit", "utc")

    def __init__(self, ticks: Floats, unit: str, utc: bool) -> None:
        self.ticks = ticks
        self.unit = unit
        self.utc = utc
        self._shown_unit: str | None = None

    def __len__(self) -> int:
        return len(self.ticks)

    @overload
    def __getitem__(self, at: int) -> str: ...
    @overload
    def __getitem__(self, at: slice) -> "TimeLabels": ...
    def __getitem__(self, at: int | slice) -> "str | TimeLabels":
        if isinstance(at, slice):
            return TimeLabels(self.ticks[at], self.unit, self.utc)
        return self._format(self.ticks[[at]])[0]

    def __iter__(self) -> Iterator[str]:
        for start in range(0, len(self), _CHUNK):
            yield from self._format(self.ticks[start : start + _CHUNK])

    def __repr__(self) -> str:
        return f"TimeLabels({self[0]} to {self[-1]})" if len(self) else "TimeLabels()"

    def _format(self, ticks: Floats) -> list[str]:
        if self.unit == "number":
            return [f"{tick:.15g}" for tick in ticks.tolist()]
        if self.unit == "Q":
            return [f"{1970 + tick // 4}Q{tick % 4 + 1}" for tick in ticks.tolist()]
        if self.unit == "yearless":  # as ISO 8601 writes a day with no year
            return [
                "-" + label[4:] for label in np.datetime_as_string(ticks.view("M8[D]")).tolist()
            ]
        if self._shown_unit is None:
            self._shown_unit = self._coarsest_unit()
        stamps = self._stamps(ticks).astype(f"M8[{self._shown_unit}]")
        labels = np.datetime_as_string(stamps, timezone="UTC" if self.utc else "naive").tolist()
        return [label[11:] for label in labels] if self.unit == "clock" else labels

    def _stamps(self, ticks: Floats) -> Floats:
        return ticks.view("M8[us]" if self.unit == "clock" else f"M8[{self.unit}]")

    def _coarsest_unit(self) -> str:
        if self.unit in ("Y", "M", "D"):
            return self.unit
        stamps = self._stamps(self.ticks)
        stamps = stamps[~np.isnat(stamps)]
        for unit in ("s", "ms", "us") if self.unit == "clock" else ("D", "s", "ms", "us"):
            if (stamps.astype(f"M8[{unit}]") == stamps).all():
                return unit
        return self.unit
