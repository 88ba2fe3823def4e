"""Which way a table runs. A layout needs proof in the file or --layout; a hint gets a warning."""

from collections.abc import Sequence

import numpy as np

from portes_cli.arrays import Floats
from portes_cli.io.reading.columns import Numbers, Text, array_of
from portes_cli.io.reading.layouts.headers import Periods, numbered, parts_of_a_year, periods_in
from portes_cli.io.reading.roles.assign import Roles
from portes_cli.io.reading.table import Table
from portes_cli.io.reading.time.detection import detect_time
from portes_cli.io.reading.time.parts import part_of
from portes_cli.io.reading.time.signs import holds_times, holds_years
from portes_cli.messages import Message

_FEWEST_IN_A_ROW = 8  # values, for a row to pass for a series
_WRAPPED_BY_R = 5  # values a line, from write()


def laid_out(table: Table) -> Table:
    """The table with time down its rows."""
    options = table.source.options
    layout = options.layout
    if layout == "columns" or (layout is None and (options.exog or options.forecast)):
        return table
    periods = periods_in(table.names)
    if layout is None:
        layout = _proven_layout(table, periods)
    if layout is None:
        return table
    from portes_cli.io.reading.layouts import grids, rows

    if layout == "rows":
        return rows.series_a_row(table, periods)
    if periods and (down := _parts_down(table, periods)):
        return grids.years_across(table, periods, *down)
    return grids.across_then_down(table, periods)


def _proven_layout(table: Table, periods: Periods | None) -> str | None:
    options = table.source.options
    if periods is None:
        return "rows" if not options.columns and _is_ragged(table) else None
    names = {table.names[at].casefold() for at in periods.columns}
    named = [name.strip().casefold() for text in options.columns for name in text.split(",")]
    if any(name in names or name.isdigit() for name in named):
        return None  # such as the Januaries alone
    labels = sorted({*range(periods.columns[0]), *table.index})
    if not periods.labels:
        others = (head for at, head in enumerate(table.heads) if at not in periods.columns)
        return "grid" if any(map(holds_years, others)) else None
    if _parts_down(table, periods):
        return "grid"
    # Beside a time that runs down the rows, as in data by vintage, either may be meant.
    heads = [table.heads[at] for at in labels]
    runs_down = detect_time(table, labels, grouped=False).chosen and not _are_names(table, labels)
    return "rows" if not runs_down and (heads or _height(table) < len(periods.columns)) else None


def _parts_down(table: Table, across: Periods) -> tuple[int, list[str], Periods] | None:
    """Under years: the column that names months or quarters, its labels, and their places."""
    if not across.labels or not all(len(year) == 4 and year.isdigit() for year in across.labels):
        return None
    for at in sorted({*range(across.columns[0]), *table.index}):
        head = table.heads[at]
        labels = head.labels if isinstance(head, Text) else []
        if isinstance(head, Numbers) and (part := part_of(table.names[at], head)):
            labels = [
                f"{'Q' * (part == 'quarter')}{n:g}" for n in dict.fromkeys(head.values.tolist())
            ]
        if (parts := parts_of_a_year(labels[:40])) and len(labels) < 2 * len(parts.columns):
            return at, labels, parts
    return None


def _height(table: Table) -> int:
    head = next(filter(None, table.heads), None)
    return 0 if head is None else len(array_of(head))


def _are_names(table: Table, columns: list[int]) -> bool:
    """Whether one of the columns gives every row a name of its own."""
    heads = (table.heads[at] for at in columns)
    return any(
        isinstance(head, Text) and len(head.labels) == len(head.codes) and not holds_times(head)
        for head in heads
    )


def _is_unnamed(table: Table) -> bool:
    return not any(table.names) or 2 * len(numbered(table.names)) > len(table.names)


def _is_ragged(table: Table) -> bool:
    """Named rows, each filled from the left, that stop at different places."""
    if len(table.names) <= _FEWEST_IN_A_ROW or not _are_names(table, [0]):
        return False
    if not _is_unnamed(table) or _is_printed(table):
        return False
    lengths = np.array(table.lengths)
    columns = range(max(numbered(table.names).start, 1), len(table.names))
    if not len(lengths) and all(isinstance(table.heads[at], Numbers) for at in columns):
        filled = ~np.isnan(_stacked(table, columns))
        lengths = filled.sum(axis=0) * (filled[:-1] >= filled[1:]).all()
    return bool(np.count_nonzero(lengths < lengths.max(initial=0)) > 1)


def _is_printed(table: Table) -> bool:
    """R opens each line of a vector with a position, as in [13]."""
    head = table.heads[0]
    return isinstance(head, Text) and head.labels[0] == "[1]"


def _stacked(table: Table, columns: Sequence[int]) -> Floats:
    return np.array([head.values for at in columns if isinstance(head := table.heads[at], Numbers)])


def layout_warning(table: Table, roles: Roles) -> Message | None:
    """Why the columns might not be series, where nothing proves that they are not."""
    options = table.source.options
    is_settled = options.layout or options.columns or roles.keys or roles.forecasts or roles.exog
    if is_settled or (layout := _likely_layout(table, roles)) is None:
        return None
    looks = "a series a row" if layout == "rows" else "one series wrapped over lines"
    return table.source.message(
        "layout",
        f"looks like {looks}, but each column was taken as a variable",
        f"use --layout {layout} if so, or else --layout columns",
    )


def _likely_layout(table: Table, roles: Roles) -> str | None:
    k, height, is_headless = len(roles.tested), _height(table), not any(table.names)
    if k < 2:
        return None
    if _is_printed(table):
        return "grid"
    is_wide = k >= _FEWEST_IN_A_ROW
    if (
        is_wide
        and _are_names(table, [0])
        and (_is_unnamed(table) or (k > height and not roles.time))
    ):
        return "rows"
    if roles.time:
        return "grid" if _is_calendar_grid(table, roles) else None
    if _ends_short(table) or (is_headless and k in (13, 14) and holds_years(table.heads[0])):
        return "grid"
    if is_headless and len(set(table.lengths)) > 2:
        return "rows"
    if k < 3 or not (is_headless or (is_wide and _is_unnamed(table))):
        return None
    values = _stacked(table, roles.tested)
    if is_wide and (k > height or _has_identifiers(table) or _is_smooth_across(values)):
        return "rows" if height > 1 and not _runs_on(values) else "grid"
    if not is_headless or k < len(table.names):
        return None
    if k >= _WRAPPED_BY_R:
        return "grid" if _are_alike(values) or _runs_on(values) else None
    # Residuals of a few variables are alike too, but they lie around zero.
    return "grid" if _are_alike(values) and (_runs_on(values) or (values > 0).all()) else None


def _has_identifiers(table: Table) -> bool:
    """Whether a named column of distinct whole numbers precedes the numbered ones."""
    head = table.heads[0]
    if not table.names[0] or numbered(table.names).start != 1 or not isinstance(head, Numbers):
        return False
    return len(set(np.floor(head.values).tolist()) & set(head.values.tolist())) == len(head.values)


def _is_calendar_grid(table: Table, roles: Roles) -> bool:
    """Months or quarters beside a year, or hours beside a date, under names that prove nothing."""
    k, is_headless = len(roles.tested), not any(table.names)
    if k in (24, 48):
        hours = _stacked(table, roles.tested)
        return _is_unnamed(table) and (_runs_on(hours) or _are_alike(hours))
    if (
        len(roles.time) > 1
        or k not in (4, 5, 11, 12, 13)
        or not holds_years(table.heads[roles.time[0]])
    ):
        return False
    values = _stacked(table, roles.tested[: 4 if k < 11 else 12])
    if is_headless:
        return k >= 12 or _are_alike(values)
    return k >= 11 and _are_alike(values) and _runs_on(values)


def _ends_short(table: Table) -> bool:
    lengths = table.lengths
    is_last_alone = len(lengths) > 1 and len(set(lengths[:-1])) == 1 and lengths[-1] < lengths[0]
    return is_last_alone and not any(table.names) and not _are_names(table, [0])


def _complete(values: Floats) -> Floats:
    return values[:, np.isfinite(values).all(axis=0)].clip(-1e100, 1e100)


def _are_alike(values: Floats) -> bool:
    """Whether the columns might share one distribution: none lies apart or varies far more."""
    values = _complete(values)
    if values.shape[1] < 3:
        return False
    deviations, chance = values.std(axis=1), 6 / values.shape[1] ** 0.5
    is_level = np.ptp(values.mean(axis=1)) < (0.5 + chance) * deviations.max()
    return bool(is_level and deviations.max() < (1.5 + chance) * deviations.min())


def _runs_on(values: Floats) -> bool:
    """Whether the end of a row leads into the next row as a column leads to its neighbour."""
    values = _complete(values)
    if values.shape[1] < 3:
        return False
    within = np.mean(np.diff(values, axis=0) ** 2)
    across = min(np.mean((rows[0, 1:] - rows[-1, :-1]) ** 2) for rows in (values, values[:, ::-1]))
    return bool(within < values.var() and across < 3 * within)


def _is_smooth_across(values: Floats) -> bool:
    """Whether the values change far less along a row than from one row to the next."""
    values = _complete(values)
    if values.shape[1] < 3:
        return False
    return bool(np.mean(np.diff(values, axis=0) ** 2) < 0.1 * np.mean(np.diff(values, axis=1) ** 2))
