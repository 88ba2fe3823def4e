"""A linear model written out in the backshift operator B."""

from collections.abc import Sequence

from portes_cli.arrays import Floats
from portes_cli.models.common.arma import Arma
from portes_cli.models.common.regression import Regression


def superscript(power: int) -> str:
    return "" if power == 1 else str(power).translate(str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹"))


def numbers(values: Floats) -> str:
    if values.size == 1:
        return f"{values.item():.6g}"
    return "[" + ", ".join(numbers(row) for row in values) + "]"


def summed(terms: Sequence[str]) -> str:
    return " + ".join(terms).replace("+ -", "− ") or "0"


def less_mean(series: str, mean: Floats | None) -> str:
    return series if mean is None or not mean.any() else f"({series} − {numbers(mean)})"


def deterministic_terms(regression: Regression) -> list[str]:
    terms = ((regression.constant, ""), (regression.trend, "·t"))
    return [numbers(value) + suffix for value, suffix in terms if value is not None and value.any()]


def regressor_terms(regression: Regression) -> list[str]:
    if regression.slopes is None:
        return []
    pairs = zip(regression.regressors, regression.slopes, strict=True)
    return [f"{numbers(slope)}·{name}(t)" for name, slope in pairs]


def _factor(part: Floats, stride: int, written_sign: int) -> str:
    """Such as (1 − 0.7B + 0.3B²). Matrices keep the sign with which the spec wrote them."""
    if not part.any():
        return ""
    text = "1" if part.shape[1] == 1 else "I"
    for lag, matrix in enumerate(part, 1):
        if matrix.any():
            side = written_sign if matrix.size > 1 else 1 if matrix.item() > 0 else -1
            number = numbers(side * matrix + 0.0)
            text += f" {'+' if side > 0 else '−'} {'' if number == '1' else number}B"
            text += superscript(lag * stride)
    return f"({text})"


def arma_equation(arma: Arma, k: int, series: str, terms: Sequence[str] = ()) -> str:
    """Φ(B) series = terms + Θ(B) e(t)."""
    ar, ma, seasonal_ar, seasonal_ma = arma.factors(k).values()
    ma_sign = 1 if arma.ma_sign == "plus" else -1
    left = _factor(-ar, 1, -1) + _factor(-seasonal_ar, arma.period, -1)
    right = _factor(ma, 1, ma_sign) + _factor(seasonal_ma, arma.period, ma_sign)
    text = f"{left} {series} = {summed([*terms, f'{right} e(t)'.strip()])}"
    return text.strip().replace("− -", "+ ")
