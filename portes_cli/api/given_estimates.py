"""The estimates of another library's fit as the keys of our spec, for `fixed=True`."""

import math
from typing import Any

import numpy as np

from portes_cli.api.fitted_results import Unpacked, refuse
from portes_cli.spec.fields import Document

_TERMS = {"none": (), "constant": ("constant",), "trend": ("trend",), "both": ("constant", "trend")}


def with_estimates(unpacked: Unpacked, result: Any) -> Unpacked:
    if not isinstance(spec := unpacked.model, dict):
        return unpacked  # statsmodels runs that model itself
    reader = _READERS.get(spec["model"])
    found = reader(result, spec, np.asarray(getattr(result, "params", ()))) if reader else {}
    if found is None:
        from portes_cli.api.statsmodels_results import state_space

        return state_space(result, type(result.model).__name__)._replace(index=unpacked.index)
    return unpacked._replace(model=spec | found, errors=None)


def _regression_keys(spec: Document, terms: Any, slopes: Any) -> Document:
    found = dict(zip(_TERMS[spec.get("deterministic", "constant")], terms, strict=False))
    if names := spec.get("exog"):
        found["slopes"] = dict(zip(names, slopes, strict=False))
    return found


def _sarimax(result: Any, spec: Document, params: Any) -> Document | None:
    """None where a trend, or slopes that are states, have no exact counterpart."""
    model, terms = result.model, _TERMS[spec["deterministic"]]
    if "trend" in terms or model.state_regression:
        return None
    found = _regression_keys(spec, params, params[len(terms) :])
    if terms and type(model).__name__ == "ARIMA":
        # That is the coefficient of tᵈ⁺ᴰ in the levels, and ours is the mean of the differences.
        (_, d, _), (_, seasonal_d, _, period) = model.order, model.seasonal_order
        found["mean"] = found.pop("constant") * math.factorial(d + seasonal_d) * period**seasonal_d
    if "seasonal" in spec:
        lags = {"ar": result.seasonalarparams, "ma": result.seasonalmaparams}
        found["seasonal"] = spec["seasonal"] | lags
    variance = result.scale if model.concentrate_scale else params[-1]
    return found | {"ar": result.arparams, "ma": result.maparams, "cov": variance}


def _autoreg(result: Any, spec: Document, params: Any) -> Document:
    lags, first = np.array(result.model.ar_lags or [], int), len(_TERMS[spec["deterministic"]])
    ar = np.zeros(lags.max(initial=0))
    ar[lags - 1] = params[first : first + len(lags)]
    found = _regression_keys(spec, params, params[first + len(lags) :])
    return found | {"ar": ar, "cov": result.sigma2}


def _var(result: Any, spec: Document, params: Any) -> Document:
    found = _regression_keys(spec, params, params[len(_TERMS[spec["deterministic"]]) :])
    return found | {"ar": result.coefs, "cov": np.asarray(result.sigma_u)}


def _vecm(result: Any, spec: Document, params: Any) -> Document:
    refuse("VECM", {"seasonal dummies, whose estimates `fixed` cannot keep": result.seasons})
    k, terms = result.neqs, spec["deterministic"]
    found = {"gamma": result.gamma.reshape(k, -1, k).swapaxes(0, 1), "cov": result.sigma_u}
    if result.const.size:
        found["constant"] = result.const[:, 0]
    if names := spec.get("exog"):
        found["slopes"] = dict(zip(names, result.exog_coefs.T, strict=True))
    if result.coint_rank:
        found |= {"alpha": result.alpha, "beta": result.beta}
        if terms.startswith("restricted"):
            found[terms.replace("restricted-", "beta_")] = result.det_coef_coint[0]
    return found


def _design(result: Any, spec: Document, params: Any) -> Document:
    is_constant = (np.asarray(result.model.exog) == 1).all(axis=0)
    own = params[: len(is_constant)]
    found = _regression_keys(spec, own[is_constant], own[~is_constant])
    if spec["model"] == "regression":
        return found | {"cov": result.scale}
    if spec["family"] == "negative-binomial":
        return found | {"dispersion": params[-1]}
    return found | ({"dispersion": result.scale} if spec["family"] in ("gaussian", "gamma") else {})


def _ets(result: Any, spec: Document, params: Any) -> Document:
    named = dict(zip(result.model.param_names, params.tolist(), strict=True))
    keys = ("smoothing_level", "smoothing_trend", "smoothing_seasonal", "damping_trend")
    found = dict(zip(("alpha", "beta", "gamma", "phi"), map(named.get, keys), strict=True))
    seasonal = [value for name, value in named.items() if name.startswith("initial_seasonal")]
    initial = {"level": named["initial_level"], "slope": named.get("initial_trend")}
    # statsmodels lists the latest season first.
    return found | {"initial": initial | {"seasonal": seasonal[::-1] or None}}


def _arch(result: Any, spec: Document, params: Any) -> Document:
    model = result.model
    sizes = [int(model.constant), spec["p"], len(spec.get("exog", ())), 1, spec["arch"]]
    sizes += [model.volatility.o, spec["garch"]]
    constant, ar, slopes, omega, alpha, gamma, beta, df = np.split(params, np.cumsum(sizes))
    # Under `rescale` its estimates are those of the series times this, and we have the series.
    scale = result.scale
    if spec["variance"] == "egarch":
        omega = omega - 2 * math.log(scale) * (1 - beta.sum())
    else:
        omega = omega / scale**2
    found = _regression_keys(spec, constant / scale, slopes / scale)
    found |= {"ar": ar, "omega": omega[0], "alpha": alpha, "beta": beta}
    return found | ({"gamma": gamma} if len(gamma) else {}) | ({"df": df[0]} if len(df) else {})


_READERS = {
    "arima": _sarimax,
    "ar": _autoreg,
    "var": _var,
    "vecm": _vecm,
    "regression": _design,
    "glm": _design,
    "ets": _ets,
    "garch": _arch,
}
