"""The keys, shorthands and name of `ets`."""

import re
from dataclasses import dataclass, replace
from itertools import product
from typing import Self

import numpy as np

from portes_cli import limits
from portes_cli.arrays import Floats
from portes_cli.errors import UsageError
from portes_cli.messages import Message
from portes_cli.models.base import ErrorModel, Spec
from portes_cli.models.common.equation import arma_equation
from portes_cli.models.common.seasons import unused_period
from portes_cli.models.ets.form import ERRORS, SEASONS, TRENDS, Coefficients, Form, Initial
from portes_cli.models.ets.reduced_form import differenced, reduced_form
from portes_cli.series import Series
from portes_cli.spec.fields import Document, Fields
from portes_cli.spec.shorthand import read_call

AUTO = "auto"
_PARTS = {"error": ERRORS, "trend": TRENDS, "season": SEASONS}


@dataclass(frozen=True, repr=False, kw_only=True)
class EtsSpec(Spec):
    error: str
    trend: str
    season: str
    period: int
    period_is_given: bool
    coefficients: Coefficients
    takes_gaps = True

    @classmethod
    def keys(cls, model: str) -> tuple[str, ...]:
        return (*_PARTS, "period", *Coefficients._fields)

    @classmethod
    def read(cls, model: str, fields: Fields) -> Self:
        given = _read_coefficients(fields)
        error, trend, season = (_read_part(fields, key, given) for key in _PARTS)
        terms = len(given.initial.seasonal or ())
        period = fields.count("period", terms or 1, least=1, most=limits.MAX_PERIOD)
        if season in ("A", "M") and period == 1:
            raise UsageError(
                f"season: {season} needs a period above 1",
                "add one, as in `period: 12` or ets(A,N,A)[12]",
            )
        spec = cls(
            model=model,
            error=error,
            trend=trend,
            season=season,
            period=period,
            period_is_given="period" in fields or period > 1,
            coefficients=given,
        )
        spec._check_coefficients()
        return spec

    def _check_coefficients(self) -> None:
        given, initial = self.coefficients, self.coefficients.initial
        for key, value, is_unused, need in (
            ("beta", given.beta, self.trend == "N", "trend: A"),
            ("initial.slope", initial.slope, self.trend == "N", "trend: A"),
            ("phi", given.phi, self.trend in ("N", "A"), "trend: Ad"),
            ("gamma", given.gamma, self.season == "N", "season: A"),
            ("initial.seasonal", initial.seasonal, self.season == "N", "season: A"),
        ):
            if value is not None and is_unused:
                raise UsageError(f"{key}: is no part of {self.name}", f"drop it, or write `{need}`")
        if initial.seasonal is not None and len(initial.seasonal) != self.period:
            raise UsageError(
                f"initial.seasonal: must hold {self.period} numbers", "give one a season"
            )
        if self.season == "M" and min(initial.seasonal or (1,)) <= 0:
            raise UsageError(
                "initial.seasonal: must hold factors above 0 under `season: M`",
                "correct them, or write `season: A`",
            )

    @classmethod
    def expand(cls, shorthand: str) -> Document | None:
        name, arguments, seasonal, period = read_call(shorthand)
        # R writes the three letters together.
        if len(arguments) == 1 and (run := re.fullmatch("(.)(.d?)(.)", str(arguments[0]))):
            arguments = list(run.groups())
        if name != "ets" or seasonal or len(arguments) not in (0, len(_PARTS)):
            return None
        return {"model": name, **dict(zip(_PARTS, arguments, strict=False)), "period": period}

    def values(self) -> Document:
        initial = {
            key: list(value) if isinstance(value, tuple) else value
            for key, value in self.coefficients.initial._asdict().items()
            if value is not None
        }
        structure = {key: getattr(self, key) for key in (*_PARTS, "period")}
        return structure | self.coefficients._asdict() | {"initial": initial or None}

    @property
    def forms(self) -> list[Form]:
        """Those to choose among, the simplest first."""
        errors, trends, seasons = (
            every if (own := getattr(self, key)) == AUTO else (own,)
            for key, every in _PARTS.items()
        )
        forms = [
            Form(error, trend, season, 1 if season == "N" else self.period)
            for error, season, trend in product(errors, seasons, trends)
            if season == "N" or self.period > 1
        ]
        # An additive error with a multiplicative season divides by states that may near zero, and
        # its forecasts have no variance (chapter 15). It is fitted only when asked for by name.
        return [form for form in forms if (form.error, form.season) != ("A", "M")] or forms

    @property
    def name(self) -> str:
        parts = (self.error, self.trend, self.season)
        letters = "" if set(parts) == {AUTO} else f"({','.join(parts)})"
        return f"ETS{letters}" + (f"[{self.period}]" if self._may_have_season else "")

    @property
    def _may_have_season(self) -> bool:
        return self.period > 1 and self.season != "N"

    @property
    def periods(self) -> tuple[int, ...]:
        return (self.period,) if self.period > 1 else ()

    @property
    def has_constant(self) -> bool:
        """Only a trend that is not damped takes up a steady drift."""
        return self.trend == "A"

    @property
    def _season_is_open(self) -> bool:
        return self.season == AUTO and not self.period_is_given

    def error_model(self, series: Series) -> ErrorModel:
        in_logs = "M" in (self.error, self.season) and bool(np.nanmin(series.values) > 0)
        return ErrorModel.smoothing(self.period if self._may_have_season else 1, series, in_logs)

    @property
    def counts_rows(self) -> bool:
        return self.coefficients.initial.level is not None

    def starting_later(self, rows: int) -> Self:
        """The initial states belong to one row, so its filter must find others."""
        return replace(self, coefficients=self.coefficients._replace(initial=Initial()))

    def with_period(self, period: int) -> Self:
        return replace(self, period=period, period_is_given=True) if self._season_is_open else self

    def warnings_for(self, series: Series) -> list[Message]:
        return (
            unused_period(self.name.replace("ETS", "ets"), series) if self._season_is_open else []
        )

    def missing_coefficients(self) -> list[str]:
        if len(forms := self.forms) > 1:
            unchosen = [key for key in _PARTS if len({getattr(form, key) for form in forms}) > 1]
            return unchosen + (["alpha"] if self.coefficients.alpha is None else [])
        return [name for name in forms[0].weights if getattr(self.coefficients, name) is None]

    def equation(self) -> str:
        form = self.forms[0]
        text = arma_equation(reduced_form(form, self.coefficients), 1, differenced(form))
        return f"{self.name}, by its additive analogue: {text}" if form.is_multiplicative else text

    def polynomials(self) -> dict[str, Floats]:
        return reduced_form(self.forms[0], self.coefficients).polynomials(1)

    def root_notes(self) -> tuple[str, ...]:
        notes = (
            "This is the ARIMA form of the model, whose differences are unit roots by design. The "
            "weights are admissible when its MA part is invertible.",
        )
        if not self.forms[0].is_multiplicative:
            return notes
        return (*notes, "A multiplicative model is judged by the additive one with its weights.")

    def impulse_weights(self, count: int) -> Floats:
        if self.forms[0].is_multiplicative:
            raise UsageError(f"{self.name} is not linear, so it has no Ψ weights", "drop --impulse")
        return reduced_form(self.forms[0], self.coefficients).impulse_weights(1, count)


def _read_part(fields: Fields, key: str, given: Coefficients) -> str:
    if key not in fields:
        return AUTO if given.alpha is None else _implied_part(key, given)
    # Z is R's letter for a part that is to be chosen.
    letters = {AUTO: AUTO, "z": AUTO} | {letter.lower(): letter for letter in _PARTS[key]}
    if (word := fields.word(key)) in letters:
        return letters[str(word)]
    if key == "trend" and word in ("m", "md"):
        raise UsageError(
            "trend: there is no multiplicative trend", "use A or Ad with --transform log"
        )
    raise fields.fail(key, f"must be {', '.join(_PARTS[key])} or {AUTO}")


def _implied_part(key: str, given: Coefficients) -> str:
    """Coefficients imply the additive model that has them."""
    if key == "trend":
        return "Ad" if given.phi is not None else "N" if given.beta is None else "A"
    return "N" if key == "season" and given.gamma is None else "A"


def _read_coefficients(fields: Fields) -> Coefficients:
    alpha, beta, gamma = weights = [fields.number(key) for key in ("alpha", "beta", "gamma")]
    for key, weight in zip(Coefficients._fields, weights, strict=False):
        if weight is not None and weight < 0:
            raise fields.fail(key, "must be at least 0")
    if (phi := fields.number("phi", positive=True)) is not None and phi > 1:
        raise fields.fail("phi", "must be at most 1")
    initial = Initial()
    if "initial" in fields:
        part = fields.nested("initial", Initial._fields)
        seasonal = part.numbers("seasonal")
        initial = Initial(part.number("level"), part.number("slope"), seasonal)
    return Coefficients(alpha, beta, gamma, phi, fields.number("cov", positive=True), initial)
