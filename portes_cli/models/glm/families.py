"""The exponential families and link functions of `glm`."""

import math
from collections.abc import Callable
from typing import NamedTuple, TypeAlias

import numpy as np

from portes_cli.arrays import Floats, Mask
from portes_cli.models.glm import negative_binomial

# One number, or a column with one for each series of a batch.
Dispersion: TypeAlias = float | Floats


class Link(NamedTuple):
    predictor: Callable[[Floats], Floats]
    mean: Callable[[Floats], Floats]
    slope: Callable[[Floats, Floats], Floats]  # of the mean, given the predictor and the mean


def _normal(function: str) -> Callable[[Floats], Floats]:
    def apply(x: Floats) -> Floats:
        import scipy.special

        return getattr(scipy.special, function)(x)

    return apply


LINKS = {
    "identity": Link(lambda mu: mu, lambda eta: eta, lambda eta, mu: np.ones_like(eta)),
    "log": Link(np.log, np.exp, lambda eta, mu: mu),
    "inverse": Link(lambda mu: 1 / mu, lambda eta: 1 / eta, lambda eta, mu: -(mu**2)),
    # A negative predictor has no mean, so it gets one that no family allows.
    "sqrt": Link(np.sqrt, lambda eta: eta * np.abs(eta), lambda eta, mu: 2 * eta),
    "logit": Link(
        lambda mu: np.log(mu / (1 - mu)),
        lambda eta: _clipped(1 / (1 + np.exp(-eta))),
        lambda eta, mu: mu * (1 - mu),
    ),
    "probit": Link(
        _normal("ndtri"),
        lambda eta: _clipped(_normal("ndtr")(eta)),
        lambda eta, mu: np.exp(-np.minimum(eta**2, 64) / 2) / math.sqrt(2 * math.pi),
    ),
    "cloglog": Link(
        lambda mu: np.log(-np.log1p(-mu)),
        lambda eta: _clipped(-np.expm1(-np.exp(eta))),
        lambda eta, mu: -np.log1p(-mu) * (1 - mu),
    ),
}


def _clipped(probability: Floats) -> Floats:
    """A far-out regressor can round a probability to 0 or 1, where its weight would be 0/0."""
    return np.clip(probability, 1e-15, 1 - 1e-15)


class Family(NamedTuple):
    rule: str  # what the response must be
    allows: Callable[[Floats], Mask]
    allows_mean: Callable[[Floats], Mask]
    # These two leave out a dispersion that only scales them.
    variance: Callable[[Floats, Dispersion], Floats]
    # Twice the negative log-likelihood of y at a mean, up to a constant.
    loss: Callable[[Floats, Floats, Dispersion], Floats]
    log_density: Callable[[Floats, Floats, float], Floats]  # of y, at a mean and a dispersion
    # Takes the generator, the means (size, n) and the dispersion. None: mean plus innovations.
    draw: Callable[["np.random.Generator", Floats, float], Floats] | None
    is_scaled: bool  # by a dispersion, which Pearson's χ² estimates after the fit
    # For a dispersion that shapes the variance: its maximum, given y, the means and a start.
    best_dispersion: Callable[[Floats, Floats, Floats | None], Floats] | None = None


_COUNT = "a count: a whole number that is not negative"


def _is_count(y: Floats) -> Mask:
    return (y >= 0) & (y == np.floor(y))


FAMILIES = {
    "gaussian": Family(
        "finite",
        np.isfinite,
        np.isfinite,
        lambda mu, phi: np.ones_like(mu),
        lambda y, mu, phi: (y - mu) ** 2,
        lambda y, mu, phi: -((y - mu) ** 2 / phi + math.log(2 * math.pi * phi)) / 2,
        None,
        is_scaled=True,
    ),
    "poisson": Family(
        _COUNT,
        _is_count,
        lambda mu: (mu > 0) & (mu < 1e18),
        lambda mu, phi: mu,
        lambda y, mu, phi: 2 * (mu - y - y * np.log(mu / np.maximum(y, 1))),
        lambda y, mu, phi: negative_binomial.log_density(y, mu, 0),
        lambda rng, mu, phi: rng.poisson(mu).astype(float),
        is_scaled=False,
    ),
    "binomial": Family(
        "0 or 1",
        lambda y: (y == 0) | (y == 1),
        lambda mu: (mu > 0) & (mu < 1),
        lambda mu, phi: mu * (1 - mu),
        lambda y, mu, phi: -2 * np.log(np.where(y > 0, mu, 1 - mu)),
        lambda y, mu, phi: np.log(np.where(y > 0, mu, 1 - mu)),
        lambda rng, mu, phi: (rng.random(mu.shape) < mu).astype(float),
        is_scaled=False,
    ),
    "gamma": Family(
        "above 0",
        lambda y: y > 0,
        lambda mu: (mu > 0) & np.isfinite(mu),
        lambda mu, phi: np.square(mu),
        lambda y, mu, phi: 2 * (y / mu - 1 - np.log(y / mu)),
        lambda y, mu, phi: (
            (np.log(y / (mu * phi)) - y / mu) / phi - np.log(y) - math.lgamma(1 / phi)
        ),
        lambda rng, mu, phi: rng.gamma(1 / phi, mu * phi),
        is_scaled=True,
    ),
    "negative-binomial": Family(
        _COUNT,
        _is_count,
        lambda mu: (mu > 0) & (mu < 1e15),
        lambda mu, alpha: mu * (1 + alpha * mu),
        negative_binomial.loss,
        negative_binomial.log_density,
        negative_binomial.draw,
        is_scaled=False,
        best_dispersion=negative_binomial.best_dispersion,
    ),
}
