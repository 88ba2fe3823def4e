"""The result of `portes fitstable`."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, Self

from portes_cli.arrays import Floats
from portes_cli.results.base import Records, SeriesResult
from portes_cli.results.report import Report, Table, number

_PARAMETERS = ("alpha", "beta", "scale", "location", "location_s1")
_FIELDS: dict[str, type] = {"series": str, **dict.fromkeys(_PARAMETERS, float), "n": int}


@dataclass(frozen=True, repr=False)
class StableResult(SeriesResult):
    """McCulloch's estimate for one column. `location` is in Nolan's S0 parameterization."""

    series: str
    alpha: float | None = None
    beta: float | None = None
    scale: float | None = None
    location: float | None = None
    location_s1: float | None = None
    n: int | None = None
    warnings: tuple[str, ...] = ()
    error: str | None = None
    sample: Floats | None = field(default=None, compare=False)

    def to_dict(self) -> dict[str, Any]:
        values = {key: getattr(self, key) for key in _FIELDS}
        return values | {"warnings": list(self.warnings), "error": self.error}

    @classmethod
    def tabulate(cls, results: Sequence[Self]) -> Records:
        fields = _FIELDS | {"error": str} if any(one.error for one in results) else _FIELDS
        return Records(fields, [tuple(getattr(one, key) for key in fields) for one in results])

    def report(self) -> Report:
        return self.summarise([self])

    @classmethod
    def summarise(cls, results: Sequence[Self]) -> Report:
        ordered = sorted(results, key=lambda one: one.error is None)
        rows = [
            (
                one.series,
                *(number(getattr(one, key)) for key in _PARAMETERS),
                "failed" if one.error else str(one.n),
            )
            for one in ordered
        ]
        failed = frozenset(i for i, one in enumerate(ordered) if one.error)
        headers = ("series", "alpha", "beta", "scale", "location", "location_s1", "n")
        note = "location is in Nolan's S0 parameterization, as for simulate; location_s1 in S1."
        title = "Stable laws, by McCulloch's quantile estimator"
        return Report(title, (), [Table(headers, rows, "<>>>>>>", failed)], [note])
