"""Long format: rows grouped by their key, and keys that the user did not mention."""

import re
from collections.abc import Mapping, Sequence

import numpy as np

from portes_cli.arrays import Ints
from portes_cli.io.reading.columns import Column, Numbers, Text, array_of, factorize, stable_order
from portes_cli.io.reading.names import names_a_key, words_of
from portes_cli.io.reading.roles.assign import Roles
from portes_cli.io.reading.roles.forecasts import cutoff_column
from portes_cli.io.reading.table import Table
from portes_cli.io.reading.time.months import WEEKDAYS, part_numbers
from portes_cli.io.reading.time.signs import looks_like_times
from portes_cli.io.reading.wording import listing, typed

_FEWEST_ROWS_A_KEY = 5
_ATTRIBUTES = {"spring", "summer", "autumn", "fall", "winter", "true", "false", "yes", "no"}


def series_codes(keys: Sequence[Text]) -> tuple[Ints, Ints]:
    """The series of each row, and the first row of each series."""
    codes, firsts = factorize(keys[0].codes)
    for key in keys[1:]:
        codes, firsts = factorize(codes.astype(np.int64) * len(key.labels) + key.codes)
    return codes, firsts


def group_rows(keys: Sequence[Text]) -> tuple[Ints | None, Ints, list[tuple[str, ...]]]:
    """The order that gathers each series' rows (None if they are), the bounds, and the keys.

    Series come in order of first appearance.
    """
    codes, firsts = series_codes(keys)
    parts = [[key.labels[code] for code in key.codes[firsts].tolist()] for key in keys]
    labels, count = list(zip(*parts, strict=True)), len(firsts)
    if (codes[1:] >= codes[:-1]).all():
        return None, np.append(firsts, len(codes)), labels
    if len(codes) % count == 0 and (codes[count:] == codes[:-count]).all():  # the keys take turns
        order = np.arange(count)[:, None] + np.arange(0, len(codes), count)
        return order.ravel(), np.arange(count + 1) * (len(codes) // count), labels
    return stable_order(codes), np.append(0, np.cumsum(np.bincount(codes))), labels


def check_for_keys(
    table: Table, roles: Roles, columns: Mapping[int, Column], rows: range | Ints
) -> None:
    """Refuse long format without --by. Naming the time or columns shows intent: a warning."""
    source, options, names = table.source, table.source.options, table.shown
    if options.no_time or (roles.time and options.duplicates != "error"):
        return
    unasked = roles.tested if len(roles.tested) > 1 and not options.columns else ()
    is_bare = not (roles.time or roles.keys)
    unasked = tuple(at for at in unasked if is_bare or names_a_key(names[at]))
    suspects = {at: columns[at] for at in sorted(roles.possible_keys + unasked)}
    keys = [column for at in roles.keys if isinstance(column := columns[at], Text)]
    if not keys and (found := _unmentioned_key(suspects, names, table.partitions)):
        name = names[found[0]]
        finding = f"looks like the key of {found[1]:,} series in long format"
        if options.time is None and (not options.columns or names_a_key(name)):
            other = ", or --time none if they are one"
            if roles.time:  # --time none would make it data, or leave the rows unsorted
                times, whole = array_of(columns[roles.time[0]]), typed(table.joined(roles.time))
                other = "" if times[0] in times[1:] else f", or --time {whole} if they are one"
            raise source.error(finding, f"use --by {typed(name)}{other}", column=name)
        remedy = f"use --by {typed(name)} to test each"
        source.warn("key", f"{finding}, but they were read as one", remedy, column=name)
    if keys and suspects and not roles.time and (second := _second_key(keys, suspects)) is not None:
        every = typed(table.joined((*roles.keys, second)))
        cause = "looks like a second key, but its values were read as one series"
        source.warn("key", cause, f"use --by {every} to test each", column=names[second])
    for at in roles.row_number:
        numbers = array_of(columns[at])
        if len(again := np.flatnonzero(numbers[1:] == numbers[0])):
            cause = "the row numbers start again, as in tables joined end to end"
            remedy = "add a key and use --by, or use --time none to read them as one"
            raise source.error(cause, remedy, row=rows[again[0] + 1])


def untimed(table: Table, roles: Roles) -> str:
    """The flags that keep the file's order. Without a time, a column of years would be data."""
    is_numeric = any(isinstance(table.heads[at], Numbers) for at in roles.time + roles.times.others)
    if is_numeric and not table.source.options.columns:
        return f"--time none --column {typed(table.joined(roles.tested))}"
    return "--time none"


def advice_on_repeats(table: Table, roles: Roles) -> str:
    """What would tell apart rows of one time, as far as the first rows show."""
    names = table.shown
    if not roles.forecasts and cutoff_column(table, range(len(names))):
        warning = table.source.warning("forecast")
        remedy = warning.remedy if warning else "name the forecasts with --forecast"
        return f"the windows of forecasts overlap; {remedy}"
    if finer := roles.times.unproven:
        whole = typed(table.joined((*roles.time, *finer)))
        return f"if the next columns are parts of the time, use --time {whole}; if keys, use --by"
    used = roles.keys + roles.time
    texts = {at: h for at, h in enumerate(table.heads) if isinstance(h, Text) and at not in used}
    codes = {at: head.codes for at, head in texts.items() if not looks_like_times(names[at], head)}
    stamps = [array_of(head).tolist() for at in used if (head := table.heads[at])]
    needed, distinct = list[int](), len(set(zip(*stamps, strict=False)))
    for at, own in codes.items():
        if (finer_count := len(set(zip(*stamps, own.tolist(), strict=False)))) > 1.2 * distinct:
            needed, stamps, distinct = [*needed, at], [*stamps, own.tolist()], finer_count
    merge = "use --duplicates mean (or sum, first or last) to merge them"
    if any(_are_attributes(texts[at].labels) for at in needed):
        return f"if the rows are one series, oldest first, use {untimed(table, roles)}; or {merge}"
    if needed := needed or sorted(table.partitions - set(used)):
        return f"use --by {typed(table.joined((*roles.keys, *needed)))}, or {merge}"
    among = f", which may be among {listing([names[at] for at in codes])}," if codes else ""
    coarse = f"use {untimed(table, roles)} if the clock is coarse and the rows run oldest first"
    return f"{merge}; {coarse}; or name the keys of the series{among} with --by"


def _unmentioned_key(
    candidates: Mapping[int, Column], names: Sequence[str], partitions: frozenset[int]
) -> tuple[int, int] | None:
    """The first column that evidently splits the rows into series, and into how many."""
    for at, column in candidates.items():
        is_named = at in partitions or names_a_key(names[at])
        if isinstance(column, Text):  # remarks leave most cells empty
            is_possible = is_named or (all(column.labels) and not _are_attributes(column.labels))
        else:
            is_possible = isinstance(column, Numbers) and _may_be_codes(column.values, is_named)
        if not is_possible:
            continue
        codes, firsts = factorize(array_of(column))
        count = len(firsts)
        if count < 2 or count * (2 if is_named else _FEWEST_ROWS_A_KEY) > len(codes):
            continue
        sizes = np.bincount(codes)
        in_blocks = bool((codes[1:] >= codes[:-1]).all())
        in_turn = bool((codes[count:] == codes[:-count]).all())
        if isinstance(column, Text):
            is_key = is_named or ((in_blocks or in_turn) and sizes.min() >= _FEWEST_ROWS_A_KEY)
        else:
            is_even = sizes.min() == sizes.max()
            is_orderly = (in_blocks or in_turn) and (is_named or (is_even and at == 0))
            is_key = is_orderly or (is_named and is_even) or words_of(names[at])[-1:] == ["id"]
        if is_key:
            return at, count
    return None


def _second_key(keys: Sequence[Text], candidates: Mapping[int, Column]) -> int | None:
    """The first column that splits the series of these keys further, into parts of some length."""
    count = len(series_codes(keys)[1])
    for at, column in candidates.items():
        codes, firsts = factorize(np.nan_to_num(array_of(column)))
        if len(firsts) * _FEWEST_ROWS_A_KEY <= len(codes):
            finer = len(series_codes([*keys, Text([""] * len(firsts), codes)])[1])
            if count < finer <= len(codes) // _FEWEST_ROWS_A_KEY:
                return at
    return None


def _may_be_codes(values: Ints, is_named: bool) -> bool:
    """A quick test that spares long columns of measurements a sort."""
    start = values[:1000]
    if not (start == np.floor(start)).all():
        return False
    steps = np.diff(start.clip(-1e300, 1e300))
    is_orderly = is_named or not len(steps) or np.mean((steps == 0) | (steps == 1)) >= 0.5
    return bool(is_orderly and np.isfinite(values).all())


def _are_attributes(labels: Sequence[str]) -> bool:
    """Whether the labels describe a row, as a weekday or a flag does, rather than name a series."""
    parts = zip(map(str.lower, labels), part_numbers(labels, "month", "quarter"), strict=True)
    others = {word for word, n in parts if n < 1 or re.match(r"m?\d", word)}
    return others <= WEEKDAYS | _ATTRIBUTES
