"""Upper tails of the reference distributions.

The gamma tail is computed here because importing scipy.special takes longer than a whole test.
"""

import math
import sys

import numpy as np

from portes_cli.arrays import Floats

# Stands for every tail too small for a float, so that a p-value is never 0.
SMALLEST_P = sys.float_info.min

# Degrees of freedom, and their prior weights: about half is on tails that are close to normal.
_PREDICTIVE_DF = {2: 1, 3: 1, 4: 1, 6: 1, 10: 2, 20: 3, 60: 7}
# The scales reach this far from the best, in logarithms and over √n: about four standard errors.
_SCALE_RANGE, _SCALES, _SCALE_ITERATIONS = 4.0, 11, 10


def gamma_tail(shape: Floats, x: Floats) -> Floats:
    """P(X > x) for a unit-scale gamma X; `shape` (m,) runs along the last axis of `x`.

    Each element is computed to convergence on its own, whatever stands beside it.
    """
    log_gamma = np.array([math.lgamma(a) for a in shape])
    x = np.maximum(x, SMALLEST_P)
    kernel = np.exp(shape * np.log(x) - x - log_gamma)
    shapes = np.broadcast_to(shape, x.shape)
    left = x < shapes + 1
    tail = np.empty(x.shape)
    tail[left] = 1 - kernel[left] * _lower_series(shapes[left], x[left])
    tail[~left] = kernel[~left] * _upper_fraction(shapes[~left], x[~left])
    return np.clip(tail, SMALLEST_P, 1.0)


def _lower_series(a: Floats, x: Floats) -> Floats:
    term = 1 / a
    total = term.copy()
    step = 0
    while (term > 1e-17 * total).any():
        step += 1
        term *= x / (a + step)
        total += term
    return total


def _upper_fraction(a: Floats, x: Floats) -> Floats:
    """Legendre's continued fraction, by Lentz's method."""
    denominator = x + 1 - a
    forward = np.full(a.shape, np.inf)
    backward = 1 / denominator
    value = backward.copy()
    moving = np.ones(a.shape, dtype=bool)
    step = 0
    while moving.any():
        step += 1
        numerator = step * (a - step)
        denominator += 2
        backward = 1 / (denominator + numerator * backward)
        forward = denominator + numerator / forward
        change = forward * backward
        np.multiply(value, change, out=value, where=moving)
        moving &= np.abs(change - 1) > 1e-15
    return value


def student_tails(ratio: float, df: int) -> float:
    """P(|T| > |ratio|), by the finite series for whole degrees of freedom; exact to 1e-15."""
    angle = math.atan(abs(ratio) / math.sqrt(df))
    cosine, is_odd = math.cos(angle), df % 2
    term, total = cosine**is_odd, 0.0
    for power in range(is_odd, df - 1, 2):
        total += term
        term *= cosine**2 * (power + 1) / (power + 2)
    inside = math.sin(angle) * total
    return max(1 - (2 / math.pi * (angle + inside) if is_odd else inside), SMALLEST_P)


def fisher_tail(share: float, ordinates: int) -> float:
    """P(the largest of so many periodogram ordinates of Gaussian noise holds this share)."""
    if ordinates == 1:
        return 1.0
    expected = ordinates * max(1 - share, 0.0) ** (ordinates - 1)
    # 1 − p is below exp(−expected), while the alternating terms reach exp(expected).
    if expected > 38:
        return 1.0
    from decimal import Decimal, localcontext

    with localcontext(prec=50):
        total = Decimal(0)
        for j in range(1, min(ordinates, int(1 / share)) + 1):
            rest = max(1 - j * Decimal(share), Decimal(0))
            term = math.comb(ordinates, j) * rest ** (ordinates - 1)
            total += term if j % 2 else -term
            if term <= abs(total).scaleb(-18):
                break
    return min(max(float(total), SMALLEST_P), 1.0)


def predictive_tail(value: float, sample: Floats) -> float:
    """P(|X| > |value|) for one more draw like those of a sample that is centred on zero.

    It averages Student's tails over scales and degrees of freedom, each by its likelihood. So it
    allows for heavy tails that the sample is too short to rule out.
    """
    sizes = np.abs(sample)
    spread = _SCALE_RANGE / math.sqrt(len(sample))
    logs, tails = [], []
    for df, prior in _PREDICTIVE_DF.items():
        best = math.sqrt(np.mean(sizes**2))
        for _ in range(_SCALE_ITERATIONS):
            best = math.sqrt(np.mean((df + 1) * sizes**2 / (df + (sizes / best) ** 2)))
        scales = best * np.exp(np.linspace(-spread, spread, _SCALES))
        constant = math.lgamma((df + 1) / 2) - math.lgamma(df / 2) - math.log(df) / 2
        kernels = np.log1p((sizes / scales[:, None]) ** 2 / df).sum(axis=1)
        likelihoods = len(sample) * (constant - np.log(scales)) - (df + 1) / 2 * kernels
        logs.append(math.log(prior) + likelihoods)
        tails.append([student_tails(value / scale, df) for scale in scales.tolist()])
    weights = np.exp(np.array(logs) - np.max(logs))
    return float((weights * tails).sum() / weights.sum())
