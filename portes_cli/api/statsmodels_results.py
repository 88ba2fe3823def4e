"""The data and the model of a fitted statsmodels result.

Only the structure is read. Our own estimator fits it again, because the observed series and the
replicates must go through one procedure.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np

from portes_cli.arrays import Floats
from portes_cli.errors import UsageError
from portes_cli.models.glm.spec import FAMILY_LINKS
from portes_cli.spec.fields import Document

_TRENDS = {"n": "none", "c": "constant", "t": "trend", "ct": "both"}
_Read = tuple[dict[str, Floats], Document]


def _refuse(owner: str, features: dict[str, object]) -> None:
    for feature, present in features.items():
        if present:
            raise UsageError(
                f"portes cannot represent this {owner} fit, because it has {feature}; fit it "
                "without, test its residuals with `order`, or write a model of your own"
            )


def _deterministic(owner: str, trend: str) -> str:
    _refuse(owner, {f"the trend {trend!r}": trend not in _TRENDS})
    return _TRENDS[trend]


def _assemble(
    spec: Document, names: Any, endog: Any, exog_names: Sequence[str], exog: Any
) -> _Read:
    values = np.asarray(endog, dtype=float).reshape(len(endog), -1)
    names = names if isinstance(names, list) else [names]
    _refuse(spec["model"], {"a response of several columns": len(names) != values.shape[1]})
    regressors = []
    if exog is not None:
        table = np.asarray(exog, dtype=float).reshape(len(values), -1)
        regressors = [str(name) for name in exog_names[len(exog_names) - table.shape[1] :]]
        values = np.concatenate([values, table], axis=1)
    names = [*map(str, names), *regressors]
    _refuse(spec["model"], {f"two columns named {name!r}": names.count(name) > 1 for name in names})
    return dict(zip(names, values.T, strict=True)), spec | {"exog": regressors}


def _sarimax(result: Any, owner: str) -> _Read:
    model = result.model
    (_, d, _), (_, seasonal_d, _, period) = model.order, model.seasonal_order
    powers = np.flatnonzero(model.polynomial_trend).tolist()
    exog = model.orig_exog
    if owner == "ARIMA":
        # ARIMA puts its trend on the levels, among the regressors; ours is on the differences.
        powers = [int(power) - d - seasonal_d for power in model._spec_arima.trend_terms]
        exog = None if exog is None else np.asarray(exog)[:, len(powers) :]
    trend = {(): "n", (0,): "c", (1,): "t", (0, 1): "ct"}.get(tuple(powers))
    # A lone t is our model only if it starts at 1. SARIMAX's reaches the data one step late.
    shifted = owner == "SARIMAX" or d + seasonal_d or model.trend_offset != 1
    lags = ("ar", "ma", "seasonal_ar", "seasonal_ma")
    _refuse(
        owner,
        {
            "a polynomial trend of degree 2 or more": trend is None,
            "a trend with no constant": trend == "t" and shifted,
            "a subset of lags": any(
                getattr(model, f"k_{part}")
                != getattr(model, f"k_{part}_params") * (period if "seasonal" in part else 1)
                for part in lags
            ),
            "measurement_error": model.measurement_error,
            "time_varying_regression": model.time_varying_regression,
            "fixed parameters": result.fixed_params,
            "missing values": np.isnan(np.asarray(model.orig_endog, dtype=float)).any(),
        },
    )
    spec = {"model": "arima", "p": model.k_ar, "d": d, "q": model.k_ma}
    spec["deterministic"] = _TRENDS[trend or "n"]
    seasonal = {"p": model.k_seasonal_ar_params, "d": seasonal_d, "q": model.k_seasonal_ma_params}
    if any(seasonal.values()):
        spec["seasonal"] = seasonal | {"period": period}
    # Under simple_differencing, statsmodels renames the series after its differences.
    own_name = getattr(model.orig_endog, "name", None) if model.orig_endog.ndim == 1 else None
    name = own_name or model.endog_names
    return _assemble(spec, name, model.orig_endog, model.exog_names or [], exog)


def _autoreg(result: Any, owner: str) -> _Read:
    model = result.model
    lags = list(model.ar_lags or [])
    _refuse(
        owner,
        {
            "seasonal dummies": model.seasonal,
            "a deterministic process": model.deterministic is not None,
            "hold_back": model.hold_back not in (None, max(lags, default=0)),
        },
    )
    spec: Document = {"model": "ar", "deterministic": _deterministic(owner, model.trend)}
    spec |= {"p": len(lags)} if max(lags, default=0) == len(lags) else {"subset": lags}
    return _assemble(spec, model.endog_names, model.endog, model.exog_names, model.exog)


def _var(result: Any, owner: str) -> _Read:
    spec = {"model": "var", "p": result.k_ar, "deterministic": _deterministic(owner, result.trend)}
    names = result.exog_names[: result.k_exog]
    return _assemble(spec, list(result.names), result.endog, names, result.exog)


def _with_design(spec: Document, model: Any) -> _Read:
    """A column of ones in the design is our constant."""
    design = np.asarray(model.exog, dtype=float)
    ones = (design == 1).all(axis=0)
    names = [
        name for name, is_constant in zip(model.exog_names, ones, strict=True) if not is_constant
    ]
    spec["deterministic"] = "constant" if ones.any() else "none"
    return _assemble(
        spec, model.endog_names, model.endog, names, design[:, ~ones] if names else None
    )


def _ols(result: Any, owner: str) -> _Read:
    _refuse(owner, {"a penalty": not hasattr(result, "ssr")})
    return _with_design({"model": "regression"}, result.model)


def _glm(result: Any, owner: str) -> _Read:
    model = result.model
    family, link = (type(part).__name__ for part in (model.family, model.family.link))
    our_link = link.lower().replace("_", "").replace("inversepower", "inverse")
    _refuse(
        owner,
        {
            f"the family {family}": family.lower() not in FAMILY_LINKS,
            f"the link {link}": our_link not in FAMILY_LINKS.get(family.lower(), ()),
            "an offset": getattr(model, "offset", None) is not None,
            "an exposure": getattr(model, "exposure", None) is not None,
            "weights": (model.freq_weights != 1).any() or (model.var_weights != 1).any(),
            "several trials a row": np.any(model.n_trials != 1),
            "a penalty": not hasattr(result, "deviance"),
            "constraints": hasattr(result, "constraints"),
        },
    )
    return _with_design({"model": "glm", "family": family.lower(), "link": our_link}, model)


_READERS = {
    "ARIMA": _sarimax,
    "SARIMAX": _sarimax,
    "AutoReg": _autoreg,
    "VAR": _var,
    "OLS": _ols,
    "GLM": _glm,
}


def read_result(result: Any) -> _Read:
    """The columns, and a spec for them."""
    if not hasattr(result, "params") or not hasattr(result, "model"):
        raise UsageError(f"this {type(result).__name__} is not fitted; pass what its fit() returns")
    owner = type(result.model).__name__
    if owner not in _READERS:
        raise UsageError(
            f"portes cannot read a statsmodels {owner} fit; it reads {', '.join(_READERS)}"
        )
    _refuse(
        owner,
        {
            "had its data removed": result.model.endog is None,
            "rows dropped for missing values": len(
                getattr(result.model.data, "missing_row_idx", ())
            ),
        },
    )
    return _READERS[owner](result, owner)
