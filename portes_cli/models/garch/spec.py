"""The keys, shorthands, name, equation and roots of `garch`."""

from dataclasses import dataclass
from itertools import zip_longest
from typing import Self

import numpy as np

from portes_cli.arrays import Floats
from portes_cli.models.common import equation
from portes_cli.models.common.arma import Arma
from portes_cli.models.common.regression import Regression, SpecWithRegression
from portes_cli.spec.fields import Document, Fields
from portes_cli.spec.shorthand import read_call

# The keys that the arguments of each shorthand fill.
_MEANS = {"ar": ("p",), "ma": ("q",), "arma": ("p", "q")}


@dataclass(frozen=True, repr=False, kw_only=True)
class GarchSpec(SpecWithRegression):
    arma: Arma
    arch: int
    garch: int
    omega: float | None
    alpha: tuple[float, ...] | None
    beta: tuple[float, ...] | None

    @classmethod
    def keys(cls, model: str) -> tuple[str, ...]:
        return (
            *("p", "q", "arch", "garch"),
            *("ar", "ma", "ma_sign", "constant", "omega", "alpha", "beta"),
        )

    @classmethod
    def read(cls, model: str, fields: Fields) -> Self:
        arma, omega = Arma.read(fields), fields.number("omega", positive=True)
        arch, alpha = _read_weights(fields, "arch", "alpha", 1)
        garch, beta = _read_weights(fields, "garch", "beta", 0)
        if alpha is not None and beta is None and "garch" not in fields:
            garch = 0
        return cls(
            model=model,
            arma=arma,
            regression=Regression.read(fields),
            arch=arch,
            garch=garch,
            omega=omega,
            alpha=alpha,
            beta=beta,
        )

    @classmethod
    def expand(cls, shorthand: str) -> Document | None:
        mean_text, plus, variance_text = shorthand.rpartition("+")
        mean, variance = read_call(mean_text), read_call(variance_text)
        keys = _MEANS.get(mean.name, ())
        if plus and not (keys and mean.is_plain and len(mean.arguments) == len(keys)):
            return None
        orders = [*variance.arguments, 0] if variance.name == "arch" else variance.arguments
        if not variance.is_plain or len(orders) != 2:
            return None
        document = dict(zip(keys, mean.arguments, strict=True))
        return document | {"model": "garch", "arch": orders[0], "garch": orders[1]}

    def values(self) -> Document:
        own = {
            "arch": self.arch,
            "garch": self.garch,
            "omega": self.omega,
            "alpha": None if self.alpha is None else list(self.alpha),
            "beta": None if self.beta is None else list(self.beta),
        }
        return self.arma.values() | self.regression.values() | own

    @property
    def name(self) -> str:
        p, q = self.arma.regular[:2]
        mean = f"ARMA({p},{q})+" if q else f"AR({p})+" if p else ""
        return f"{mean}GARCH({self.arch},{self.garch})"

    @property
    def description(self) -> str:
        return self.regression.describe(self.name, with_terms=False)

    @property
    def fits_variance(self) -> bool:
        return True

    @property
    def persistence(self) -> float:
        return sum(self.alpha or ()) + sum(self.beta or ())

    def missing_coefficients(self) -> list[str]:
        needed = [("omega", self.omega), ("alpha", self.alpha)]
        if self.garch:
            needed.append(("beta", self.beta))
        return [key for key, value in needed if value is None] + self.arma.missing()

    def equation(self) -> str:
        terms = equation.deterministic_terms(self.regression)
        return equation.arma_equation(self.arma, 1, "y(t)", terms)

    def polynomials(self) -> dict[str, Floats]:
        pairs = zip_longest(self.alpha or (), self.beta or (), fillvalue=0.0)
        variance = np.array([sum(pair) for pair in pairs])[:, None, None]
        return self.arma.polynomials(1) | {"variance": variance}

    def impulse_weights(self, count: int) -> Floats:
        return self.arma.impulse_weights(1, count)


def _read_weights(
    fields: Fields, order_key: str, key: str, least: int
) -> tuple[int, tuple[float, ...] | None]:
    weights = fields.numbers(key)
    order = fields.count(order_key, 1 if weights is None else len(weights), least)
    if weights is None:
        return order, None
    if len(weights) != order or len(weights) < least:
        raise fields.fail(key, f"must hold {fields.count(order_key, least)} number(s)")
    if (weights < 0).any():
        raise fields.fail(key, "must hold no negative weight")
    return order, tuple(weights.tolist())
