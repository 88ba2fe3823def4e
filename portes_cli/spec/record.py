"""What the key `fit` of a stored spec says of the data, so that a later run can match it."""

from collections.abc import Mapping
from typing import NamedTuple

from portes_cli.spec.fields import Document, Fields


class FitRecord(NamedTuple):
    transform: tuple[str, ...]
    exog_transform: tuple[str, ...]
    # The first and last time after the transforms, and the rows from the one to the other.
    start: str | None = None
    end: str | None = None
    rows: int | None = None
    first_value: float | None = None  # tells whether a series with no times starts where that did

    @classmethod
    def read(cls, fields: Fields) -> "FitRecord | None":
        """None for a spec that was written by hand, or by a release that kept no record."""
        if not isinstance(written := fields.raw("fit"), Mapping) or "transform" not in written:
            return None
        own = Fields(written, "fit.")
        start, end = (str(own.raw(key)) if key in own else None for key in ("start", "end"))
        rows = own.count("rows", 0, least=1, most=10**12) or None
        steps = (_steps(own, key) for key in ("transform", "exog_transform"))
        return cls(next(steps), next(steps), start, end, rows, own.number("first_value"))

    def values(self) -> Document:
        return {
            key: list(value) if isinstance(value, tuple) else value
            for key, value in self._asdict().items()
            if value is not None
        }


def _steps(fields: Fields, key: str) -> tuple[str, ...]:
    written = fields.raw(key) or []
    steps = written.split(",") if isinstance(written, str) else written
    if not isinstance(steps, list) or not all(isinstance(step, str) for step in steps):
        raise fields.fail(key, "must be a list of steps, such as [log, diff]")
    return tuple(steps)
