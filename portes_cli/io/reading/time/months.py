"""The names of months and quarters. Those of other languages come from CLDR, through Babel."""

import re
from collections.abc import Iterable, Sequence
from functools import cache

_LANGUAGES = "de fr es pt it nl sv da no fi pl cs hu ro tr ru uk el id"
_ENGLISH = "january february march april may june july august september october november december"
_DAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
WEEKDAYS = frozenset(name[:length] for name in _DAYS for length in (3, 4, 5, None))
_ROMAN = {"i": "q1", "ii": "q2", "iii": "q3", "iv": "q4"}
_SEASONS = {"djfmamjjasondj"[at : at + 3]: at + 1 for at in range(12)}
_COUNTS = {f"{m}{n:0{width}}": n for m in ("", "m") for n in range(32) for width in (1, 2)}
_MOST_LABELS = 40  # more are no list of months, and need not wait for Babel


def _shortened(names: Iterable[tuple[int, str]]) -> dict[str, int]:
    """Each name, and its first three or four letters where those mean one month only."""
    pairs = {(name.lower().rstrip(".")[:n], month) for month, name in names for n in (3, 4, None)}
    months = dict(pairs)
    shared = {name for name, month in pairs if months[name] != month}
    return {name: month for name, month in months.items() if name not in shared}


MONTHS = _shortened(enumerate(_ENGLISH.split(), 1))


@cache
def foreign_months() -> dict[str, int]:
    from babel.localedata import load

    locales = (load(language, merge_inherited=False) for language in _LANGUAGES.split())
    uses = (use for locale in locales for use in locale["months"].values())
    names = (pair for use in uses for size in use if size != "narrow" for pair in use[size].items())
    return _shortened([*names, (3, "mrz")]) | MONTHS  # Excel's German has Mrz


def month_numbers(labels: Sequence[str]) -> list[int | None]:
    """Of names, and of numbers such as 1 or M01. "DJF" is the season around January."""
    words, months = [label.lower().rstrip(".") for label in labels], MONTHS
    alike = MONTHS.keys() & {word[:3] for word in words}
    is_foreign = len(alike) >= 3 or (len(words) >= 12 and not "".join(words).isascii())
    if is_foreign and len(words) <= _MOST_LABELS and len(MONTHS.keys() & words) < 11:
        months = foreign_months()
    return list(map((_SEASONS | _COUNTS | months).get, words))


def quarter_numbers(labels: Sequence[str]) -> list[int | None]:
    words = (_ROMAN.get(word, word) for word in map(str.lower, labels))
    found = (re.fullmatch(r"(?:q|qtr|quarter) ?0?([1-4])|([1-4]) ?q", word) for word in words)
    return [int(match[1] or match[2]) if match else None for match in found]


def part_numbers(labels: Sequence[str]) -> list[int | None]:
    return [a or b for a, b in zip(month_numbers(labels), quarter_numbers(labels), strict=True)]
