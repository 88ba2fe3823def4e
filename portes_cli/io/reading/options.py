"""What the user may say about how a file is read."""

from typing import NamedTuple

from portes_cli import defaults


class ReadOptions(NamedTuple):
    """The reading flags. `None` and empty mean: detect it."""

    columns: tuple[str, ...] = ()  # each as typed: a name, a position, or several with commas
    exog: tuple[str, ...] = ()
    each: bool = False
    by: tuple[str, ...] = ()  # as typed, like `columns`
    time: str | None = None
    missing: str = defaults.MISSING
    delimiter: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    header: bool | None = None
    skip_rows: int | None = None
    day_first: bool | None = None
    layout: str | None = None
    table: str | None = None
    forecast: tuple[str, ...] = ()  # as typed, like `columns`
    time_format: str | None = None
    na: tuple[str, ...] = ()
