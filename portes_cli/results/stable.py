"""The result of `portes fitstable`."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, Self

from portes_cli.arrays import Floats
from portes_cli.messages import Message
from portes_cli.results.base import Records, SeriesResult, remarks
from portes_cli.results.report import Report, Table, number, shared_notes

_PARAMETERS = ("alpha", "beta", "scale", "location", "location_s1")
_FIELDS: dict[str, type] = {"series": str, **dict.fromkeys(_PARAMETERS, float), "n": int}
_NOTE = "location is in Nolan's S0 parameterization, as for simulate; location_s1 in S1."


@dataclass(frozen=True, repr=False)
class StableResult(SeriesResult):
    """McCulloch's estimate of the stable distribution of one column.

    Attributes
    ----------
    series : str
        Its name.
    alpha, beta, scale : float
        The index of the tails in (0, 2], the skewness in [−1, 1], and the scale.
    location, location_s1 : float
        In Nolan's S0 parameterization, which `simulate` takes, and in S1.
    n : int
        The number of values.
    warnings : tuple of str
        Where the sample lies outside McCulloch's tables, and warnings about the reading.
    error : str or None
        Why the distribution could not be estimated. The numbers are then None.
    sample : ndarray
        The values.
    notes : tuple of str
        What was read.
    """

    series: str
    alpha: float | None = None
    beta: float | None = None
    scale: float | None = None
    location: float | None = None
    location_s1: float | None = None
    n: int | None = None
    warnings: tuple[Message, ...] = ()
    error: str | None = None
    sample: Floats | None = field(default=None, compare=False)
    notes: tuple[str, ...] = ()

    def to_dict(self) -> dict[str, Any]:
        values = {key: getattr(self, key) for key in _FIELDS}
        return values | remarks(self, [_NOTE, *self.notes])

    @classmethod
    def tabulate(cls, results: Sequence[Self]) -> Records:
        fields = _FIELDS | {"error": str} if any(one.error for one in results) else _FIELDS
        return Records(fields, [tuple(getattr(one, key) for key in fields) for one in results])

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
        title = "Stable distributions, by McCulloch's quantile estimator"
        shared = shared_notes([one.notes for one in results])
        return Report(title, (), [Table(headers, rows, "<>>>>>>", failed)], [*shared, _NOTE])
