"""The parameters by which a search moves the variance. Each has a bound of its own.

    garch    ω, the α, the β
    gjr      ω, the α, the α + γ, the β
    egarch   ω, Σα, the α from the second on, the γ, the partial autocorrelations of the β

Student's errors add 1/df, in which the likelihood is smooth up to the normal distribution.
"""

import math

import numpy as np

from portes_cli.arrays import Floats
from portes_cli.kernel.optimiser import Bounds
from portes_cli.models.common.estimates import lag_names
from portes_cli.models.garch.variance import Variance
from portes_cli.numerics.polynomials import from_partials, to_partials

# Pairs of (Σα, Σβ). The likelihood often has one maximum of high persistence and one of low.
_STARTS = ((0.1, 0.8), (0.03, 0.95), (0.3, 0.4), (0.1, 0.05), (0.7, 0.1))
_FIRST_DF = 8
# At 2 the variance is infinite, and no sample tells 500 from the normal distribution.
LEAST_DF, MOST_DF = 2.05, 500
_LEAST_OMEGA = 1e-8
_MOST_PARTIAL = 1 - 1e-6


def names(variance: Variance) -> list[str]:
    """Of the coefficients."""
    orders = {"alpha": variance.arch, "gamma": variance.gammas, "beta": variance.garch}
    weights = [name for key, n in orders.items() for name in lag_names(key, range(1, n + 1))]
    return ["omega", *weights, "df"] if variance.student else ["omega", *weights]


def bounded_names(variance: Variance) -> list[str]:
    """What is held when each parameter is on its bound."""
    held, arch = names(variance), variance.arch
    if variance.kind == "gjr":
        for place in range(1, 1 + arch):
            held[place + arch] = f"{held[place]} + {held[place + arch]}"
    elif variance.kind == "egarch":
        held[1] = " + ".join(held[1 : 1 + arch])
    return held


def bounds(variance: Variance) -> Bounds:
    arch, garch, free = variance.arch, variance.garch, (-np.inf, np.inf)
    if variance.kind == "egarch":
        # With Σα < 0 a large shock lowers σ, which makes the next one larger. The filter then
        # never forgets its start, and the likelihood is full of spurious maxima.
        partials = [(0, _MOST_PARTIAL), *[(-_MOST_PARTIAL, _MOST_PARTIAL)] * garch][:garch]
        pairs = [free, (0, np.inf), *[free] * (2 * arch - 1), *partials]
    else:
        # Each side of a GJR answers to only half of the errors.
        shock = (0, 2 if variance.kind == "gjr" else 1)
        pairs = [(_LEAST_OMEGA, np.inf), *[shock] * (arch + variance.gammas), *[(0, 1)] * garch]
    if variance.student:
        pairs.append((1 / MOST_DF, 1 / LEAST_DF))
    return Bounds(*np.array(pairs, dtype=float).T)


def starts(variance: Variance) -> Floats:
    """For errors of variance 1, as (starts, count). None is asymmetric."""
    arch, garch, rows = variance.arch, variance.garch, []
    for alpha, beta in _STARTS:
        if variance.kind == "egarch":
            partials = [alpha + beta, *[0.0] * garch][:garch]
            row = [0, alpha, *[alpha / arch] * (arch - 1), *[0] * arch, *partials]
        else:
            betas = [beta / garch for _ in range(garch)]
            row = [1 - alpha - sum(betas), *[alpha / arch] * (arch + variance.gammas), *betas]
        rows.append([*row, 1 / _FIRST_DF] if variance.student else row)
    return np.array(rows)


def _split(variance: Variance, values: Floats) -> list[Floats]:
    """Views of ω, the α, the γ, the β and df."""
    return np.split(values, np.cumsum([1, variance.arch, variance.gammas, variance.garch]))


def reported(variance: Variance, points: Floats, scale: float) -> Floats:
    """The coefficients for errors `scale` times as large, from parameters (count, variants)."""
    omega, alpha, gamma, beta, inverse_df = _split(variance, points.copy())
    if variance.kind == "egarch":
        alpha[0] -= alpha[1:].sum(axis=0)
        beta = from_partials(beta)
        omega += 2 * math.log(scale) * (1 - beta.sum(axis=0))
    else:
        gamma -= alpha[: len(gamma)]
        omega *= scale**2
    return np.concatenate([omega, alpha, gamma, beta, 1 / inverse_df])


def point_of(variance: Variance) -> Floats:
    """The parameters that give its coefficients."""
    alpha, gamma, beta = (
        np.array(x or ()) for x in (variance.alpha, variance.gamma, variance.beta)
    )
    if variance.kind == "egarch":
        alpha[0], beta = alpha.sum(), to_partials(beta)
    else:
        gamma += alpha[: len(gamma)]
    return np.array(
        [variance.omega, *alpha, *gamma, *beta, *([1 / variance.df] if variance.df else [])]
    )


def filled_in(variance: Variance, coefficients: Floats) -> Variance:
    omega, alpha, gamma, beta, df = (tuple(x.tolist()) for x in _split(variance, coefficients))
    return variance._replace(
        omega=omega[0], alpha=alpha, gamma=gamma or None, beta=beta, df=df[0] if df else None
    )
