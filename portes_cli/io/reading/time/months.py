"""The names of a date's parts. Months in other languages come from CLDR, through Babel."""

import re
from collections.abc import Iterable, Sequence
from functools import cache

_LANGUAGES = "de fr es pt it nl sv da no fi pl cs hu ro tr ru uk el id"
_ENGLISH = "january february march april may june july august september october november december"
_DAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
WEEKDAYS = frozenset(name[:length] for name in _DAYS for length in (3, 4, 5, None))
_WORDS = {"quarter": "q qtr quartal trimestre", "month": "m mm mo mon monat mes mois"}
_WORDS |= {"week": "w wk kw woche semana semaine", "day": "d dd doy tag dia jour", "hour": "h hr"}
PART_WORDS = {word: part for part, words in _WORDS.items() for word in (part, *words.split())}
_QUARTERS = {"i": 1, "ii": 2, "iii": 3, "iv": 4, "janmar": 1, "aprjun": 2, "julsep": 3, "octdec": 4}
_SEASONS = {"djfmamjjasondj"[at : at + 3]: at + 1 for at in range(12)}
_COUNTED = re.compile(r"(\D*?)[ _.]?(\d{1,3})(?::00)* ?(q|st|nd|rd|th|)")  # 7, W07, 07:00, 7th
_SPAN = r"^([a-z]{3})[a-z]*(?: to |[\W_]+)([a-z]{3})[a-z]*$"  # January to March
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


def parts_named(labels: Sequence[str]) -> list[tuple[str, int]]:
    """Each label's part and number: ("month", 1) for Jan or M01, ("", 1) for 1, ("?", 1) for V1."""
    words, months = [label.lower().rstrip(".") for label in labels], MONTHS
    alike = MONTHS.keys() & {word[:3] for word in words}
    is_foreign = len(alike) >= 3 or (len(words) >= 12 and not "".join(words).isascii())
    is_foreign &= alike != {"jan", "apr", "jul", "oct"}
    if is_foreign and len(words) <= _MOST_LABELS and len(MONTHS.keys() & words) < 11:
        months = foreign_months()

    def named(word: str) -> tuple[str, int]:
        if n := months.get(word) or _SEASONS.get(word):  # DJF is the season around January
            return "month", n
        if counted := _COUNTED.fullmatch(word):
            unit = counted[1] or counted[3] if counted[3] in "q" else "day"
            return PART_WORDS.get(unit, "?" * bool(unit)), int(counted[2])
        return ("quarter", n) if (n := _QUARTERS.get(re.sub(_SPAN, r"\1\2", word))) else ("?", -1)

    return list(map(named, words))


def part_numbers(labels: Sequence[str], *parts: str) -> list[int]:
    """Of the labels that are bare numbers or name one of these parts; -1 of any other."""
    return [n if part in ("", *parts) else -1 for part, n in parts_named(labels)]
