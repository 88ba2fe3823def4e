"""The keys, shorthands, name, equation and roots of `arima` and `varma`."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Self, TypeAlias

from portes_cli import limits
from portes_cli.arrays import Floats
from portes_cli.messages import Message
from portes_cli.models.base import ErrorModel, Model, takes_one_series
from portes_cli.models.common import equation
from portes_cli.models.common.arma import Arma, Lags, read_lags, read_sign
from portes_cli.models.common.fourier import Fourier, Season
from portes_cli.models.common.regression import (
    REGRESSOR_KEYS,
    Regression,
    SpecWithRegression,
    plain,
)
from portes_cli.models.common.seasons import LONGEST_PERIOD, fourier_terms, unused_period
from portes_cli.series import Series
from portes_cli.spec.fields import Document, Fields
from portes_cli.spec.shorthand import read_call

# One order for all the series or one for each; None is to be chosen from the data.
Differences: TypeAlias = tuple[int, ...] | None

_PERIOD = r"\d{1,9}(?:\.\d{1,9})?"

# Each shorthand's model, and the keys that its arguments fill.
_SHORTHANDS = {
    "ma": ("arima", "q"),
    "arma": ("arima", "pq"),
    "arima": ("arima", "pdq"),
    "sarima": ("arima", "pdq"),
    "varma": ("varma", "pq"),
}


@dataclass(frozen=True, repr=False, kw_only=True)
class ArimaSpec(SpecWithRegression):
    arma: Arma
    d: Differences
    seasonal_d: Differences
    period_is_given: bool
    residuals: str
    cov: Floats | None
    order_surcharge: float = 0.0  # what a search adds to the AICc for each AR or MA coefficient
    multivariate = True

    @classmethod
    def keys(cls, model: str) -> tuple[str, ...]:
        return (
            *("p", "d", "q", "residuals", "deterministic", *REGRESSOR_KEYS),
            *("ar", "ma", "ma_sign"),
            *("seasonal", "mean", "constant", "trend", "slopes", "cov"),
        )

    @classmethod
    def read(cls, model: str, fields: Fields) -> Self:
        sign = read_sign(fields)
        regular, d = read_lags(fields, sign, may_choose=True), _read_differences(fields)
        seasonal, seasonal_d, period = _read_season(fields, sign)
        differenced = any(d or ()) or any(seasonal_d or ())
        return cls(
            model="varma" if model == "varma" else "arima",
            arma=Arma(regular, seasonal, period, sign),
            d=d,
            seasonal_d=seasonal_d,
            period_is_given="seasonal" in fields,
            residuals=fields.choice("residuals", ("innovations", "diffuse")),
            regression=Regression.read(fields)._replace(differenced=differenced),
            cov=fields.covariance("cov"),
        )

    @classmethod
    def expand(cls, shorthand: str) -> Document | None:
        if match := re.fullmatch(rf"auto(?:\[({_PERIOD}(?:,{_PERIOD})*)\])?", shorthand):
            return _automatic(sorted(map(float, match[1].split(","))) if match[1] else [])
        name, arguments, seasonal, period = read_call(shorthand)
        model, keys = _SHORTHANDS.get(name, ("", ""))
        if not model or len(arguments) != len(keys):
            return None
        document: Document = {"model": model, **dict(zip(keys, arguments, strict=True))}
        if not seasonal:
            return document if period is None else None
        if len(seasonal) != len(keys):
            return None
        return document | {"seasonal": dict(zip(keys, seasonal, strict=True)) | {"period": period}}

    def values(self) -> Document:
        own = {"d": _written(self.d), "residuals": self.residuals, "cov": plain(self.cov)}
        return self.arma.values() | self.regression.values() | own | {"seasonal": self._season()}

    def _season(self) -> Document | None:
        if self.arma.period == 1:
            return None
        values = self.arma.seasonal.values() | {"d": _written(self.seasonal_d)}
        kept = {key: values[key] for key in ("p", "d", "q", "ar", "ma") if values[key] is not None}
        return {"period": self.arma.period} | kept

    @property
    def name(self) -> str:
        def orders(lags: Lags, d: Differences) -> str:
            return f"({lags.p},{_written(d)},{lags.q})".replace(" ", "").replace("None", "auto")

        prefix, regular = "V" if (self.k or 1) > 1 else "", self.arma.regular
        name = f"{prefix}ARIMA{orders(regular, self.d)}"
        if self.arma.period > 1:
            return f"{name}{orders(self.arma.seasonal, self.seasonal_d)}[{self.arma.period}]"
        if self.regression.differenced or self.is_automatic:
            return name
        return f"{prefix}ARMA({regular.p},{regular.q})"

    @property
    def chooses_orders(self) -> bool:
        return None in (*self.arma.regular[:2], *self.arma.seasonal[:2])

    @property
    def is_automatic(self) -> bool:
        return self.chooses_orders or None in (self.d, self.seasonal_d)

    @property
    def periods(self) -> tuple[int, ...]:
        return tuple(sorted({self.arma.period, *super().periods} - {1}))

    @property
    def differenced_period(self) -> int | None:
        return self.arma.period if any(self.seasonal_d or ()) else None

    def error_model(self, series: Series) -> ErrorModel | None:
        period, (regular, seasonal, *_) = self.arma.period, self.arma
        if len(series.values) > 1 or self.is_automatic:
            is_seasonal = 1 < period <= LONGEST_PERIOD and self.seasonal_d != (0,)
            return ErrorModel.smoothing(period, series) if is_seasonal else None
        ((d, seasonal_d),) = self.differences(1)
        orders = (regular.p or 0, regular.q or 0, seasonal.p or 0, seasonal.q or 0)
        powers = tuple(("constant", "trend").index(term) for term in self.regression.terms)
        # A mean or a drift that the model lacks would look like a run of level shifts.
        powers = powers if 0 in powers or d + seasonal_d > 1 else (0, *powers)
        # Too short an autoregression would leave persistence, which looks like a level shift.
        is_plain = not (d or seasonal_d or any(orders[1:]))
        return ErrorModel(None if is_plain else orders, d, seasonal_d, period, powers)

    @property
    def chooses_errors(self) -> bool:
        return self.is_automatic

    def with_differences_of(self, chosen: Model) -> Self:
        assert isinstance(chosen, ArimaSpec)
        own, theirs = self.regression, chosen.regression
        regression = own._replace(differenced=theirs.differenced, fourier=theirs.fourier)
        if "trend" in theirs.terms:  # like the Fourier terms, it may stand in for a difference
            regression = regression._replace(deterministic=theirs.deterministic)
        return replace(self, d=chosen.d, seasonal_d=chosen.seasonal_d, regression=regression)

    @property
    def _lacks_period(self) -> bool:
        has_season = self.period_is_given or bool(self.regression.fourier.seasons)
        return self.chooses_orders and not has_season

    def with_period(self, period: int) -> Self:
        if not self._lacks_period:
            return self
        if period == 1:
            return replace(self, period_is_given=True)
        arma = self.arma._replace(seasonal=Lags(None, None), period=period)
        return replace(self, arma=arma, seasonal_d=None, period_is_given=True)

    def with_long_periods(self, periods: Sequence[float]) -> Self:
        if not self._lacks_period:
            return self
        fourier = Fourier(tuple(Season(**term) for term in fourier_terms(periods)))
        return replace(self, regression=self.regression._replace(fourier=fourier))

    @property
    def takes_gaps(self) -> bool:
        return self.model == "arima"

    def check_width(self, k: int) -> None:
        super().check_width(k)
        if k > 1 and (self.is_automatic or self.residuals == "diffuse"):
            raise takes_one_series("auto" if self.is_automatic else "residuals: diffuse", k)

    def check_size(self, k: int) -> None:
        self.arma.check_size(k)

    def warnings_for(self, series: Series) -> list[Message]:
        return unused_period("auto", series) if self._lacks_period else []

    def structure(self) -> Document:
        season = {k: v for k, v in (self._season() or {}).items() if k not in ("ar", "ma")}
        has_terms = any(season.get(key) for key in "pdq")
        return super().structure() | ({"seasonal": season} if has_terms else {})

    @property
    def shorthand(self) -> str:
        plain = replace(self, arma=self.arma._replace(period=1))
        return (self if "seasonal" in self.structure() else plain).name.lower()

    def with_term(self, term: str) -> Sequence[Model]:
        """A search has weighed them already."""
        return () if self.is_automatic else super().with_term(term)

    def with_order_surcharge(self, surcharge: float) -> Self:
        return replace(self, order_surcharge=surcharge)

    def with_usual_orders(self) -> Sequence[Model]:
        """Exponential smoothing, and the airline model."""
        if not self.chooses_orders:
            return ()
        own: Document = {"d": 1, "q": 1}
        airline = own | {"seasonal": own | {"period": self.arma.period}}
        return list(map(self.recast, [own, *[airline] * (self.arma.period > 1)]))

    def with_more_lags(self, lag: int) -> Sequence[Model]:
        return [self.restructured(**orders) for orders in self.arma.regular.longer(lag)]

    def with_more_seasonal_lags(self, period: int) -> Sequence[Model]:
        if self.arma.period not in (1, period):
            return ()
        season = self.structure().get("seasonal", {"period": period})
        return [self.restructured(seasonal=season | x) for x in self.arma.seasonal.longer(1)]

    def with_variance_equation(self) -> Sequence[tuple[Model, tuple[str, ...]]]:
        """`garch` has no seasonal terms."""
        p, q, *_ = self.arma.regular
        if p is None or q is None or any(self.arma.seasonal[:2]):
            return ()
        ((d, seasonal_d),) = self.differences(1)
        steps = ("diff",) * d + (f"diff:{self.arma.period}",) * seasonal_d
        form = "regression" if p and self.regression.given_names else "armax"
        return [(model, steps) for model in self.with_garch(p=p, q=q, form=form)]

    def coefficients_by_name(self) -> list[tuple[str, float]]:
        level = "drift" if self.regression.differenced else "mean"
        named = super().coefficients_by_name()
        return [(level if name == "mean" else name, value) for name, value in named]

    def missing_coefficients(self) -> list[str]:
        unknown = [key for key, d in (("d", self.d), ("seasonal.d", self.seasonal_d)) if d is None]
        return self.arma.missing() + self.regression.missing() + unknown

    def equation(self) -> str:
        series = " − ".join(["y(t)", *equation.regressor_terms(self.regression)])
        if self.regression.slopes is not None:
            series = f"({series})"
        series = _operator(self.d, 1) + _operator(self.seasonal_d, self.arma.period) + series
        return equation.arma_equation(
            self.arma,
            self.k or 1,
            equation.less_mean(series, self.regression.mean),
            equation.deterministic_terms(self.regression),
        )

    def polynomials(self) -> dict[str, Floats]:
        return self.arma.polynomials(self.k or 1)

    def root_notes(self) -> tuple[str, ...]:
        if self.regression.differenced:
            return ("All of this is about the series after its differences.",)
        return ()

    def impulse_weights(self, count: int) -> Floats:
        return self.arma.impulse_weights(self.k or 1, count)

    def differences(self, k: int) -> list[tuple[int, int]]:
        """The ordinary and the seasonal order of each of k series."""
        d, seasonal_d = (orders or (0,) for orders in (self.d, self.seasonal_d))
        return [(d[i % len(d)], seasonal_d[i % len(seasonal_d)]) for i in range(k)]


def _automatic(periods: list[float]) -> Document:
    """Seasonal terms for the shortest period, if they can take it, and Fourier terms for others."""
    document: Document = dict.fromkeys("pdq", "auto")
    if not periods:
        return document
    is_seasonal = periods[0] % 1 == 0 and (len(periods) == 1 or periods[0] <= LONGEST_PERIOD)
    period = int(periods[0]) if is_seasonal else 1
    seasonal = (document if period != 1 else {}) | {"period": period}
    terms = fourier_terms(periods, period)
    return document | {"seasonal": seasonal} | ({"fourier": terms} if terms else {})


def _read_differences(fields: Fields) -> Differences:
    if fields.word("d") == "auto":
        return None
    orders = fields.counts("d", 0, limits.MAX_DIFFERENCES) or (0,)
    fields.imply_size("d", len(orders))
    return orders


def _read_season(fields: Fields, sign: str) -> tuple[Lags, Differences, int]:
    if "seasonal" not in fields:
        return Lags(), (0,), 1
    part = fields.nested("seasonal", ("period", "p", "d", "q", "ar", "ma"))
    d, lags = _read_differences(part), read_lags(part, sign, may_choose=True)
    if "period" not in part:
        raise part.fail("period", "a seasonal part needs its period, such as 12 for months")
    # A period of 1 with no orders says that the model has no season on purpose.
    least = 1 if (lags.p, d, lags.q) == (0, (0,), 0) else 2
    return lags, d, part.count("period", 0, least, limits.MAX_PERIOD)


def _written(orders: Differences) -> Any:
    return "auto" if orders is None else orders[0] if len(orders) == 1 else list(orders)


def _operator(orders: Differences, stride: int) -> str:
    if not orders or not any(orders):
        return ""
    power = equation.superscript(orders[0]) if len(set(orders)) == 1 else f"^{list(orders)}"
    return f"(1 − B{equation.superscript(stride)}){power}"
