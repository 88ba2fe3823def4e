"""Patterns in the values tested that make any verdict doubtful.

Each function takes a stack (series, k, n) with the same gaps, so that thousands cost one pass.
"""

from collections.abc import Sequence

import numpy as np

from portes_cli.arrays import Floats
from portes_cli.engine.screening import looks_nonstationary
from portes_cli.messages import Message
from portes_cli.models.base import Model
from portes_cli.numerics.correlation import centre
from portes_cli.numerics.gaps import present_times, without_gaps
from portes_cli.numerics.sparsity import mostly_repeats
from portes_cli.series import Series

# How many standard deviations of the other values make one value an extreme outlier.
_EXTREME = 8
# A mean of this many deviations makes a third of the squares' variance that of the values.
_FAR_FROM_ZERO = 0.5
# A correlation over fewer pairs than this says next to nothing, and is far from normal.
_FEWEST_PAIRS = 5


def outlier_remedy(model: Model | None) -> str:
    if model is None or model.takes_regressors:
        return "use --outliers auto"
    return "correct the outliers, or use a model that takes regressors, such as arima"


def dominant_outliers(
    residuals: Floats,
    group: Sequence[Series],
    model: Model | None,
    harm: str = "make any test pass",
) -> dict[int, Message]:
    """One or two values that hold most of the variance pull every autocorrelation to zero."""
    length, times = residuals.shape[2], np.flatnonzero(present_times(residuals[0, 0]))
    residuals, n = without_gaps(residuals), len(times)
    squares = centre(residuals)
    np.square(squares, out=squares)
    found = {}
    for index, column in np.argwhere(4 * squares.max(axis=2) > squares.sum(axis=2)).tolist():
        series, own, values = group[index], squares[index, column], residuals[index, column]
        largest = np.argsort(-own, kind="stable")[:2]
        others = np.delete(values, largest)
        scale = others.std()
        remedy = f"{outlier_remedy(model)}, or drop them if they are a fit's start-up residuals"
        if series.has_sparse_actuals or mostly_repeats(series.values[column]):
            # Every sale of intermittent demand is far from the zeros: compare it with the others.
            scale = np.abs(others - others.mean()).max(initial=0)
            remedy = "correct any wrong value, or else use a longer series"
        far = largest[np.abs(values[largest] - others.mean()) > _EXTREME * scale]
        if n >= 10 and len(far) and (share := own[far].sum() / own.sum()) > 0.5:
            first = len(series.rows) - length
            places, noun = [max(first + at, 0) for at in sorted(times[far])], "row"
            names = [str(series.rows[at]) for at in places]
            where = f" of {series.columns[column]!r}"
            if len(set(series.rows)) < len(series.rows):  # a row of the file holds many values
                noun, where = "value" if series.times is None else "period", ""
                names = [series.times[at] if series.times else str(at + 1) for at in places]
            found[index] = Message(
                "spike",
                f"{noun}{'s' if len(far) > 1 else ''} {' and '.join(names)}{where} "
                f"{'hold' if len(far) > 1 else 'holds'} {share:.0%} of the variance, which can "
                + harm,
                remedy,
            )
    return found


def nonstationary(values: Floats, group: Sequence[Series]) -> dict[int, Message]:
    return {
        index: Message(
            "level",
            f"{group[index].called(column)} looks non-stationary, like a price or level series, "
            "which is never white noise",
            "to test its changes, use --transform "
            + ("log,diff" if np.nanmin(values[index, column]) > 0 else "diff"),
        )
        for index, column in np.argwhere(looks_nonstationary(values))[::-1].tolist()
    }


def far_from_zero(values: Floats, group: Sequence[Series], has_model: bool) -> dict[int, Message]:
    """Far from zero, the squares (μ + e)² ≈ μ² + 2μe follow the values, and not their size."""
    values = without_gaps(values)
    _, k, n = values.shape
    means = values.mean(axis=2)
    far = np.abs(means) > values.std(axis=2) * max(_FAR_FROM_ZERO, 3 / n**0.5)
    found = {}
    for index, column in np.argwhere(far)[::-1].tolist():
        remedy = f"subtract the mean with --model '{'var' if k > 1 else 'ar'}(0)'"
        if has_model:
            remedy = "give the model a constant"
        elif abs(means[index, column] - 1) < 0.1 and values[index].min() > 0:
            remedy += ", or for gross returns use --transform log"
        found[index] = Message(
            "far-from-zero",
            f"{group[index].called(column)} lies around {means[index, column]:.3g}, far from "
            "zero, so --squared tests its level and not its variance",
            remedy,
        )
    return found


def few_pairs(residuals: Floats, lags: Sequence[int]) -> list[Message]:
    """For one series (k, n), whose gaps may leave no correlation to see at some of the lags."""
    present = ~np.isnan(residuals[0])
    n = int(present.sum())
    # The last lags of a short series have few pairs with no help from the gaps.
    thin = [
        lag
        for lag in (lags if n < len(present) else ())
        if (present[lag:] & present[:-lag]).sum() < min(_FEWEST_PAIRS, max(n - lag, 1) / 2)
    ]
    if not thin:
        return []
    cause = (
        f"the gaps leave fewer than {_FEWEST_PAIRS} pairs of values at {lags_text(thin)}, so no "
        "autocorrelation can show there"
    )
    remedy = "if the values come at longer regular steps, use --missing drop"
    return [Message("few-pairs", cause, remedy)]


def lags_text(lags: Sequence[int]) -> str:
    return f"lag {lags[0]}" + (f" and {len(lags) - 1} more" if len(lags) > 1 else "")
