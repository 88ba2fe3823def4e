"""The result of `simulate`."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from portes_cli.arrays import Floats
from portes_cli.messages import Message
from portes_cli.results.base import OUTPUT_SCHEMA, Records, Result
from portes_cli.results.report import Report, Table, number

_SHOWN_ROWS = 10


def long_columns(
    series: Floats, first_rep: int | None, exog: dict[str, Floats]
) -> dict[str, Floats]:
    """Series (reps, k, n) as the columns of the output: rep, y1..yk, then any regressors."""
    reps, k, n = series.shape
    columns = {}
    if first_rep is not None:
        columns["rep"] = np.repeat(np.arange(first_rep, first_rep + reps), n)
    columns |= {f"y{index + 1}": series[:, index].ravel() for index in range(k)}
    return columns | {name: np.tile(values, reps) for name, values in exog.items()}


def column_types(columns: dict[str, Floats]) -> dict[str, type]:
    kinds = {"i": int, "U": str}
    return {name: kinds.get(values.dtype.kind, float) for name, values in columns.items()}


@dataclass(frozen=True, repr=False, eq=False)
class SimulationResult(Result):
    """Simulated series. `numpy.asarray` gives its values, and `portest` and `fit` take it whole.

    Attributes
    ----------
    values : ndarray
        Of shape (n,) or (n, k), after a first axis of replicates if `reps` was given.
    series : ndarray
        The same, always of shape (reps, k, n).
    reps : int or None
        As given.
    seed : int
        As given, or the fresh one that was drawn.
    exog : dict
        The regressors, by name; and `time`, if the model has dated events.
    warnings : tuple of str
        Warnings about the model.
    """

    series: Floats  # (reps, k, n)
    reps: int | None
    seed: int
    exog: dict[str, Floats] = field(default_factory=dict)
    warnings: tuple[Message, ...] = ()

    @property
    def values(self) -> Floats:
        """(n,) for one series and (n, k) for several, after a first axis of reps if asked for."""
        values = self.series[:, 0] if self.series.shape[1] == 1 else self.series.swapaxes(1, 2)
        return values if self.reps else values[0]

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Floats:
        return np.array(self.values, dtype=dtype, copy=copy)

    def to_columns(self) -> dict[str, Floats]:
        """The columns of the CSV output, ready for `pandas.DataFrame` or `pyarrow.table`."""
        return long_columns(self.series, 1 if self.reps else None, self.exog)

    def records(self) -> Records:
        columns = self.to_columns()
        return Records(
            column_types(columns),
            list(zip(*(values.tolist() for values in columns.values()), strict=True)),
        )

    def to_dict(self) -> dict[str, Any]:
        return {"schema": OUTPUT_SCHEMA, "results": self.to_records()}

    def report(self) -> Report:
        (reps, k, n), columns = self.series.shape, self.to_columns()
        first = [
            map(str if values.dtype.kind == "U" else number, values[:_SHOWN_ROWS].tolist())
            for values in columns.values()
        ]
        table = Table(list(columns), list(zip(*first, strict=True)), ">" * len(columns))
        facts = [("Size", f"{reps} × n = {n}, k = {k}"), ("Seed", str(self.seed))]
        more = [f"... and {reps * n - _SHOWN_ROWS} more rows"] if reps * n > _SHOWN_ROWS else []
        return Report("Simulated series", facts, [table], more)
