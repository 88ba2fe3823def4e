"""Long format: rows grouped by their key, and keys that the user did not mention."""

from collections.abc import Mapping, Sequence

import numpy as np

from portes_cli.arrays import Ints
from portes_cli.io.reading.roles import names_a_key
from portes_cli.io.reading.table import Column, Numbers, Text, factorize, stable_order
from portes_cli.io.reading.time.detection import words_of

_FEWEST_ROWS_A_KEY = 5


def group_rows(keys: Sequence[Text]) -> tuple[Ints | None, Ints, list[tuple[str, ...]]]:
    """The order that gathers each series' rows (None if they are), the bounds, and the keys.

    Series come in order of first appearance.
    """
    codes, firsts = factorize(keys[0].codes)
    for key in keys[1:]:
        codes, firsts = factorize(codes.astype(np.int64) * len(key.labels) + key.codes)
    parts = [[key.labels[code] for code in key.codes[firsts].tolist()] for key in keys]
    labels, count = list(zip(*parts, strict=True)), len(firsts)
    if (codes[1:] >= codes[:-1]).all():
        return None, np.append(firsts, len(codes)), labels
    if len(codes) % count == 0 and (codes[count:] == codes[:-count]).all():  # the keys take turns
        order = np.arange(count)[:, None] + np.arange(0, len(codes), count)
        return order.ravel(), np.arange(count + 1) * (len(codes) // count), labels
    return stable_order(codes), np.append(0, np.cumsum(np.bincount(codes))), labels


def find_unmentioned_key(
    candidates: Mapping[int, Column], names: Sequence[str]
) -> tuple[int, int] | None:
    """The first column that evidently splits the rows into series, and into how many."""
    for at, column in candidates.items():
        is_named = names_a_key(names[at])
        if isinstance(column, Text):
            cells = column.codes
            if not is_named and _are_attributes(column.labels):
                continue
        elif isinstance(column, Numbers) and _may_be_codes(column.values, is_named):
            cells = column.values
        else:
            continue
        codes, firsts = factorize(cells)
        count = len(firsts)
        if count < 2 or count * (2 if is_named else _FEWEST_ROWS_A_KEY) > len(codes):
            continue
        if isinstance(column, Text) and not is_named and not all(column.labels):
            continue  # occasional remarks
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


def find_second_key(keys: Sequence[Text], candidates: Mapping[int, Column]) -> int | None:
    """The first column that splits the series of these keys further, into parts of some length."""
    count = len(group_rows(keys)[2])
    for at, column in candidates.items():
        cells = column.codes if isinstance(column, Text) else np.nan_to_num(column[0])
        codes, firsts = factorize(cells)
        if len(firsts) * _FEWEST_ROWS_A_KEY <= len(codes):
            finer = len(group_rows([*keys, Text([""] * len(firsts), codes)])[2])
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
    from portes_cli.io.reading.time.spellings import MONTHS, WEEKDAYS

    seasons = {*MONTHS, *WEEKDAYS, "q1", "q2", "q3", "q4"}
    seasons |= {"spring", "summer", "autumn", "fall", "winter", "true", "false", "yes", "no"}
    return all(label.lower() in seasons for label in labels)
