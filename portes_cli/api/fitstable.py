"""`fitstable`: estimate a stable law for each column."""

from collections.abc import Sequence
from typing import Any, Literal, overload

from portes_cli.api.inputs import load_series
from portes_cli.engine.pools import Progress, open_pool
from portes_cli.errors import DataError
from portes_cli.numerics.stable import estimate_stable
from portes_cli.results.base import Results
from portes_cli.results.stable import StableResult
from portes_cli.series import Series


def _estimate(series: Series) -> StableResult:
    if series.error is not None:
        return StableResult(series.name, warnings=series.warnings, error=series.error)
    sample = series.values[0]
    try:
        law, warnings = estimate_stable(sample, repr(series.columns[0]))
    except DataError as error:
        return StableResult(series.name, warnings=series.warnings, error=str(error))
    warnings = [*series.warnings, *warnings]
    return StableResult(
        series.name, *law, law.location_s1, len(sample), tuple(warnings), None, sample
    )


@overload
def fitstable(data: Any, *, each: Literal[True], **options: Any) -> Results[StableResult]: ...
@overload
def fitstable(data: Any, *, by: str | Sequence[str], **options: Any) -> Results[StableResult]: ...
@overload
def fitstable(data: Any, **options: Any) -> StableResult: ...
def fitstable(
    data: Any,
    *,
    each: bool = False,
    ncores: int = 1,
    scheduler: str | None = None,
    progress: Progress | None = None,
    **reading: Any,
) -> StableResult | Results[StableResult]:
    """McCulloch's estimates. Several columns, like `each` and `by`, give `Results`.

    `data`, `reading` and the errors are as for `portest`.
    """
    with open_pool(ncores, scheduler, progress) as pool:
        inputs = load_series(data, each=True, **reading)
        series = _without_lone_column(inputs.series)
        results = list(pool.map(_estimate, series, "series"))
    return inputs._replace(many=each or bool(reading.get("by")) or len(series) > 1).deliver(results)


def _without_lone_column(series: list[Series]) -> list[Series]:
    """Keyed series are named key:column, but one column needs no naming, as in `portest`."""
    columns = {column for one in series for column in one.columns}
    if len(columns) != 1:
        return series
    suffix = f":{columns.pop()}"
    return [one._replace(name=one.name.removesuffix(suffix)) for one in series]
