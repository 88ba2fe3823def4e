"""The model families and their registry. A family's module is imported when it is first used."""

from importlib import import_module
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

from portes_cli.arrays import Floats
from portes_cli.errors import DataError
from portes_cli.models.base import Fitted, Process
from portes_cli.series import Series
from portes_cli.spec.types import MULTIVARIATE, Spec

if TYPE_CHECKING:
    from portes_cli.models.user import UserModel

Model: TypeAlias = "Spec | UserModel"

# What fits each model, and what simulates it from known coefficients.
_FAMILIES = {
    "ar": ("autoregression.Autoregression", "varima_process.VarimaProcess"),
    "var": ("autoregression.Autoregression", "varima_process.VarimaProcess"),
    "regression": ("autoregression.Autoregression", "varima_process.VarimaProcess"),
    "arima": ("arima.Arima", "varima_process.VarimaProcess"),
    "auto": ("auto_arima.auto_arima", "varima_process.VarimaProcess"),
    "varma": ("varma.Varma", "varima_process.VarimaProcess"),
    "arfima": ("arfima.Arfima", "arfima.ArfimaProcess"),
    "garch": ("garch.Garch", "garch_process.GarchProcess"),
    "tar": ("tar.Tar", "tar.TarProcess"),
    "glm": ("glm.Glm", "glm.GlmProcess"),
}


def _load(path: str) -> Any:
    module, name = path.split(".")
    return getattr(import_module(f"{__name__}.{module}"), name)


def _family(spec: Spec, series: Series) -> str:
    k, season = len(series.columns), spec.seasonal
    chosen = None in (spec.p, spec.d, spec.q, season.p, season.d, season.q)
    is_arima = spec.model in ("arima", "varma")
    if spec.k not in (None, k):
        raise DataError(
            f"the spec's coefficients are for {spec.k} series, but the data has {k}; choose the "
            "columns with --column, or give only the orders"
        )
    if k == 1:
        return ("auto" if chosen else "arima") if is_arima else spec.model
    if spec.model not in MULTIVARIATE or (is_arima and (chosen or spec.residuals == "diffuse")):
        what = f"model {spec.model}" if not is_arima else "auto" if chosen else "residuals: diffuse"
        raise DataError(
            f"{what} takes one series, but there are {k} columns; pick one with --column, take "
            "them one by one with --each, or use var or varma"
        )
    from portes_cli.spec.parse import check_degrees

    check_degrees(spec, k)
    return "varma" if is_arima else spec.model


def fit_model(model: Model, series: Series) -> Fitted:
    from portes_cli.models.perfect_fit import refuse_perfect_fit

    spec = model if isinstance(model, Spec) else None
    fitter = _load(_FAMILIES[_family(spec, series)][0] if spec else "user.UserFit")
    try:
        fitted: Fitted = fitter(model, series)
    except np.linalg.LinAlgError:
        raise DataError(
            "the fit met a singular matrix: some columns or lags are exact combinations of "
            "others; lower the orders or take a column out"
        ) from None
    if not fitted.standardised:
        refuse_perfect_fit(fitted.innovations, series, spec)
    return fitted


def make_process(spec: Spec, n: int, burn_in: int | None, exog: Floats | None) -> Process:
    return _load(_FAMILIES[spec.model][1])(spec, n, burn_in, exog)
