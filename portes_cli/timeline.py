"""The times of a series as a calendar: the days that each row covers, and the rows at a time."""

import re
from functools import cached_property

import numpy as np

from portes_cli.arrays import Ints
from portes_cli.errors import DataError
from portes_cli.time_labels import TimeLabels

_DAYS_A_MONTH = 30.44
_DAYS_A_TICK = {"Y": 365.25, "Q": 91.31, "M": _DAYS_A_MONTH, "number": 365.25}
_STEP_TOLERANCE = 0.11  # February is this much shorter than the mean month, and a little more
_YEARS = (1600, 2200)  # fractions of these are dates, as R writes them
_UNDATED = ("number", "clock", "yearless")
_MONTH_NAMES = "jan feb mar apr may jun jul aug sep oct nov dec"
_ISO = re.compile(r"\d{4}(-\d\d(-\d\d(T\d\d(:\d\d(:\d\d(\.\d{1,6})?)?)?)?)?)?")

Span = tuple[np.datetime64, np.datetime64]  # from the first, up to but not including the second


def parse_span(text: str) -> Span | None:
    """All of 2020, 2020Q2, 2020-04, X-13's 2020.Apr, 2020-04-13 or 2020-04-13T09; or else None."""
    text = text.strip().upper().replace(" ", "T").removesuffix("Z")
    length = 1
    if quarter := re.fullmatch(r"(\d{4})-?Q([1-4])", text):
        text, length = f"{quarter[1]}-{3 * int(quarter[2]) - 2:02}", 3
    elif (named := re.fullmatch(r"(\d{4})[-.]([A-Z]{3})", text)) and (
        (month := named[2].lower()) in _MONTH_NAMES.split()
    ):
        text = f"{named[1]}-{_MONTH_NAMES.split().index(month) + 1:02}"
    try:
        start = np.datetime64(text) if _ISO.fullmatch(text) else None
    except ValueError:
        return None
    return None if start is None else (start.astype("M8[us]"), (start + length).astype("M8[us]"))


def weekdays(days: Ints) -> Ints:
    """0 for Monday, of days since 1970."""
    return (days + 3) % 7


def months_of(days: Ints) -> Ints:
    """Months since 1970."""
    return days.astype("M8[D]").astype("M8[M]").astype(np.int64)


def first_days(months: Ints) -> Ints:
    return months.astype("M8[M]").astype("M8[D]").astype(np.int64)


class Timeline:
    """Times in order. A series with no time column has the numbers of its observations."""

    def __init__(self, labels: TimeLabels) -> None:
        self.labels = labels

    @classmethod
    def numbered(cls, numbers: Ints) -> "Timeline":
        return cls(TimeLabels(numbers, "number", False))

    def __len__(self) -> int:
        return len(self.labels)

    def __eq__(self, other: object) -> bool:
        """By its times, so that the series of a batch can share what follows from those."""
        return isinstance(other, Timeline) and self._key == other._key

    def __hash__(self) -> int:
        return hash(self._key)

    @property
    def _key(self) -> tuple[str, bytes]:
        return self.labels.unit, self.labels.ticks.tobytes()

    @cached_property
    def step(self) -> float:
        """The usual days from a row to the next; 0 if the times are no dates."""
        ticks, unit = self.labels.ticks, self.labels.unit
        step = float(np.median(np.diff(ticks))) if len(ticks) > 1 else 1.0
        if unit in _UNDATED:
            in_years = unit == "number" and _YEARS[0] <= ticks[0] <= _YEARS[1]
            is_dated = in_years and min(abs(step * 12 - 1), abs(step * 4 - 1)) < _STEP_TOLERANCE
            return step * _DAYS_A_TICK[unit] if is_dated else 0.0
        if unit in _DAYS_A_TICK:
            return step * _DAYS_A_TICK[unit]
        return step * float(np.timedelta64(1, unit) / np.timedelta64(1, "D"))  # type: ignore[call-overload]

    @property
    def is_dated(self) -> bool:
        return self.step > 0

    @property
    def months(self) -> int:
        """In a row: 1 if monthly, 3 if quarterly, 12 if yearly; 0 if rows are no part of a year."""
        near = (m for m in (1, 2, 3, 4, 6, 12) if self._has_step(m * _DAYS_A_MONTH))
        return next(near, 0)

    @property
    def is_daily(self) -> bool:
        return self._has_step(1)

    @property
    def is_daily_or_finer(self) -> bool:
        return 0 < self.step < 1 + _STEP_TOLERANCE

    def _has_step(self, days: float) -> bool:
        return abs(self.step / days - 1) < _STEP_TOLERANCE

    @cached_property
    def _stamps(self) -> np.ndarray:
        ticks, unit = self.labels.ticks, self.labels.unit
        if unit == "number":  # the start of a period, to a few decimals, or its middle
            ticks, unit = np.floor((ticks - 1970) * 12 + 0.25).astype(np.int64), "M"
        elif unit == "Q":
            ticks, unit = 3 * ticks, "M"
        return ticks.astype(f"M8[{unit}]").astype("M8[us]")

    @cached_property
    def days(self) -> Ints:
        """The date of each row, in days since 1970."""
        return self._stamps.astype("M8[D]").astype(np.int64)

    @cached_property
    def periods(self) -> tuple[Ints, Ints]:
        """The first day that each row covers, and the day after its last.

        A month, quarter or year is the calendar's that holds the date. A week starts on its date if
        that is a Monday, and else ends on it.
        """
        if months := self.months:
            first = months_of(self.days) // months * months
            return first_days(first), first_days(first + months)
        length = max(round(self.step), 1)
        starts = length % 7 or weekdays(self.days[:1])[0] == 0
        first = self.days if starts else self.days - length + 1
        return first, first + length

    def month_and_day(self) -> tuple[Ints, Ints]:
        """Of each row's date, both from 1."""
        months = months_of(self.days)
        return months % 12 + 1, self.days - first_days(months) + 1

    def label(self, place: int) -> str:
        """As the reports spell it, but a month is 2020-04 whichever day stands for it."""
        if self.months == 1:
            return str(self._stamps[place].astype("M8[M]"))
        if self.is_dated and self.labels.unit == "number":
            month = int(months_of(self.days[[place]])[0])
            return f"{1970 + month // 12}Q{month % 12 // 3 + 1}"
        return self.labels[place]

    @property
    def extent(self) -> str:
        return f"{self.label(0)} to {self.label(len(self) - 1)}"

    def places(self, time: str, or_covering: bool = True) -> range:
        """The rows within a time, or the one that covers it; else empty, where they would be."""
        ticks, unit = self.labels.ticks, self.labels.unit
        if self.is_dated and (span := parse_span(time)):
            return self._places_in(span, or_covering)
        if unit == "number" and re.fullmatch(r"[-+]?\d+\.?\d*(e[-+]?\d+)?", time.strip()):
            # Labels have 15 digits, and a typed fraction of a year has few.
            slack = 0.02 if self.is_dated else 1e-14 * abs(float(time))
            return range(
                *np.searchsorted(
                    ticks, [float(time) - slack, np.nextafter(float(time) + slack, np.inf)]
                )
            )
        if unit in ("clock", "yearless") and time in (labels := list(self.labels)):
            return range(labels.index(time), labels.index(time) + 1)
        raise DataError(
            f"{time!r} is not a time like those of the series", f"write it like {self.label(0)}"
        )

    def _places_in(self, span: Span, or_covering: bool) -> range:
        start, stop = np.searchsorted(self._stamps, span).tolist()
        if start == stop and or_covering and not self.is_daily_or_finer:
            day = span[0].astype("M8[D]").astype(np.int64)
            first, after = self.periods
            at = int(np.searchsorted(after, day, side="right"))
            if at < len(self) and first[at] <= day:
                return range(at, at + 1)
        return range(start, stop)
