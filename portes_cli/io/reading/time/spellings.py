"""One written date, period or clock time, split into its fields."""

import re
from contextlib import suppress
from datetime import date
from functools import lru_cache
from typing import NamedTuple

from portes_cli.io.reading.numbers import unflagged
from portes_cli.io.reading.time.months import MONTHS, PART_WORDS, WEEKDAYS, foreign_months

_CLOCK = re.compile(
    r"(?:^|(?<=\d)t|[ _])(\d\d?):(\d\d)(?::(\d\d)(?:[.,](\d{1,9}))?)? ?([ap]m)? ?"
    r"(z|utc|gmt|[a-z]{1,3}t|([-+])(\d\d):?(\d\d)?)?$",
    re.ASCII,
)
_INTERVAL = re.compile(r" (?:[-–~]|to|bis) |(?<=\d)[–~]|(?<=[-:]\d\d)/(?=\d{4}-)|(?<=^..:..)-")
_PACKED_CLOCK = re.compile(r"^(\d{8})[:t _](\d\d)(\d\d)(\d\d)?(?=z?$)")
_IGNORED = WEEKDAYS | {"st", "nd", "rd", "th", "of", "to", "de", "er", *"eºг年月日"}
_LETTERS = {word: part[0] for word, part in PART_WORDS.items()} | {"kw": "kw", "jj": "y"}
_LETTERS |= {"t": "q", "k": "q", "u": "w", "v": "w"}  # as Spanish and Nordic offices have them
_DIGITS = {1: "n", 2: "n", 4: "yyyy", 6: "yyyymm", 8: "yyyymmdd"}
_TOKEN = re.compile(r"[0-9]+|[^\W\d_]+")
_ONLY_DATE_CHARACTERS = re.compile(r"\w(?:[\w\s./:'–-]|, )*(?<![-/:])")


class Stamp(NamedTuple):
    unit: str  # "Y", "Q", "M", "us" or "clock"
    year: int = 1970
    month: int = 1  # or quarter
    day: int = 1
    micros: int = 0  # since midnight, less any offset from UTC
    zoned: bool = False
    short_year: bool = False
    either_order: str = ""  # the separator of a date whose month and day may be the other way
    is_bare: bool = False  # the column tells whether `month` counts months, quarters or weeks


def split_stamp(cell: str) -> Stamp | None:
    """The fields as written, not yet checked against the calendar; None if it is not a time."""
    text = unflagged(cell).lower()
    if len(text) <= 10 and not text.strip("0123456789./-"):  # most dates, which need no more
        return _split_date(text)
    if len(text) > 80:
        return None
    start, *end = _INTERVAL.split(text, 1)
    if end and (first := split_stamp(start)):  # an interval is dated by its start
        last = split_stamp(end[0].partition(" (")[0])
        return first if last and last.unit in (first.unit, "clock") else None
    if packed := _PACKED_CLOCK.match(text):
        text = "{} {}:{}:{}".format(*packed.groups("00")) + text[packed.end() :]
    if text[13:14] in ("", "z", "+", "-") and re.match(r"\d{4}-\d\d-\d\d[t ]\d\d", text):
        text = f"{text[:13]}:00{text[13:]}"  # ISO allows a bare hour
    if text[-3:-2] == "." == text[-6:-5] and len(text) > 14:  # a clock such as 18.00.00
        text = f"{text[:-6]}:{text[-5:-3]}:{text[-2:]}"
    clock = _CLOCK.search(text) if ":" in text else None
    if clock is None:
        return _split_date(text)
    hour, minute, second, fraction, half, zone, sign, zone_hours, zone_minutes = clock.groups("")
    if int(hour) > (12 if half else 24) or int(minute) > 59 or int(second or 0) > 60:
        return None
    hours = int(hour) % 12 + (12 if half == "pm" else 0) if half else int(hour)
    offset = int(sign + "1") * (int(zone_hours or 0) * 60 + int(zone_minutes or 0))
    seconds = (hours * 60 + int(minute) - offset) * 60 + int(second or 0)
    micros = seconds * 1_000_000 + int(fraction.ljust(6, "0")[:6])
    if clock.start() == 0:
        return Stamp("clock", micros=micros)
    day = _split_date(text[: clock.start()].strip(", "))
    if day is None or day.unit != "us":
        return None
    is_zoned = bool(sign) or zone in ("z", "utc", "gmt")  # a name such as CET is local time
    return Stamp("us", day.year, day.month, day.day, micros, is_zoned, *day[6:])


@lru_cache(maxsize=4096)
def _split_date(text: str) -> Stamp | None:
    if not _ONLY_DATE_CHARACTERS.fullmatch(text):
        return None
    tokens = [token for token in _TOKEN.findall(text) if token not in _IGNORED]
    is_worded = not "".join(tokens).isdigit()
    months = foreign_months() if is_worded and _may_be_foreign(text, tokens) else MONTHS
    shape = " ".join(["mon" if token in months else _shape_of(token) for token in tokens])
    fields = [months.get(t) or int(t) for t in tokens if t in months or "0" <= t[0] <= "9"]
    separator = text.strip("0123456789")[:1]
    is_even = separator in ("-", "/", ".") and text.rstrip(".").count(separator) == 2
    match shape, fields:  # the commonest first
        case "n n yyyy" | "n n n", [month, day, year] if is_even and len(tokens[2]) > 1:
            return Stamp("us", year, month, day, 0, False, shape == "n n n", separator)
        case ("yyyy", [year]) | ("yyyy y n", [year, 0]) if text.removesuffix("jj00").isdigit():
            return Stamp("Y", year)
        case "yyyy yyyy", [year, following] if following == year + 1 and separator in "-/":
            return Stamp("Y", year)
        case "yyyymmdd", [packed] if text.isdigit():
            return Stamp("us", packed // 10_000, packed // 100 % 100, packed % 100)
        case "yyyymm", [packed] if text.isdigit():
            return Stamp("M", packed // 100, packed % 100)
        case ("yyyy q n", [year, quarter]) | ("q n yyyy" | "n q yyyy", [quarter, year]):
            return Stamp("Q", year, quarter)
        case ("yyyy mon mon", [year, first, last]) | ("mon mon yyyy", [first, last, year]):
            return Stamp("Q", year, last // 3) if last % 3 == 0 and last == first + 2 else None
        case ("yyyy kw n", [year, n]) | ("kw n yyyy", [n, year]):
            return Stamp("Q", year, n, is_bare=True)
        case ("yyyy n", [year, n]) | ("n yyyy", [n, year]) if separator in "-/:年":
            return Stamp("M", year, n, is_bare=separator != "年")
        case ("yyyy m n" | "yyyy mon", [year, month]) | ("mon yyyy", [month, year]):
            return Stamp("M", year, month)
        case ("mon n", [month, year]) | ("n mon", [year, month]):  # or a day; the column tells
            return Stamp("M", year, month, short_year=True)
        case ("yyyy w n", [year, week]) | ("w n yyyy", [week, year]):
            with suppress(ValueError):
                return Stamp("us", *date.fromisocalendar(year, week, 1).timetuple()[:3])
        case "yyyy n n", [year, month, day] if separator == "年" or is_even:
            return Stamp("us", year, month, day)
        case "yyyy mon n", [year, month, day]:
            return Stamp("us", year, month, day)
        case "n mon yyyy" | "n mon n", [day, month, year]:
            return Stamp("us", year, month, day, short_year=shape.endswith(" n"))
        case "mon n yyyy" | "mon n n", [month, day, year]:
            return Stamp("us", year, month, day, short_year=shape.endswith(" n"))
    return None


def _may_be_foreign(text: str, tokens: list[str]) -> bool:
    """Whether an unknown word stands as a month would, and not as in "Store 12" or "naics_4453"."""
    words = [token for token in tokens if not token.isdigit()]
    if len(words) != 1 or words[0] in MONTHS.keys() | _LETTERS or len(words[0]) < 3 or "_" in text:
        return False
    dated = re.search(r"\b(1[6-9]|2[01])\d\d\b|(^\w{3} |[./-] ?)\d\d$|^\d\d?[./-]", text)
    return len(tokens) == 3 or (len(tokens) == 2 and bool(dated))


def _shape_of(token: str) -> str:
    if "0" <= token[0] <= "9":
        return _DIGITS.get(len(token), "?")
    return _LETTERS.get(token, "?")
