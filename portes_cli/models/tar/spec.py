"""The keys, shorthand, name, equation and roots of `tar`."""

from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from portes_cli import limits
from portes_cli.arrays import Floats
from portes_cli.errors import UsageError
from portes_cli.models.base import Spec
from portes_cli.models.common.arma import Arma
from portes_cli.models.common.equation import arma_equation
from portes_cli.spec.fields import Document, Fields
from portes_cli.spec.shorthand import read_call


class Regime(NamedTuple):
    constant: float
    ar: Floats  # (order,)
    cov: float

    def values(self) -> Document:
        return {"constant": self.constant, "ar": self.ar.tolist(), "cov": self.cov}

    def equation(self) -> str:
        terms = [f"{self.constant:.6g}"] if self.constant else []
        return arma_equation(Arma.of(self.ar[:, None, None]), 1, "y(t)", terms)


@dataclass(frozen=True, repr=False, kw_only=True)
class TarSpec(Spec):
    p: tuple[int, int]
    delay: int
    trim: tuple[float, ...]
    select: str
    threshold: float | None
    lower: Regime | None
    upper: Regime | None

    @classmethod
    def keys(cls, model: str) -> tuple[str, ...]:
        return ("p", "delay", "trim", "select", "threshold", "lower", "upper")

    @classmethod
    def read(cls, model: str, fields: Fields) -> Self:
        lower, upper = _read_regime(fields, "lower"), _read_regime(fields, "upper")
        implied = (len(lower.ar), len(upper.ar)) if lower and upper else (1, 1)
        limits.within(max(implied), limits.MAX_ORDER, "the length of a regime's ar", "shorten it")
        orders = fields.counts("p", 0, limits.MAX_ORDER) or implied
        if len(orders) > 2:
            raise fields.fail("p", "must be [lower, upper]")
        trim = fields.numbers("trim")
        if trim is not None and not (len(trim) == 2 and 0 <= trim[0] < trim[1] <= 1):
            rule = "must be two rising shares between 0 and 1, such as [0.1, 0.9]"
            raise fields.fail("trim", rule)
        return cls(
            model=model,
            p=(orders[0], orders[-1]),
            delay=fields.count("delay", 1, least=1),
            trim=trim or (0.1, 0.9),
            select=fields.choice("select", ("aic", "none")),
            threshold=fields.number("threshold"),
            lower=lower,
            upper=upper,
        )

    @classmethod
    def expand(cls, shorthand: str) -> Document | None:
        call = read_call(shorthand)
        if not call.is_plain or len(call.arguments) not in (2, 3):
            return None
        lower, upper, delay = [*call.arguments, 1][:3]
        return {"model": "tar", "p": [lower, upper], "delay": delay}

    def values(self) -> Document:
        return {
            "p": list(self.p),
            "delay": self.delay,
            "trim": list(self.trim),
            "select": self.select,
            "threshold": self.threshold,
            "lower": self.lower and self.lower.values(),
            "upper": self.upper and self.upper.values(),
        }

    @property
    def name(self) -> str:
        return "TAR({},{}), delay {}".format(*self.p, self.delay)

    @property
    def regimes(self) -> list[Regime]:
        return [regime for regime in (self.lower, self.upper) if regime]

    def missing_coefficients(self) -> list[str]:
        return [key for key in ("threshold", "lower", "upper") if getattr(self, key) is None]

    def equation(self) -> str:
        lower, upper = (regime.equation() for regime in self.regimes)
        return f"{lower} where y(t−{self.delay}) ≤ {self.threshold:.6g}, else {upper}"

    def polynomials(self) -> dict[str, Floats]:
        lower, upper = (regime.ar[:, None, None] for regime in self.regimes)
        return {"lower_ar": lower, "upper_ar": upper}

    def root_notes(self) -> tuple[str, ...]:
        return ("Each regime is judged alone, which does not settle the whole model.",)

    def impulse_weights(self, count: int) -> Floats:
        raise UsageError("a tar model is not linear, so it has no Ψ weights", "drop --impulse")


def _read_regime(fields: Fields, key: str) -> Regime | None:
    if key not in fields:
        return None
    part = fields.nested(key, ("constant", "ar", "cov"))
    ar = np.array(part.numbers("ar") or ())
    variance = part.number("cov", positive=True) or 1.0
    return Regime(part.number("constant") or 0.0, ar, variance)
