"""Faults that would make a p-value meaningless.

Each check takes a whole stack (series, k, n), so that thousands of series cost one pass. The
series of a stack have the same gaps.
"""

from collections.abc import Sequence

import numpy as np

from portes_cli import limits
from portes_cli.arrays import Floats, Mask
from portes_cli.errors import DataError
from portes_cli.messages import Message
from portes_cli.numerics.correlation import centre
from portes_cli.numerics.filters import difference
from portes_cli.numerics.gaps import without_gaps
from portes_cli.numerics.least_squares import cholesky, collinear, diagonal
from portes_cli.series import Series

# Fourth powers of the values must fit in a float.
_LARGEST_SCALE = 1e70


def refuse_shape(k: int, n: int) -> None:
    if k > limits.MAX_COMPONENTS:
        raise DataError(
            f"{k} columns are past the limit of {limits.MAX_COMPONENTS} in one multivariate series",
            "choose some with --column, or take them one by one with --each",
        )
    if n < k + 2:
        hint = "is each series a column?" if k > 1 else ""
        raise DataError(
            f"too few values: there are {n}, and at least {k + 3} are needed", hint, "too-short"
        )


def refuse_faults(series: Series) -> None:
    if series.error is not None:
        raise DataError(series.error)
    complete = series.values.compress(~np.isnan(series.values).any(axis=0), axis=1)
    refuse_shape(*complete.shape)
    if found := faults(complete[None], [series]):
        raise DataError(found[0])


def faults(values: Floats, group: Sequence[Series], what: str = "") -> dict[int, Message]:
    """Why each series that cannot be tested cannot, by its place in the stack."""
    k, values = values.shape[1], without_gaps(values)
    low, high = values.min(axis=2), values.max(axis=2)
    size = np.maximum(np.abs(low), np.abs(high))
    rounding = 4 * np.spacing(size)
    for index, series in enumerate(group if not what else ()):
        if series.rounding is not None:
            rounding[index] += 2 * series.rounding
    constant = high - low <= rounding
    out_of_range = ~((size < _LARGEST_SCALE) & (size > 1 / _LARGEST_SCALE))
    found: dict[int, Message] = {}
    for index, column in np.argwhere(constant | out_of_range)[::-1].tolist():
        name, value = f"{what}{group[index].called(column)}", values[index, column, 0]
        if constant[index, column]:
            after = " after --transform" if group[index].transforms and not what else ""
            found[index] = Message(
                "constant",
                f"{name} is constant{after} (always {value:.6g}), so it has no autocorrelation "
                "to test",
                "choose other columns with --column",
            )
        else:
            cause = f"{name} has values of size {size[index, column]:.1e}"
            found[index] = Message("bad-data", cause, "rescale it")
    for index in _maybe_collinear(values) if k > 1 else ():
        if index not in found and (
            names := collinear(centre(values[index]), group[index].columns, 1e-5)
        ):
            found[index] = Message(
                "collinear",
                f"{what}{', '.join(map(repr, names))} are collinear: one is a combination of the "
                "others",
                "leave one out with --column",
            )
    return found


def _maybe_collinear(values: Floats) -> list[int]:
    centred = centre(values)
    gram = centred @ centred.swapaxes(1, 2)
    kept = (diagonal(cholesky(gram)) ** 2 / diagonal(gram)).min(axis=1)
    return np.flatnonzero(~(kept > 1e-9)).tolist()


def looks_nonstationary(values: Floats) -> Mask:
    """Whether each series moves as a random walk does, by von Neumann's ratio."""
    values = without_gaps(values)
    changes, centred = difference(values, 1), centre(values)
    ratios = np.vecdot(changes, changes) / np.vecdot(centred, centred)
    # A random walk's ratio is below 50/n nearly always, and white noise's is near 2.
    return ratios < np.clip(50 / values.shape[-1], 0.02, 0.4)
