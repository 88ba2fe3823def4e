"""The days of each holiday: from a country's calendar, a file, or a date of every year."""

import os
import re
import warnings
from collections.abc import Iterable, Sequence
from datetime import date
from functools import lru_cache

import numpy as np

from portes_cli.arrays import Floats
from portes_cli.errors import DataError, UsageError, suggest
from portes_cli.models.events.calendar import days_covered, per_row
from portes_cli.series import Series
from portes_cli.timeline import Timeline, months_of

PREFIX = "holiday:"
_FIXED_DATE = re.compile(r"\d\d-\d\d")
_REGION = re.compile(r"[A-Za-z]{2,}(-[\w ]+)?")
_DATED_LINE = re.compile(r'"?(\d{4}-\d\d-\d\d)(?:[T ]00:00:00)?"?(?:[\s,;|]+(.*))?')
_NAME_FIRST = re.compile(r'(.*?)\s*[,;|\t]\s*"?(\d{4}-\d\d-\d\d)(?:[T ]00:00:00)?"?(?:[,;|\t].*)?')
_LEAP_YEAR = 2000
_MOST_BYTES = 1 << 22

Days = Sequence[tuple[date, str]]


def is_fixed_date(source: str) -> bool:
    return bool(_FIXED_DATE.fullmatch(source))


def parse_source(text: str) -> str:
    """A fault shows at once, before any data is read."""
    text = text.strip()
    if is_fixed_date(text) and not _days(text, _LEAP_YEAR, _LEAP_YEAR):
        raise UsageError(f"holidays: no year has the date {text}", "write month-day, as in 12-25")
    _days(text, _LEAP_YEAR, _LEAP_YEAR)
    return text


def holiday_values(sources: Iterable[str], timeline: Timeline) -> dict[str, Floats]:
    """For each holiday within the timeline, its days in each row."""
    days = days_covered(timeline)
    first, last = _years(timeline)
    marked: dict[str, Floats] = {}
    for source in sources:
        for day, name in _days(source, first, last):
            if 0 <= (at := (day - date(1970, 1, 1)).days - days[0]) < len(days):
                if PREFIX + name not in marked:
                    marked[PREFIX + name] = np.zeros((1, len(days)))
                marked[PREFIX + name][0, at] = 1
    return {name: per_row(daily, timeline)[0] for name, daily in marked.items()}


def coverage_notes(source: str, series: Series) -> list[str]:
    """A country's calendar starts in some year, and a file ends in one."""
    if is_fixed_date(source):
        return []
    first, last = _years(series.timeline)
    years = [day.year for day, _ in _days(source, first, last) if first <= day.year <= last]
    if not years:
        cause = f"--holidays {source} has no dates for {series.timeline.extent}"
        if series.in_batch:
            return [f"{cause}, and is dropped."]
        raise DataError(cause, "give a file with the holidays of those years")
    ends = [f"before {years[0]}"] * (years[0] > first) + [f"after {years[-1]}"] * (years[-1] < last)
    return [f"--holidays {source} has no dates {' or '.join(ends)}."] if ends else []


def _years(timeline: Timeline) -> list[int]:
    first, after = timeline.periods
    return np.clip(months_of(np.array([first[0], after[-1] - 1])) // 12 + 1970, 1, 9999).tolist()


def _days(source: str, first_year: int, last_year: int) -> Days:
    if is_fixed_date(source):
        found = (_date(f"{year:04}-{source}") for year in range(first_year, last_year + 1))
        return [(day, source) for day in found if day]
    if _REGION.fullmatch(source) and not os.path.isfile(source):
        return _of_region(source, first_year, last_year)
    return _of_file(source)


def _date(text: str) -> date | None:
    try:
        return date.fromisoformat(text)
    except ValueError:
        return None


@lru_cache(maxsize=64)
def _of_region(region: str, first_year: int, last_year: int) -> Days:
    import holidays

    code, _, part = region.partition("-")
    code, part = code.upper(), part.upper() if len(part) <= 3 else part
    known = holidays.list_supported_countries() if code not in vars(holidays) else None
    if known is not None or not code.isupper():
        raise UsageError(
            f"holidays: {region!r} is neither a known country nor a file",
            "give an ISO 3166 code such as US or DE-BY, a date such as 12-25, or a file's path",
        )
    try:
        country = getattr(holidays, code)()
    except TypeError:
        raise UsageError(f"holidays: {region!r} is no country", "give a code such as US") from None
    if part and part not in (*country.subdivisions, *country.subdivisions_aliases):
        remedy = suggest(part, country.subdivisions) if country.subdivisions else f"use {code}"
        raise UsageError(f"holidays: {code} has no subdivision {part!r}", remedy)
    # The names go into specs, so they must not follow the user's locale.
    language = "en_US" if "en_US" in country.supported_languages else country.default_language
    with warnings.catch_warnings(action="ignore"):
        years = range(first_year, last_year + 1)
        found = type(country)(subdiv=part or None, years=years, language=language)
    return [(day, name) for day in sorted(found) for name in found.get_list(day)]


def _of_file(path: str) -> Days:
    """A line holds an ISO date and a name, in either order. The first line may be a header."""
    try:
        with open(path, encoding="utf-8-sig", errors="replace") as file:
            text = file.read(_MOST_BYTES + 1)
    except OSError as error:
        raise UsageError(
            f"holidays: cannot read {path!r}: {error.strerror}",
            "give a file's path, a country such as US or DE-BY, or a date such as 12-25",
        ) from None
    if len(text) > _MOST_BYTES:
        raise UsageError(f"holidays: {path} is too large", "list only the holidays, one a line")
    found = []
    lines = [(row, line.strip()) for row, line in enumerate(text.splitlines(), 1)]
    lines = [(row, line) for row, line in lines if line and not line.startswith("#")]
    for row, line in lines:
        written, name = "", ""
        if match := _DATED_LINE.fullmatch(line):
            written, name = match[1], match[2] or ""
        elif match := _NAME_FIRST.fullmatch(line):
            name, written = match.groups()
        if day := _date(written):
            found.append((day, name.strip('" ') or os.path.splitext(os.path.basename(path))[0]))
        elif row != lines[0][0] or line[0].isdigit():
            raise UsageError(
                f"holidays: {path}, row {row}: {line[:40]!r} holds no date",
                "write each line like 2024-12-25,Christmas",
            )
    if not found:
        raise UsageError(
            f"holidays: {path} holds no dates", "write lines like 2024-12-25,Christmas"
        )
    return sorted(found)
