"""The data and the structure of a model that the package arch has fitted. We fit it again."""

from typing import Any

import numpy as np

from portes_cli.api.fitted_results import Unpacked, assemble, refuse
from portes_cli.spec.fields import Document

_MEANS = ("ConstantMean", "ZeroMean", "ARX", "LS")
_ERRORS = {"Normal": "normal", "StudentsT": "t"}


def _variance(volatility: Any) -> Document:
    kind = type(volatility).__name__
    refuse("arch", {f"the volatility process {kind}": kind not in ("ARCH", "GARCH", "EGARCH")})
    p, o, q = volatility.p, volatility.o, volatility.q
    refuse(
        "arch",
        {
            "a power other than 2": getattr(volatility, "power", 2) != 2,
            f"o={o} with p={p} (ours has o equal to p)": o != p and (o or kind == "EGARCH"),
        },
    )
    variance = "egarch" if kind == "EGARCH" else "gjr" if o else "garch"
    return {"arch": p, "garch": q, "variance": variance}


def unpack(result: Any) -> Unpacked:
    model = result.model
    mean, errors = type(model).__name__, type(model.distribution).__name__
    refuse(
        "arch",
        {
            f"the mean model {mean}": mean not in _MEANS,
            f"the distribution {errors}": errors not in _ERRORS,
            "fixed parameters": not hasattr(result, "fit_start"),
        },
    )
    given = model.lags if model.lags is not None else 0
    lags = range(1, int(given) + 1) if np.ndim(given) == 0 else np.unique(given).tolist()
    refuse("arch", {"a subset of lags": len(lags) != max(lags, default=0)})
    spec = {"model": "garch", "p": len(lags), "errors": _ERRORS[errors]}
    spec |= _variance(model.volatility)
    if not model.constant:
        spec["deterministic"] = "none"
    # first_obs, last_obs and hold_back choose the rows that have residuals; the lags come before.
    rows = slice(result.fit_start - len(lags), result.fit_stop)
    y, exog, names = np.asarray(model.y, dtype=float)[rows], None, []
    if model.x is not None:
        exog = np.asarray(model.x, dtype=float).reshape(len(model.y), -1)[rows]
        names = model.parameter_names()[-exog.shape[1] :]
    name = getattr(model.y, "name", None) or getattr(model.y, "columns", ["y"])[0]
    index = model.y.index[rows] if hasattr(model.y, "iloc") else None
    return assemble(spec, name, y, names, exog)._replace(index=index)
