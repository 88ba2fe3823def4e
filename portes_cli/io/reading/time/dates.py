"""A column of written times as ticks."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence

import numpy as np

from portes_cli.arrays import Floats, Ints, Mask
from portes_cli.io.reading.columns import NO_TIME, Text, Times, encode
from portes_cli.io.reading.numbers import is_missing
from portes_cli.io.reading.source import Source
from portes_cli.io.reading.time.months import part_numbers
from portes_cli.io.reading.wording import quote

DAY_MICROS = 86_400_000_000
OF_A_YEAR: tuple[str, ...] = ("month", "quarter", "week")
PART_BY_COUNT = {4: "quarter", 12: "month", 13: "month", 23: "hour", 24: "hour", 31: "day"}
PART_BY_COUNT |= {52: "week", 53: "week", 365: "day", 366: "day"}
PART_RANGES = {"quarter": (1, 4), "month": (1, 12), "week": (0, 53), "day": (1, 366)}
PART_RANGES |= {"hour": (0, 24), "minute": (0, 59), "second": (0, 59), "year": (0, 9999)}
_SECONDS = {"hour": 3600, "minute": 60, "second": 1}
_LAST_SHORT_YEAR = 2040
_FEWEST_TO_JUDGE = 6  # fewer times can be in order by chance
_ZEROED = str.maketrans("123456789T", "000000000 ")
# NumPy parses these itself, far faster than the general patterns can even be compiled.
_ISO_CLOCKS = ("", " 00:00", " 00:00:00", " 00:00:00.000", " 00:00:00.000000")
_ISO_UNITS = {"0000-00": "M"} | {"0000-00-00" + clock: "us" for clock in _ISO_CLOCKS}


def is_iso_time(cell: str) -> bool:
    return "-" in cell[4:5] and cell.translate(_ZEROED) in _ISO_UNITS


def is_time(cell: str) -> bool:
    if is_iso_time(cell.strip()):
        return True
    digits = sum(map(str.isdigit, cell[:80]))  # a whole line may be asked about
    if digits < 2 and not (digits and len(cell) == 5):  # one digit will do in 3-Sep
        return False
    from portes_cli.io.reading.time.spellings import split_stamp

    return split_stamp(cell) is not None


def has_zone(cell: str) -> bool:
    return bool(re.search(r"[T ]\d\d[\d:.,]* ?(Z|[-+]\d\d(:?\d\d)?)$", cell.strip()))


def days_since_1970(year: Ints, month: Ints, day: Ints) -> Ints:
    """NO_TIME where the calendar has no such day."""
    months = (year - 1970) * 12 + month - 1
    first, following = np.array([months, months + 1], "M8[M]").astype("M8[D]").astype(np.int64)
    valid = (month >= 1) & (month <= 12) & (day >= 1) & (day <= following - first)
    return np.where(valid, first + day - 1, NO_TIME)


def from_parts(parts: Mapping[str, Ints]) -> Times:
    """A year and its parts. Weeks count from 1 January, as offices differ on where they begin."""
    year, day, unit = parts["year"], parts.get("day"), "D"
    if day is not None and "month" in parts:
        ticks = days_since_1970(year, parts["month"], day)
    elif day is not None or "week" in parts:
        first, following = (np.array([year, year + 1]) - 1970).astype("M8[Y]").astype("M8[D]")
        dates = first + (7 * parts["week"] - 7 if day is None else day - 1)
        ticks = np.where(dates < following, dates.astype(np.int64), NO_TIME)
    else:
        part, unit, size = ("month", "M", 12) if "month" in parts else ("quarter", "Q", 4)
        ticks = (year - 1970) * size + parts[part] - 1
    valid = ticks != NO_TIME
    for part, values in parts.items():
        valid &= (values >= PART_RANGES[part][0]) & (values <= PART_RANGES[part][1])
    if "hour" in parts:
        ticks, unit = ticks * 86_400 + sum(parts.get(p, 0) * n for p, n in _SECONDS.items()), "s"
    return Times(np.where(valid, ticks, NO_TIME), unit)


def part_counted(year: Ints, n: Ints) -> str:
    """What a bare number counts beside its year. A month 13, or a typo, does not make weeks."""
    if np.count_nonzero(n > 13) > 0.3 * len(n):
        return "week"
    return "quarter" if n.max(initial=0) == 4 and np.ptp(year) > 1 else "month"


def parse_times(text: Text, source: Source, name: str, unit: str | None = None) -> Times:
    """Times in the given unit, or in that of most cells; a cell in another unit is a typo."""
    text = with_years(text)
    if unit is None and len(text.labels) > 1 and are_fiscal_years(text.labels):
        return Times(np.array([int(label[:4]) - 1970 for label in text.labels])[text.codes], "Y")
    times = _parse_iso(text.labels, unit)
    if times is None and unit is None and (days := parse_yearless(text)):
        return days
    times = times or _parse_any(text.labels, source, name, unit)
    failed = np.flatnonzero(times.ticks == NO_TIME).tolist()
    typos = text.holding([at for at in failed if not is_missing(text.labels[at])])
    return times._replace(ticks=times.ticks[text.codes], typos=typos)


def with_years(text: Text) -> Text:
    """A month, quarter or week alone takes the last year written above it, as in pivot tables."""
    opening = [x for x in text.labels[1:3] if x[:1].isalpha() and len(text.labels) > 4]
    if not opening or max(part_numbers(opening, *OF_A_YEAR)) < 0:
        return text
    numbers, cells, year = part_numbers(text.labels, *OF_A_YEAR), text.cells(), ""
    for at, code in enumerate(text.codes.tolist() if numbers[0] < 0 else ()):
        year = next(iter(re.findall(r"\b[12]\d{3}\b", cells[at])), year)
        cells[at] = f"{year} {cells[at]}" if numbers[code] > 0 and year else cells[at]
    return encode(cells) if year else text


def are_fiscal_years(labels: Sequence[str]) -> bool:
    """2010-11, 2011-12, 2012-13: only the whole column tells them from months."""
    found = (re.fullmatch(r"(\d{4})[-/–](\d\d)", label) for label in labels)
    return bool(labels) and all(y and (int(y[1]) + 1) % 100 == int(y[2]) for y in found)


def _parse_iso(labels: Sequence[str], unit: str | None) -> Times | None:
    shapes = set("\0".join(labels).translate(_ZEROED).split("\0")) - {""}
    units = {_ISO_UNITS.get(shape) for shape in shapes}
    if len(units) != 1 or (found := units.pop()) is None or unit not in (None, found):
        return None
    try:
        return Times(np.array(labels, dtype=f"M8[{found}]").astype(np.int64), found)
    except ValueError:
        return None


def parse_yearless(text: Text) -> Times | None:
    """Nov 21 and 03-Sep are a month and its year, unless the number moves faster than the month."""
    from portes_cli.io.reading.time.spellings import split_stamp

    first = split_stamp(text.labels[0]) if 1 < len(text.labels) <= 367 else None
    if first is None or first.unit != "M" or not first.short_year:
        return None
    stamps = [split_stamp(label) for label in text.labels]
    fields = np.array([(s.month, s.year) if s and s.short_year else (0, 0) for s in stamps])
    month, day = fields[text.codes].T
    moves = (np.diff(month) != 0) | (np.diff(day) != 0)
    if day.max() > 31 or not moves.any() or np.mean(np.diff(month)[moves] != 0) > 0.6:
        return None
    known = np.flatnonzero(month > 0)
    steps = np.diff((month * 32 + day)[known])
    way = 1 if np.mean(steps > 0) > np.mean(steps < 0) else -1
    turns = np.append(0, way * np.cumsum(way * steps < -180))
    leap = turns[((month == 2) & (day == 29))[known]]
    years = np.zeros_like(month)
    years[known] = turns + (2000 - leap[0] if len(leap) else 2001 - turns.min())
    ticks = days_since_1970(years, month, day)
    failed = np.flatnonzero(ticks == NO_TIME).tolist()
    return Times(ticks, "yearless", {at: text.labels[text.codes[at]] for at in failed})


def _parse_any(labels: Sequence[str], source: Source, name: str, unit: str | None) -> Times:
    from portes_cli.io.reading.time.spellings import split_stamp

    day_first = source.options.day_first
    split = [split_stamp(label) for label in labels]
    units = Counter(stamp.unit for stamp in split if stamp)
    unit = unit or (units.most_common(1)[0][0] if units else "us")
    ticks = np.full(len(labels), NO_TIME)
    known = [at for at, stamp in enumerate(split) if stamp and stamp.unit == unit]
    if not known:
        return Times(ticks, unit)
    _, *fields, separators, is_bare = zip(*(split[at] or () for at in known), strict=True)
    year, month, day, micros, zoned, short_year = (np.array(field) for field in fields)
    written, year = year, with_century(year, short_year)
    if unit in ("Q", "M"):
        part = part_counted(year, month) if all(is_bare) else "month"
        if unit == "Q":  # KW is a quarter in Dutch, and a week in German
            part = "week" if all(is_bare) and month.max() > 4 else "quarter"
        ticks[known], unit, *_ = from_parts({"year": year, part: month})
        return Times(ticks, unit)

    def stamps(year: Ints, month: Ints, day: Ints) -> Ints:
        days = days_since_1970(year, month, day)
        return np.where(days == NO_TIME, NO_TIME, days * DAY_MICROS + micros)

    either = np.array(separators) != ""
    swapped = np.where(either, day, month), np.where(either, month, day)
    counts = stamps(year, month, day)
    other = stamps(year, *swapped) if either.any() else counts
    if day_first is None and either.any():
        day_first = _is_day_first(other, counts, dotted="." in separators)
    counts = other if day_first else counts
    if unit == "us" and short_year.all() and source.options.day_first is None:
        year_first = stamps(with_century(swapped[1], short_year), swapped[0], written)
        if _is_better(year_first, counts) and _is_better(year_first, other):
            source.notes.append(f"Dates such as {quote(labels[known[0]])} have the year first.")
            counts, day_first = year_first, False
    if day_first is None and either.any():
        example = quote(labels[known[int(np.argmax(other != counts))]])
        cause = "may have the day or the month first, and the order of the rows depends on it"
        raise source.error(f"{example} {cause}", "use --day-first or --month-first", column=name)
    ticks[known] = year - 1970 if unit == "Y" else counts
    return Times(ticks, unit, utc=bool(zoned.any()))


def with_century(year: Ints, is_short: Mask) -> Ints:
    """Two-digit years as one unbroken span, where a fixed pivot would tear 1960-1975 in two."""
    if not is_short.any():
        return year
    seen = np.flatnonzero(np.bincount(year[is_short]))
    last = int(seen[np.argmax(np.diff(seen, append=seen[0] + 100))])
    last_in_full = last + (2000 if 2000 + last <= _LAST_SHORT_YEAR else 1900)
    return np.where(is_short, last_in_full - (last - year) % 100, year)


def one_way(values: Floats) -> float:
    """The share of the moves that go the commoner way."""
    ups, downs = map(np.count_nonzero, (values[1:] > values[:-1], values[1:] < values[:-1]))
    return max(ups, downs) / (ups + downs) if ups + downs else 1.0


def disorder(ticks: Floats) -> float:
    """How far the steps between distinct times stray from the usual one: 0 if none does."""
    steps = np.diff(list(dict.fromkeys(ticks[ticks != NO_TIME].tolist())))
    usual = np.sort(steps)[len(steps) // 2] if len(steps) else 0
    return round(float(np.log1p(abs(steps / usual - 1)).mean()), 6) if usual else np.inf


def _is_better(one: Ints, other: Ints) -> bool:
    """The time axis judges two readings: far more in order and as regular, or else more regular."""
    turns = [np.mean(x == NO_TIME) + 1 - one_way(x[x != NO_TIME]) for x in (one, other)]
    gain = disorder(np.sort(other)) - disorder(np.sort(one))
    is_better = 2 * turns[0] < turns[1] and gain > -0.05 if any(turns) else gain > 0.05
    return bool(is_better and len(one) >= _FEWEST_TO_JUDGE)


def _is_day_first(day_first: Ints, month_first: Ints, *, dotted: bool) -> bool | None:
    """Which reading of the dates is right; None if both are possible and order them differently."""
    lead = np.count_nonzero(day_first != NO_TIME) - np.count_nonzero(month_first != NO_TIME)
    if lead or dotted:
        return bool(lead >= 0)
    if (np.argsort(day_first, kind="stable") == np.argsort(month_first, kind="stable")).all():
        # The firsts of twelve months are likelier than twelve days of each January.
        return disorder(np.sort(day_first)) <= disorder(np.sort(month_first))
    is_better = _is_better(day_first, month_first)
    return is_better if is_better or _is_better(month_first, day_first) else None
