"""Scalar filters with their own coefficients for each series of a batch, in place.

Time is the FIRST axis here, so that one step of a recursion is one call on contiguous memory.
"""

from collections.abc import Callable

import numpy as np

from portes_cli.arrays import Floats

_CACHED_VALUES = 1 << 15

# Writes these rows of the input just before they are needed, which saves a pass over memory.
Fill = Callable[[slice], None]


def _used_lags(coefficients: Floats) -> list[int]:
    """Seasonal polynomials are mostly zeros."""
    return [lag for lag, row in enumerate(coefficients, 1) if row.any()]


def multiply(x: Floats, coefficients: Floats, stride: int = 1, fill: Fill | None = None) -> None:
    """x_t becomes x_t + c₁x_{t−stride} + c₂x_{t−2·stride} + ..."""
    lags = _used_lags(coefficients)
    rows = max(_CACHED_VALUES // max(x[0].size, 1), 1)
    # Backwards in slabs: each reads only values that are still unchanged, and stays in the cache.
    filled = len(x)
    for stop in range(len(x), 0, -rows):
        if (
            fill is not None
            and (needed := max(stop - rows - len(coefficients) * stride, 0)) < filled
        ):
            fill(slice(needed, filled))
            filled = needed
        changes = []
        for lag in lags:
            shift = lag * stride
            if (start := max(stop - rows, shift)) < stop:
                changes.append((start, coefficients[lag - 1] * x[start - shift : stop - shift]))
        for start, change in changes:
            x[start:stop] += change


def divide(x: Floats, coefficients: Floats) -> None:
    """The inverse of `multiply`, for a polynomial with no root inside the unit circle."""
    lags = _used_lags(coefficients)
    if not lags or len(x) < 2:
        return
    if len(coefficients) <= 2 and x[0].size <= 128:
        _divide_by_doubling(x, coefficients)
    elif len(lags) <= 3:
        rows, scratch = list(x), np.empty_like(x[0])
        terms = [(lag, coefficients[lag - 1]) for lag in lags]
        for t, row in enumerate(rows):
            for lag, coefficient in terms:
                if lag <= t:
                    np.subtract(row, np.multiply(coefficient, rows[t - lag], scratch), row)
    else:
        for t in range(len(x) - 1):
            ahead = x[t + 1 : t + 1 + len(coefficients)]
            ahead -= coefficients[: len(ahead)] * x[t]


def _divide_by_doubling(x: Floats, coefficients: Floats) -> None:
    """1/c(B) = c(−B)/(c(B)c(−B)), whose denominator is in B²: log n passes, not n steps."""
    first = coefficients[0]
    second = coefficients[1] if len(coefficients) == 2 else np.zeros_like(first)
    stride = 1
    while stride < len(x) and (np.abs(first) + np.abs(second) > 1e-17).any():
        multiply(x, np.array([-first, second]), stride)
        first, second = 2 * second - first**2, second**2
        stride *= 2
