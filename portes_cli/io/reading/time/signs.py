"""What one column's name and first values say of it: a time, a year, or a row number."""

import re

import numpy as np

from portes_cli.arrays import Floats
from portes_cli.io.reading.columns import Column, Text, Times
from portes_cli.io.reading.names import words_of
from portes_cli.io.reading.numbers import is_missing
from portes_cli.io.reading.time.dates import are_fiscal_years, is_time, one_way, with_years
from portes_cli.io.reading.time.numeric import PACKED, numeric_form, unnested

YEAR_NAMES = {"year", "yr", "yy", "yyyy", "jahr", "année", "annee", "año", "ano", "anno"}
DATE_NAMES = frozenset({"date", "datetime", "timestamp", "datum", "fecha", "ds", "dt", "yyyymm"})
DATE_NAMES |= {"yyyymmdd"}
# These also name measurements, so the values must bear them out.
_STEP_NAMES = {"time", "t", "ts", "period", "step", "epoch", "zeit", "month", "quarter", "week"}
_STEP_NAMES |= {"day", "hour", "minute", "second", "seconds", "years", "months", "weeks", "days"}
_STEP_NAMES |= {"hours", "yearweek", "epiweek", "yyyyww", "yyyyq"}
_DATED = r"(?<![\d.,])(19|20)\d\d(?![\d,])|\d:\d\d|\d([./-])\w+\2\d|^(19|20)\d{6}\D"
_ROW_NAMES = frozenset({"index", "idx", "obs", "row", "rownames", "id", "n", "i", "no", "#"})


def names_a_date(name: str) -> bool:
    return not DATE_NAMES.isdisjoint(words_of(name))


def names_a_time(name: str) -> bool:
    """Whether the name is a word for time, and no more."""
    word = name.strip().lower()
    return word in DATE_NAMES or word in YEAR_NAMES or word in ("time", "period", "month")


def names_a_year(name: str) -> bool:
    return not YEAR_NAMES.isdisjoint(words_of(name)[-1:])


def holds_times(head: Text) -> bool:
    cells = [label for label in with_years(head).labels if not is_missing(label)]
    sample = cells[:: len(cells) // 120 * 6 + 1][:20]  # out of step with any season
    return 2 * sum(map(is_time, sample)) > len(sample)


def looks_like_times(name: str, head: Column | None) -> bool:
    """Text that may be times, whether or not they can be read."""
    if not isinstance(head, Text):
        return False
    sample = head.labels[:30]
    dated = sum(bool(re.search(_DATED, label)) for label in sample)
    is_named = names_a_date(name) or (names_a_time(name) and any(map(str.isdigit, sample[0])))
    return is_named or holds_times(head) or dated > max(0.8 * len(sample), 5)


def holds_years(head: Column | None) -> bool:
    """Whether the column counts years, one by one or each for several rows."""
    if isinstance(head, Times):
        return head.unit == "Y"
    if isinstance(head, Text):
        return are_fiscal_years(head.labels)
    years = head.values[np.isfinite(head.values)] if head else np.empty(0)
    is_year = (years >= 1000) & (years <= 2200) & (years == np.floor(years))
    if not len(years) or is_year.mean() < 0.85:
        return False
    return len(years) == 1 or bool(np.mean(abs(np.diff(years[is_year])) <= 1) >= 0.75)


def is_numeric_time(name: str, values: Floats, is_leading: bool, grouped: bool) -> bool:
    words = words_of(name)
    is_date, is_year = not DATE_NAMES.isdisjoint(words), names_a_year(name)
    is_step = len(words) <= 2 and not _STEP_NAMES.isdisjoint(words[:1])
    is_named = is_date or is_year or is_step
    if not len(values) or not (is_leading or is_named or values[0] > 1600):
        return False
    values = unnested(values.clip(-1e300, 1e300))
    if not (is_leading or is_named):  # elsewhere, only packed dates that run one way
        return len(values) >= 8 and one_way(values) >= 0.9 and numeric_form(values) in PACKED
    steps, form = np.diff(values), numeric_form(values, named_date=is_date)
    is_whole = bool((values == np.floor(values)).all())
    is_shuffled = is_whole and bool((np.diff(np.sort(values)) == 1).all())
    if form != "number" and (is_date or (is_year and form == "Y" and len(words) <= 2)):
        return True
    if is_named:
        is_ordered = min(np.sum(steps < 0), np.sum(steps > 0)) <= len(steps) / 10
        is_likely = is_ordered or form != "number" or is_shuffled or (grouped and is_whole)
        if (len(words) == 1 and is_likely) or _mostly_equal(steps, 0.05):
            return True
    if not is_leading or len(values) < 4:
        return False
    if form in PACKED:
        return len(values) >= 8 or bool((steps > 0).all())
    if form == "Y":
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


def is_row_number(name: str, values: Floats, is_leading: bool) -> bool:
    is_index = name.startswith(("Unnamed: ", "__index_level_"))
    is_named = name.strip().lower() in _ROW_NAMES
    if not (len(values) and (is_index or is_named or is_leading) and (values % 1 == 0).all()):
        return False
    steps = np.diff(values.clip(-1e300, 1e300))
    counts = len(steps) >= 2 and set(steps.tolist()) in ({1}, {-1}, {1, -99})  # 99, 00 in years
    mostly_counts = is_named and is_leading and len(steps) > 9 and np.mean(steps == 1) >= 0.9
    return bool(is_index or counts or mostly_counts)
