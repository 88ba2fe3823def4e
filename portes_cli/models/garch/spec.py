"""The keys, shorthands, name, equation and roots of `garch`."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

from portes_cli.arrays import Floats
from portes_cli.errors import UsageError
from portes_cli.models.base import Model
from portes_cli.models.common import equation
from portes_cli.models.common.arma import Arma
from portes_cli.models.common.regression import REGRESSOR_KEYS, Regression, SpecWithRegression
from portes_cli.models.garch.variance import ERRORS, KINDS, Variance
from portes_cli.series import Series
from portes_cli.spec.fields import Document, Fields
from portes_cli.spec.innovations import InnovationSpec
from portes_cli.spec.shorthand import read_call

# The keys that the arguments of each shorthand fill.
_MEANS = {"ar": ("p",), "ma": ("q",), "arma": ("p", "q")}


@dataclass(frozen=True, repr=False, kw_only=True)
class GarchSpec(SpecWithRegression):
    arma: Arma
    variance: Variance
    is_regression: bool = False  # with ARMA errors; else the regressors stand beside the lags
    fits_variance = True

    @classmethod
    def keys(cls, model: str) -> tuple[str, ...]:
        return (
            *("p", "q", "arch", "garch", "variance", "errors", "form", "deterministic"),
            *REGRESSOR_KEYS,
            *("ar", "ma", "ma_sign", "constant", "trend", "slopes"),
            *("omega", "alpha", "gamma", "beta", "df"),
        )

    @classmethod
    def read(cls, model: str, fields: Fields) -> Self:
        spec = cls(
            model=model,
            arma=Arma.read(fields),
            regression=Regression.read(fields),
            variance=Variance.read(fields),
            is_regression=fields.choice("form", ("armax", "regression")) == "regression",
        )
        if spec.is_regression and spec.regression.terms == ("trend",):
            raise UsageError("form: regression has no trend alone", "use `deterministic: both`")
        return spec

    @classmethod
    def expand(cls, shorthand: str) -> Document | None:
        mean_text, plus, variance_text = shorthand.rpartition("+")
        mean, variance = read_call(mean_text), read_call(variance_text)
        keys = _MEANS.get(mean.name, ())
        if plus and not (keys and mean.is_plain and len(mean.arguments) == len(keys)):
            return None
        document: Document = dict(zip(keys, mean.arguments, strict=True))
        orders = list(variance.arguments)
        if orders and orders[-1] in ERRORS:
            document["errors"] = orders.pop()
        if variance.name == "arch":
            orders.append(0)
        elif variance.name in KINDS[1:]:
            document["variance"] = variance.name
        if not variance.is_plain or len(orders) != 2:
            return None
        return document | {"model": "garch", "arch": orders[0], "garch": orders[1]}

    def values(self) -> Document:
        values = self.arma.values() | self.regression.values() | self.variance.values()
        if self.regression.terms == ("constant",):
            values["deterministic"] = None
        return values | {"form": "regression" if self.is_regression else None}

    @property
    def name(self) -> str:
        p, q = self.arma.regular[:2]
        mean = f"ARMA({p},{q})+" if q else f"AR({p})+" if p else ""
        return mean + self.variance.name

    @property
    def description(self) -> str:
        text = self.regression.describe(self.name, with_terms="trend" in self.regression.terms)
        others = ["no constant"] if not self.has_constant else []
        if self.variance.student:
            others.append("t errors")
        if not others:
            return text
        return f"{text}{' with' if text == self.name else ','} {' and '.join(others)}"

    @property
    def default_distribution(self) -> InnovationSpec:
        return InnovationSpec("t", self.variance.df) if self.variance.student else InnovationSpec()

    @property
    def shorthand(self) -> str:
        text = self.name.lower().replace("gjr-garch", "gjr")
        return f"{text[:-1]},t)" if self.variance.student else text

    def with_more_lags(self, lag: int) -> Sequence[Model]:
        return [self.restructured(**orders) for orders in self.arma.regular.longer(lag)]

    def with_chosen_orders(self, series: Series, period: int) -> Sequence[Model]:
        """A short autoregression that keeps the variance equation goes beside the usual ones."""
        return [*self.with_more_lags(2), *super().with_chosen_orders(series, period)]

    def with_variance_equation(self) -> Sequence[tuple[Model, tuple[str, ...]]]:
        own = self.variance
        others = [self.restructured(variance=kind) for kind in KINDS[1:] if kind != own.kind]
        return [(model, ()) for model in (*others, self.restructured(arch=own.arch + 1))]

    def with_heavier_tails(self) -> Sequence[Model]:
        return () if self.variance.student else [self.restructured(errors="t")]

    def missing_coefficients(self) -> list[str]:
        return self.variance.missing() + self.arma.missing() + self.regression.missing()

    def equation(self) -> str:
        terms = equation.deterministic_terms(self.regression)
        series, slopes = "y(t)", equation.regressor_terms(self.regression)
        if self.is_regression and slopes:
            series, slopes = f"({' − '.join([series, *slopes])})", []
        mean = equation.arma_equation(self.arma, 1, series, [*terms, *slopes])
        return f"{mean}; {self.variance.equation()}"

    def polynomials(self) -> dict[str, Floats]:
        return self.arma.polynomials(1) | {"variance": self.variance.polynomial()}

    def root_notes(self) -> tuple[str, ...]:
        if self.variance.kind != "gjr":
            return ()
        return ("The variance counts half of each γ, as half of the errors are negative.",)

    def impulse_weights(self, count: int) -> Floats:
        return self.arma.impulse_weights(1, count)
