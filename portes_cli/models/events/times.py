"""The key `times`: where a fitted series began and how it stepped, so that it can be simulated."""

import re
from typing import NamedTuple

import numpy as np

from portes_cli import limits
from portes_cli.errors import UsageError
from portes_cli.series import Series
from portes_cli.spec.fields import Document, Fields
from portes_cli.time_labels import TimeLabels
from portes_cli.timeline import Timeline, months_of, parse_span, weekdays

# Each as a unit of `TimeLabels` and its ticks, the longest first.
_STEPS = {
    "year": ("Y", 1),
    "quarter": ("Q", 1),
    "month": ("M", 1),
    "week": ("D", 7),
    "day": ("D", 1),
    "hour": ("us", 3_600_000_000),
    "minute": ("us", 60_000_000),
    "second": ("us", 1_000_000),
    "microsecond": ("us", 1),
    "business day": ("D", 1),
}
_STEP = re.compile(rf"(?:([1-9]\d{{0,5}}) )?({'|'.join(_STEPS)})s?")
_TICKS_A_DAY = {"D": 1, "us": 86_400_000_000}
_MONTHS_A_TICK = {"Y": 12, "Q": 3, "M": 1}


class Times(NamedTuple):
    start: str | float = 1
    step: str | float = 1  # such as `month` or `15 minutes`, or a number where the times are such
    differences: tuple[int, ...] = ()  # the lags of --transform diff, which the events take too

    @classmethod
    def of(cls, series: Series) -> "Times | None":
        """None for times of day, or days of no year."""
        timeline, lags = series.timeline, tuple(series.differences)
        first, ticks = series.lost - sum(lags), timeline.labels.ticks
        if timeline.is_dated:
            return cls(timeline.label(first), _step_of(timeline), lags)
        if timeline.labels.unit != "number":
            return None
        return cls(_plain(ticks[first]), _plain(np.median(np.diff(ticks))), lags)

    @classmethod
    def read(cls, fields: Fields) -> "Times | None":
        if "times" not in fields:
            return None
        own = fields.nested("times", cls._fields)
        lags = own.counts("differences", 1, limits.MAX_LAG_SPAN)
        if (step := own.word("step")) is None and not isinstance(own.raw("start"), str):
            start, size = own.number("start"), own.number("step", positive=True)
            return cls(_plain(1 if start is None else start), _plain(size or 1), lags)
        step = (step or "").replace("-", " ")
        if not _STEP.fullmatch(step):
            raise own.fail("step", "must be like month, quarter, business day or 15 minutes")
        if parse_span(text := str(own.raw("start"))) is None:
            raise own.fail("start", "must be a date such as 2020-04 or 2020-04-13")
        return cls(text, step, lags)

    def values(self) -> Document:
        lags = {"differences": list(self.differences)} if self.differences else {}
        return {"start": self.start, "step": self.step} | lags

    def series(self, n: int) -> Series:
        """A series with no values but n times, which follow the rows that the differences use."""
        lost = sum(self.differences)
        labels = self._labels(lost + n)
        return Series(
            "",
            (),
            np.empty((0, n)),
            range(1, n + 1),
            times=None if (self.start, self.step) == (1, 1) else labels[lost:],
            transforms=tuple(f"diff:{lag}" for lag in self.differences),
            as_read=Timeline(labels),
            lost=lost,
        )

    def _labels(self, n: int) -> TimeLabels:
        if not isinstance(self.step, str):
            return TimeLabels(float(self.start) + self.step * np.arange(n), "number", False)
        step, span = _STEP.fullmatch(self.step), parse_span(str(self.start))
        assert step and span
        unit, size = _STEPS[step[2]]
        size, day = size * int(step[1] or 1), span[0].astype("M8[D]")
        days = (
            size * _MONTHS_A_TICK[unit] * 31
            if unit in _MONTHS_A_TICK
            else size / _TICKS_A_DAY[unit]
        )
        if n * days > limits.MAX_SIMULATED_YEARS * 365:
            raise UsageError(
                f"-n runs past the limit of {limits.MAX_SIMULATED_YEARS:,} years", "use --reps"
            )
        offsets = size * np.arange(n)
        if step[2] == "business day":
            ticks = np.busday_offset(day, offsets, roll="forward").astype(np.int64)
        elif unit in _MONTHS_A_TICK:
            ticks = months_of(day.astype(np.int64)) // _MONTHS_A_TICK[unit] + offsets
        else:
            ticks = span[0].astype(f"M8[{unit}]").astype(np.int64) + offsets
        return TimeLabels(ticks, unit, False)


def _plain(number: float) -> float:
    return int(number) if number == int(number) else float(number)


def _step_of(timeline: Timeline) -> str:
    if timeline.is_daily and (weekdays(timeline.days) < 5).all():
        return "business day"
    if months := timeline.months or 12 * round(timeline.step / 365.25):
        sizes = {"year": 12, "quarter": 3, "month": 1}
        length = months
    else:
        scales = {"D": _TICKS_A_DAY["us"], "us": 1}
        sizes = {
            name: size * scales[unit] for name, (unit, size) in _STEPS.items() if unit in scales
        }
        length = max(round(timeline.step * _TICKS_A_DAY["us"]), 1)
    name = next(name for name, size in sizes.items() if length % size == 0)
    return name if length == sizes[name] else f"{length // sizes[name]} {name}s"


def rows_since(time: str, timeline: Timeline) -> int | None:
    """From a time to the first of the timeline, at its usual step."""
    ticks = timeline.labels.ticks
    if not timeline.is_dated:
        is_number = timeline.labels.unit == "number"
        return round((ticks[0] - float(time)) / np.median(np.diff(ticks))) if is_number else None
    span, first = parse_span(time), parse_span(timeline.label(0))
    if span is None or first is None:
        return None
    days = np.array([span[0], first[0]]).astype("M8[D]")
    if timeline.months:
        return int(np.diff(months_of(days.astype(np.int64)) // timeline.months)[0])
    if timeline.is_daily and (weekdays(timeline.days) < 5).all():
        return int(np.busday_count(*days))
    return round(float((first[0] - span[0]) / np.timedelta64(1, "D")) / timeline.step)
