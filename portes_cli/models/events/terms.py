"""The events that a model has: its keys `outliers`, `calendar` and `holidays`."""

from collections import Counter
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from portes_cli.arrays import Floats
from portes_cli.errors import DataError, UsageError
from portes_cli.models.events.calendar import (
    effect_of,
    parse_term,
    term_names,
    term_values,
    usual_terms,
)
from portes_cli.models.events.holidays import PREFIX, holiday_values, is_fixed_date, parse_source
from portes_cli.models.events.outliers import Outlier
from portes_cli.numerics.filters import difference
from portes_cli.series import Series
from portes_cli.spec.fields import Document, Fields

KEYS = ("outliers", "calendar", "holidays")
AUTO = "auto"
_MOST_NAMED = 3  # in a description; more are counted


class Events(NamedTuple):
    outliers: tuple[Outlier, ...] = ()
    calendar: tuple[str, ...] = ()  # such as trading-day or easter:8
    holidays: tuple[str, ...] = ()  # countries, files, and dates such as 12-25
    automatic: frozenset[str] = frozenset()  # the keys that held `auto`
    # The regressors of the calendar and the holidays that a fit kept. Only the dates can tell.
    estimated: tuple[str, ...] | None = None

    @classmethod
    def read(cls, fields: Fields) -> "Events":
        listed = {key: _items(fields, key) for key in KEYS}
        named = {key: [x for x in items if x.lower() != AUTO] for key, items in listed.items()}
        events = cls(
            tuple(dict.fromkeys(map(Outlier.parse, named["outliers"]))),
            tuple(dict.fromkeys(map(parse_term, named["calendar"]))),
            tuple(dict.fromkeys(map(parse_source, named["holidays"]))),
            frozenset(key for key in KEYS if named[key] != listed[key]),
        )
        for effect, count in Counter(map(effect_of, events.calendar)).items():
            if count > 1:
                alike = " and ".join(t for t in events.calendar if effect_of(t) == effect)
                raise UsageError(f"calendar: {alike} are alternatives", "keep one")
        slopes = fields.raw("slopes")
        if not isinstance(slopes, Mapping):
            return events
        of_holidays = (x for x in map(str, slopes) if events.holidays and x.startswith(PREFIX))
        of_calendar = (name for name in events._calendar_names if name in slopes)
        return events._replace(estimated=(*of_calendar, *of_holidays))

    def values(self) -> Document:
        named = ([outlier.name for outlier in self.outliers], self.calendar, self.holidays)
        return {
            key: [*items, *[AUTO] * (key in self.automatic)] or None
            for key, items in zip(KEYS, named, strict=True)
        }

    def __bool__(self) -> bool:
        return any((self.outliers, self.calendar, self.holidays, self.automatic))

    def plus(self, other: "Events") -> "Events":
        """With the other's terms too."""
        return Events(
            tuple(dict.fromkeys(self.outliers + other.outliers)),
            tuple(dict.fromkeys(self.calendar + other.calendar)),
            tuple(dict.fromkeys(self.holidays + other.holidays)),
            self.automatic | other.automatic,
        )

    @property
    def _calendar_names(self) -> tuple[str, ...]:
        return tuple(name for term in self.calendar for name in term_names(term))

    @property
    def names(self) -> tuple[str, ...]:
        """Of its slopes. Those of the holidays are known only once it is fitted."""
        dated = self._calendar_names if self.estimated is None else self.estimated
        return (*dated, *(outlier.name for outlier in self.outliers))

    @property
    def descriptions(self) -> list[str]:
        """A few words for each kind of term, however many there are."""
        dates = [source for source in self.holidays if is_fixed_date(source)]
        sources = [source for source in self.holidays if source not in dates]
        sources += dates if len(dates) <= _MOST_NAMED else [f"{len(dates)} dates"]
        outliers = [outlier.name for outlier in self.outliers]
        return [
            *self.calendar,
            *([f"holidays ({', '.join(sources)})"] if sources else []),
            *(outliers if len(outliers) <= _MOST_NAMED else [f"{len(outliers)} outliers"]),
            *(f"automatic {key}" for key in KEYS if key in self.automatic),
        ]

    def regressors(self, series: Series) -> tuple[tuple[str, ...], Floats]:
        """The names and values (count, n) of all that its terms give for this series."""
        found = self._levels(series)
        return tuple(found), as_transformed(list(found.values()), series)

    def rows(self, series: Series) -> Floats:
        """The values (count, n) of those in `names`."""
        if self.estimated is None:
            return self.regressors(series)[1]
        found, absent = self._levels(series), np.zeros(len(series.timeline))
        rows = [found.get(name, absent) for name in self.names]
        return as_transformed(rows, series)

    def _levels(self, series: Series) -> dict[str, Floats]:
        timeline, found = series.timeline, dict[str, Floats]()
        self.require_dates(series)
        for term in self.calendar:
            found |= zip(term_names(term), term_values(term, timeline), strict=True)
        if self.holidays:
            found |= holiday_values(self.holidays, timeline)
        return found | {outlier.name: outlier.values(series) for outlier in self.outliers}

    @property
    def needs_dates(self) -> list[str]:
        """Those of its keys that do."""
        return [key for key, items in self.values().items() if items and key != "outliers"]

    def require_dates(self, series: Series) -> None:
        if (needing := self.needs_dates) and not series.timeline.is_dated:
            has = "no time column" if series.times is None else "times that are not dates"
            raise DataError(
                f"--{needing[0]} needs dates, and the series has {has}",
                "name a column of dates with --time, and their spelling with --time-format",
            )


def candidates(series: Series, events: Events) -> list[list[Events]]:
    """The calendar terms that the dates allow and `events` lacks, in groups of alternatives.

    A term that is constant in this series is left out.
    """
    present = set(map(effect_of, events.calendar))
    groups = [group for group in usual_terms(series.timeline) if effect_of(group[0]) not in present]
    alternatives = ([Events(calendar=(term,)) for term in group] for group in groups)
    varying = ([x for x in group if np.ptp(x.rows(series), axis=1).any()] for group in alternatives)
    return [group for group in varying if group]


def as_transformed(levels: Floats | list[Floats], series: Series) -> Floats:
    """Differenced as --transform differenced the series, and cut to its rows."""
    values = np.array(levels).reshape(len(levels), len(series.timeline))
    for lag in series.differences:
        values = difference(values, lag)
    first = series.lost - sum(series.differences)
    return values[:, first : first + series.values.shape[1]]


def _items(fields: Fields, key: str) -> list[str]:
    written = fields.raw(key)
    items: list[Any] = (
        [] if written is None else written if isinstance(written, list) else [written]
    )
    if not all(isinstance(item, str) and item.strip() for item in items):
        example = {"outliers": "ao:2020-04", "calendar": "trading-day", "holidays": "US"}[key]
        raise fields.fail(key, f"must be a list of words, such as ['{example}'], or auto")
    return [item.strip() for item in items if item.strip().lower() != "none"]
