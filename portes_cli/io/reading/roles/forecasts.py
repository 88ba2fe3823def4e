"""Actual values, their forecasts, and when those were made."""

from collections.abc import Sequence

from portes_cli.io.reading.columns import Text, Times
from portes_cli.io.reading.names import words_of
from portes_cli.io.reading.table import Table
from portes_cli.io.reading.time.signs import holds_times
from portes_cli.io.reading.wording import listing, typed

_ACTUAL = frozenset({"y", "actual", "actuals", "observed", "obs", "true", "truth", "outturn"})
_FORECAST = frozenset({"forecast", "forecasts", "fcst", "yhat", "hat", "pred", "predicted"})
_FORECAST |= {"prediction", "fitted"}
_BOUND = frozenset({"lo", "hi", "lower", "upper"})


def cutoff_column(table: Table, free: Sequence[int]) -> tuple[int, ...]:
    """The time at which each forecast was made."""
    for at in free:
        head, name = table.heads[at], table.names[at]
        is_counted = name == "cutoff" and "ds" in table.names  # in steps
        is_named = name.lower().startswith(("cutoff", "origin"))
        is_time = is_named and isinstance(head, Text) and holds_times(head)
        if is_counted or is_time or (is_named and isinstance(head, Times)):
            return (at,)
    return ()


def _named(table: Table, columns: Sequence[int], words: frozenset[str]) -> list[int]:
    return [at for at in columns if not words.isdisjoint(words_of(table.names[at]))]


def _actuals(table: Table, columns: Sequence[int]) -> list[int]:
    forecasts = _named(table, columns, _FORECAST)
    return [at for at in _named(table, columns, _ACTUAL) if at not in forecasts]


def actual_column(table: Table, candidates: Sequence[int]) -> int:
    named = candidates if table.source.options.columns else _actuals(table, candidates)
    if len(chosen := named or candidates) > 1:
        names = listing([table.shown[at] for at in chosen])
        cause = f"--forecast needs one column of actual values, not {names}"
        raise table.source.error(cause, "name it with --column")
    return chosen[0]


def point_to_forecast(table: Table, tested: Sequence[int], *, has_cutoff: bool) -> None:
    if not 1 < len(tested) < 100:
        return
    actuals, bounds = _actuals(table, tested), _named(table, tested, _BOUND)
    others = [at for at in tested if at not in actuals and at not in bounds]
    forecasts = _named(table, others, _FORECAST)
    is_nixtla = {"unique_id", "ds", "y"} <= set(table.names)
    if has_cutoff or is_nixtla or "actual" in map(str.lower, table.names):
        forecasts = forecasts or others
    if forecasts and not actuals:
        actuals = [at for at in others if at not in forecasts]
    if len(actuals) == 1 and forecasts:
        actual, named = typed(table.shown[actuals[0]]), typed(table.joined(forecasts))
        cause = "looks like actual values beside their forecasts, which were taken as variables"
        remedy = f"to take the forecast errors, use --column {actual} --forecast {named}"
        table.source.warn("forecast", cause, remedy)
