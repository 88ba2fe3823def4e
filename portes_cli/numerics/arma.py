"""The exact factorisation of a stationary ARMA covariance matrix, for batches of models.

Time is the first axis. Coefficients are (order, batch), of 1 − φ₁B − ... and 1 + θ₁B + ....
The Kalman gains come from the Chandrasekhar recursions, which need no covariance matrix.
"""

import math
from collections.abc import Iterator

import numpy as np

from portes_cli.arrays import Floats
from portes_cli.numerics import recursions
from portes_cli.numerics.filters import autoregress, moving_average
from portes_cli.numerics.polynomials import step_down

# The gains change by the square of this, which no printed digit can show.
_STEADY = 1e-6


def autocovariances(ar: Floats, ma: Floats, count: int) -> Floats:
    """γ₀..γ_{count−1} under unit innovations; NaN for a model that is not stationary."""
    p, q = len(ar), len(ma)
    pure = np.zeros((count + q, ar.shape[1]))
    pure[0] = 1
    predictors = step_down(ar)
    for predictor in predictors:
        kept = 1 - predictor[-1] ** 2
        pure[0] /= np.where(kept > 0, kept, np.nan)
    for lag in range(1, count + q if p else 0):
        predictor = predictors[min(lag, p) - 1]
        pure[lag] = np.einsum("jb,jb->b", predictor[::-1], pure[lag - len(predictor) : lag])
    theta = np.concatenate([np.ones_like(pure[:1]), ma])
    lags = np.arange(count)
    total = np.zeros_like(pure[:count])
    for lag in range(q + 1):
        overlap = np.einsum("jb,jb->b", theta[lag:], theta[: q + 1 - lag])
        if not p:
            total[lag : lag + 1] = overlap
        elif overlap.any():
            both_sides = pure[np.abs(lags - lag)] + pure[lag : lag + count]
            total += overlap * both_sides if lag else overlap * pure[:count]
    return total


def _gains(ar: Floats, ma: Floats, n: int) -> Iterator[tuple[Floats, Floats]]:
    """Each one-step error's variance, and its covariances with the next values of φ(B)y.

    Stops once these have settled at 1 and θ. The arrays are reused from step to step.
    """
    p, q = len(ar), len(ma)
    column = autocovariances(ar, ma, max(p, q) + 1)
    variance = column[0].copy()
    recursions.multiply(column, -ar)
    drift = np.zeros_like(column)
    drift[:-1] = column[1:]
    drift[:p] += ar * variance
    # After p steps only the moving average is left, and the arrays can be cut to its order.
    for width, steps in ((max(p, q), range(min(p, n))), (q, range(p, n if q else 0))):
        column, drift = column[: width + 1], drift[: width + 1]
        drift[-1] = 0
        variance, ahead, leading = column[:1], column[1:], column[:-1]
        first, early, late = drift[:1], drift[:-1], drift[1:]
        ratio, shifted, change = np.empty_like(first), np.empty_like(ahead), np.empty_like(ahead)
        for t in steps:
            if t >= p and (t - p) % 8 == 7 and not (np.abs(early) > _STEADY).any():
                return
            yield variance, ahead
            np.divide(first, variance, ratio)
            np.multiply(early, ratio, change)
            np.multiply(ahead, ratio, shifted)
            np.subtract(late, shifted, early)
            np.subtract(leading, change, leading)


def whiten(y: Floats, ar: Floats, ma: Floats, fill: recursions.Fill | None = None) -> Floats:
    """Turn y (n, batch), in place, into one-step errors over their relative standard deviations.

    Returns rows that sum to the logs of those deviations, the first p of them one a step.
    """
    n = len(y)
    recursions.multiply(y, -ar, fill=fill)
    variances = np.empty((n if len(ma) > 1 else min(n, len(ar) + 1), y.shape[1]))
    weight, change = np.empty_like(y[:1]), np.empty((0, y.shape[1]))
    steps = 0
    for (variance, ahead), error in zip(_gains(ar, ma, n), y[:, None], strict=False):
        variances[steps] = variance
        if len(ma) == 1 and steps == len(ar):
            break
        steps += 1
        later = y[steps : steps + len(ahead)]
        if len(later) != len(change):
            change = np.empty_like(later)
        np.divide(error, variance, weight)
        np.subtract(later, np.multiply(ahead[: len(later)], weight, change), later)
    deviations = np.sqrt(variances[:steps], out=variances[:steps])
    y[:steps] /= deviations
    logs = np.log(deviations, out=deviations)
    if len(ma) == 1 and steps < n:
        return np.concatenate([logs, _whiten_first_order(y[steps:], ma, variances[steps])])
    recursions.divide(y[steps:], ma)
    return logs


def _whiten_first_order(x: Floats, ma: Floats, first_variance: Floats) -> Floats:
    """The rest of `whiten` when only an MA(1) is left, with no loop over the gains.

    The product D_t of the variances before t grows by a geometric series in θ², and D_t times the
    one-step error obeys the plain recursion 1/θ(B). Returns the sum of the log deviations.
    """
    ratio = ma[0] ** 2
    slowest = float(np.fmax.reduce(ratio, initial=1e-9))
    span = min(len(x), math.ceil(-36 / math.log(min(slowest, 1 - 1e-12))))
    products = np.empty((span + 1, x.shape[1]))
    products[0], products[1] = 1, first_variance
    done = 1
    while done < span:
        following = products[done + 1 : 2 * done + 1]
        np.multiply(products[1 : len(following) + 1], ratio, out=following)
        following += products[done] - ratio
        done, ratio = 2 * done, ratio**2
    total = products[-1:].copy()
    # Scaled so that the products settle at 1, and the later rows need no scaling at all.
    products /= total
    x[:span] *= products[:-1]
    recursions.divide(x, ma)
    scales = products[:-1] * products[1:]
    x[:span] /= np.sqrt(scales, out=scales)
    return np.log(total) / 2


class Colouring:
    """The inverse of `whiten` for one model: n innovations make n stationary values."""

    def __init__(self, ar: Floats, ma: Floats, n: int) -> None:
        self._ar, self._ma = ar[:, None, None], ma[:, None, None]
        columns = [
            np.append(variance, ahead) / np.sqrt(variance[0])
            for variance, ahead in _gains(ar[:, None], ma[:, None], n)
        ]
        self._start = np.zeros((max(len(ar), len(ma)) + 1, len(columns)))
        for t, column in enumerate(columns):
            self._start[: len(column), t] = column

    def __call__(self, innovations: Floats) -> Floats:
        """Innovations and result are (batch, 1, n): time is last here."""
        n, steps = innovations.shape[-1], self._start.shape[1]
        x = np.zeros_like(innovations)
        if steps < n:
            x[..., steps:] = moving_average(innovations[..., steps:], self._ma)
        for lag, weights in enumerate(self._start[:n]):
            if weights.any():
                count = min(steps, n - lag)
                x[..., lag : lag + count] += weights[:count] * innovations[..., :count]
        return autoregress(x, self._ar)
