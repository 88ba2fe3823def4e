"""A plain document into a checked `Spec`."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from portes_cli import limits
from portes_cli.arrays import Floats
from portes_cli.errors import UsageError
from portes_cli.spec.fields import Fields
from portes_cli.spec.types import (
    LINKS,
    MULTIVARIATE,
    SCHEMA,
    InnovationSpec,
    Regime,
    Seasonal,
    Spec,
)

CRITERIA = ("aic", "bic", "hq", "fpe")
DETERMINISTIC = ("constant", "none", "trend", "both")

_Values = dict[str, Any]


def _arma(fields: Fields, sign: float, may_choose: bool = False) -> _Values:
    """The two polynomials and their orders. Coefficients imply an order, and must agree with it."""
    values: _Values = {}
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


def _arima(fields: Fields) -> _Values:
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


def _autoregression(fields: Fields) -> _Values:
    ar = fields.polynomial("ar")
    values: _Values = {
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


def _regression(fields: Fields) -> _Values:
    ar = fields.polynomial("ar")
    lags = _lag_set(fields, "response_lags", ar)
    return {"ar": ar, "subset": lags, "p": max(lags, default=0)}


def _glm(fields: Fields) -> _Values:
    family = fields.choice("family", tuple(LINKS))
    link = fields.choice("link", LINKS[family])
    return {"family": family, "link": link, "dispersion": fields.number("dispersion", True)}


def _arfima(fields: Fields) -> _Values:
    fraction = None if fields.word("d") == "auto" else fields.number("d")
    if fraction is not None and abs(fraction) >= 0.5:
        raise fields.fail("d", "must lie strictly between -0.5 and 0.5")
    return {**_arma(fields, _sign(fields)), "fraction": fraction}


def _garch(fields: Fields) -> _Values:
    values: _Values = _arma(fields, _sign(fields)) | {
        "omega": fields.number("omega", positive=True)
    }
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


def _tar(fields: Fields) -> _Values:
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
_FAMILIES: dict[str, tuple[Callable[[Fields], _Values], str]] = {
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
KEYS = {name: keys.split() for name, (_, keys) in _FAMILIES.items()}


def _innovations(fields: Fields) -> InnovationSpec | None:
    if "innovations" not in fields:
        return None
    if (word := fields.word("innovations")) is not None:
        fields = Fields({"innovations": {"dist": word}})
    parameters = {"t": ("df",), "stable": ("alpha", "beta", "scale", "location")}
    part = fields.nested("innovations", InnovationSpec._fields)
    dist = part.choice("dist", ("gaussian", "t", "stable", "bootstrap"))
    part.allow(("dist", *parameters.get(dist, ())), f"dist {dist}")
    alpha, beta, scale, location = (part.vector(key) for key in parameters["stable"])
    if alpha is None and any(key in part for key in parameters["stable"]):
        raise part.fail("alpha", "is needed beside the other parameters of a stable law")
    if alpha is not None and not ((alpha > 0) & (alpha <= 2)).all():
        raise part.fail("alpha", "must lie in (0, 2]")
    if beta is not None and (np.abs(beta) > 1).any():
        raise part.fail("beta", "must lie in [-1, 1]")
    if scale is not None and (scale <= 0).any():
        raise part.fail("scale", "must be above 0")
    return InnovationSpec(dist, part.number("df", positive=True), alpha, beta, scale, location)


def _slopes(fields: Fields, exog: tuple[str, ...]) -> Floats | None:
    written = fields.raw("slopes")
    if written is None:
        return None
    if not isinstance(written, Mapping) or set(map(str, written)) != set(exog):
        raise fields.fail("slopes", "must map each column of exog to its coefficient")
    by_name = {str(name): value for name, value in written.items()}
    rows = [Fields({"slopes": by_name[name]}, sizes=fields.sizes).vector("slopes") for name in exog]
    if len(sizes := {0 if row is None else len(row) for row in rows}) > 1 or 0 in sizes:
        raise fields.fail("slopes", "must give every regressor one number for each series")
    return np.array(rows) if rows else None


def _deterministic(fields: Fields, levels: _Values) -> str | None:
    """As written, or else what the coefficients imply."""
    if "deterministic" in fields:
        return fields.choice("deterministic", DETERMINISTIC)
    present = {key for key, value in levels.items() if value is not None and value.any()}
    return "both" if "trend" in present else "constant" if present else None


def _common_size(fields: Fields, model: str) -> int | None:
    if not fields.sizes:
        return None
    (first, k), *others = fields.sizes.items()
    for key, size in others:
        if size != k:
            raise UsageError(
                f"{key}: is for {size} series, but {first} is for {k}; give every matrix and "
                "vector one size"
            )
    if k > 1 and model not in MULTIVARIATE:
        raise UsageError(
            f"{first}: is for {k} series, but model {model} takes one; use var or arima"
        )
    limits.within(k, limits.MAX_COMPONENTS, f"{first}: the number of series", "use fewer")
    return k


def check_degrees(spec: Spec, k: int) -> None:
    season = spec.seasonal
    for name, regular, seasonal in (("p", spec.p, season.p), ("q", spec.q, season.q)):
        degree = k * ((regular or 0) + season.period * (seasonal or 0))
        what = f"series × ({name} + period × seasonal {name})"
        limits.within(degree, limits.MAX_DEGREE, what, "use lower orders")


def parse_spec(document: object) -> Spec:
    fields = Fields(document)
    if fields.count("schema", SCHEMA, least=1, most=10**9) > SCHEMA:
        raise fields.fail("schema", f"upgrade portes: this release reads schema {SCHEMA}")
    model = fields.choice("model", (*_FAMILIES, "varima")).replace("varima", "arima")
    # `fit` holds the likelihood and criteria of a fitted spec, for people to read.
    fields.allow(("model", *KEYS[model], "innovations", "schema", "fit"), f"model {model}")
    exog = fields.names("exog")
    values = _FAMILIES[model][0](fields)
    levels: _Values = {key: fields.vector(key) for key in ("mean", "constant", "trend")}
    spec = Spec(
        model,
        **values,
        **levels,
        deterministic=_deterministic(fields, levels),
        ma_sign=fields.choice("ma_sign", ("plus", "minus")),
        exog=exog,
        slopes=_slopes(fields, exog),
        cov=fields.covariance("cov"),
        innovations=_innovations(fields),
    )
    if (spec.method != "ols" or spec.residuals == "backcast") and (exog or "trend" in spec.terms):
        raise UsageError(
            "exog and a trend need `method: ols` and `residuals: conditional`; for a "
            "maximum-likelihood fit with them, use `model: arima`"
        )
    spec = spec._replace(k=_common_size(fields, model))
    check_degrees(spec, spec.k or 1)
    return spec
