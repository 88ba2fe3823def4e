"""The result of `portes test`."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple, Self

from portes_cli.arrays import Floats
from portes_cli.results.base import Records, SeriesResult, copied
from portes_cli.results.report import Report

_FIELDS = {
    "series": str,
    "test": str,
    "lag": int,
    "statistic": float,
    "df": float,
    "p_value": float,
    "joint_p_value": float,
    "q_value": float,
    "reject": bool,
    "n": int,
    "error": str,
}
_KEYS = (
    "series n k model order method innov nrep failed_reps seed rows joint_p_value q_value reject "
    "warnings error"
)


class Row(NamedTuple):
    test: str
    lag: int | None
    statistic: float
    df: float | None
    p_value: float | None


class Correlogram(NamedTuple):
    """Autocorrelations by lag, and the band that holds 1 − alpha of them under the null."""

    name: str
    lags: tuple[int, ...]
    values: tuple[float, ...]
    lower: tuple[float, ...]
    upper: tuple[float, ...]

    def outside(self) -> list[bool]:
        bands = zip(self.lower, self.values, self.upper, strict=True)
        return [not lower <= value <= upper for lower, value, upper in bands]


class Diagnostics(NamedTuple):
    """For one series its correlogram; for k, each of the first few and then one of them all."""

    columns: tuple[str, ...]
    residuals: Floats  # (k, n), as tested
    times: Sequence[str] | None
    correlograms: tuple[Correlogram, ...]


class Context(NamedTuple):
    """What the table says beyond the fields of the output."""

    alpha: float
    season: int = 1
    squared: bool = False
    dft: float | None = None
    transforms: tuple[str, ...] = ()


class FitNotes(NamedTuple):
    description: str | None = None
    estimates: tuple[tuple[str, float], ...] = ()
    notes: tuple[str, ...] = ()


@dataclass(frozen=True, repr=False)
class PortestResult(SeriesResult):
    """Portmanteau tests of one series: `reject` is `q_value <= alpha`."""

    series: str
    n: int | None
    k: int | None
    model: dict[str, Any] | None = field(hash=False)
    order: int | None
    method: str
    innov: str | None
    nrep: int | None
    failed_reps: int | None
    seed: int | None
    rows: tuple[Row, ...]
    joint_p_value: float | None
    q_value: float | None
    reject: bool | None
    warnings: tuple[str, ...]
    error: str | None
    context: Context = field(compare=False)
    fit: FitNotes = field(compare=False)
    diagnostics: Diagnostics | None = field(compare=False)

    def to_dict(self) -> dict[str, Any]:
        values = {key: getattr(self, key) for key in _KEYS.split()}
        rows = [row._asdict() for row in self.rows]
        return values | {"model": copied(self.model), "rows": rows, "warnings": list(self.warnings)}

    @classmethod
    def tabulate(cls, results: Sequence[Self]) -> Records:
        rows = []
        for one in results:
            name, shared = (
                (one.series,),
                (one.joint_p_value, one.q_value, one.reject, one.n, one.error),
            )
            rows += [name + row + shared for row in one.rows or [(None,) * len(Row._fields)]]
        return Records(_FIELDS, rows)

    def report(self) -> Report:
        from portes_cli.results.portest_report import one_series

        return one_series(self)

    @classmethod
    def summarise(cls, results: Sequence[Self]) -> Report:
        from portes_cli.results.portest_report import many_series

        return many_series(results)
