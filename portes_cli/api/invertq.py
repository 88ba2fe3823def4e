"""`invertq`: is a model stationary and invertible?"""

from typing import Any

import numpy as np

from portes_cli import limits
from portes_cli.api.arguments import spec_from, whole
from portes_cli.arrays import Floats
from portes_cli.errors import UsageError
from portes_cli.models.base import Spec
from portes_cli.models.loading import require_coefficients
from portes_cli.numerics.polynomials import inverse_roots, largest_modulus
from portes_cli.results.roots import Polynomial, RootsResult


def invertq(
    spec: Any = None,
    *,
    ar: Any = None,
    ma: Any = None,
    ma_sign: str | None = None,
    impulse: int | None = None,
) -> RootsResult:
    """Check that a model is stationary and invertible.

    Parameters
    ----------
    spec : path, mapping or FitResult, optional
        A model with its coefficients.
    ar, ma : array_like, optional
        Numbers, or k × k matrices. They replace the spec's.
    ma_sign : {"plus", "minus"}, optional
        Whether `ma` is of 1 + θB, the default, or of 1 − θB.
    impulse : int, optional
        Add the weights Ψ₀ to Ψ_impulse of the series after any whole differences; for a VECM, of
        the levels.

    Returns
    -------
    RootsResult

    Raises
    ------
    UsageError
        If the spec breaks a rule or lacks a coefficient.

    Examples
    --------
    >>> from portes_cli import invertq
    >>> invertq(ar=[0.7, -0.3, 0.6]).ok
    False
    >>> invertq(ar=[0.5], impulse=2).impulse.tolist()
    [1.0, 0.5, 0.25]
    """
    if spec is None and ar is None and ma is None:
        raise UsageError("there is no model to check", "give a spec, or --ar or --ma coefficients")
    model = spec_from(spec, ar=ar, ma=ma, ma_sign=ma_sign)
    require_coefficients(model)
    rows = []
    for name, part in model.polynomials().items():
        if len(part):
            modulus = largest_modulus(part)
            roots = inverse_roots(part).tolist()
            expected = model.unit_roots if name == "ar" else 0
            roots = [1 + 0j] * expected + roots[: len(roots) - expected]
            rows.append(Polynomial(name, modulus, modulus < 1, tuple(roots), expected))
    weights = None if impulse is None else _impulse(model, impulse)
    return RootsResult(model.equation(), tuple(rows), weights, model.root_notes())


def _impulse(spec: Spec, last: int) -> Floats:
    k = spec.k or 1
    count = whole("--impulse", last, 0, limits.MAX_IMPULSE_VALUES // k**2) + 1
    with np.errstate(all="ignore"):
        weights = spec.impulse_weights(count)
    if not np.isfinite(weights).all():
        raise UsageError("the Ψ weights overflow, as the model is explosive", "lower --impulse")
    return weights.ravel() if k == 1 else weights
