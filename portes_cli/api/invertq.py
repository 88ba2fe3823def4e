"""`invertq`: is a model stationary and invertible?"""

from itertools import zip_longest
from typing import Any

import numpy as np

from portes_cli import limits
from portes_cli.api.arguments import whole
from portes_cli.api.inputs import spec_from
from portes_cli.arrays import Floats
from portes_cli.errors import UsageError
from portes_cli.numerics.fractional import fractional_weights
from portes_cli.numerics.polynomials import impulse_weights, inverse_roots, largest_modulus
from portes_cli.results.roots import Polynomial, RootsResult
from portes_cli.spec.equation import (
    equation,
    polynomial_parts,
    require_coefficients,
    whole_polynomials,
)
from portes_cli.spec.types import Spec


def invertq(
    spec: Any = None,
    *,
    ar: Any = None,
    ma: Any = None,
    ma_sign: str | None = None,
    impulse: int | None = None,
) -> RootsResult:
    """Check the roots of each polynomial of a model.

    `spec` is a path, a mapping or a `FitResult`; `ar`, `ma` and `ma_sign` replace its keys.
    `impulse=N` adds the weights Ψ₀..Ψ_N of the series after any whole differences.
    """
    if spec is None and ar is None and ma is None:
        raise UsageError("there is no model to check; give a spec, or --ar or --ma coefficients")
    model = spec_from(spec, ar=ar, ma=ma, ma_sign=ma_sign)
    require_coefficients(model)
    k = model.k or 1
    rows = []
    for name, part in _polynomials(model, k).items():
        if len(part):
            modulus = largest_modulus(part)
            rows.append(Polynomial(name, modulus, modulus < 1, tuple(inverse_roots(part).tolist())))
    weights = None if impulse is None else _impulse(model, k, impulse)
    notes = []
    if model.differenced:
        notes.append("All of this is about the series after its differences.")
    if model.model == "tar":
        notes.append("Each regime is judged alone, which does not settle the whole model.")
    return RootsResult(equation(model, k), tuple(rows), weights, tuple(notes))


def _polynomials(spec: Spec, k: int) -> dict[str, Floats]:
    """Each in the form I − A₁B − ..."""
    parts = polynomial_parts(spec, k)
    parts |= {name: -parts[name] for name in ("ma", "seasonal_ma")}
    if spec.lower is not None and spec.upper is not None:
        parts |= {
            "lower_ar": spec.lower.ar[:, None, None],
            "upper_ar": spec.upper.ar[:, None, None],
        }
    if spec.alpha is not None:
        pairs = zip_longest(spec.alpha, () if spec.beta is None else spec.beta, fillvalue=0.0)
        parts["variance"] = np.array([sum(pair) for pair in pairs])[:, None, None]
    return parts


def _impulse(spec: Spec, k: int, last: int) -> Floats:
    count = whole("--impulse", last, 0, limits.MAX_IMPULSE_VALUES // k**2) + 1
    if spec.model == "tar":
        raise UsageError("a tar model is not linear, so it has no Ψ weights; drop --impulse")
    with np.errstate(all="ignore"):
        weights = impulse_weights(*whole_polynomials(spec, k), count)
    if not np.isfinite(weights).all():
        raise UsageError("the Ψ weights overflow, as the model is explosive; lower --impulse")
    if spec.fraction:
        return np.convolve(weights.ravel(), fractional_weights(np.array(-spec.fraction), count))[
            :count
        ]
    return weights.ravel() if k == 1 else weights
