"""The keys, shorthands, name, equation and roots of `ar`, `var` and `regression`."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

from portes_cli import limits
from portes_cli.arrays import Floats
from portes_cli.errors import UsageError
from portes_cli.models.base import Model
from portes_cli.models.common import equation
from portes_cli.models.common.arma import Arma, Lags, written
from portes_cli.models.common.lagged_regression import CRITERIA, USUAL_MOST_LAGS
from portes_cli.models.common.regression import (
    REGRESSOR_KEYS,
    Regression,
    SpecWithRegression,
    plain,
)
from portes_cli.models.events.terms import Events
from portes_cli.spec.fields import Document, Fields
from portes_cli.spec.shorthand import read_call

_STRUCTURE = {
    "ar": ("p", "max_p", "subset", "method", "residuals"),
    "var": ("p", "max_p"),
    "regression": ("response_lags",),
}


@dataclass(frozen=True, repr=False, kw_only=True)
class AutoregressionSpec(SpecWithRegression):
    p: int | None = None  # None is to be chosen by `criterion`
    criterion: str | None = None
    max_p: int | None = None
    subset: tuple[int, ...] | None = None  # for a regression, its response lags
    method: str
    residuals: str
    ar: Floats | None
    cov: Floats | None

    @classmethod
    def keys(cls, model: str) -> tuple[str, ...]:
        levels = ("constant", "trend") if model == "regression" else ("mean", "constant", "trend")
        fixed = ("deterministic", *REGRESSOR_KEYS)
        return (*_STRUCTURE[model], *fixed, "ar", *levels, "slopes", "cov")

    @classmethod
    def read(cls, model: str, fields: Fields) -> Self:
        spec = cls(
            model=model,
            ar=fields.polynomial("ar"),
            method=fields.choice("method", ("ols", "yule-walker", "burg", "mle")),
            residuals=fields.choice("residuals", ("conditional", "backcast")),
            regression=Regression.read(fields),
            cov=fields.covariance("cov"),
        )._with_lags(fields)
        if "max_p" in fields and spec.p is not None:
            raise UsageError("max_p bounds a search", "set p to aic, bic, hq or fpe, or drop max_p")
        return spec._checked()

    def with_events(self, events: Events) -> Self:
        return super().with_events(events)._checked()

    def _checked(self) -> Self:
        has_regressors = self.events or self.regression.names not in ([], ["constant"])
        if has_regressors and not self.is_least_squares:
            raise UsageError(
                "regressors and a trend need `method: ols` and `residuals: conditional`",
                "for a maximum-likelihood fit with them, use `model: arima`",
            )
        return self

    def _with_lags(self, fields: Fields) -> Self:
        if self.model == "regression" or "subset" in fields:
            key = "response_lags" if self.model == "regression" else "subset"
            subset = _read_lag_set(fields, key, self.ar)
            p = max(subset, default=0)
            if fields.count("p", p, most=limits.MAX_AR_LAG) != p:
                raise UsageError("p and subset both give the lags", "keep one")
            if self.method == "burg":
                raise UsageError(
                    "subset: burg fits every lag up to p", "use ols, yule-walker or mle"
                )
            return replace(self, p=p, subset=subset)
        if fields.word("p") is not None or ("p" not in fields and self.ar is None):
            max_p = fields.count("max_p", 0, most=limits.MAX_AR_LAG) if "max_p" in fields else None
            return replace(self, criterion=fields.choice("p", CRITERIA), max_p=max_p)
        p = fields.count("p", 0 if self.ar is None else len(self.ar), most=limits.MAX_AR_LAG)
        if self.ar is not None and p != len(self.ar):
            raise fields.fail("p", f"must be {len(self.ar)}, the length of ar")
        return replace(self, p=p)

    @classmethod
    def expand(cls, shorthand: str) -> Document | None:
        if shorthand == "regression":
            return {"model": "regression"}
        call = read_call(shorthand)
        if call.name in ("ar", "var") and call.is_plain and len(call.arguments) == 1:
            return {"model": call.name, "p": call.arguments[0]}
        return None

    def values(self) -> Document:
        subset = None if self.subset is None else list(self.subset)
        return self.regression.values() | {
            "p": None if subset is not None else self.criterion if self.p is None else self.p,
            "max_p": self.max_p,
            "subset": subset,
            "response_lags": subset,
            "method": self.method,
            "residuals": self.residuals,
            "ar": written(self.ar),
            "cov": plain(self.cov),
        }

    @property
    def name(self) -> str:
        lags = ",".join(map(str, self.subset or ()))
        if self.model == "regression":
            return f"regression (response lags {lags})" if lags else "regression"
        order = f"lags {lags}" if lags else self.criterion if self.p is None else self.p
        return f"{self.model.upper()}({order})"

    @property
    def description(self) -> str:
        return super().description + ("" if self.method == "ols" else f", by {self.method}")

    @property
    def is_least_squares(self) -> bool:
        return self.method == "ols" and self.residuals == "conditional"

    @property
    def offers(self) -> frozenset[str]:
        return frozenset({"regressors"} if self.is_least_squares else ())

    @property
    def multivariate(self) -> bool:
        return self.model == "var"

    @property
    def response_lags(self) -> int:
        return self.p if self.p is not None else self.max_p or USUAL_MOST_LAGS

    @property
    def arma(self) -> Arma:
        return Arma(Lags(self.p, 0, self.ar))

    def check_size(self, k: int) -> None:
        self.arma.check_size(k)

    def with_more_lags(self, lag: int) -> Sequence[Model]:
        p, terms = self.p or 0, self.regression.values()["deterministic"]
        own = {"model": "var" if self.multivariate else "ar", "deterministic": terms}
        return [self.recast(own | {"p": order}) for order in sorted({p + 1, max(lag, p + 1)})]

    def with_more_seasonal_lags(self, period: int) -> Sequence[Model]:
        return self.with_more_lags(period)[-1:] if (self.p or 0) < period else ()

    def with_variance_equation(self) -> Sequence[tuple[Model, tuple[str, ...]]]:
        return [(model, ()) for model in self.with_garch(p=self.p or 0)]

    def missing_coefficients(self) -> list[str]:
        return self.arma.missing() + self.regression.missing()

    def equation(self) -> str:
        terms = equation.deterministic_terms(self.regression)
        terms += equation.regressor_terms(self.regression)
        series = equation.less_mean("y(t)", self.regression.mean)
        return equation.arma_equation(self.arma, self.k or 1, series, terms)

    def polynomials(self) -> dict[str, Floats]:
        return self.arma.polynomials(self.k or 1)

    def impulse_weights(self, count: int) -> Floats:
        return self.arma.impulse_weights(self.k or 1, count)


def _read_lag_set(fields: Fields, key: str, ar: Floats | None) -> tuple[int, ...]:
    lags = fields.counts(key, 1, limits.MAX_AR_LAG)
    if len(set(lags)) < len(lags):
        raise fields.fail(key, "must name each lag once")
    if ar is not None and key not in fields:
        return tuple(lag for lag, matrix in enumerate(ar, 1) if matrix.any())
    if ar is not None and any(m.any() and lag not in lags for lag, m in enumerate(ar, 1)):
        raise fields.fail("ar", f"must hold 0 at every lag that {key} leaves out")
    return tuple(sorted(lags))
