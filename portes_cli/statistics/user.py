"""A user's own function as a statistic."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from portes_cli.arrays import Floats, Ints
from portes_cli.errors import DataError
from portes_cli.statistics.base import Statistic
from portes_cli.statistics.residuals import Residuals
from portes_cli.usercode import UserCode, guarded


def user_statistic(source: str | Callable[..., Any]) -> Statistic:
    function = UserCode(source) if isinstance(source, str) else source
    name = (
        function.name if isinstance(function, UserCode) else getattr(function, "__name__", "user")
    )
    return Statistic(name, partial(_compute, function, name), scale_free=False, thread_safe=False)


def _compute(function: Callable[..., Any], name: str, residuals: Residuals, lags: Ints) -> Floats:
    values = np.empty((len(residuals.values), len(lags)))
    for row, series in zip(values, residuals.centred, strict=True):
        # Copies, so that a function which writes to its arguments harms nothing.
        columns = series[0].copy() if residuals.k == 1 else series.T.copy()
        returned = guarded(function, columns, lags * residuals.season)
        try:
            row[:] = np.asarray(returned, dtype=float).reshape(len(lags))
        except (TypeError, ValueError):
            raise DataError(
                f"{name} must return one number for each of the {len(lags)} lags, "
                f"but returned {returned!r:.60}"
            ) from None
    return values
