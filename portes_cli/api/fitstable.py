"""`fitstable`: estimate a stable distribution for each column."""

from typing import Any, Literal, Unpack, overload

import numpy as np

from portes_cli import defaults
from portes_cli.api.inputs import load_series, reading_keywords
from portes_cli.api.keywords import FitstableKeywords, Marks, Names, Paths, Steps, Time
from portes_cli.engine.batch import attempt
from portes_cli.engine.pools import Progress, open_pool
from portes_cli.messages import Message
from portes_cli.numerics.stable import estimate_stable
from portes_cli.results.base import Results
from portes_cli.results.stable import StableResult
from portes_cli.series import Series


def _estimate(series: Series) -> StableResult:
    if series.error is not None:
        return StableResult(series.name, warnings=series.warnings, error=series.error)
    sample, warnings = series.values[0], series.warnings
    if gaps := np.count_nonzero(np.isnan(sample)):
        sample = sample[~np.isnan(sample)]
        text = f"{series.called(0)} has gaps in {gaps:,} of its periods, which were left out"
        warnings += (Message("dropped", text),)
    found = attempt(lambda: estimate_stable(sample, series.called(0)))
    if isinstance(found, Message):
        return StableResult(series.name, warnings=warnings, error=found)
    stable, on_tables = found
    return StableResult(
        series.name,
        *stable,
        stable.location_s1,
        len(sample),
        (*warnings, *on_tables),
        None,
        sample,
        series.notes,
    )


@overload
def fitstable(
    data: Paths, *, each: bool = ..., by: Names | None = ..., **keywords: Unpack[FitstableKeywords]
) -> Results[StableResult]: ...
@overload
def fitstable(
    data: Any, *, each: Literal[True], by: Names | None = ..., **keywords: Unpack[FitstableKeywords]
) -> Results[StableResult]: ...
@overload
def fitstable(
    data: Any, *, each: bool = ..., by: Names, **keywords: Unpack[FitstableKeywords]
) -> Results[StableResult]: ...
@overload
def fitstable(
    data: Any, *, each: Literal[False] = ..., by: None = ..., **keywords: Unpack[FitstableKeywords]
) -> StableResult: ...
@overload
def fitstable(
    data: Any, *, each: bool = ..., by: Names | None = ..., **keywords: Unpack[FitstableKeywords]
) -> StableResult | Results[StableResult]: ...
def fitstable(
    data: Any,
    *,
    columns: Names | None = None,
    each: bool = False,
    by: Names | None = None,
    transform: Steps | None = None,
    time: str | None = None,
    missing: str = defaults.MISSING,
    delimiter: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    header: bool | None = None,
    skip_rows: int | None = None,
    day_first: bool | None = None,
    layout: str | None = None,
    table: str | int | None = None,
    forecast: Names | None = None,
    time_format: str | None = None,
    na: Marks | None = None,
    start: Time | None = None,
    end: Time | None = None,
    duplicates: str = defaults.DUPLICATES,
    ncores: int = defaults.NCORES,
    scheduler: str | None = None,
    progress: Progress | None = None,
) -> StableResult | Results[StableResult]:
    """Estimate the stable distribution of each column, by McCulloch's quantile method.

    Parameters
    ----------
    data
        The values, as for `portest`.
    start, end
        The span to take, as for `portest`.
    columns, each, by, transform, time, missing, layout, table, forecast, time_format, na
        Which series to take from the data, as for `portest`.
    delimiter, decimal, encoding, header, skip_rows, day_first, duplicates
        How to read a file, as for `portest`.
    ncores, scheduler, progress
        Where to run, as for `portest`.

    Returns
    -------
    StableResult or Results
        `Results` for several columns too.

    Raises
    ------
    DataError
        If a lone column cannot be read, has fewer than 20 values, or has no dispersion.
    UsageError
        If an option breaks a rule.

    Examples
    --------
    >>> from portes_cli import fitstable, simulate
    >>> stable = {"dist": "stable", "alpha": 1.5}
    >>> round(fitstable(simulate({"innovations": stable}, n=50_000, seed=1)).alpha, 1)
    1.5
    """
    reading: dict[str, Any] = reading_keywords(locals()) | {"each": True}
    with open_pool(ncores, scheduler, progress) as pool:
        inputs = load_series(data, **reading)
        series = _without_lone_column(inputs.series)
        results = list(pool.map(_estimate, series, "series"))
    return inputs._replace(many=each or bool(by) or len(series) > 1).deliver(results)


def _without_lone_column(series: list[Series]) -> list[Series]:
    """Keyed series are named key:column, but one column needs no naming, as in `portest`."""
    columns = {column for one in series for column in one.columns}
    if len(columns) != 1:
        return series
    suffix = f":{columns.pop()}"
    return [one._replace(name=one.name.removesuffix(suffix)) for one in series]
