"""The exponential families and link functions of `glm`."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from portes_cli.arrays import Floats, Mask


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
        lambda eta: _short_of_certain(1 / (1 + np.exp(-eta))),
        lambda eta, mu: mu * (1 - mu),
    ),
    "probit": Link(
        _normal("ndtri"),
        lambda eta: _short_of_certain(_normal("ndtr")(eta)),
        lambda eta, mu: np.exp(-np.minimum(eta**2, 64) / 2) / math.sqrt(2 * math.pi),
    ),
    "cloglog": Link(
        lambda mu: np.log(-np.log1p(-mu)),
        lambda eta: _short_of_certain(-np.expm1(-np.exp(eta))),
        lambda eta, mu: -np.log1p(-mu) * (1 - mu),
    ),
}


def _short_of_certain(probability: Floats) -> Floats:
    """A far-out regressor can round a probability to 0 or 1, where its weight would be 0/0."""
    return np.clip(probability, 1e-15, 1 - 1e-15)


def _log_gamma(x: Floats) -> Floats:
    return np.array([math.lgamma(value) for value in x.tolist()])


class Family(NamedTuple):
    rule: str  # what the response must be
    allows: Callable[[Floats], Mask]
    allows_mean: Callable[[Floats], Mask]
    variance: Callable[[Floats], Floats]
    # Twice the negative log-likelihood of y at a mean, up to a constant and the dispersion.
    loss: Callable[[Floats, Floats], Floats]
    log_density: Callable[[Floats, Floats, float], Floats]  # of y, at a mean and a dispersion
    # Takes the generator, the means (size, n) and the dispersion. None: mean plus innovations.
    draw: Callable[["np.random.Generator", Floats, float], Floats] | None
    has_dispersion: bool


FAMILIES = {
    "gaussian": Family(
        "finite",
        np.isfinite,
        np.isfinite,
        np.ones_like,
        lambda y, mu: (y - mu) ** 2,
        lambda y, mu, phi: -((y - mu) ** 2 / phi + math.log(2 * math.pi * phi)) / 2,
        None,
        has_dispersion=True,
    ),
    "poisson": Family(
        "a count: a whole number that is not negative",
        lambda y: (y >= 0) & (y == np.floor(y)),
        lambda mu: (mu > 0) & (mu < 1e18),
        lambda mu: mu,
        lambda y, mu: 2 * (mu - y - y * np.log(mu / np.maximum(y, 1))),
        lambda y, mu, phi: y * np.log(mu) - mu - _log_gamma(y + 1),
        lambda rng, mu, phi: rng.poisson(mu).astype(float),
        has_dispersion=False,
    ),
    "binomial": Family(
        "0 or 1",
        lambda y: (y == 0) | (y == 1),
        lambda mu: (mu > 0) & (mu < 1),
        lambda mu: mu * (1 - mu),
        lambda y, mu: -2 * np.log(np.where(y > 0, mu, 1 - mu)),
        lambda y, mu, phi: np.log(np.where(y > 0, mu, 1 - mu)),
        lambda rng, mu, phi: (rng.random(mu.shape) < mu).astype(float),
        has_dispersion=False,
    ),
    "gamma": Family(
        "above 0",
        lambda y: y > 0,
        lambda mu: (mu > 0) & np.isfinite(mu),
        np.square,
        lambda y, mu: 2 * (y / mu - 1 - np.log(y / mu)),
        lambda y, mu, phi: (
            (np.log(y / (mu * phi)) - y / mu) / phi - np.log(y) - math.lgamma(1 / phi)
        ),
        lambda rng, mu, phi: rng.gamma(1 / phi, mu * phi),
        has_dispersion=True,
    ),
}
