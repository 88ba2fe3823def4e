"""The data and the model of a fitted statsmodels result.

Where a family of ours is the same model, only the structure is read. Our own estimator fits it
again, because the observed series and the replicates must go through one procedure. Any other
state-space model is left to statsmodels.
"""

import re
from typing import Any

import numpy as np

from portes_cli.api.fitted_results import NoCounterpartError, Unpacked, assemble, refuse
from portes_cli.errors import UsageError
from portes_cli.models.glm.spec import FAMILY_LINKS
from portes_cli.spec.fields import Document

_TRENDS = {"n": "none", "c": "constant", "t": "trend", "ct": "both"}
_VECM_TERMS = {
    frozenset(): "none",
    frozenset({"co"}): "constant",
    frozenset({"ci"}): "restricted-constant",
    frozenset({"co", "li"}): "restricted-trend",
}
_COMPONENTS = {None: "N", "add": "A", "mul": "M"}
_DISCRETE = {
    "Poisson": ("poisson", "log"),
    "NegativeBinomial": ("negative-binomial", "log"),
    "Logit": ("binomial", "logit"),
    "Probit": ("binomial", "probit"),
}


def _deterministic(owner: str, trend: str) -> str:
    refuse(owner, {f"the trend {trend!r}": trend not in _TRENDS})
    return _TRENDS[trend]


def _sarimax(result: Any, owner: str) -> Unpacked:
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
    refuse(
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
    variance = result.scale if model.concentrate_scale else np.asarray(result.params)[-1]
    errors = result.standardized_forecasts_error
    return assemble(spec, name, model.orig_endog, model.exog_names or [], exog)._replace(
        errors=None if errors is None else errors[0] * variance**0.5
    )


def _autoreg(result: Any, owner: str) -> Unpacked:
    model = result.model
    lags = list(model.ar_lags or [])
    refuse(
        owner,
        {
            "seasonal dummies": model.seasonal,
            "a deterministic process": model.deterministic is not None,
            "hold_back": model.hold_back not in (None, max(lags, default=0)),
        },
    )
    spec: Document = {"model": "ar", "deterministic": _deterministic(owner, model.trend)}
    spec |= {"p": len(lags)} if max(lags, default=0) == len(lags) else {"subset": lags}
    unpacked = assemble(spec, model.endog_names, model.endog, model.exog_names, model.exog)
    return unpacked._replace(errors=np.asarray(result.resid))


def _var(result: Any, owner: str) -> Unpacked:
    spec = {"model": "var", "p": result.k_ar, "deterministic": _deterministic(owner, result.trend)}
    names = result.exog_names[: result.k_exog]
    return assemble(spec, list(result.names), result.endog, names, result.exog)


def _vecm(result: Any, owner: str) -> Unpacked:
    """A restricted trend with no constant, or an unrestricted trend, has other trace tests."""
    model = result.model
    terms = frozenset(re.findall("[cl][io]", model.deterministic))
    refuse(
        owner,
        {
            f"the deterministic terms {model.deterministic!r}": terms not in _VECM_TERMS,
            "exog_coint": model.exog_coint is not None,
        },
    )
    spec = {"model": "vecm", "p": result.k_ar, "rank": result.coint_rank}
    spec["deterministic"] = _VECM_TERMS[terms]
    if model.seasons:
        # These span the same space as its centred dummies.
        spec["fourier"] = [{"period": model.seasons, "harmonics": model.seasons // 2}]
    names = [] if model.exog is None else model.exog_names
    return assemble(spec, list(model.endog_names), model.endog, names, model.exog)


def _with_design(spec: Document, model: Any) -> Unpacked:
    """A column of ones in the design is our constant."""
    design = np.asarray(model.exog, dtype=float)
    ones = (design == 1).all(axis=0)
    # The names of a negative binomial go on past the design, to its alpha.
    names = [name for name, is_one in zip(model.exog_names, ones, strict=False) if not is_one]
    spec["deterministic"] = "constant" if ones.any() else "none"
    name, y = model.endog_names, np.reshape(model.endog, (len(design), -1))
    if isinstance(name, list) and len(name) == 2 and y.shape[1] == 1:
        # A formula makes two columns of a Boolean response, and the family models the first.
        name = name[0]
    return assemble(spec, name, y, names, design[:, ~ones] if names else None)


def _ols(result: Any, owner: str) -> Unpacked:
    refuse(owner, {"a penalty": not hasattr(result, "ssr")})
    return _with_design({"model": "regression"}, result.model)


def _recursive(result: Any, owner: str) -> Unpacked:
    """Its last estimates are those of least squares."""
    if result.model.k_constraints:
        raise UsageError(
            f"portes cannot represent this {owner} fit, because it has constraints",
            "fit it without, or test its residuals",
        )
    return _with_design({"model": "regression"}, result.model)


def _glm(result: Any, owner: str) -> Unpacked:
    model = result.model
    family, link = (type(part).__name__ for part in (model.family, model.family.link))
    if family == "NegativeBinomial":
        raise UsageError(
            "this GLM holds its alpha fixed, and portes estimates it",
            "pass a fitted statsmodels.api.NegativeBinomial, or the data with `family: "
            "negative-binomial`",
        )
    our_link = link.lower().replace("_", "").replace("inversepower", "inverse")
    refuse(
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


def _discrete(result: Any, owner: str) -> Unpacked:
    model, (family, link) = result.model, _DISCRETE[owner]
    variance = getattr(model, "loglike_method", "nb2")
    refuse(
        owner,
        {
            f"the variance {variance}": variance != "nb2",
            "an offset": getattr(model, "offset", None) is not None,
            "an exposure": getattr(model, "exposure", None) is not None,
            "a penalty": hasattr(result, "trimmed"),
            "constraints": hasattr(result, "constraints"),
        },
    )
    return _with_design({"model": "glm", "family": family, "link": link}, model)


def _ets(result: Any, owner: str) -> Unpacked:
    model = result.model
    refuse(
        owner,
        {
            "a multiplicative trend": model.trend == "mul",
            "initial states that are not estimated": model.initialization_method != "estimated",
            "fixed parameters": result.fixed_params,
            # The fit itself bounds the parameters that the model lacks.
            "bounds of its own": model.bounds.keys() & set(model.param_names),
        },
    )
    spec = {
        "model": "ets",
        "error": _COMPONENTS[model.error],
        "trend": "Ad" if model.damped_trend else _COMPONENTS[model.trend],
        "season": _COMPONENTS[model.seasonal],
        "period": model.seasonal_periods if model.seasonal else 1,
    }
    return assemble(spec, model.endog_names, model.endog)._replace(errors=np.asarray(result.resid))


def state_space(result: Any, owner: str) -> Unpacked:
    from portes_cli.models.state_space.given import GivenModel

    model = result.model
    gaps = np.isnan(model.endog)
    refuse(
        owner,
        {
            "missing values in its first or last row": gaps[[0, -1]].any(),
            "rows in which only some series are missing": (gaps != gaps[:, :1]).any(),
        },
    )
    return assemble({"model": owner}, model.endog_names, model.endog)._replace(
        model=GivenModel(result)
    )


_READERS = {
    "ARIMA": _sarimax,
    "SARIMAX": _sarimax,
    "AutoReg": _autoreg,
    "VAR": _var,
    "VECM": _vecm,
    "OLS": _ols,
    "RecursiveLS": _recursive,
    "GLM": _glm,
    **dict.fromkeys(_DISCRETE, _discrete),
    "ETSModel": _ets,
}


def unpack(result: Any) -> Unpacked:
    unpacked = _unpack(result)
    # Under simple_differencing, only the model keeps the rows that were differenced away.
    original: Any = getattr(result.model, "orig_endog", None)
    index = original.index if hasattr(original, "iloc") else result.model.data.row_labels
    return unpacked._replace(index=index)


def _unpack(result: Any) -> Unpacked:
    model, owner = result.model, type(result.model).__name__
    # A user's subclass may bear the name of its base, and be another model.
    reader = _READERS.get(owner) if type(model).__module__.startswith("statsmodels.") else None
    is_state_space = hasattr(model, "ssm")
    if reader is None and not is_state_space:
        raise UsageError(
            f"portes cannot read a statsmodels {owner} fit",
            f"it reads {', '.join(_READERS)} and any state-space model",
        )
    refuse(
        owner,
        {
            "had its data removed": model.endog is None,
            "rows dropped for missing values": len(getattr(model.data, "missing_row_idx", ())),
        },
    )
    try:
        return (reader or state_space)(result, owner)
    except NoCounterpartError:
        if reader is None or not is_state_space:
            raise
    return state_space(result, owner)
