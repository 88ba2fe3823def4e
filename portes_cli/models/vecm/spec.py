"""The keys, shorthands, name, equation and roots of `vecm`."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from portes_cli import limits
from portes_cli.arrays import Floats
from portes_cli.errors import DataError, UsageError
from portes_cli.models.base import Model
from portes_cli.models.common import equation
from portes_cli.models.common.arma import Arma, Lags, written
from portes_cli.models.common.lagged_regression import CRITERIA, USUAL_MOST_LAGS
from portes_cli.models.common.regression import (
    REGRESSOR_KEYS,
    Regression,
    SpecWithRegression,
    per_series,
    plain,
)
from portes_cli.models.vecm.coefficients import Coefficients
from portes_cli.spec.fields import Document, Fields
from portes_cli.spec.shorthand import read_call

# For each `deterministic`: the term outside the cointegrating relations, and the one inside them.
_TERMS = {
    "constant": ("constant", None),
    "restricted-constant": ("none", "constant"),
    "restricted-trend": ("constant", "trend"),
    "none": ("none", None),
}


@dataclass(frozen=True, repr=False, kw_only=True)
class VecmSpec(SpecWithRegression):
    p: int | None = None  # the order in levels; None is to be chosen by `criterion`
    criterion: str | None = None
    max_p: int | None = None
    rank: int | None = None  # None is to be chosen by the trace tests
    deterministic: str
    alpha: Floats | None
    beta: Floats | None
    beta_term: Floats | None  # (r,) the coefficients of the restricted constant or trend
    gamma: Floats | None
    cov: Floats | None

    @classmethod
    def keys(cls, model: str) -> tuple[str, ...]:
        structure = ("p", "max_p", "rank", "deterministic", *REGRESSOR_KEYS)
        relations = ("alpha", "beta", "beta_constant", "beta_trend")
        return (*structure, *relations, "gamma", "constant", "slopes", "cov")

    @classmethod
    def read(cls, model: str, fields: Fields) -> Self:
        deterministic = _read_deterministic(fields)
        outside, inside = _TERMS[deterministic]
        fixed = {key: fields.raw(key) for key in (*REGRESSOR_KEYS, "constant", "slopes")}
        term = fields.numbers(f"beta_{inside}") if inside else None
        spec = cls(
            model=model,
            deterministic=deterministic,
            regression=Regression.read(
                Fields(fixed | {"deterministic": outside}, sizes=fields.sizes)
            ),
            alpha=fields.columns("alpha"),
            beta=fields.columns("beta"),
            beta_term=None if term is None else np.array(term),
            gamma=fields.polynomial("gamma"),
            cov=fields.covariance("cov"),
        )
        return spec._with_order(fields)._with_rank(fields)

    def _with_order(self, fields: Fields) -> Self:
        has_coefficients = self.gamma is not None or self.alpha is not None
        if fields.word("p") is not None or ("p" not in fields and not has_coefficients):
            max_p = fields.count("max_p", 1, 1, limits.MAX_AR_LAG) if "max_p" in fields else None
            return replace(self, criterion=fields.choice("p", CRITERIA), max_p=max_p)
        if "max_p" in fields:
            raise UsageError("max_p bounds a search", "set p to aic, bic, hq or fpe, or drop max_p")
        if fields.raw("p") == 0:
            raise UsageError(
                "p is the order in levels, one more than the lagged differences, so it cannot be 0",
                "for no lagged differences, use 1",
            )
        implied = 1 if self.gamma is None else len(self.gamma) + 1
        p = fields.count("p", implied, 1, limits.MAX_AR_LAG)
        if self.gamma is not None and p != implied:
            raise fields.fail("p", f"must be {implied}, one more than the length of gamma")
        return replace(self, p=p)

    def _with_rank(self, fields: Fields) -> Self:
        parts = {"beta": self.beta, "alpha": self.alpha, f"beta_{self.restricted}": self.beta_term}
        widths = {key: part.shape[-1] for key, part in parts.items() if part is not None}
        rank = next(iter(widths.values()), None)
        if fields.word("rank") not in (None, "auto"):
            raise fields.fail("rank", "must be auto or a whole number")
        if "rank" in fields and fields.word("rank") is None:
            rank = fields.count("rank", 0, most=limits.MAX_COMPONENTS)
        for key, width in widths.items():
            if width != rank:
                raise UsageError(
                    f"{key}: is for rank {width}, but the model has rank {rank}",
                    "give alpha and beta a row for each series, and a column for each relation",
                )
        for key, matrix in (("alpha", self.alpha), ("beta", self.beta)):
            if matrix is not None and not _has_independent_columns(matrix):
                raise fields.fail(key, "must have a row for each series, and independent columns")
        return replace(self, rank=None if fields.word("rank") else rank)

    @classmethod
    def expand(cls, shorthand: str) -> Document | None:
        call = read_call(shorthand)
        if call.name != "vecm" or not call.is_plain or len(call.arguments) > 2:
            return None
        return {"model": "vecm", **dict(zip(("p", "rank"), call.arguments, strict=False))}

    def values(self) -> Document:
        return self.regression.values() | {
            "p": self.criterion if self.p is None else self.p,
            "max_p": self.max_p,
            "rank": "auto" if self.rank is None else self.rank,
            "deterministic": self.deterministic,
            "alpha": None if self.alpha is None else self.alpha.tolist(),
            "beta": None if self.beta is None else self.beta.tolist(),
            "beta_constant": plain(self.beta_term) if self.restricted == "constant" else None,
            "beta_trend": plain(self.beta_term) if self.restricted == "trend" else None,
            "gamma": written(self.gamma),
            "cov": plain(self.cov),
        }

    @property
    def name(self) -> str:
        order = self.criterion if self.p is None else self.p
        return f"VECM({order})" if self.rank is None else f"VECM({order}, rank {self.rank})"

    @property
    def description(self) -> str:
        inside = [f"restricted {self.restricted}"] if self.restricted else []
        return self.regression._replace(exog=(*inside, *self.exog)).describe(self.name)

    @property
    def restricted(self) -> str | None:
        """The deterministic term inside the cointegrating relations."""
        return _TERMS[self.deterministic][1]

    @property
    def has_constant(self) -> bool:
        is_stationary = self.rank is not None and self.rank == self.k
        return super().has_constant or (self.restricted == "constant" and is_stationary)

    @property
    def has_trend(self) -> bool:
        return self.restricted == "trend"

    @property
    def offers(self) -> frozenset[str]:
        return frozenset({"regressors"})

    @property
    def multivariate(self) -> bool:
        return True

    @property
    def response_lags(self) -> int:
        return self.p or self.max_p or USUAL_MOST_LAGS

    def check_width(self, k: int) -> None:
        if k < 2:
            raise DataError(
                "model vecm relates several series, but there is one column",
                "choose two or more with --column and without --each, or use --model auto",
            )
        if (self.rank or 0) > k:
            raise DataError(
                f"the rank is {self.rank}, but {k} series have at most {k} cointegrating relations",
                "lower it, or leave it out for the trace tests to choose",
            )
        super().check_width(k)

    def check_size(self, k: int) -> None:
        Arma(Lags(self.p)).check_size(k)

    @property
    def shorthand(self) -> str:
        return self.name.lower().replace(" rank ", "").removesuffix("(aic)")

    def with_term(self, term: str) -> Sequence[Model]:
        terms = "constant" if term == "constant" else "restricted-trend"
        is_lacking = self.deterministic not in (terms, "restricted-trend")
        return [self.restructured(deterministic=terms)] if is_lacking else ()

    def with_more_lags(self, lag: int) -> Sequence[Model]:
        p = self.p or 1
        return [
            self.restructured(p=order, max_p=None) for order in sorted({p + 1, max(lag, p) + 1})
        ]

    def missing_coefficients(self) -> list[str]:
        needed = {"alpha": self.alpha, "beta": self.beta} if self.rank != 0 else {}
        if self.p != 1:
            needed["gamma"] = self.gamma
        return [key for key, given in needed.items() if given is None] + self.regression.missing()

    @property
    def coefficients(self) -> Coefficients:
        k = self.k or 1
        return Coefficients(
            np.zeros((k, 0)) if self.alpha is None else self.alpha,
            np.zeros((k, 0)) if self.beta is None else self.beta,
            np.zeros((0, k, k)) if self.gamma is None else self.gamma,
        )

    @property
    def fixed_part(self) -> Regression:
        """The regression, with α times the restricted term in its constant and its trend."""
        part = self.regression
        if self.beta_term is None:
            return part
        pull = self.coefficients.alpha @ self.beta_term
        if self.restricted == "constant":
            return part._replace(constant=pull)
        return part._replace(constant=per_series(part.constant, len(pull)) - pull, trend=pull)

    @property
    def counts_rows(self) -> bool:
        return super().counts_rows or self.fixed_part.trend is not None

    def starting_later(self, rows: int) -> Self:
        part = self.regression.starting_later(rows)
        if (trend := self.fixed_part.trend) is not None:
            part = part._replace(constant=per_series(part.constant, len(trend)) + rows * trend)
        return replace(self, regression=part)

    def equation(self) -> str:
        alpha, beta, gamma = self.coefficients
        terms = []
        if beta.size:
            inside = [f"{equation.numbers(beta.T)} y(t−1)"]
            if self.beta_term is not None:
                time = "·(t−1)" if self.restricted == "trend" else ""
                inside.append(equation.numbers(self.beta_term) + time)
            terms.append(f"{equation.numbers(alpha)} ({equation.summed(inside)})")
        terms += [f"{equation.numbers(one)} Δy(t−{lag})" for lag, one in enumerate(gamma, 1)]
        terms += equation.deterministic_terms(self.regression)
        terms += equation.regressor_terms(self.regression)
        return f"Δy(t) = {equation.summed([*terms, 'e(t)'])}"

    def polynomials(self) -> dict[str, Floats]:
        return {"ar": self.coefficients.without_unit_roots(self.cov)}

    @property
    def unit_roots(self) -> int:
        k, rank = self.coefficients.beta.shape
        return k - rank

    def root_notes(self) -> tuple[str, ...]:
        return ("The eigenvalues, and any Ψ weights, are those of the VAR in levels.",)

    def impulse_weights(self, count: int) -> Floats:
        return Arma.of(self.coefficients.in_levels()).impulse_weights(self.k or 1, count)


def _read_deterministic(fields: Fields) -> str:
    """The coefficients imply it, and must agree with one that is given."""
    inside = next((term for term in ("trend", "constant") if f"beta_{term}" in fields), None)
    choice = f"restricted-{inside}" if inside else "constant"
    if "deterministic" in fields:
        choice = fields.choice("deterministic", list(_TERMS))
    outside, inside = _TERMS[choice]
    for key in ("constant", "beta_constant", "beta_trend"):
        if key in fields and key not in (outside, f"beta_{inside}"):
            raise UsageError(
                f"{key}: has no place under `deterministic: {choice}`",
                "drop it, or change `deterministic`",
            )
    return choice


def _has_independent_columns(matrix: Floats) -> bool:
    """Whatever the units of the series and of the relations."""
    for axis in (1, 0):
        sizes = np.abs(matrix).max(axis=axis, keepdims=True)
        matrix = matrix / np.where(sizes > 0, sizes, 1)
    return bool(np.linalg.matrix_rank(matrix) == matrix.shape[1])
