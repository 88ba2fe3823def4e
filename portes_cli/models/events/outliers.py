"""Additive outliers, level shifts and temporary changes, as X-13ARIMA-SEATS defines them.

Its level shift is −1 before the time and 0 after; ours is that plus 1, with the same coefficient.
"""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from portes_cli.arrays import Floats
from portes_cli.errors import DataError, UsageError
from portes_cli.models.events.times import rows_since
from portes_cli.series import Series
from portes_cli.timeline import Timeline

KINDS = {"ao": "additive outlier", "ls": "level shift", "tc": "temporary change"}
_DECAY = 0.7  # X-13's, for a month
_RANGE = ".."


def decay(series: Series) -> float:
    """The share δ of a temporary change that is left a row later."""
    return _DECAY**3 if series.timeline.months == 3 else _DECAY


class Outlier(NamedTuple):
    kind: str
    time: str  # as typed, or a range of times, until `resolved`

    @classmethod
    def parse(cls, text: str) -> "Outlier":
        kind, _, time = (part.strip() for part in text.partition(":"))
        if kind.lower() not in KINDS or not all(time.split(_RANGE)) or time.count(_RANGE) > 1:
            raise UsageError(
                f"outliers: {text!r} is not a type and a time",
                "write ao:2020-04, ls:1983-02, tc:2001-10, ao:2020-03..2020-12 or auto",
            )
        return cls(kind.lower(), time)

    @classmethod
    def at(cls, kind: str, place: int, series: Series) -> "Outlier":
        """At a 0-based place in `series.values`."""
        return cls(kind, series.timeline.label(series.lost + place))

    @property
    def name(self) -> str:
        return f"{self.kind}:{self.time}"

    def places(self, timeline: Timeline) -> range:
        """In the timeline, which starts `series.lost` rows before the values. It may be empty."""
        first, is_range, last = self.time.partition(_RANGE)
        try:
            found = timeline.places(first)
            if is_range:
                return range(found.start, timeline.places(last).stop)
        except DataError as error:
            raise DataError(f"{self.name}: {error.message.cause}", error.message.remedy) from None
        if len(found) > 1:
            raise DataError(
                f"{self.name} covers {len(found):,} rows",
                f"name one, such as {self.kind}:{timeline.label(found[0])}, or write "
                f"{self.name}{_RANGE}{first} for an outlier in each",
            )
        return found

    def resolved(self, timeline: Timeline) -> list["Outlier"]:
        """One for each of its rows, in the spelling of the series."""
        return [Outlier(self.kind, timeline.label(place)) for place in self.places(timeline)]

    def is_within(self, timeline: Timeline) -> bool:
        """Whether it has a row, and neither end of a range is past an end of the series."""
        first, _, last = self.time.partition(_RANGE)
        if not self.places(timeline):
            return False
        return timeline.places(first).stop > 0 and timeline.places(last or first).start < len(
            timeline
        )

    def outside(self, timeline: Timeline) -> DataError:
        if (places := self.places(timeline)).start > places.stop:
            return DataError(f"the range {self.name} ends before it starts", "swap its ends")
        return DataError(
            f"the outlier {self.name} is not within the times of the series, which runs from "
            f"{timeline.extent}",
            "correct the time, or take it out of --outliers or the spec",
        )

    def values(self, series: Series) -> Floats:
        """Over the whole timeline. It may lie outside, where a decay still reaches in."""
        timeline = series.timeline
        places, values = self.places(timeline), np.zeros(len(timeline))
        if self.kind == "tc" and not places and places.start < len(values):
            age = rows_since(self.time, timeline) if places.stop == 0 else None
            if age is None:
                raise self.outside(timeline)
            return decay(series) ** (age + np.arange(len(values)))
        if self.kind == "ls":
            values[places.start :] = 1
        elif self.kind == "ao":
            values[places.start : places.stop] = 1
        elif places:
            values[places.start :] = decay(series) ** np.arange(len(values) - places.start)
        return values


class Detected(NamedTuple):
    outlier: Outlier
    column: int
    place: int  # in the series' values
    size: float
    ratio: float
    is_standardised: bool  # its size is in standard deviations


def refuse_outliers_of_none(outliers: Iterable[Outlier], batch: Sequence[Series]) -> None:
    """In a batch, a time may lie outside some of the series, but not outside all."""
    read = [series for series in batch if series.error is None]
    for outlier in outliers if read else ():
        is_placed = True
        with suppress(DataError):  # a time that is misspelled is each series' own error
            is_placed = any(outlier.places(series.timeline) for series in read)
        if not is_placed:
            raise outlier.outside(read[0].timeline)
