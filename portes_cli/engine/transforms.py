"""`--transform`: logs, differences and absolute values, applied in order."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from portes_cli.errors import DataError, UsageError, suggest
from portes_cli.numerics.filters import difference
from portes_cli.series import Series

_NAMES = ("log", "diff", "abs")


class Transform(NamedTuple):
    name: str
    lag: int = 1

    def __str__(self) -> str:
        return self.name if self.lag == 1 else f"{self.name}:{self.lag}"


def parse_transform(text: str) -> Transform:
    name, colon, lag = text.strip().lower().partition(":")
    if name not in _NAMES:
        raise UsageError(f"--transform: unknown step {text!r}; {suggest(name, _NAMES)}")
    if colon and not (name == "diff" and lag.isdecimal() and len(lag) < 10 and int(lag) > 0):
        raise UsageError(
            f"--transform: {text!r} is not valid; only diff takes a lag, as in diff:12"
        )
    return Transform(name, int(lag or 1))


def transformed(series: Series, transforms: Sequence[Transform]) -> Series:
    """The series after the transforms, or with the error that stopped them."""
    if not transforms or series.error is not None:
        return series
    try:
        # A difference that overflows is refused later, with any other value out of range.
        with np.errstate(all="ignore"):
            for transform in transforms:
                series = _apply(series, transform)
    except DataError as error:
        return series._replace(error=str(error))
    return series


def _apply(series: Series, transform: Transform) -> Series:
    values, lag = series.values, transform.lag
    # Differencing 0.1, 0.2, 0.3, ... leaves noise as large as the rounding of those values.
    rounding = np.spacing(np.abs(values).max(axis=1))
    if series.rounding is not None:
        rounding += series.rounding
    if transform.name == "abs":
        return series._replace(values=np.abs(values))
    if transform.name == "log":
        smallest = values.min(axis=1)
        if (smallest <= 0).any():
            at, column = np.argwhere(values.T <= 0)[0]
            raise DataError(
                f"row {series.rows[at]}: {series.columns[column]!r} is {values[column, at]:g}, and "
                "log needs positive values; take log out of --transform, or put it before diff"
            )
        carried = 0 if series.rounding is None else series.rounding / smallest
        return series._replace(
            values=np.log(values), rounding=np.full(len(values), 1e-14) + carried
        )
    if values.shape[1] <= lag:
        raise DataError(
            f"--transform {transform} leaves nothing of {values.shape[1]} values; use a shorter lag"
        )
    return series._replace(
        values=difference(values, lag),
        rows=series.rows[lag:],
        exog=None if series.exog is None else series.exog[:, lag:],
        times=None if series.times is None else series.times[lag:],
        rounding=2 * rounding,
    )
