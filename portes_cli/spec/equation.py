"""The coefficients that `simulate` and `invertq` need, and the equation that they spell."""

import numpy as np

from portes_cli.arrays import Floats
from portes_cli.errors import UsageError
from portes_cli.numerics.polynomials import multiplied_out
from portes_cli.spec.types import Spec

_NEEDED = {
    "garch": ("omega", "alpha"),
    "tar": ("threshold", "lower", "upper"),
    "arfima": ("fraction",),
}


def require_coefficients(spec: Spec) -> None:
    """Refuse a spec that gives only a structure to be estimated."""
    season = spec.seasonal
    missing = [key for key in _NEEDED.get(spec.model, ()) if getattr(spec, key) is None]
    implied = (
        ("ar", spec.p != 0, spec.ar),
        ("ma", spec.q != 0, spec.ma),
        ("seasonal.ar", season.p != 0, season.ar),
        ("seasonal.ma", season.q != 0, season.ma),
        ("beta", spec.model == "garch" and spec.garch > 0, spec.beta),
        ("slopes", bool(spec.exog), spec.slopes),
        ("d", True, spec.d),
        ("seasonal.d", True, season.d),
    )
    missing += [key for key, needed, value in implied if needed and value is None]
    if missing:
        keys = ", ".join(missing).replace("fraction", "d")
        raise UsageError(
            f"the model gives no values for {keys}; write the coefficients in the spec, or get "
            "them from `portes fit DATA --model ... -o fitted.yaml`"
        )


def polynomial_parts(spec: Spec, k: int) -> dict[str, Floats]:
    """The four polynomials (order, k, k), empty where the spec has none."""
    season = spec.seasonal
    parts = {"ar": spec.ar, "ma": spec.ma, "seasonal_ar": season.ar, "seasonal_ma": season.ma}
    return {name: np.zeros((0, k, k)) if part is None else part for name, part in parts.items()}


def whole_polynomials(spec: Spec, k: int) -> tuple[Floats, Floats]:
    """The AR and MA sides, each multiplied out."""
    return multiplied_out(list(polynomial_parts(spec, k).values()), spec.seasonal.period)


def _superscript(power: int) -> str:
    return "" if power == 1 else str(power).translate(str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹"))


def _numbers(values: Floats) -> str:
    if values.size == 1:
        return f"{values.item():.6g}"
    return "[" + ", ".join(_numbers(row) for row in values) + "]"


def _factor(part: Floats, sign: int, stride: int, written_sign: int) -> str:
    """Such as (1 − 0.7B + 0.3B²). Matrices keep the sign with which the spec wrote them."""
    if not part.any():
        return ""
    text = "1" if part.shape[1] == 1 else "I"
    for lag, matrix in enumerate(sign * part, 1):
        if matrix.any():
            side = written_sign if matrix.size > 1 else 1 if matrix.item() > 0 else -1
            number = _numbers(side * matrix + 0.0)
            text += f" {'+' if side > 0 else '−'} {number * (number != '1')}B"
            text += _superscript(lag * stride)
    return f"({text})"


def _differences(orders: tuple[int, ...] | None, stride: int) -> str:
    if not orders or not any(orders):
        return ""
    power = _superscript(orders[0]) if len(set(orders)) == 1 else f"^{list(orders)}"
    return f"(1 − B{_superscript(stride)}){power}"


def equation(spec: Spec, k: int) -> str:
    """The model in the backshift operator B."""
    if spec.lower is not None and spec.upper is not None and spec.threshold is not None:
        lower, upper = (
            equation(Spec(ar=regime.ar[:, None, None], constant=np.array([regime.constant])), 1)
            for regime in (spec.lower, spec.upper)
        )
        return f"{lower} where y(t−{spec.delay}) ≤ {spec.threshold:.6g}, else {upper}"
    parts, period = polynomial_parts(spec, k), spec.seasonal.period
    ma_sign = 1 if spec.ma_sign == "plus" else -1
    series = _differences(spec.d, 1) + _differences(spec.seasonal.d, period) + "y(t)"
    if spec.mean is not None and spec.mean.any():
        series = f"({series} − {_numbers(spec.mean)})".replace("− -", "+ ")
    if spec.fraction:
        series = f"(1 − B)^{spec.fraction:.6g} {series}"
    effects = []
    if spec.slopes is not None:
        effects = [f"{_numbers(b)}·{x}(t)" for x, b in zip(spec.exog, spec.slopes, strict=True)]
    if effects and spec.model in ("arima", "varma"):
        series, effects = series.replace("y(t)", f"(y(t) − {' − '.join(effects)})"), []
    terms = [
        _numbers(values) + suffix
        for values, suffix in ((spec.constant, ""), (spec.trend, "·t"))
        if values is not None and values.any()
    ]
    if spec.model == "glm":
        return f"{spec.link}(E y(t)) = {' + '.join([*terms, *effects]) or 0}".replace("+ -", "− ")
    left = _factor(parts["ar"], -1, 1, -1) + _factor(parts["seasonal_ar"], -1, period, -1)
    right = _factor(parts["ma"], 1, 1, ma_sign) + _factor(parts["seasonal_ma"], 1, period, ma_sign)
    text = f"{left} {series} = {' + '.join([*terms, *effects, f'{right} e(t)'.strip()])}"
    return text.strip().replace("+ -", "− ").replace("− -", "+ ")
