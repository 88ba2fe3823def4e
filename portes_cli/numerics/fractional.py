"""Fractional noise: (1 − B)ᵈ x_t = e_t with |d| < ½ (Hosking 1981)."""

import math

import numpy as np

from portes_cli.arrays import Floats
from portes_cli.numerics.filters import convolve


def fractional_weights(d: Floats, count: int) -> Floats:
    """The first coefficients of (1 − B)ᵈ, the 1 included, on a new last axis."""
    lags = np.arange(1.0, count)
    weights = np.ones((*d.shape, count))
    np.cumprod((lags - 1 - d[..., None]) / lags, axis=-1, out=weights[..., 1:])
    return weights


def _variance(d: float) -> float:
    return math.gamma(1 - 2 * d) / math.gamma(1 - d) ** 2


def fractional_noise(innovations: Floats, d: float) -> Floats:
    """n stationary values from n innovations, with no burn-in and no truncation.

    The exact one-step predictors are the weights of (1 − B)ᵈ between two diagonal scalings by
    Γ(t − d + 1)/t!, so one convolution inverts them all.
    """
    n = innovations.shape[-1]
    t = np.arange(1.0, n)
    variances = np.cumprod(np.append(_variance(d), 1 - (d / (t - d)) ** 2))
    scaling = np.cumprod(np.append(1.0, (t - d) / t))
    weights = fractional_weights(np.array(-d), n)
    return convolve(innovations * (np.sqrt(variances) * scaling), weights) / scaling


def mean_variance(d: float, n: int) -> float:
    """The variance of the mean of n values, under unit innovations."""
    lags = np.arange(1.0, n)
    correlations = np.cumprod((lags - 1 + d) / (lags - d))
    return float(_variance(d) * (1 + 2 * correlations @ (1 - lags / n)) / n)
