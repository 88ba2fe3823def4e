"""Lag polynomials. The coefficients of B¹, B², ... lie on the first axis; the 1 is left out.

Scalar polynomials are (order, *batch). Matrix polynomials are (order, k, k, *batch).
"""

from collections.abc import Sequence

import numpy as np

from portes_cli.arrays import Floats


def from_partials(partials: Floats) -> Floats:
    """The φ of 1 − φ₁B − ...; it is stationary just when all the partials lie in (−1, 1)."""
    coefficients = partials.copy()
    for order in range(1, len(partials)):
        coefficients[:order] -= partials[order] * coefficients[order - 1 :: -1]
    return coefficients


def step_down(ar: Floats) -> list[Floats]:
    """The best predictors of orders 1..p of an AR(p); each ends in a partial autocorrelation."""
    predictors = []
    while len(ar):
        predictors.append(ar)
        ar = (ar[:-1] + ar[-1] * ar[-2::-1]) / (1 - ar[-1] ** 2) if len(ar) > 1 else ar[:0]
    return predictors[::-1]


def to_partials(ar: Floats) -> Floats:
    """The inverse of `from_partials`. Roots go a hair inside, as a unit root has no partials."""
    shrunk = ar * (1 - 1e-12) ** np.arange(1, len(ar) + 1)
    return np.array([predictor[-1] for predictor in step_down(shrunk)])


def multiplied_out(factors: Sequence[Floats], period: int) -> tuple[Floats, Floats]:
    """The AR and MA sides of a seasonal model, from its matrices Φ, Θ, Φₛ and Θₛ."""
    ar, ma, seasonal_ar, seasonal_ma = factors
    return -_seasonal_product(-ar, -seasonal_ar, period), _seasonal_product(ma, seasonal_ma, period)


def _seasonal_product(regular: Floats, seasonal: Floats, period: int) -> Floats:
    """(I + A(B))(I + B(Bˢ)), the regular factor on the left."""
    if not len(seasonal):
        return regular
    product = np.zeros((len(regular) + period * len(seasonal), *seasonal.shape[1:]))
    product[: len(regular)] = regular
    for power, matrix in enumerate(seasonal, 1):
        lag = power * period
        product[lag - 1] += matrix
        product[lag : lag + len(regular)] += np.einsum("lij...,jk...->lik...", regular, matrix)
    return product


def inverse_roots(ar: Floats) -> Floats:
    """The companion eigenvalues of I − A₁B − ..., complex, largest modulus first."""
    if not len(ar):
        return np.zeros(0, dtype=complex)
    order, k = ar.shape[:2]
    companion = np.eye(order * k, k=-k)
    companion[:k] = np.hstack(list(ar))
    values = np.linalg.eigvals(companion).astype(complex)
    return values[np.lexsort((-values.imag, -np.abs(values)))]


def largest_modulus(ar: Floats) -> float:
    """The largest modulus of the inverse roots; a unit root gives exactly 1, despite rounding.

    A root counts as on the circle when the polynomial is singular, to within the rounding of its
    coefficients, at the nearest point of the circle.
    """
    roots = inverse_roots(ar)
    moduli = np.abs(roots)
    rounding = 8 * np.finfo(float).eps * (1 + np.abs(ar).sum())
    for index in np.flatnonzero(np.abs(moduli - 1) < 1e-4):
        powers = (moduli[index] / roots[index]) ** np.arange(1, len(ar) + 1)
        at_circle = np.eye(ar.shape[1]) - np.tensordot(powers, ar, 1)
        # Off the real axis, the root's angle is itself rounded.
        slack = 1 if roots[index].imag == 0 else 8 * len(ar)
        if np.linalg.svd(at_circle, compute_uv=False)[-1] <= rounding * slack:
            moduli[index] = 1.0
    return float(moduli.max(initial=0.0))


def impulse_weights(ar: Floats, ma: Floats, count: int) -> Floats:
    """Ψ₀..Ψ_{count−1} of (I − A(B))⁻¹(I + M(B)), as (count, k, k)."""
    k = ar.shape[1]
    weights = np.zeros((count, k, k))
    weights[0] = np.eye(k)
    weights[1 : len(ma) + 1] = ma[: count - 1]
    oldest_first = ar[::-1].transpose(1, 0, 2).reshape(k, -1)
    for lag in range(1, count if len(ar) else 0):
        past = weights[max(lag - len(ar), 0) : lag].reshape(-1, k)
        weights[lag] += oldest_first[:, -len(past) :] @ past
    return weights
