"""Which columns tell the time or count the rows, judged from their names and first rows."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from portes_cli.arrays import Floats
from portes_cli.io.reading.numbers import is_missing
from portes_cli.io.reading.table import Column, Numbers, Table, Text, Times
from portes_cli.io.reading.time.dates import is_time
from portes_cli.io.reading.time.numeric import numeric_form

YEAR_NAMES = frozenset({"year", "yr", "yyyy", "jahr", "année", "annee", "año", "ano", "anno"})
DATE_NAMES = frozenset({"date", "datetime", "timestamp", "datum", "fecha", "ds", "dt", "yyyymm"})
# These also name measurements, so the values must bear them out.
_STEP_NAMES = frozenset(
    {"time", "t", "ts", "period", "step", "epoch", "zeit", "month", "quarter", "week", "day"}
    | {"hour", "minute", "second", "seconds", "years", "months", "weeks", "days", "hours"}
)
_ROW_NAMES = frozenset({"index", "idx", "obs", "row", "rownames", "id", "n", "i", "no", "#"})
PART_RANGES = {
    "quarter": (1, 4),
    "month": (1, 12),
    "week": (0, 53),
    "day": (1, 366),
    "hour": (0, 24),
    "minute": (0, 59),
}
_PARTS_OF_A_YEAR: tuple[str, ...] = ("month", "quarter", "week")
_PART_ALIASES = {"qtr": "quarter", "mon": "month", "mo": "month", "monat": "month", "hr": "hour"}


class TimeColumns(NamedTuple):
    chosen: tuple[int, ...] = ()  # a time, then any parts that refine it, such as year and month
    others: tuple[int, ...] = ()  # further times and parts, which are not data either
    row_numbers: tuple[int, ...] = ()


def words_of(name: str) -> list[str]:
    if name.isalpha() and (name[1:].islower() or name.isupper() or len(name) == 1):
        return [name.lower()]
    return re.findall(r"[^\W_]+|#", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).lower())


def names_a_date(name: str) -> bool:
    return not DATE_NAMES.isdisjoint(words_of(name))


def part_of(name: str, head: Column | None) -> str | None:
    """The part of a date that a column holds, such as "month" or "clock"."""
    if isinstance(head, Times):
        return "clock" if head.unit == "clock" else None
    word = name.strip().lower()
    word = _PART_ALIASES.get(word, word)
    if isinstance(head, Text):
        cells = [label for label in head.labels[:20] if label]
        if cells and all(":" in cell[:3] and is_time(cell) for cell in cells):
            return "clock"
        if word == "period" and cells:  # as statistics offices write it: M01, Q01
            word = {"M": "month", "Q": "quarter"}.get(cells[0][0], word)
        is_named = word in ("month", "quarter") and all(map(part_number, cells[:2]))
        return word if is_named and cells else None
    if head is None or word not in PART_RANGES:
        return None
    values = head.values[np.isfinite(head.values)]
    low, high = PART_RANGES[word]
    fits = (values >= low) & (values <= high) & (values == np.floor(values))
    return word if len(values) and fits.all() else None


def part_number(label: str) -> int | None:
    """The number of a month or quarter such as "Jan", "M01" or "Q1"."""
    from portes_cli.io.reading.time.spellings import MONTHS

    digits = label.lower().lstrip("qm")
    return int(digits) if digits.isdecimal() and len(digits) < 3 else MONTHS.get(label.lower())


def detect_time(table: Table, free: Sequence[int], *, grouped: bool) -> TimeColumns:
    """Sort the columns that have no other role. `grouped` says that times may repeat."""
    written, numeric, row_numbers = [], [], []
    parts: dict[str, int] = {}
    is_leading = True  # no column of data has come yet
    for at in sorted(free, key=lambda at: at not in table.index):
        name, head = table.names[at], table.heads[at]
        if part := part_of(name, head):
            parts.setdefault(part, at)
        elif isinstance(head, Times) or (isinstance(head, Text) and holds_times(head)):
            written.append(at)
        elif isinstance(head, Numbers):
            values = head.values[np.isfinite(head.values)]
            if _is_numeric_time(name, values, is_leading, grouped):
                numeric.append(at)
            elif _is_row_number(name, at, values, is_leading) or at in table.index:
                row_numbers.append(at)
            elif len(values):
                is_leading = False
    times = sorted(written + numeric, key=lambda at: _rank(table, at, at in written))
    chosen = (times[0], *_refinements(table, times[0], parts)) if times else _lone(table, parts)
    if chosen and chosen[0] in numeric and _restarts_daily(table, chosen[0], parts):
        chosen = ()
    others = tuple(at for at in (*times, *parts.values()) if at not in chosen)
    return TimeColumns(chosen, others, tuple(row_numbers))


def _restarts_daily(table: Table, at: int, parts: dict[str, int]) -> bool:
    """A time of day, such as 2350, beside a rising `day`: alone it would shuffle the days."""
    time, day = table.heads[at], table.heads[parts["day"]] if "day" in parts else None
    if not (isinstance(time, Numbers) and isinstance(day, Numbers)):
        return False
    falls, days = np.diff(time.values) < 0, np.diff(day.values)
    return bool(falls.any() and (days >= 0).all() and (days[falls] > 0).all())


def holds_times(head: Text) -> bool:
    cells = [label for label in head.labels if not is_missing(label)]
    sample = cells[:: len(cells) // 20 + 1]
    return 2 * sum(map(is_time, sample)) > len(sample)


def _rank(table: Table, at: int, is_written: bool) -> tuple[bool, bool, bool]:
    """Prefer a time that moves, then a full date to a number, and any number to a year."""
    head = table.heads[at]
    assert head is not None
    cells = head.codes if isinstance(head, Text) else head[0]
    return bool((cells == cells[:1]).all()), not is_written, _is_year(table.names[at])


def _is_year(name: str) -> bool:
    return not YEAR_NAMES.isdisjoint(words_of(name)[-1:])


def _refinements(table: Table, base: int, parts: dict[str, int]) -> list[int]:
    head = table.heads[base]
    chain: list[str] = []
    if isinstance(head, Numbers) and (
        _is_year(table.names[base]) or numeric_form(head.values) == "Y"
    ):
        chain = [part for part in _PARTS_OF_A_YEAR if part in parts][:1]
        if "day" in parts and chain in ([], ["month"]):
            chain.append("day")
        if "day" not in chain:
            return [parts[part] for part in chain]
    elif not _is_whole_days(head):
        return []
    finer = ["clock"] if "clock" in parts else ["hour", "minute"] if "hour" in parts else []
    return [parts[part] for part in chain + finer if part in parts]


def _is_whole_days(head: Column | None) -> bool:
    if isinstance(head, Text):
        return not any(":" in label for label in head.labels)
    if isinstance(head, Numbers):
        return numeric_form(head.values) == "ymd"
    if head is None or head.unit not in ("D", "s", "ms", "us", "ns"):
        return False
    stamps = head.ticks.view(f"M8[{head.unit}]")
    return bool((stamps == stamps.astype("M8[D]")).all())


def _lone(table: Table, parts: dict[str, int]) -> tuple[int, ...]:
    """A `day` or `week` with no year is the time if it counts on instead of coming round."""
    for part, at in parts.items():
        head = table.heads[at]
        if isinstance(head, Numbers) and len(parts) == 1:
            values = head.values[np.isfinite(head.values)]
            steps = np.diff(values)
            is_cycle = values.max() in {"day": (7, 31, 365, 366), "week": (52, 53)}.get(
                part, (PART_RANGES[part][1], 23)
            )
            if not is_cycle or (steps > 0).all() or (steps < 0).all():
                return (at,)
    return ()


def _is_numeric_time(name: str, values: Floats, is_leading: bool, grouped: bool) -> bool:
    words = words_of(name)
    is_date, is_year = not DATE_NAMES.isdisjoint(words), _is_year(name)
    is_step = len(words) <= 2 and not _STEP_NAMES.isdisjoint(words[:1])
    if not len(values) or not (is_leading or is_date or is_year or is_step):
        return False
    values = values.clip(-1e300, 1e300)
    steps = np.diff(values)
    form = numeric_form(values, named_date=is_date)
    is_whole = bool((values == np.floor(values)).all())
    if form != "number" and (is_date or (is_year and form == "Y" and len(words) <= 2)):
        return True
    if is_date or is_year or is_step:
        is_exact = len(words) == 1
        one_way = max(np.mean(steps >= 0), np.mean(steps <= 0)) >= 0.9 if len(steps) else True
        is_shuffled = is_whole and bool((np.diff(np.sort(values)) == 1).all())
        if is_exact and (one_way or form != "number" or is_shuffled or (grouped and is_whole)):
            return True
        if _mostly_equal(steps, 0.05):
            return True
    if not is_leading or len(values) < 4:
        return False
    if form in ("ymd", "ym"):
        return len(values) >= 8 or bool((steps > 0).all())
    if form == "Y":
        is_shuffled = bool((np.diff(np.sort(values)) == 1).all())
        return is_shuffled or max(np.mean(steps == 1), np.mean(steps == -1)) >= 0.9
    if form != "number":
        return _mostly_equal(steps, 0, share=0.7)
    in_years = bool(values.min() >= 1600 and values.max() <= 2200)
    return in_years and any((abs(steps - 1 / parts) < 0.011).all() for parts in (4, 12))


def _mostly_equal(steps: Floats, tolerance: float, share: float = 0.9) -> bool:
    if len(steps) < 2:
        return False
    usual = np.sort(steps)[len(steps) // 2]
    return bool(usual != 0 and np.mean(abs(steps - usual) <= tolerance * abs(usual)) >= share)


def _is_row_number(name: str, at: int, values: Floats, is_leading: bool) -> bool:
    if not len(values) or not (values == np.floor(values)).all():
        return False
    if name.startswith(("Unnamed: ", "__index_level_")):
        return True
    steps = np.diff(values.clip(-1e300, 1e300))
    counts = len(steps) >= 2 and bool((steps == 1).all() or (steps == -1).all())
    if name.strip().lower() in _ROW_NAMES:
        return counts or (is_leading and len(steps) > 9 and bool(np.mean(steps == 1) >= 0.9))
    return is_leading and counts
