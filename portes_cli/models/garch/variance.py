"""The variance of a `garch` spec, with the distribution of its errors."""

import math
from itertools import zip_longest
from typing import NamedTuple

import numpy as np

from portes_cli.arrays import Floats
from portes_cli.errors import UsageError
from portes_cli.models.common.equation import summed
from portes_cli.numerics.polynomials import largest_modulus
from portes_cli.spec.fields import Document, Fields

KINDS = ("garch", "gjr", "egarch")  # in the order of the kernel's `VarianceKind`
ERRORS = ("normal", "t")
_NAMES = {"garch": "GARCH", "gjr": "GJR-GARCH", "egarch": "EGARCH"}
_PERSISTENCES = {"garch": "Σα + Σβ", "gjr": "Σα + Σγ/2 + Σβ", "egarch": "β"}

Weights = tuple[float, ...] | None


class Variance(NamedTuple):
    """Coefficients are None where the document gives none."""

    kind: str
    errors: str
    arch: int
    garch: int
    omega: float | None = None
    alpha: Weights = None
    gamma: Weights = None
    beta: Weights = None
    df: float | None = None

    @classmethod
    def read(cls, fields: Fields) -> "Variance":
        kind, errors = fields.choice("variance", KINDS), fields.choice("errors", ERRORS)
        if kind == "garch" and "gamma" in fields:
            raise UsageError("gamma: a plain GARCH has none", "add `variance: gjr` or `egarch`")
        if errors != "t" and "df" in fields:
            raise UsageError("df: normal errors have none", "add `errors: t`")
        omega, df = fields.number("omega", positive=kind != "egarch"), fields.number("df")
        if df is not None and df <= 2:
            raise fields.fail("df", "must be above 2, or the errors have no variance")
        alpha, gamma, beta = map(fields.numbers, ("alpha", "gamma", "beta"))
        arch = fields.count("arch", len(alpha or gamma or ()) or 1, least=1)
        garch = fields.count("garch", len(beta) if beta is not None else 1 if alpha is None else 0)
        variance = cls(kind, errors, arch, garch, omega, alpha, gamma, beta, df)
        variance._check_weights(fields)
        return variance

    def _check_weights(self, fields: Fields) -> None:
        for key, weights, order in self._weights():
            if weights is not None and len(weights) != order:
                raise fields.fail(key, f"must hold {order} number(s)")
        if self.kind == "egarch":
            return
        for key, weights in (("alpha", self.alpha), ("beta", self.beta)):
            if min(weights or (), default=0) < 0:
                raise fields.fail(key, "must hold no negative weight")
        if any(a + g < 0 for a, g in zip(self.alpha or (), self.gamma or (), strict=False)):
            raise fields.fail("gamma", "must be at least -alpha, or the variance can be negative")

    def _weights(self) -> list[tuple[str, Weights, int]]:
        return [
            ("alpha", self.alpha, self.arch),
            ("gamma", self.gamma, self.gammas),
            ("beta", self.beta, self.garch),
        ]

    def values(self) -> Document:
        """The defaults are left out, so release 0.1.0 still reads a plain GARCH."""
        return {
            "variance": None if self.kind == "garch" else self.kind,
            "errors": None if self.errors == "normal" else self.errors,
            "arch": self.arch,
            "garch": self.garch,
            "omega": self.omega,
            **{key: None if given is None else list(given) for key, given, _ in self._weights()},
            "df": self.df,
        }

    def missing(self) -> list[str]:
        keys = ["omega"] if self.omega is None else []
        keys += [key for key, given, order in self._weights() if order and given is None]
        return [*keys, "df"] if self.student and self.df is None else keys

    @property
    def gammas(self) -> int:
        return 0 if self.kind == "garch" else self.arch

    @property
    def student(self) -> bool:
        return self.errors == "t"

    @property
    def name(self) -> str:
        return f"{_NAMES[self.kind]}({self.arch},{self.garch})"

    def settings(
        self, signs_held: bool = False, powers: int = 0, regression: bool = False
    ) -> tuple[int, ...]:
        """The kernel's `Garch`."""
        own = (KINDS.index(self.kind), self.arch, self.garch, self.student)
        return (*own, signs_held, powers, regression)

    def polynomial(self) -> Floats:
        """The autoregression (order, 1, 1) that the mean of σ², or of log σ², follows."""
        if self.kind == "egarch":
            return np.reshape(self.beta or (), (-1, 1, 1))
        lags = zip_longest(self.alpha or (), self.gamma or (), self.beta or (), fillvalue=0.0)
        return np.array([alpha + gamma / 2 + beta for alpha, gamma, beta in lags])[:, None, None]

    @property
    def persistence(self) -> float:
        """Below 1 just when the variance is stationary."""
        if self.kind == "egarch":
            return largest_modulus(self.polynomial())
        return sum(self.alpha or ()) + sum(self.gamma or ()) / 2 + sum(self.beta or ())

    @property
    def persistence_formula(self) -> str:
        if self.kind == "egarch" and self.garch > 1:
            return "the largest root of the β"
        return _PERSISTENCES[self.kind]

    @property
    def long_run_state(self) -> float:
        """Where σ² settles, or for EGARCH log σ², if it is stationary."""
        kept = sum(self.beta or ()) if self.kind == "egarch" else self.persistence
        return (self.omega or 0.0) / (1 - kept)

    def state_of(self, variance: float) -> float:
        return math.log(variance) if self.kind == "egarch" else variance

    def equation(self) -> str:
        state, size, signed = "σ²({t})", "e²({t})", "e²({t})·[e({t}) < 0]"
        if self.kind == "egarch":
            state, size, signed = "log σ²({t})", "(|z({t})| − √(2/π))", "z({t})"
        terms = [f"{self.omega:.6g}"]
        for weights, text in ((self.alpha, size), (self.gamma, signed), (self.beta, state)):
            for lag, weight in enumerate(weights or (), 1):
                terms.append(f"{weight:.6g}·{text.format(t=f't−{lag}')}")
        return f"e(t) = σ(t) z(t); {state.format(t='t')} = {summed(terms)}"
