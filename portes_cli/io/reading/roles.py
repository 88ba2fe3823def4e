"""The role of each column: tested, regressor, key, time, or left out."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from portes_cli.cautions import Caution
from portes_cli.errors import DataError, UsageError
from portes_cli.io.reading.names import ColumnFinder, shown_names
from portes_cli.io.reading.numbers import is_missing, is_number
from portes_cli.io.reading.options import ReadOptions
from portes_cli.io.reading.table import Numbers, Reading, Table, Text
from portes_cli.io.reading.time.detection import (
    TimeColumns,
    detect_time,
    holds_times,
    names_a_date,
    words_of,
)
from portes_cli.io.reading.wording import listing, quote

_KEY_WORDS = frozenset(
    {"id", "key", "series", "group", "rep", "replicate", "store", "shop", "sku", "item", "product"}
    | {"ticker", "symbol", "sensor", "station", "site", "country", "region", "firm", "subject"}
    | {"variable", "entity", "device", "permno"}
)


class Roles(NamedTuple):
    """Positions of columns in their table."""

    tested: tuple[int, ...]
    exog: tuple[int, ...]
    keys: tuple[int, ...]
    time: tuple[int, ...]
    row_number: tuple[int, ...]  # at most one; it tells an empty row from a row of gaps
    possible_keys: tuple[int, ...]
    warnings: tuple[str, ...]

    def readings(self, table: Table) -> dict[int, Reading]:
        wanted: dict[int, Reading] = dict.fromkeys(self.keys, "text")
        for at in self.possible_keys:
            wanted[at] = "text" if isinstance(table.heads[at], Text) else "numbers"
        wanted.update(dict.fromkeys(self.time, "time"))
        wanted.update(dict.fromkeys(self.tested + self.exog + self.row_number, "numbers"))
        return wanted


def assign_roles(table: Table, options: ReadOptions, *, bare: bool = False) -> Roles:
    """Follow the options and detect the rest. In a `bare` array every column is data."""
    names = shown_names(table.names)
    finder = ColumnFinder(table.names, table.label)
    tested = finder.find_all(options.columns, "--column")
    exog = tuple(finder.find(name, "exog") for name in options.exog)
    keys = finder.find_all(options.by, "--by")
    no_time = options.time is not None and options.time.strip().lower() == "none"
    time = () if options.time is None or no_time else finder.find_all([options.time], "--time")
    if not keys and table.names[:2] == ["rep", "y1"] and 0 not in tested + exog + time:
        keys = (0,)  # the output of `portes simulate --reps`
    _refuse_two_roles(names, tested, exog, keys, time)

    forecasts = finder.find_all(options.forecast, "--forecast")
    taken = {*tested, *exog, *keys, *time, *forecasts}
    free = [at for at in range(len(names)) if at not in taken]
    is_lone = not tested and len(free) == 1 and isinstance(table.heads[free[0]], Numbers)
    found = TimeColumns()
    if not bare and not is_lone:
        found = detect_time(table, free, grouped=bool(keys))
    row_numbers = (*found.row_numbers, *_unnamed_index(table, free))
    left_out = {*row_numbers, *table.index}
    if not no_time:
        left_out |= {*found.chosen, *found.others}
        time = time or found.chosen
    rest = [at for at in free if at not in left_out]
    texts = [at for at in rest if isinstance(table.heads[at], Text)]
    warnings = [] if time or no_time else _unread_dates(table, texts)
    if bare:
        tested = tested or tuple(free)
    if not tested:
        numeric = [at for at in rest if isinstance(table.heads[at], Numbers)]
        tested = tuple(at for at in numeric if is_lone or not _is_identifier(table, at))
        nearly_numeric = _nearly_numeric(table, texts, names)
        if not tested:
            raise DataError(nearly_numeric[0] if nearly_numeric else _nothing_to_test(table, names))
        warnings += nearly_numeric
    if forecasts and len(tested) > 1:
        raise DataError(f"{table.label}: --forecast needs one tested column; name it with --column")
    tested += forecasts
    possible_keys: list[int] = []
    if not (keys or no_time or bare):
        ignored = {*tested, *exog, *time, *found.others, *row_numbers} - table.index
        # Beside a time, most keys give themselves away by repeating it.
        suspects = [at for at in free if at not in ignored and (not time or names_a_key(names[at]))]
        possible_keys = [at for at in suspects if at not in time and _could_be_key(table, at)]
    elif keys and not (time or no_time or bare):
        # With no time to repeat, a second key would join its series end to end unnoticed.
        unused = [at for at in free if at not in tested and names_a_key(names[at])]
        possible_keys = [at for at in unused if _could_be_key(table, at)]
    row_number = () if time or keys else row_numbers[:1]
    return Roles(tested, exog, keys, time, row_number, tuple(possible_keys), tuple(warnings))


def _refuse_two_roles(
    names: Sequence[str],
    tested: Sequence[int],
    exog: Sequence[int],
    keys: Sequence[int],
    time: Sequence[int],
) -> None:
    clashes = (
        (tested, exog, "--column and exog"),
        (tested, keys, "--column and --by"),
        (exog, keys, "exog and --by"),
        (time, keys, "--time and --by"),
    )
    for one, other, flags in clashes:
        if both := set(one) & set(other):
            raise UsageError(f"{quote(names[min(both)])} is in both {flags}; give it one role")


def _unnamed_index(table: Table, free: Sequence[int]) -> list[int]:
    """R and pandas leave the name above their row labels blank, whatever those labels are."""
    head = table.heads[0]
    if table.names[0] or not any(table.names) or 0 not in free or not isinstance(head, Numbers):
        return []
    values = head.values[np.isfinite(head.values)]
    is_index = (values == np.floor(values)).all() or (values[1:] > values[:-1]).all()
    return [0] if is_index else []


def names_a_key(name: str) -> bool:
    return not _KEY_WORDS.isdisjoint(words_of(name)[-1:])


def _is_identifier(table: Table, at: int) -> bool:
    return words_of(table.names[at])[-1:] == ["id"] and _could_be_key(table, at)


def _could_be_key(table: Table, at: int) -> bool:
    head = table.heads[at]
    if isinstance(head, Numbers):
        return bool(
            np.isfinite(head.values).any() and not (head.values > np.floor(head.values)).any()
        )
    return isinstance(head, Text) and not holds_times(head)


def _filled_cells(table: Table, at: int) -> list[str]:
    head = table.heads[at]
    cells = head.cells()[:100] if isinstance(head, Text) else []
    return [cell for cell in cells if not is_missing(cell)]


def _unread_dates(table: Table, texts: Sequence[int]) -> list[str]:
    return [
        Caution(
            "unread-time",
            f"{table.label}, column {quote(table.names[at])}: {quote(cells[0])} is not a known "
            "form of time, so the rows keep the file's order; use --time none to accept that",
        )
        for at in texts
        if names_a_date(table.names[at]) and (cells := _filled_cells(table, at))
    ]


def _nearly_numeric(table: Table, texts: Sequence[int], names: Sequence[str]) -> list[str]:
    """A message for each text column that was perhaps meant to be numbers."""
    messages: list[str] = []
    for at in texts:
        cells, head = _filled_cells(table, at), table.heads[at]
        if not isinstance(head, Text) or holds_times(head) or names_a_date(names[at]):
            continue
        numbers = sum(map(is_number, cells))
        with_units = sum(bool(re.match(r"\W?(\d*[.,]\d+|\d+ )[^\d.]*$", cell)) for cell in cells)
        if cells and (numbers * 10 > len(cells) or with_units * 2 > len(cells)):
            example = next((cell for cell in cells if not is_number(cell)), cells[0])
            messages.append(
                Caution(
                    "column-left-out",
                    f"{table.label}, column {quote(names[at])}: left out, because most of its "
                    f"cells, such as {quote(example)}, are not numbers; correct them, check "
                    "--decimal, or name the columns with --column",
                )
            )
    return messages


def _nothing_to_test(table: Table, names: Sequence[str]) -> str:
    return (
        f"{table.label}: no column of numbers to test among {listing(names)}, leaving out times, "
        "row numbers, keys and regressors; name one with --column, "
        "or check --delimiter and --skip-rows"
    )
