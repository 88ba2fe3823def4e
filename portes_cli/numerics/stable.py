"""Stable distributions in Nolan's S0 parameterization: draws, and McCulloch's estimator."""

import math
from typing import NamedTuple

import numpy as np

from portes_cli.arrays import Floats
from portes_cli.errors import DataError
from portes_cli.messages import Message
from portes_cli.numerics import mcculloch_tables as tables

# With fewer points, the 5% and 95% quantiles are the sample's extremes.
FEWEST_POINTS = 20


class Stable(NamedTuple):
    alpha: float
    beta: float
    scale: float
    location: float

    @property
    def location_s1(self) -> float:
        if self.alpha == 1:
            return self.location - self.beta * self.scale * 2 / math.pi * math.log(self.scale)
        return self.location - self.beta * self.scale * _tangent(self.alpha)


def _tangent(alpha: float) -> float:
    return 0.0 if alpha == 2 else math.tan(math.pi * alpha / 2)


def draw_stable(stable: Stable, rng: "np.random.Generator", shape: tuple[int, ...]) -> Floats:
    """Draws by the method of Chambers, Mallows and Stuck (1976)."""
    alpha, beta = stable.alpha, stable.beta
    angle = rng.uniform(-math.pi / 2, math.pi / 2, shape)
    wait = rng.standard_exponential(shape)
    # S0 is continuous in α. This near to 1, the limit is closer than the cancelling general form.
    if abs(alpha - 1) < 1e-8:
        tilted = math.pi / 2 + beta * angle
        correction = beta * np.log(math.pi / 2 * wait * np.cos(angle) / tilted)
        standard = (tilted * np.tan(angle) - correction) * 2 / math.pi
    else:
        skew = beta * _tangent(alpha)
        turned = alpha * angle + math.atan(skew)
        cosine = np.cos(angle)
        modulus = math.hypot(1, skew)
        radius = (np.cos(angle - turned) * modulus / (wait * cosine)) ** ((1 - alpha) / alpha)
        standard = modulus * np.sin(turned) / cosine * radius - skew
    return stable.location + stable.scale * standard


def estimate_stable(sample: Floats, name: str) -> tuple[Stable, list[Message]]:
    """McCulloch's (1986) estimate, and a warning wherever the sample leaves his tables."""
    if len(sample) < FEWEST_POINTS:
        raise DataError(
            f"{name} has {len(sample)} values, and estimating a stable distribution needs at "
            f"least {FEWEST_POINTS}",
            "use a longer series",
        )
    positions = np.array([0.05, 0.25, 0.5, 0.75, 0.95]) * (len(sample) - 1)
    quantiles = np.interp(positions, np.arange(len(sample)), np.sort(sample))
    q05, q25, median, q75, q95 = quantiles.tolist()
    if q75 - q25 <= 4 * math.ulp(median):
        raise DataError(
            f"{name} has an interquartile range of 0 (both quartiles are {median:g}), so no "
            "stable distribution fits it",
            "use a column in which fewer than half of the values are equal",
        )
    tail_weight = (q95 - q05) / (q75 - q25)
    skewness = ((q95 - median) - (median - q05)) / (q95 - q05)
    alpha, beta, warnings = _shape(tail_weight, abs(skewness), name)
    scale = (q75 - q25) / _interpolate(tables.INTERQUARTILE_RANGE, alpha, beta)
    side = (skewness > 0) - (skewness < 0)
    location = median + side * scale * _interpolate(tables.SHIFT, alpha, beta)
    return Stable(alpha, side * beta + 0.0, scale, location), warnings


def _shape(tail_weight: float, skewness: float, name: str) -> tuple[float, float, list[Message]]:
    """α and |β| from the two quantile ratios."""
    if tail_weight < tables.ALPHA.rows[0]:
        note = Message(
            "light-tails",
            f"{name} has tails no heavier than a normal distribution's, outside McCulloch's "
            "tables: alpha is set to 2, where beta has no effect",
            "use the normal distribution",
        )
        return 2.0, 1.0, [note]
    warnings = []
    alpha = _interpolate(tables.ALPHA, tail_weight, skewness)
    beta = _interpolate(tables.BETA, tail_weight, skewness)
    if tail_weight > tables.ALPHA.rows[-1]:
        cause = (
            f"{name} has tails heavier than McCulloch's tables reach: alpha is their last value, "
            "and the true one is smaller"
        )
        warnings.append(Message("heavy-tails", cause, "check the series for outliers"))
    if beta > 1:
        cause = f"{name} is more skewed than any stable distribution: beta is set to its bound"
        warnings.append(Message("skewness-bound", cause, "try a --transform"))
    return alpha, min(beta, 1.0), warnings


def _interpolate(table: tables.Table, row: float, column: float) -> float:
    across = [np.interp(column, table.columns, values) for values in table.values]
    return float(np.interp(row, table.rows, across))
