"""The residuals of fits, as a table that `portes test` reads."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from portes_cli.errors import DataError
from portes_cli.io.writing.columns import write_columns
from portes_cli.io.writing.destination import Destination
from portes_cli.results.fit import FitResult


def write_residuals(
    results: Sequence[FitResult], many: bool, form: str, destination: Destination
) -> None:
    """Columns: `series` if there are many, the time if all have one, then the residuals."""
    fits = [(one, one.residuals) for one in results if one.residuals is not None]
    if not fits:
        return
    names = fits[0][0].columns
    if len({one.k for one, _ in fits}) > 1:
        raise DataError("--residuals needs series with one number of columns; fit the files apart")
    if any(one.columns != names for one, _ in fits):
        names = (
            tuple(f"residual{i + 1}" for i in range(len(names)))
            if len(names) > 1
            else ("residual",)
        )
    timed = all(one.times is not None for one, _ in fits)
    keys = ["series"] * many + [fits[0][0].time_name or "time"] * timed
    fields: dict[str, type] = {key + "_" * (key in names): str for key in keys}
    fields |= dict.fromkeys(names, float)

    def block(one: FitResult, residuals: Any) -> list[Any]:
        labels = [[one.series] * len(residuals)] * many + [list(one.times or ())] * timed
        return [*labels, *np.reshape(residuals, (len(residuals), -1)).T]

    with destination.open() as file:
        write_columns(file, form, fields, (block(*fit) for fit in fits))
