"""The ARIMA model that an additive ETS model amounts to (chapter 11).

An innovation moves the series j rows later by ψ_j = α + β(φ + ... + φʲ), plus γ where j is a
multiple of the period m. The product of Ψ(B) with (1 − Bᵐ), and with (1 − φB) if there is a trend,
is a polynomial: the MA part.
"""

import numpy as np

from portes_cli.models.common.arma import Arma
from portes_cli.models.common.equation import superscript
from portes_cli.models.ets.form import Coefficients, Form


def reduced_form(form: Form, coefficients: Coefficients) -> Arma:
    """Of the series after its differences."""
    alpha, beta, gamma, phi = coefficients.weights
    left = np.zeros(form.period + 1)
    left[0], left[-1] = 1, -1
    if form.trend != "N":
        left = np.convolve(left, [1, -phi])
    lags = np.arange(1, len(left))
    psi = alpha + beta * np.cumsum(phi**lags) + np.where(lags % form.period, 0, gamma)
    ma = np.convolve(left, np.append(1, psi))[1 : len(left)]
    ar = np.full((1, 1, 1), phi) if form.trend == "Ad" else None
    return Arma.of(ar, ma[:, None, None])


def differenced(form: Form) -> str:
    """Such as (1 − B)(1 − B¹²) y(t)."""
    return ("(1 − B)" if form.trend == "A" else "") + f"(1 − B{superscript(form.period)}) y(t)"
