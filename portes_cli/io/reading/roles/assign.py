"""Roles from the options, and from the names and first rows where the options are silent."""

import re
from collections.abc import Mapping, Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np

from portes_cli.engine.regressor_names import find_regressors
from portes_cli.errors import UsageError
from portes_cli.io.reading.columns import Numbers, Text
from portes_cli.io.reading.names import ColumnFinder, names_a_key, words_of
from portes_cli.io.reading.numbers import gap_mark, is_missing, is_number
from portes_cli.io.reading.roles.forecasts import actual_column, cutoff_column, point_to_forecast
from portes_cli.io.reading.table import Reading, Table
from portes_cli.io.reading.time.detection import TimeColumns, detect_time
from portes_cli.io.reading.time.loading import named_time
from portes_cli.io.reading.time.signs import looks_like_times
from portes_cli.io.reading.typed.table import as_text
from portes_cli.io.reading.wording import listing, quote, typed


class Roles(NamedTuple):
    """Positions of columns in their table."""

    tested: tuple[int, ...]
    forecasts: tuple[int, ...]
    exog: tuple[int, ...]
    keys: tuple[int, ...]
    times: TimeColumns
    cutoff: tuple[int, ...]  # at most one: when each forecast was made
    row_number: tuple[int, ...]  # at most one; it tells an empty row from a row of gaps
    possible_keys: tuple[int, ...]
    left_out: Mapping[int, str]  # and why, of those that the user might have expected tested
    text_exog: Mapping[int, Sequence[str]] = {}  # with the values that exog names of each

    @property
    def time(self) -> tuple[int, ...]:
        return self.times.chosen

    def readings(self, table: Table) -> dict[int, Reading]:
        wanted: dict[int, Reading] = dict.fromkeys(self.keys, "text")
        for at in self.possible_keys:
            wanted[at] = "text" if isinstance(table.heads[at], Text) else "numbers"
        wanted.update(dict.fromkeys(self.cutoff, "time"))
        wanted |= dict.fromkeys(self.time, "text" if table.source.options.time_format else "time")
        data = self.tested + self.forecasts + self.exog + self.row_number
        return wanted | {at: "text" if at in self.text_exog else "numbers" for at in data}


def assign_roles(table: Table, *, bare: bool = False) -> Roles:
    """In a `bare` array every column is data."""
    options, finder = table.source.options, ColumnFinder(table)
    tested = finder.find_all(options.columns, "--column")
    forecasts = finder.find_all(options.forecast, "--forecast")
    regressors = find_regressors(options.exog, options.against, finder)
    exog, against, values, table.source.uses = regressors
    keys = finder.find_all(options.by, "--by")
    is_named = options.time is not None and not options.no_time
    time = finder.find_all([str(options.time)] if is_named else [], "--time")
    if not keys and table.names[:2] == ["rep", "y1"] and 0 not in tested + exog + time:
        keys = (0,)  # the output of `portes simulate --reps`
    if not keys and forecasts and {"unique_id", "ds"} <= set(table.names):
        keys = (table.names.index("unique_id"),)
    given = {"--column": tested, "--forecast": forecasts, "exog": exog, "--by": keys}
    given |= {"--against": tuple(at for at in against if at not in exog), "--time": time}
    exog += given["--against"]
    _refuse_two_roles(table, given)

    free = sorted(set(range(len(table.names))).difference(*given.values()))
    cutoff = cutoff_column(table, free)
    free = [at for at in free if at not in cutoff]
    is_lone = not tested and len(free) == 1 and isinstance(table.heads[free[0]], Numbers)
    found = TimeColumns()
    if not bare and not is_lone:
        found = detect_time(table, free, grouped=bool(keys))
    row_numbers = (*found.row_numbers, *_unnamed_index(table, free))
    left_out = dict.fromkeys((*table.index, *row_numbers), "row number")
    times = TimeColumns()
    if not options.no_time:
        times = named_time(table, time, free) if time or options.time_format else found
        left_out |= dict.fromkeys((*cutoff, *found.chosen, *found.others), "time")
    rest = [at for at in free if at not in left_out and at not in times.chosen]
    if not (times.chosen or options.no_time or bare):
        _warn_of_unread_dates(table, rest)
    if bare and not options.only_exog:
        tested = tested or tuple(free)
    if not tested and not options.only_exog:
        left_out |= {at: why for at in rest if not is_lone and (why := _why_not_data(table, at))}
        tested = _default_columns(table, [at for at in rest if at not in left_out], rest)
    if forecasts:
        left_out |= dict.fromkeys(tested, "not asked for")
        tested = (actual_column(table, tested),)
    elif not bare and not options.columns:
        point_to_forecast(table, tested, has_cutoff=bool(cutoff))
    if times.chosen and not time:
        _warn_of_other_times(table, times, tested + forecasts + exog)
    used = {*tested, *exog, *times.chosen}
    cutoff = cutoff if forecasts and times.chosen else ()
    counter = () if times.chosen or keys else row_numbers[:1]
    left_out = {at: why for at, why in sorted(left_out.items()) if at not in used}
    worded = [x for x in exog if isinstance(table.heads[x], Text) and not _nearly_numeric(table, x)]
    names = table.shown
    texts = {at: values.get(names[at], ()) for at in exog if at in worded or names[at] in values}
    roles = Roles(tested, forecasts, exog, keys, times, cutoff, counter, (), left_out, texts)
    if options.no_time or bare:
        return roles
    not_keys = {*used, *found.others, *row_numbers} - table.index
    unused = [at for at in free if at not in not_keys]
    return roles._replace(possible_keys=_possible_keys(table, roles, unused))


def _refuse_two_roles(table: Table, given: Mapping[str, Sequence[int]]) -> None:
    """The time alone may also be data, as a year is in a trend."""
    may_be_both = () if table.source.options.time_format else ("--column", "exog", "--against")
    for (one, first), (other, second) in combinations(given.items(), 2):
        if (both := set(first) & set(second)) and not (other == "--time" and one in may_be_both):
            name = quote(table.shown[min(both)])
            raise UsageError(f"{name} is in both {one} and {other}", "give it one role")


def _warn_of_other_times(table: Table, times: TimeColumns, data: Sequence[int]) -> None:
    """Tables side by side each have a column of times, and one row may hold different ones."""
    first, names = times.chosen[0], table.shown
    for at in (at for at in times.others if at > first and table.names[at] == table.names[first]):
        own = [names[column] for column in data if column > at]
        cells = (as_text(head).cells() for one in (first, at) if (head := table.heads[one]))
        if own and table.names[at] and any("" != a != b != "" for a, b in zip(*cells, strict=True)):
            cause = "looks like tables side by side whose times differ, but all took the first's"
            remedy = f"for this one, use --time {typed(names[at])} --column {typed(own[0])}"
            return table.source.warn("other-times", cause, remedy, column=names[at])
    return None


def _unnamed_index(table: Table, free: Sequence[int]) -> list[int]:
    """R and pandas leave the name above their row labels blank, whatever those labels are."""
    head = table.heads[0]
    if table.names[0] or not any(table.names) or 0 not in free or not isinstance(head, Numbers):
        return []
    values = head.values[np.isfinite(head.values)]
    is_index = (values == np.floor(values)).all() or (values[1:] > values[:-1]).all()
    return [0] if is_index else []


def _why_not_data(table: Table, at: int) -> str | None:
    head, words = table.heads[at], words_of(table.names[at])
    if not isinstance(head, Numbers):
        return "text" if isinstance(head, Text) else "not numbers"
    if at in table.partitions:
        return "partition key"
    is_code = words[-1:] == ["id"]
    if len(words) > 1 and words[-1] in ("no", "code"):  # site_no stands still, unlike votes_no
        changes = int(np.count_nonzero(head.values[1:] != head.values[:-1]))
        is_code = 5 * changes < len(head.values)
    return "identifier" if is_code and _could_be_key(table, at) else None


def _default_columns(table: Table, numeric: Sequence[int], rest: Sequence[int]) -> tuple[int, ...]:
    source, names = table.source, table.shown
    for at in rest:
        if complaint := _nearly_numeric(table, at):
            if not numeric:
                raise source.error(*complaint, column=names[at])
            source.warn("column-left-out", *complaint, column=names[at])
    if not numeric:
        cause = f"no column of numbers to test among {listing(names)}, leaving out times, row"
        remedy = "name one with --column, or check --delimiter and --skip-rows"
        raise source.error(f"{cause} numbers, keys and regressors", remedy)
    return tuple(numeric)


def _possible_keys(table: Table, roles: Roles, unused: Sequence[int]) -> tuple[int, ...]:
    """The columns to load in case they split the rows into series that nobody mentioned."""
    if roles.keys and roles.time:
        return ()
    # Beside a time, most keys give themselves away by repeating it.
    any_name = not roles.keys and not roles.time
    suspects = (at for at in unused if any_name or names_a_key(table.names[at]))
    return tuple(at for at in suspects if at not in roles.time and _could_be_key(table, at))


def _could_be_key(table: Table, at: int) -> bool:
    head = table.heads[at]
    if isinstance(head, Numbers):
        return bool(np.isfinite(head[0]).any() and not (head[0] > np.floor(head[0])).any())
    return isinstance(head, Text) and not looks_like_times(table.names[at], head)


def _filled_cells(table: Table, at: int) -> list[str]:
    head = table.heads[at]
    cells = head.cells() if isinstance(head, Text) else []
    return [cell for cell in cells if not is_missing(cell)]


def _warn_of_unread_dates(table: Table, columns: Sequence[int]) -> None:
    for at in (at for at in columns if looks_like_times(table.names[at], table.heads[at])):
        for cell in _filled_cells(table, at)[:1]:
            cause = f"{quote(cell)} is not a known form of time, so the rows keep the file's order"
            remedy = "spell it with --time-format, or use --time none if they run oldest first"
            table.source.warn("unread-time", cause, remedy, column=table.shown[at])


def _nearly_numeric(table: Table, at: int) -> tuple[str, str] | None:
    """The cause and remedy for a column of text that was perhaps meant to be numbers."""
    cells, head = _filled_cells(table, at), table.heads[at]
    if not isinstance(head, Text) or looks_like_times(table.names[at], head):
        return None
    words = {label for label in head.labels if not is_number(label)}
    others = [cell for cell in cells if cell in words]
    unit = re.compile(r"\W?(\d*[.,]\d+|\d+ )[^\d.]*$")
    has_units = 2 * sum(bool(unit.match(cell)) for cell in cells[:100]) > len(cells[:100])
    if not cells or not (has_units or len(others) < 0.9 * len(cells)):
        return None
    example = (others or cells)[0]
    remedy = "correct them, check --decimal, or name the columns with --column"
    if len(set(others)) == 1 and gap_mark(example, set(others)):
        remedy = f"if that marks a missing value, use --na={typed(example)}"
    return f"left out, because most of its cells, such as {quote(example)}, are not numbers", remedy
