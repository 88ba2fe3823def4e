"""Which way a table runs. A layout needs proof in the file or --layout; a hint gets a warning."""

from collections.abc import Sequence

import numpy as np

from portes_cli.arrays import Floats
from portes_cli.io.reading.columns import Numbers, Text, array_of
from portes_cli.io.reading.layouts import headers
from portes_cli.io.reading.layouts.headers import Periods, numbered
from portes_cli.io.reading.names import names_a_key
from portes_cli.io.reading.roles.assign import Roles
from portes_cli.io.reading.table import Table
from portes_cli.io.reading.time.detection import detect_time
from portes_cli.io.reading.time.signs import holds_times, holds_years

_FEWEST_IN_A_ROW = 8  # values, for a row to pass for a series
_WRAPPED_BY_R = 5  # values a line, from write()


def laid_out(table: Table) -> Table:
    """The table with time down its rows."""
    options = table.source.options
    layout = options.layout
    if layout == "columns" or (layout is None and (options.exog or options.forecast)):
        return table
    periods = headers.periods_in(table.names)
    weak = None if periods else headers.years_in(table.names)
    if not (periods or weak or layout or (not options.columns and _is_ragged(table))):
        return table
    from portes_cli.io.reading.layouts import grids, rows

    down = grids.parts_down(table, across) if (across := periods or weak) else {}
    if weak and down:  # where the months come round again, "Base 2010" is a variable
        head = table.heads[max(down.values())]
        is_once = head and _height(table) < 2 * len(set(array_of(head).tolist()))
        periods = weak if is_once or table.names[weak.columns[0]].isdigit() else None
    layout = layout or _proven_layout(table, periods, is_grid=bool(down))
    if layout == "grid":
        return grids.dated(table, periods, down) if periods and down else grids.unnamed(table)
    return rows.series_a_row(table, periods) if layout else table


def _proven_layout(table: Table, periods: Periods | None, *, is_grid: bool) -> str | None:
    options = table.source.options
    if periods is None or not (is_grid or periods.are_times):
        return "rows" if not options.columns and _is_ragged(table) else None
    names = {table.names[at].casefold() for at in periods.columns}
    named = [name.strip().casefold() for text in options.columns for name in text.split(",")]
    if any(name in names or name.isdigit() for name in named):
        return None  # such as the Januaries alone
    if is_grid:  # a 31st day or a 53rd week shows in its gaps, or their code
        last = _stacked(table, periods.columns[-1:] if len(periods.columns) in (31, 53) else [])
        is_gappy = np.unique(last, return_counts=True)[1].max(initial=0) > max(0.3 * last.size, 1)
        return "grid" if periods.is_proven or is_gappy else None
    # Beside a time that runs down the rows, as in data by vintage, either may be meant.
    labels = sorted({*range(periods.columns[0]), *table.index})
    runs_down = detect_time(table, labels, grouped=False).chosen and not _are_names(table, labels)
    return "rows" if not runs_down and (labels or _height(table) < len(periods.columns)) else None


def _height(table: Table) -> int:
    head = next(filter(None, table.heads), None)
    return 0 if head is None else len(array_of(head))


def _are_names(table: Table, columns: list[int]) -> bool:
    """Whether one of the columns gives every row a name of its own."""
    texts = (head for at in columns if isinstance(head := table.heads[at], Text))
    return any(len(head.labels) == len(head.codes) and not holds_times(head) for head in texts)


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


def warn_of_layout(table: Table, roles: Roles) -> None:
    """Say why the columns might not be series, where nothing proves that they are not."""
    options = table.source.options
    is_settled = options.layout or options.columns or roles.keys or roles.forecasts or roles.exog
    if not is_settled and (layout := _likely_layout(table, roles)):
        looks = "a series a row" if layout == "rows" else "one series wrapped over lines"
        cause = f"looks like {looks}, but each column was taken as a variable"
        table.source.warn("layout", cause, f"use --layout {layout} if so, or else --layout columns")


def _likely_layout(table: Table, roles: Roles) -> str | None:
    k, height, is_headless = len(roles.tested), _height(table), not any(table.names)
    if k < 2:
        return None
    if _is_printed(table):
        return "grid"
    is_wide = k >= _FEWEST_IN_A_ROW
    is_named = is_wide and _are_names(table, [0])
    if is_named and (_is_unnamed(table) or (k > height and not roles.time)):
        return "rows"
    if is_wide and (parts := headers.parts_in(table.names)):
        from portes_cli.io.reading.layouts.grids import parts_down

        if (is_dated := parts_down(table, parts)) or (parts.is_proven and not roles.time):
            return "rows" if not is_dated and (is_named or names_a_key(table.names[0])) else "grid"
    if roles.time:
        return "grid" if _is_calendar_grid(table, roles) else None
    is_yearly = k in (12, 13) if roles.row_number else k in (13, 14) and holds_years(table.heads[0])
    if _ends_short(table) or (is_headless and is_yearly):
        return "grid"
    if is_headless and len(set(table.lengths)) > 2:
        return "rows"
    if k < 3 or not (is_headless or (is_wide and _is_unnamed(table))):
        return None
    alike, runs_on, smooth = _texture(table, roles.tested)
    if is_wide and (k > height or _has_identifiers(table) or smooth):
        return "rows" if height > 1 and not runs_on else "grid"
    if not is_headless or k < len(table.names):
        return None
    if k >= _WRAPPED_BY_R:
        return "grid" if alike or runs_on else None
    # Residuals of a few variables are alike too, but they lie around zero.
    return "grid" if alike and (runs_on or (_stacked(table, roles.tested) > 0).all()) else None


def _has_identifiers(table: Table) -> bool:
    """Whether a named column of distinct whole numbers precedes the numbered ones."""
    ids = _stacked(table, [0] if table.names[0] and numbered(table.names).start == 1 else [])
    return 0 < ids.size == len(np.unique(ids[ids == np.floor(ids)]))


def _is_calendar_grid(table: Table, roles: Roles) -> bool:
    """Months or quarters beside a year, or hours beside a date, under names that prove nothing."""
    k = len(roles.tested)
    is_yearly = roles.times.parts in ((), ("day",)) and holds_years(table.heads[roles.time[0]])
    if k in (24, 48):
        return _is_unnamed(table) and any(_texture(table, roles.tested)[:2])
    if not is_yearly or k not in (4, 5, 11, 12, 13):
        return False
    alike, runs_on, _ = _texture(table, roles.tested[: 4 if k < 11 else 12])
    return (k >= 11 and alike and runs_on) if any(table.names) else (k >= 12 or alike)


def _ends_short(table: Table) -> bool:
    lengths = table.lengths
    is_last_alone = len(lengths) > 1 and len(set(lengths[:-1])) == 1 and lengths[-1] < lengths[0]
    return is_last_alone and not any(table.names) and not _are_names(table, [0])


def _texture(table: Table, columns: Sequence[int]) -> tuple[bool, bool, bool]:
    """Three signs that the columns are one variable.

    They are alike: none lies apart or varies far more. They run on: the end of a row leads into the
    next as a column does to its neighbour. They are smooth: rows vary far less than columns.
    """
    values = _stacked(table, columns)
    values = values[:, np.isfinite(values).all(axis=0)].clip(-1e100, 1e100)
    if values.shape[1] < 3:
        return False, False, False
    deviations, chance = values.std(axis=1), 6 / values.shape[1] ** 0.5
    is_level = np.ptp(values.mean(axis=1)) < (0.5 + chance) * deviations.max()
    alike = bool(is_level and deviations.max() < (1.5 + chance) * deviations.min())
    within, down = (np.mean(np.diff(values, axis=axis) ** 2) for axis in (0, 1))
    across = min(np.mean((rows[0, 1:] - rows[-1, :-1]) ** 2) for rows in (values, values[:, ::-1]))
    return alike, bool(within < values.var() and across < 3 * within), bool(within < 0.1 * down)
