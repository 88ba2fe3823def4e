"""`--transform`: logs, differences and absolute values, applied in order."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from portes_cli.cautions import Caution
from portes_cli.engine.screening import wanders
from portes_cli.errors import DataError, UsageError, suggest
from portes_cli.numerics.filters import difference
from portes_cli.series import Series

_NAMES = ("log", "diff", "abs")


class Transform(NamedTuple):
    name: str
    lag: int = 1

    def __str__(self) -> str:
        return self.name if self.lag == 1 else f"{self.name}:{self.lag}"


def parse_transform(text: str, flag: str) -> Transform:
    name, colon, lag = text.strip().lower().partition(":")
    if name not in _NAMES:
        raise UsageError(f"{flag}: unknown step {text!r}; {suggest(name, _NAMES)}")
    if colon and not (name == "diff" and lag.isdecimal() and len(lag) < 10 and int(lag) > 0):
        raise UsageError(f"{flag}: {text!r} is not valid; only diff takes a lag, as in diff:12")
    return Transform(name, int(lag or 1))


def transformed(
    series: Series, transforms: Sequence[Transform], of_exog: Sequence[Transform] | None
) -> Series:
    """The series after the transforms, or with the error that stopped them.

    `of_exog` is None if the user said nothing of the regressors.
    """
    if not (transforms or of_exog) or series.error is not None:
        return series
    try:
        # A difference that overflows is refused later, with any other value out of range.
        with np.errstate(all="ignore"):
            result = _applied(series._replace(exog=None), transforms, "--transform")
            if series.exog is None:
                return result
            regressors = series._replace(columns=series.exog_names, values=series.exog)
            regressors = _applied(regressors, of_exog or (), "--exog-transform")
            warnings = _level_regressors(regressors, transforms) if of_exog is None else ()
    except DataError as error:
        return series._replace(error=str(error))
    n = min(len(result.rows), len(regressors.rows))
    return result._replace(
        values=result.values[:, -n:],
        rows=result.rows[-n:],
        times=result.last_times(n),
        exog=regressors.values[:, -n:],
        exog_transforms=regressors.transforms,
        warnings=(*series.warnings, *warnings),
    )


def _level_regressors(regressors: Series, transforms: Sequence[Transform]) -> tuple[str, ...]:
    """Changes regressed on a level. Dummies and straight lines are left alone on purpose."""
    differences = [step for step in transforms if step.name == "diff"]
    if not differences or len(regressors.rows) < 3:
        return ()
    values = regressors.values
    changes = difference(values, 1)
    moves_freely = np.mean(~np.isclose(changes[:, 1:], changes[:, :-1], atol=0), axis=1) > 0.25
    levels = np.flatnonzero(wanders(values) & moves_freely)
    if not len(levels):
        return ()
    steps = ",".join(map(str, transforms if values.min() > 0 else differences))
    text = (
        f"the regressor {regressors.columns[levels[0]]!r} looks like a level, but --transform "
        f"differences only the tested series; add --exog-transform {steps}, or --exog-transform "
        "none if that is meant"
    )
    return (Caution("level-regressor", text),)


def _applied(series: Series, transforms: Sequence[Transform], flag: str) -> Series:
    for transform in transforms:
        series = _apply(series, transform, flag)
    return series._replace(transforms=tuple(map(str, transforms)))


def _apply(series: Series, transform: Transform, flag: str) -> Series:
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
                f"log needs positive values; take log out of {flag}, or put it before diff"
            )
        carried = 0 if series.rounding is None else series.rounding / smallest
        return series._replace(
            values=np.log(values), rounding=np.full(len(values), 1e-14) + carried
        )
    if values.shape[1] <= lag:
        raise DataError(
            f"{flag} {transform} leaves nothing of {values.shape[1]} values; use a shorter lag"
        )
    return series._replace(
        values=difference(values, lag),
        rows=series.rows[lag:],
        times=None if series.times is None else series.times[lag:],
        rounding=2 * rounding,
    )
