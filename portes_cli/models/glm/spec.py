"""The keys, name and equation of `glm`."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

from portes_cli.arrays import Floats
from portes_cli.models.base import Model
from portes_cli.models.common import equation
from portes_cli.models.common.arma import Arma
from portes_cli.models.common.regression import REGRESSOR_KEYS, Regression, SpecWithRegression
from portes_cli.spec.fields import Document, Fields

# The first link of each family is its default.
FAMILY_LINKS = {
    "gaussian": ("identity", "log", "inverse"),
    "poisson": ("log", "identity", "sqrt"),
    "binomial": ("logit", "probit", "cloglog", "log"),
    "gamma": ("inverse", "log", "identity"),
    "negative-binomial": ("log", "identity", "sqrt"),
}


@dataclass(frozen=True, repr=False, kw_only=True)
class GlmSpec(SpecWithRegression):
    family: str
    link: str
    dispersion: float | None

    @classmethod
    def keys(cls, model: str) -> tuple[str, ...]:
        return (
            *("family", "link", "deterministic", *REGRESSOR_KEYS),
            *("constant", "trend", "slopes", "dispersion"),
        )

    @classmethod
    def read(cls, model: str, fields: Fields) -> Self:
        family = fields.choice("family", tuple(FAMILY_LINKS))
        return cls(
            model=model,
            family=family,
            link=fields.choice("link", FAMILY_LINKS[family]),
            dispersion=_read_dispersion(fields, family),
            regression=Regression.read(fields),
        )

    def values(self) -> Document:
        own = {"family": self.family, "link": self.link, "dispersion": self.dispersion}
        return self.regression.values() | own

    @property
    def name(self) -> str:
        return f"{self.family} GLM ({self.link} link)"

    @property
    def own_distribution(self) -> str | None:
        return None if self.family == "gaussian" else self.family

    def with_heavier_tails(self) -> Sequence[Model]:
        return [self.restructured(family="negative-binomial")] * (self.family == "poisson")

    def missing_coefficients(self) -> list[str]:
        lacks_dispersion = self.family == "negative-binomial" and self.dispersion is None
        return self.regression.missing() + (["dispersion"] if lacks_dispersion else [])

    def equation(self) -> str:
        terms = equation.deterministic_terms(self.regression)
        terms += equation.regressor_terms(self.regression)
        return f"{self.link}(E y(t)) = {equation.summed(terms)}"

    def polynomials(self) -> dict[str, Floats]:
        """The responses are independent, so there are none."""
        return {}

    def impulse_weights(self, count: int) -> Floats:
        return Arma().impulse_weights(1, count)


def _read_dispersion(fields: Fields, family: str) -> float | None:
    """That of the negative binomial may be 0, where it is the Poisson distribution."""
    dispersion = fields.number("dispersion", positive=family != "negative-binomial")
    if dispersion is not None and dispersion < 0:
        raise fields.fail("dispersion", "must be at least 0")
    return dispersion
