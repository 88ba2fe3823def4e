"""The residuals of fits, as a table that `portes test` reads."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from portes_cli.errors import DataError
from portes_cli.io.reading.numbers import is_number
from portes_cli.io.writing.columns import write_columns
from portes_cli.io.writing.destination import Destination
from portes_cli.results.fit import FitResult


def _key_columns(fits: Sequence[FitResult], key_names: Sequence[str]) -> Sequence[str]:
    """The data's own keys, where each series' name splits into them again."""
    splits = len(key_names) < 2 or all(one.series.count(",") == len(key_names) - 1 for one in fits)
    return key_names if splits and not any(map(is_number, key_names)) else ["series"]


def _value_columns(fits: Sequence[FitResult]) -> Sequence[str]:
    """The data's own names, unless they differ or would be read back as a row of numbers."""
    names = fits[0].columns
    if any(len(one.columns) != len(names) for one in fits):
        raise DataError(
            "--residuals needs series with one number of columns", "fit the files apart"
        )
    if all(one.columns == names for one in fits) and not any(map(is_number, names)):
        return names
    return [f"residual{i + 1}" for i in range(len(names))] if len(names) > 1 else ["residual"]


def write_residuals(
    results: Sequence[FitResult], key_names: Sequence[str], form: str, destination: Destination
) -> None:
    """Columns: the keys if there are many series, the time if all have one, then the residuals."""
    fits = [one for one in results if one.residuals is not None]
    if not fits:
        return
    keys, names = _key_columns(fits, key_names), _value_columns(fits)
    timed = all(one.times is not None for one in fits)
    labels = [*keys, fits[0].time_name or "time"] if timed else keys
    fields: dict[str, type] = {f"{label}_" if label in names else label: str for label in labels}
    fields |= dict.fromkeys(names, float)

    def block(one: FitResult) -> list[Any]:
        values = np.asarray(one.residuals).reshape(-1, len(names))
        parts = one.series.split(",", len(keys) - 1) if keys else []
        repeated = [[part] * len(values) for part in parts]
        if timed:
            repeated.append(list(one.times or ()))
        if np.isnan(values).any():
            return [*repeated, *np.where(np.isnan(values), np.array(None), values).T.tolist()]
        return [*repeated, *values.T]

    with destination.open() as file:
        write_columns(file, form, fields, map(block, fits))
