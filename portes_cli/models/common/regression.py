"""The fixed part of a model: a mean, a constant, a trend, regressors, events and Fourier terms."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, Self

import numpy as np

from portes_cli.arrays import Floats
from portes_cli.errors import DataError, UsageError
from portes_cli.models.base import Model, Spec
from portes_cli.models.common.fourier import Fourier
from portes_cli.models.events.terms import KEYS, Events
from portes_cli.models.events.times import Times
from portes_cli.models.loading import parse_spec
from portes_cli.numerics.least_squares import collinear
from portes_cli.series import Series
from portes_cli.spec.fields import Document, Fields

REGRESSOR_KEYS = ("exog", "fourier", *KEYS, "times")
_DETERMINISTIC = ("constant", "none", "trend", "both")
# Past this period, a second seasonal lag makes a check take many seconds.
_COSTLY_PERIOD = 24
_DIFFERENCED_AWAY = "the model has that season already; drop it, or its Fourier terms"


class Redundant(DataError):
    """Regressors that are all zeros, or collinear."""

    names: list[str]

    def among(self, names: list[str]) -> Self:
        self.names = names
        return self


class Regression(NamedTuple):
    """A vector has one entry, or one for each series."""

    deterministic: str | None = None  # None follows from `differenced`
    exog: tuple[str, ...] = ()
    mean: Floats | None = None
    constant: Floats | None = None
    trend: Floats | None = None
    slopes: Floats | None = None  # (regressors, k)
    differenced: bool = False
    fourier: Fourier = Fourier()
    events: Events = Events()
    times: Times | None = None  # of the series that the events were fitted to

    @classmethod
    def read(cls, fields: Fields) -> "Regression":
        levels = {key: fields.vector(key) for key in ("mean", "constant", "trend")}
        present = {key for key, value in levels.items() if value is not None and value.any()}
        deterministic = "both" if "trend" in present else "constant" if present else None
        if "deterministic" in fields:
            deterministic = fields.choice("deterministic", _DETERMINISTIC)
        part = cls(deterministic, fields.names("exog"))._replace(**levels)  # type: ignore[arg-type]
        part = part._replace(fourier=Fourier.read(fields), events=Events.read(fields))
        part = part._replace(times=Times.read(fields))
        if taken := set(part.exog) & {wave.name for wave in part.fourier.waves}:
            raise UsageError(f"exog: {min(taken)!r} is the name of a Fourier term", "rename it")
        return part._replace(slopes=_read_slopes(fields, part.regressors))

    def values(self) -> Document:
        slopes = None
        if self.slopes is not None and self.regressors:
            slopes = dict(zip(self.regressors, map(plain, self.slopes), strict=True))
        return {
            "deterministic": "both" if len(self.terms) == 2 else "".join(self.terms) or "none",
            "exog": list(self.exog) or None,
            "fourier": self.fourier.values(),
            **self.events.values(),
            "times": self.times.values() if self.times and self.events else None,
            "mean": plain(self.mean),
            "constant": plain(self.constant),
            "trend": plain(self.trend),
            "slopes": slopes,
        }

    def missing(self) -> list[str]:
        is_open = self.events.automatic or (self.events.holidays and self.events.estimated is None)
        return ["slopes"] if is_open or (self.regressors and self.slopes is None) else []

    @property
    def terms(self) -> tuple[str, ...]:
        """The deterministic terms to estimate."""
        choice = self.deterministic or ("none" if self.differenced else "constant")
        return {"none": (), "both": ("constant", "trend")}.get(choice, (choice,))

    @property
    def regressors(self) -> tuple[str, ...]:
        """The names that have slopes."""
        return (*self.given_names, *(wave.name for wave in self.fourier.waves))

    @property
    def given_names(self) -> tuple[str, ...]:
        return (*self.exog, *self.events.names)

    def given(self, series: Series) -> Floats | None:
        """The regressors that depend on the data: its columns, and then the events at its times."""
        exog = series.exog if self.exog else None
        if exog is not None and set(self.exog) < set(series.exog_names):
            exog = exog[[series.exog_names.index(name) for name in self.exog]]
        if not self.events or not len(rows := self.events.rows(series)):
            return exog
        return rows if exog is None else np.concatenate([exog, rows])

    def without(self, name: str) -> "Regression":
        events = self.events._replace(
            outliers=tuple(outlier for outlier in self.events.outliers if outlier.name != name),
            estimated=tuple(x for x in self.events.estimated or () if x != name),
        )
        return self._replace(exog=tuple(x for x in self.exog if x != name), events=events)

    @property
    def names(self) -> list[str]:
        return [*self.terms, *self.regressors]

    @property
    def mean_function_names(self) -> list[str]:
        """For a fit whose deterministic terms are the mean of the series."""
        level = "intercept" if "trend" in self.terms else "drift" if self.differenced else "mean"
        spelled = {"constant": level, "trend": "slope"}
        return [*(spelled[term] for term in self.terms), *self.regressors]

    def describe(self, name: str, with_terms: bool = True) -> str:
        """Such as `VAR(3) with constant and trend`."""
        terms = list(self.terms) if with_terms else []
        if self.differenced:
            terms = [term.replace("constant", "drift") for term in terms]
        terms += [*self.exog, *self.events.descriptions]
        if self.fourier.seasons:
            terms.append(self.fourier.description)
        *others, last = terms or [""]
        if others:
            return f"{name} with {', '.join(others)} and {last}"
        return f"{name} with {last}" if last else name

    def regressor_values(self, exog: Floats | None, n: int) -> Floats | None:
        """(regressors, n), those of `given` and then the waves; None if there are none."""
        if not self.fourier.seasons:
            return exog
        waves = self.fourier.rows(n)
        return waves if exog is None else np.concatenate([exog, waves])

    def design(
        self, regressors: Floats | None, first: int, n: int, carried: Floats | float = 0.0
    ) -> Floats:
        """The terms and the regressors for rows first + 1..n of the data, as (count, n − first).

        `carried` is the rounding that differences of the regressors have kept from their levels.
        """
        columns = {"constant": np.ones(n - first), "trend": np.arange(first + 1.0, n + 1)}
        rows = [columns[term] for term in self.terms]
        if regressors is not None:
            rows.extend(regressors[:, regressors.shape[1] - (n - first) :])
        design = np.array(rows).reshape(len(rows), n - first)
        if regressors is not None:
            rounding = rounding_of(design)
            rounding[len(self.terms) :] += carried
            self._refuse_collinear(design, rounding)
        return design

    def _refuse_collinear(self, design: Floats, rounding: Floats) -> None:
        checked = np.where((np.abs(design).max(axis=1) > rounding)[:, None], design, 0.0)
        if "constant" in self.terms:
            # A regressor far from zero is no multiple of the constant, unless only rounding moves
            # it.
            moving = np.ptp(design, axis=1) > rounding
            checked[moving] -= design[moving].mean(axis=1, keepdims=True)
        sizes = np.sqrt((checked**2).mean(axis=1))
        blur = (rounding[sizes > 0] / sizes[sizes > 0]).max(initial=1e-9)
        names = collinear(checked, self.names, min(blur, 0.1))
        if not names:
            return
        after = " after differencing" if self.differenced else ""
        listed = ", ".join(map(repr, names))
        has_wave = any(wave.name in names for wave in self.fourier.waves)
        has_outlier = any(outlier.name in names for outlier in self.events.outliers)
        key = "outliers" if has_outlier else "exog"
        if len(names) == 1 and has_outlier:
            cause = f"{listed} leaves no trace: it is in a gap, or in rows that start the model"
            raise Redundant(cause, "take it out of outliers, or skip it with --start").among(names)
        if len(names) == 1:
            remedy = _DIFFERENCED_AWAY if has_wave and self.differenced else "take it out of exog"
            raise Redundant(f"the regressor {listed} is all zeros{after}", remedy).among(names)
        remedy = f"take one of them out of {key}, or change `deterministic`"
        if has_wave and set(names) & set(self.exog):
            remedy = "take one of them out of exog, or use fewer harmonics"
        elif has_wave:
            remedy = "use fewer harmonics, and only periods that the series is long enough to show"
        raise Redundant(f"the regressors {listed} are collinear{after}", remedy).among(names)

    def fitted(self, coefficients: Floats) -> "Regression":
        """With coefficients (count, k) of its design, in place of any that it had."""
        terms = dict(zip(self.terms, coefficients, strict=False))
        return self._replace(
            mean=None,
            constant=terms.get("constant"),
            trend=terms.get("trend"),
            slopes=coefficients[len(terms) :] if self.regressors else None,
        )

    def fitted_as_mean(self, coefficients: Floats, ar: Floats) -> "Regression":
        """The same, for a fit whose deterministic terms are the mean of W_t: a + b·t.

        A spec's trend stands inside the equation, so it is Φ(B)(a + b·t) that is written down.
        """
        part = self.fitted(coefficients)
        if part.trend is None:
            return part._replace(mean=part.constant, constant=None)
        at_one = np.eye(len(part.trend)) - ar.sum(axis=0)
        constant = np.tensordot(np.arange(1, len(ar) + 1), ar, 1) @ part.trend
        if part.constant is not None:
            constant += at_one @ part.constant
        return part._replace(constant=constant, trend=at_one @ part.trend)

    def effect(self, exog: Floats | None, k: int, n: int) -> Floats | None:
        """The regressors times their slopes, (k, n); None if there are none."""
        regressors = self.regressor_values(exog, n)
        if regressors is None or self.slopes is None:
            return None
        return np.broadcast_to(self.slopes.T @ regressors, (k, n))

    def inputs(self, exog: Floats | None, k: int, n: int) -> Floats:
        """constant + trend·t + the `effect`, (k, n)."""
        constant, trend = (per_series(x, k)[:, None] for x in (self.constant, self.trend))
        line, effect = constant + trend * np.arange(1, n + 1), self.effect(exog, k, n)
        return line if effect is None else line + effect

    def starting_later(self, rows: int) -> "Regression":
        """With the same trend and waves, for a t that starts so many rows later."""
        part, given = self, len(self.given_names)
        if self.trend is not None:
            constant = rows * self.trend + (0 if self.constant is None else self.constant)
            part = part._replace(constant=constant, deterministic="both")
        if self.slopes is not None and self.fourier.seasons:
            waves = self.fourier.slopes_starting_later(self.slopes[given:], rows)
            part = part._replace(slopes=np.concatenate([self.slopes[:given], waves]))
        return part


@dataclass(frozen=True, repr=False, kw_only=True)
class SpecWithRegression(Spec):
    regression: Regression

    @property
    def exog(self) -> tuple[str, ...]:
        return self.regression.exog

    def with_exog(self, columns: tuple[str, ...]) -> Self:
        return replace(self, regression=self.regression._replace(exog=columns, slopes=None))

    @property
    def events(self) -> Events:
        return self.regression.events

    @property
    def times(self) -> Times | None:
        return self.regression.times

    def with_events(self, events: Events) -> Self:
        part = self.regression._replace(events=events._replace(estimated=None), slopes=None)
        return replace(self, regression=part)

    @property
    def counts_rows(self) -> bool:
        return self.regression.trend is not None or bool(self.regression.fourier.seasons)

    def starting_later(self, rows: int) -> Self:
        return replace(self, regression=self.regression.starting_later(rows))

    @property
    def description(self) -> str:
        return self.regression.describe(self.name)

    @property
    def periods(self) -> tuple[int, ...]:
        """Those of its Fourier terms, to the nearest row."""
        return tuple(sorted({round(season.period) for season in self.regression.fourier.seasons}))

    def regressor_values(self, series: Series) -> Floats | None:
        part = self.regression
        return part.regressor_values(part.given(series), series.values.shape[1])

    @property
    def has_constant(self) -> bool:
        return "constant" in self.regression.terms

    @property
    def notes(self) -> tuple[str, ...]:
        return self.regression.fourier.notes

    @property
    def has_trend(self) -> bool:
        return "trend" in self.regression.terms

    def harmonics(self, period: float) -> int:
        return self.regression.fourier.harmonics(period)

    def structure(self) -> Document:
        keys, document = self.keys(self.model), self.document()
        own = ("model", *keys[: keys.index("exog")], "fourier")
        return {key: document[key] for key in own if key in document}

    def restructured(self, **keys: object) -> "SpecWithRegression":
        """With these keys of its structure changed."""
        return self.recast(self.structure() | keys)

    def recast(self, structure: Document) -> "SpecWithRegression":
        """Its regressors, in a model of any family that takes some."""
        own = self.regression
        other = parse_spec({"fourier": own.fourier.values()} | structure)
        assert isinstance(other, SpecWithRegression)
        return other.with_exog(own.exog).with_events(own.events)

    def with_term(self, term: str) -> Sequence[Model]:
        own = self.regression
        is_too_steep = term == "trend" and own.differenced  # it would be quadratic
        if term in own.terms or is_too_steep or "deterministic" not in self.keys(self.model):
            return ()
        terms = "both" if own.terms or term == "trend" else term
        return [replace(self, regression=own._replace(deterministic=terms))]

    def with_fourier(self, harmonics: Mapping[float, int]) -> Sequence[Model]:
        own = self.regression
        fourier = own.fourier.replaced(harmonics)
        return [replace(self, regression=own._replace(fourier=fourier, slopes=None))]

    def with_chosen_orders(self, series: Series, period: int) -> Sequence[Model]:
        """A trend is kept, beside models that may take it by a difference."""
        trend = {"deterministic": "both"} if self.has_trend else {}
        if len(series.values) > 1:
            # Series in levels may be cointegrated.
            restricted = {"deterministic": "restricted-trend"} if trend else {}
            in_levels = [] if series.differences else [{"model": "vecm", **restricted}]
            return list(map(self.recast, [{"model": "var", "p": "aic", **trend}, *in_levels]))
        period = 1 if self.harmonics(period) else period
        orders = {"p": "auto", "q": "auto"}
        seasons: list[Document] = [{"period": period, **orders}] if period > 1 else []
        if period == 1 or period > _COSTLY_PERIOD:
            seasons = [{"period": 1}, *[{"period": period, "p": 1, "q": 1}] * (period > 1)]
        structures = [
            orders | {"d": "auto", "seasonal": own | ({"d": "auto"} if own["period"] > 1 else {})}
            for own in seasons
        ]
        structures += [orders | trend | {"seasonal": own} for own in seasons if trend]
        return list(map(self.recast, structures))

    def with_garch(self, **mean: object) -> list["SpecWithRegression"]:
        """Its regression and this ARMA part, with each of the usual variance equations."""
        mean["deterministic"] = self.regression.values()["deterministic"]
        kinds = ("garch", "gjr")
        return [self.recast({"model": "garch", "variance": kind} | mean) for kind in kinds]


def plain(values: Floats | None) -> Any:
    """As a document holds it: a lone number for one series."""
    return None if values is None else values.item() if values.size == 1 else values.tolist()


def per_series(values: Floats | None, k: int) -> Floats:
    return np.zeros(k) if values is None else np.broadcast_to(values, k)


def rounding_of(rows: Floats) -> Floats:
    """How far rounding alone may move the values of each row."""
    return 4 * np.spacing(np.abs(rows).max(axis=1))


def _read_slopes(fields: Fields, names: tuple[str, ...]) -> Floats | None:
    written = fields.raw("slopes")
    if written is None:
        return None
    if not isinstance(written, Mapping) or set(map(str, written)) != set(names):
        listed = ", ".join(names[:8]) + (", ..." if len(names) > 8 else "")
        rule = "must map each column of exog, each event and each Fourier term to its coefficient"
        raise fields.fail("slopes", f"{rule} ({listed or 'the model has none'})")
    by_name = {str(name): value for name, value in written.items()}
    rows = [Fields({"slopes": by_name[x]}, sizes=fields.sizes).vector("slopes") for x in names]
    if len(sizes := {0 if row is None else len(row) for row in rows}) > 1 or 0 in sizes:
        raise fields.fail("slopes", "must give every regressor one number for each series")
    return np.array(rows) if rows else None
