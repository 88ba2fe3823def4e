"""`--transform` and `--forecast`: changes of scale, differences and errors, applied in order.

A gap stays a gap, and spreads to each difference that needs its value.
"""

import math
from collections.abc import Iterable, Sequence
from itertools import takewhile
from typing import NamedTuple

import numpy as np

from portes_cli.arrays import Floats, Mask
from portes_cli.engine.screening import looks_nonstationary
from portes_cli.errors import DataError, UsageError, suggest
from portes_cli.messages import Message
from portes_cli.numerics.filters import difference
from portes_cli.numerics.sparsity import mostly_repeats
from portes_cli.series import Series

_SCALES = ("log", "sqrt", "boxcox")
_NAMES = (*_SCALES, "diff", "abs")
_LARGEST_POWER = 10


class Transform(NamedTuple):
    name: str
    lag: int = 1  # of diff
    power: float = 0.0  # λ of boxcox, which is (x^λ − 1)/λ, and log x at 0 (Box and Cox 1964)

    def __str__(self) -> str:
        if self.name == "boxcox":
            return f"boxcox:{self.power:.15g}"
        return self.name if self.lag == 1 else f"{self.name}:{self.lag}"


def parse_transforms(steps: Iterable[str], flag: str) -> tuple[Transform, ...]:
    return tuple(parse_transform(step, flag) for step in steps if step != "none")


def parse_transform(text: str, flag: str) -> Transform:
    name, colon, number = text.strip().lower().replace("box-cox", "boxcox").partition(":")
    if name not in _NAMES:
        raise UsageError(f"{flag}: unknown step {text!r}", suggest(name, _NAMES))
    if name == "boxcox":
        try:
            power = float(number)
        except ValueError:
            power = math.nan
        if not abs(power) <= _LARGEST_POWER:
            raise UsageError(
                f"{flag}: {text!r} is not valid",
                f"boxcox takes a power between -{_LARGEST_POWER} and {_LARGEST_POWER}, as in "
                "boxcox:0.3",
            )
        return Transform(name, power=power)
    if colon and not (name == "diff" and number.isdecimal() and len(number) < 10 and int(number)):
        raise UsageError(f"{flag}: {text!r} is not valid", "only diff takes a lag, as in diff:12")
    return Transform(name, int(number or 1))


def transformed(
    series: Series, transforms: Sequence[Transform], of_exog: Sequence[Transform] | None
) -> Series:
    """The series after the transforms, or with the error that stopped them.

    `of_exog` is None if the user said nothing of the regressors.
    """
    if not (transforms or of_exog or series.forecast) or series.error is not None:
        return series
    try:
        # A difference that overflows is refused later, with any other value out of range.
        with np.errstate(all="ignore"):
            result = _applied(series._replace(exog=None), transforms, "--transform")
            if series.exog is not None:
                regressors = series._replace(
                    columns=series.exog_names, values=series.exog, forecast=None
                )
                regressors = _applied(regressors, of_exog or (), "--exog-transform")
                result = with_regressors(result, regressors, "--exog-transform")
                if of_exog is None:
                    warnings = _level_regressors(regressors, transforms)
                    result = result._replace(warnings=(*result.warnings, *warnings))
        return without_outer_gaps(result) if np.isnan(series.values).any() else result
    except DataError as error:
        return series._replace(error=error.message)


def further_transformed(series: Series, steps: Sequence[str]) -> Series:
    """As if the steps had ended --transform, and the differences among them --exog-transform."""
    transforms = parse_transforms(steps, "--transform")
    of_exog = [step for step in transforms if step.name == "diff" and series.exog is not None]
    result = transformed(series, transforms, of_exog)
    if result.error is not None:
        raise DataError(result.error)
    predictors = series.predictors
    for step in of_exog:
        predictors = tuple(x._replace(values=difference(x.values, step.lag)) for x in predictors)
    return result._replace(
        predictors=predictors,
        transforms=(*series.transforms, *steps),
        exog_transforms=(*series.exog_transforms, *map(str, of_exog)),
    )


def with_regressors(series: Series, regressors: Series, cause: str) -> Series:
    """Both end at the same time. `cause` is what may have spread the regressors' gaps."""
    n = min(len(series.rows), len(regressors.rows))
    exog = regressors.values[:, -n:]
    series = _span(series, slice(-n, None))._replace(
        exog=exog, exog_transforms=regressors.transforms
    )
    lost = np.isnan(exog).any(axis=0) & ~np.isnan(series.values).all(axis=0)
    if not lost.any():
        return series
    warning = Message(
        "dropped",
        f"row {series.rows[int(np.argmax(lost))]}: {cause} leaves no regressor after a "
        f"gap, so {np.count_nonzero(lost):,} more of the series' values count as gaps",
    )
    values = np.where(lost, np.nan, series.values)
    return series._replace(values=values, warnings=(*series.warnings, warning))


def _span(series: Series, kept: slice) -> Series:
    return series._replace(
        values=series.values[:, kept],
        rows=series.rows[kept],
        times=None if series.times is None else series.times[kept],
        exog=None if series.exog is None else series.exog[:, kept],
        as_read=series.timeline,
        lost=series.lost + kept.indices(len(series.rows))[0],
    )


def without_outer_gaps(series: Series) -> Series:
    complete = np.flatnonzero(~np.isnan(series.values).any(axis=0))
    if not len(complete):
        raise DataError(
            "every difference spans a gap, so none is left", "take diff out of --transform"
        )
    return _span(series, slice(complete[0], complete[-1] + 1))


def _level_regressors(regressors: Series, transforms: Sequence[Transform]) -> tuple[Message, ...]:
    """Changes regressed on a level. Dummies and straight lines are left alone on purpose."""
    differences = [step for step in transforms if step.name == "diff"]
    values = regressors.values[:, ~np.isnan(regressors.values).any(axis=0)]
    if not differences or values.shape[1] < 3:
        return ()
    changes = difference(values, 1)
    moves_freely = np.mean(~np.isclose(changes[:, 1:], changes[:, :-1], atol=0), axis=1) > 0.25
    # A column that is only in --against is prewhitened, which suits a level too.
    used = {use.column for use in regressors.uses if use.lag is not None}
    is_used = np.array([not regressors.uses or name in used for name in regressors.columns])
    levels = np.flatnonzero(looks_nonstationary(values) & moves_freely & is_used)
    if not len(levels):
        return ()
    steps = ",".join(map(str, transforms if values.min() > 0 else differences))
    cause = (
        f"the regressor {regressors.columns[levels[0]]!r} looks like a level (non-stationary), but "
        "--transform differences only the tested series"
    )
    remedy = f"add --exog-transform {steps}, or --exog-transform none if that is meant"
    return (Message("level-regressor", cause, remedy),)


def _applied(series: Series, transforms: Sequence[Transform], flag: str) -> Series:
    """The opening changes of scale apply to a forecast as well: errors in logs are log ratios."""
    scales = list(takewhile(lambda step: step.name in _SCALES, transforms))
    for transform in scales:
        series = _rescaled(series, transform, flag)
    if series.forecast is not None:
        are_amounts = not transforms and not (series.values < 0).any()
        series = series._replace(
            columns=("-".join(series.columns),),
            values=series.values[:1] - series.values[1:],
            rounding=_rounding(series).sum(keepdims=True),
            has_sparse_actuals=bool(mostly_repeats(series.values[0])),
            amounts_forecast=series.values[1] if are_amounts else None,
        )
    for transform in transforms[len(scales) :]:
        if transform.name == "abs":
            series = series._replace(values=np.abs(series.values))
        elif transform.name == "diff":
            series = _differenced(series, transform, flag)
        else:
            series = _rescaled(series, transform, flag)
    return series._replace(transforms=tuple(map(str, transforms)))


def _rounding(series: Series) -> Floats:
    """Differencing 0.1, 0.2, 0.3, ... leaves noise as large as the rounding of those values."""
    own = np.spacing(np.fmax.reduce(np.abs(series.values), axis=1))
    return own if series.rounding is None else own + series.rounding


def _differenced(series: Series, transform: Transform, flag: str) -> Series:
    n = len(series.rows)
    if n <= transform.lag:
        raise DataError(f"{flag} {transform} leaves nothing of {n} values", "use a shorter lag")
    return _span(series, slice(transform.lag, None))._replace(
        values=difference(series.values, transform.lag), rounding=2 * _rounding(series)
    )


def _rescaled(series: Series, transform: Transform, flag: str) -> Series:
    values = series.values
    power = 0.5 if transform.name == "sqrt" else transform.power
    if (outside := values < 0 if power > 0 else values <= 0).any():
        raise _out_of_domain(series, outside, transform, flag)
    if transform.name == "sqrt":
        scaled = np.sqrt(values)
    else:
        scaled = np.expm1(power * np.log(values)) / power if power else np.log(values)
    rounding = np.full(len(values), 1e-14) if power <= 0 else np.zeros(len(values))
    if series.rounding is not None:  # it grows by the slope, x^(λ − 1)
        extreme = np.fmax if power > 0 else np.fmin
        rounding += np.nan_to_num(series.rounding * extreme.reduce(values, axis=1) ** (power - 1))
    return series._replace(values=scaled, rounding=rounding)


def _out_of_domain(series: Series, outside: Mask, transform: Transform, flag: str) -> DataError:
    at, column = np.argwhere(outside.T)[0]
    takes_zero = transform.name == "sqrt" or transform.power > 0
    remedy = f"take {transform.name} out of {flag}, or put it before diff"
    remedy = next((w.remedy for w in series.warnings if w.kind == "missing-code"), remedy)
    return DataError(
        f"row {series.rows[at]}: {series.called(column)} is {series.values[column, at]:g}, and "
        f"{transform} needs {'values of 0 or more' if takes_zero else 'positive values'}",
        remedy,
    )
