"""The keys of each model family, and how they are read."""

from collections.abc import Callable
from typing import Any

import numpy as np

from portes_cli import limits
from portes_cli.arrays import Floats
from portes_cli.errors import UsageError
from portes_cli.spec.fields import Fields
from portes_cli.spec.types import (
    LINKS,
    Regime,
    Seasonal,
)

CRITERIA = ("aic", "bic", "hq", "fpe")
Values = dict[str, Any]


def _arma(fields: Fields, sign: float, may_choose: bool = False) -> Values:
    """The two polynomials and their orders. Coefficients imply an order, and must agree with it."""
    values: Values = {}
    for order_key, key, factor in (("p", "ar", 1.0), ("q", "ma", sign)):
        polynomial = fields.polynomial(key)
        implied = 0 if polynomial is None else len(polynomial)
        if may_choose and fields.word(order_key) == "auto":
            values[order_key] = None
        else:
            values[order_key] = fields.count(order_key, implied)
            if polynomial is not None and values[order_key] != implied:
                raise fields.fail(order_key, f"must be {implied}, the length of {key}")
        limits.within(implied, limits.MAX_AR_LAG, f"the length of {key}", "use a lower order")
        values[key] = None if polynomial is None else factor * polynomial
    return values


def _differences(fields: Fields) -> tuple[int, ...] | None:
    if fields.word("d") == "auto":
        return None
    orders = fields.counts("d", 0, limits.MAX_DIFFERENCES) or (0,)
    fields.imply_size("d", len(orders))
    return orders


def _sign(fields: Fields) -> float:
    return 1.0 if fields.choice("ma_sign", ("plus", "minus")) == "plus" else -1.0


def _seasonal(fields: Fields) -> Seasonal:
    if "seasonal" not in fields:
        return Seasonal()
    part = fields.nested("seasonal", ("period", "p", "d", "q", "ar", "ma"))
    seasonal = Seasonal(d=_differences(part), **_arma(part, _sign(fields), may_choose=True))
    if "period" not in part:
        raise part.fail("period", "a seasonal part needs its period, such as 12 for months")
    return seasonal._replace(period=part.count("period", 0, 2, limits.MAX_PERIOD))


def _arima(fields: Fields) -> Values:
    return {
        **_arma(fields, _sign(fields), may_choose=True),
        "d": _differences(fields),
        "seasonal": _seasonal(fields),
        "residuals": fields.choice("residuals", ("innovations", "diffuse")),
    }


def _lag_set(fields: Fields, key: str, ar: Floats | None) -> tuple[int, ...]:
    lags = fields.counts(key, 1, limits.MAX_AR_LAG)
    if len(set(lags)) < len(lags):
        raise fields.fail(key, "must name each lag once")
    if ar is not None and key not in fields:
        return tuple(lag for lag, matrix in enumerate(ar, 1) if matrix.any())
    if ar is not None and any(m.any() and lag not in lags for lag, m in enumerate(ar, 1)):
        raise fields.fail("ar", f"must hold 0 at every lag that {key} leaves out")
    return tuple(sorted(lags))


def _autoregression(fields: Fields) -> Values:
    ar = fields.polynomial("ar")
    values: Values = {
        "ar": ar,
        "method": fields.choice("method", ("ols", "yule-walker", "burg", "mle")),
        "residuals": fields.choice("residuals", ("conditional", "backcast")),
    }
    if "subset" in fields:
        values["subset"] = _lag_set(fields, "subset", ar)
        values["p"] = max(values["subset"], default=0)
        if fields.count("p", values["p"], most=limits.MAX_AR_LAG) != values["p"]:
            raise UsageError("p and subset both give the lags; keep one")
        if values["method"] == "burg":
            raise UsageError("subset: burg fits every lag up to p; use ols, yule-walker or mle")
    elif fields.word("p") is not None or ("p" not in fields and ar is None):
        values.update(p=None, criterion=fields.choice("p", CRITERIA))
    else:
        values["p"] = fields.count("p", 0 if ar is None else len(ar), most=limits.MAX_AR_LAG)
        if ar is not None and values["p"] != len(ar):
            raise fields.fail("p", f"must be {len(ar)}, the length of ar")
    if "max_p" in fields:
        if values["p"] is not None:
            raise UsageError("max_p bounds a search; set p to aic, bic, hq or fpe, or drop max_p")
        values["max_p"] = fields.count("max_p", 0, most=limits.MAX_AR_LAG)
    return values


def _regression(fields: Fields) -> Values:
    ar = fields.polynomial("ar")
    lags = _lag_set(fields, "response_lags", ar)
    return {"ar": ar, "subset": lags, "p": max(lags, default=0)}


def _glm(fields: Fields) -> Values:
    family = fields.choice("family", tuple(LINKS))
    link = fields.choice("link", LINKS[family])
    return {"family": family, "link": link, "dispersion": fields.number("dispersion", True)}


def _arfima(fields: Fields) -> Values:
    fraction = None if fields.word("d") == "auto" else fields.number("d")
    if fraction is not None and abs(fraction) >= 0.5:
        raise fields.fail("d", "must lie strictly between -0.5 and 0.5")
    return {**_arma(fields, _sign(fields)), "fraction": fraction}


def _garch(fields: Fields) -> Values:
    values: Values = _arma(fields, _sign(fields)) | {"omega": fields.number("omega", positive=True)}
    for order_key, key, least in (("arch", "alpha", 1), ("garch", "beta", 0)):
        weights = values[key] = fields.numbers(key)
        values[order_key] = fields.count(order_key, 1 if weights is None else len(weights), least)
        if weights is not None and (len(weights) != values[order_key] or len(weights) < least):
            raise fields.fail(key, f"must hold {fields.count(order_key, least)} number(s)")
        if weights is not None and (weights < 0).any():
            raise fields.fail(key, "must hold no negative weight")
    if "alpha" in fields and "beta" not in fields and "garch" not in fields:
        values["garch"] = 0
    return values


def _regime(fields: Fields, key: str) -> Regime | None:
    if key not in fields:
        return None
    part = fields.nested(key, ("constant", "ar", "cov"))
    ar = part.numbers("ar")
    variance = part.number("cov", positive=True) or 1.0
    return Regime(part.number("constant") or 0.0, np.zeros(0) if ar is None else ar, variance)


def _tar(fields: Fields) -> Values:
    lower, upper = _regime(fields, "lower"), _regime(fields, "upper")
    implied = (len(lower.ar), len(upper.ar)) if lower and upper else (1, 1)
    limits.within(max(implied), limits.MAX_ORDER, "the length of a regime's ar", "shorten it")
    orders = fields.counts("p", 0, limits.MAX_ORDER) or implied
    if len(orders) > 2:
        raise fields.fail("p", "must be [lower, upper]")
    trim = fields.numbers("trim")
    if trim is not None and not (len(trim) == 2 and 0 <= trim[0] < trim[1] <= 1):
        raise fields.fail("trim", "must be two rising shares between 0 and 1, such as [0.1, 0.9]")
    return {
        "regime_p": (orders[0], orders[-1]),
        "delay": fields.count("delay", 1, least=1),
        "trim": (0.1, 0.9) if trim is None else tuple(trim.tolist()),
        "select": fields.choice("select", ("aic", "none")),
        "threshold": fields.number("threshold"),
        "lower": lower,
        "upper": upper,
    }


_LINEAR = "deterministic exog slopes mean constant trend cov"
_ARIMA = f"p d q ar ma ma_sign seasonal residuals {_LINEAR}"
FAMILIES: dict[str, tuple[Callable[[Fields], Values], str]] = {
    "arima": (_arima, _ARIMA),
    "ar": (_autoregression, f"p max_p subset method residuals ar {_LINEAR}"),
    "var": (_autoregression, f"p max_p ar {_LINEAR}"),
    "varma": (_arima, _ARIMA),
    "arfima": (_arfima, "p d q ar ma ma_sign mean cov"),
    "garch": (_garch, "p q arch garch ar ma ma_sign constant omega alpha beta"),
    "tar": (_tar, "p delay trim select threshold lower upper"),
    "regression": (_regression, "exog response_lags deterministic ar slopes constant trend cov"),
    "glm": (_glm, "family link exog deterministic slopes constant trend dispersion"),
}
KEYS = {name: keys.split() for name, (_, keys) in FAMILIES.items()}
