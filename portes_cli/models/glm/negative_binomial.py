"""Counts with mean μ and variance μ + αμ²: Poisson, with a gamma factor in the mean.

With θ = 1/α, the likelihood of one count is

    Γ(y + θ) / (Γ(θ) y!) · (αμ)^y / (1 + αμ)^(y + θ)

α is the spec's `dispersion`, and α = 0 is the Poisson distribution. R's glm.nb reports θ.

Source: Lawless (1987), Negative binomial and mixed Poisson regression.
"""

import math

import numpy as np

from portes_cli.arrays import Floats

_ITERATIONS = 60
# A search starts from the moments' α within these, where the likelihood is far from flat.
_START_RANGE = (0.05, 5.0)
_LONGEST_STEP = 1.5  # in log α
_SETTLED = 1e-6  # a Newton step of this size leaves about its square
# While αμ is below this, the likelihood is so nearly linear in α that its slope at 0 decides.
_NEARLY_POISSON = 0.01
# The asymptotic series of the digamma function is good to 1e-10 from here on.
_SHIFT = 6


def log_gamma(x: Floats) -> Floats:
    return np.array([math.lgamma(value) for value in x.tolist()])


def loss(y: Floats, mu: Floats, alpha: float | Floats) -> Floats:
    """The deviance, with a zero count compared to a mean of 1."""
    reference = np.maximum(y, 1)
    relative = (mu - reference) / (1 + alpha * reference)
    positive = np.where(alpha > 0, alpha, 1.0)
    log_ratio = np.where(alpha > 0, np.log1p(alpha * relative) / positive, relative)
    return 2 * ((1 + alpha * y) * log_ratio - y * np.log(mu / reference))


def log_density(y: Floats, mu: Floats, alpha: float) -> Floats:
    if alpha == 0:
        return y * np.log(mu) - mu - log_gamma(y + 1)
    theta = 1 / alpha
    ways = log_gamma(y + theta) - math.lgamma(theta) - log_gamma(y + 1)
    return ways + y * np.log(alpha * mu) - (y + theta) * np.log1p(alpha * mu)


def draw(rng: "np.random.Generator", mu: Floats, alpha: float) -> Floats:
    means = rng.gamma(1 / alpha, alpha * mu) if alpha > 0 else mu
    return rng.poisson(means).astype(float)


def _digamma_less_log(x: Floats) -> tuple[Floats, Floats]:
    """ψ(x) − log x and its derivative. Apart from the log, they keep their digits as α nears 0."""
    inverse = 1 / (x + _SHIFT)
    square = inverse**2
    value = np.log1p(_SHIFT / x) - inverse / 2
    value -= square * (1 / 12 - square * (1 / 120 - square * (1 / 252 - square / 240)))
    slope = square / 2 - _SHIFT * inverse / x
    slope += inverse * square * (1 / 6 - square * (1 / 30 - square * (1 / 42 - square / 30)))
    for shift in range(_SHIFT):
        term = 1 / (x + shift)
        value -= term
        slope += term**2
    return value, slope


def derivatives(y: Floats, mu: Floats, alpha: Floats) -> tuple[Floats, Floats]:
    """The first two of the log-likelihood in log α, for series (batch, n) and α (batch,)."""
    theta = 1 / alpha[:, None]
    (value, slope), (at_zero, slope_at_zero) = map(_digamma_less_log, (y + theta, theta))
    gap = (y - mu) / (mu + theta)
    in_theta = (value - at_zero + np.log1p(gap) - gap).sum(axis=1)
    twice_in_theta = (slope - slope_at_zero + gap**2 / (y + theta)).sum(axis=1)
    return -in_theta / alpha, (in_theta + twice_in_theta / alpha) / alpha


def best_dispersion(y: Floats, mu: Floats, start: Floats | None) -> Floats:
    """Each series' α given its means, by Newton's method in log α; NaN where that fails.

    The search comes from above: one large count that is fitted well can make α = 0 a local maximum.
    """
    excess = (y - mu) ** 2 - y
    alpha = np.clip(excess.sum(axis=1) / np.vecdot(mu, mu), *_START_RANGE)
    if start is not None:
        alpha = np.where(start > 0, start, alpha)
    falls_from_zero, largest = excess.sum(axis=1) <= 0, mu.max(axis=1)
    active = np.arange(len(y))
    for _ in range(_ITERATIONS):
        first, second = derivatives(y[active], mu[active], alpha[active])
        step = np.where(second < 0, -first / second, np.sign(first))
        alpha[active] *= np.exp(np.clip(step, -_LONGEST_STEP, _LONGEST_STEP))
        poisson = falls_from_zero[active] & (alpha[active] * largest[active] < _NEARLY_POISSON)
        alpha[active[poisson]] = 0
        active = active[~poisson & (np.abs(step) > _SETTLED)]
        if not len(active):
            break
    alpha[active] = np.nan
    return alpha
