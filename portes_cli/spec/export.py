"""A fitted spec as a plain document that `parse_spec` reads back, and as a name for people."""

from typing import Any

from portes_cli.arrays import Floats
from portes_cli.spec.families import KEYS
from portes_cli.spec.types import SCHEMA, Document, Regime, Seasonal, Spec

_STRUCTURE_FIRST = (
    "family link p d q subset response_lags arch garch delay trim select method residuals "
    "deterministic exog ar ma seasonal mean constant trend slopes omega alpha beta threshold "
    "lower upper cov dispersion"
)


def _polynomial(values: Floats | None) -> Any:
    if values is None or not len(values):
        return None
    return (values[:, 0, 0] if values.shape[1] == 1 else values).tolist()


def _plain(values: Floats | None) -> Any:
    """A lone number for one series."""
    return None if values is None else values.item() if values.size == 1 else values.tolist()


def _orders(orders: tuple[int, ...] | None) -> Any:
    return "auto" if orders is None else orders[0] if len(orders) == 1 else list(orders)


def _present(values: Document) -> Document:
    return {key: value for key, value in values.items() if value is not None}


def _seasonal(part: Seasonal) -> Document | None:
    if part.period == 1:
        return None
    orders = {"period": part.period, "p": part.p, "d": _orders(part.d), "q": part.q}
    return _present(orders | {"ar": _polynomial(part.ar), "ma": _polynomial(part.ma)})


def _regime(regime: Regime | None) -> Document | None:
    if regime is None:
        return None
    return {"constant": regime.constant, "ar": regime.ar.tolist(), "cov": regime.cov}


def to_document(spec: Spec) -> Document:
    subset = None if spec.subset is None else list(spec.subset)
    slopes = None if spec.slopes is None else map(_plain, spec.slopes)
    values = spec._asdict() | {
        "p": list(spec.regime_p) if spec.model == "tar" else spec.p if subset is None else None,
        "d": spec.fraction if spec.model == "arfima" else _orders(spec.d),
        "subset": subset,
        "response_lags": subset,
        "trim": list(spec.trim),
        "deterministic": "both" if len(spec.terms) == 2 else "".join(spec.terms) or "none",
        "exog": list(spec.exog) or None,
        "ar": _polynomial(spec.ar),
        "ma": _polynomial(spec.ma),
        "seasonal": _seasonal(spec.seasonal),
        "slopes": dict(zip(spec.exog, slopes, strict=True)) if slopes and spec.exog else None,
        "alpha": None if spec.alpha is None else spec.alpha.tolist(),
        "beta": None if spec.beta is None else spec.beta.tolist(),
        "lower": _regime(spec.lower),
        "upper": _regime(spec.upper),
        **{key: _plain(getattr(spec, key)) for key in ("mean", "constant", "trend", "cov")},
    }
    keys = (key for key in _STRUCTURE_FIRST.split() if key in KEYS[spec.model])
    return _present({"schema": SCHEMA, "model": spec.model} | {key: values[key] for key in keys})


def _arima_name(spec: Spec) -> str:
    def orders(part: Spec | Seasonal) -> str:
        return f"({part.p},{_orders(part.d)},{part.q})".replace(" ", "")

    prefix = "V" if (spec.k or 1) > 1 else ""
    if spec.seasonal.period > 1:
        return f"{prefix}ARIMA{orders(spec)}{orders(spec.seasonal)}[{spec.seasonal.period}]"
    return (
        f"{prefix}ARIMA{orders(spec)}" if spec.differenced else f"{prefix}ARMA({spec.p},{spec.q})"
    )


def model_name(spec: Spec) -> str:
    """Such as `VAR(3)`."""
    lags = ",".join(map(str, spec.subset or ()))
    match spec.model:
        case "ar" | "var":
            return f"{spec.model.upper()}({f'lags {lags}' if lags else spec.p})"
        case "arfima":
            return f"ARFIMA({spec.p},d,{spec.q})"
        case "garch":
            mean = f"ARMA({spec.p},{spec.q})+" if spec.q else f"AR({spec.p})+" if spec.p else ""
            return f"{mean}GARCH({spec.arch},{spec.garch})"
        case "tar":
            return "TAR({},{}), delay {}".format(*spec.regime_p, spec.delay)
        case "regression":
            return f"regression (response lags {lags})" if lags else "regression"
        case "glm":
            return f"{spec.family} GLM ({spec.link} link)"
    return _arima_name(spec)


def describe(spec: Spec) -> str:
    """Such as `VAR(3) with constant and trend`."""
    terms = list(spec.terms) if "deterministic" in KEYS[spec.model] else []
    if spec.differenced:
        terms = [term.replace("constant", "drift") for term in terms]
    *others, last = [*terms, *spec.exog] or [""]
    text = model_name(spec)
    if last:
        text += f" with {', '.join(others)} and {last}" if others else f" with {last}"
    if spec.method != "ols":
        text += f", by {spec.method}"
    return text
