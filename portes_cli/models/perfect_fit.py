"""Residuals that are only rounding error look autocorrelated, and must never be tested."""

import numpy as np

from portes_cli.arrays import Floats
from portes_cli.errors import DataError
from portes_cli.series import Series
from portes_cli.spec.export import model_name
from portes_cli.spec.types import Spec


def refuse_perfect_fit(residuals: Floats, series: Series, spec: Spec | None) -> None:
    values = series.values
    rounding = 8 * np.spacing(np.abs(values).max(axis=1)) + 1e-11 * values.std(axis=1)
    if series.rounding is not None:
        rounding += series.rounding
    spreads = residuals.std(axis=1)
    for column, spread, floor in zip(series.columns, spreads, rounding, strict=True):
        if spread <= floor:
            model = model_name(spec) if spec else "the model"
            raise DataError(
                f"{model} fits {column!r} perfectly: its residuals are constant up to rounding, so "
                "there is nothing to test; check that the column is not computed from time or "
                "from the regressors"
            )
