"""The keys, shorthands and name of `structural`."""

from dataclasses import dataclass, replace
from typing import NamedTuple, Self

from portes_cli import limits
from portes_cli.messages import Message
from portes_cli.models.base import ErrorModel
from portes_cli.models.common.regression import REGRESSOR_KEYS, Regression, SpecWithRegression
from portes_cli.models.common.seasons import unused_period
from portes_cli.series import Series
from portes_cli.spec.fields import Document, Fields
from portes_cli.spec.shorthand import read_call

_LEVELS = ("local", "trend")


class Initial(NamedTuple):
    """The state at row 1."""

    level: float = 0.0
    slope: float = 0.0
    seasonal: tuple[float, ...] = ()  # the effects expected in rows 1..period


@dataclass(frozen=True, repr=False, kw_only=True)
class StructuralSpec(SpecWithRegression):
    level: str
    period: int
    period_is_given: bool
    variances: tuple[float, ...] | None = None  # in the order of `components`
    initial: Initial | None = None
    takes_gaps = True

    @classmethod
    def keys(cls, model: str) -> tuple[str, ...]:
        return ("level", "period", *REGRESSOR_KEYS, "variances", "initial", "slopes")

    @classmethod
    def read(cls, model: str, fields: Fields) -> Self:
        spec = cls(
            model=model,
            level=fields.choice("level", _LEVELS),
            period=fields.count("period", 1, least=1, most=limits.MAX_PERIOD),
            period_is_given="period" in fields,
            regression=Regression.read(fields)._replace(deterministic="none", differenced=True),
        )
        return replace(
            spec, variances=spec._read_variances(fields), initial=spec._read_initial(fields)
        )

    def _part(self, fields: Fields, key: str, names: tuple[str, ...]) -> Fields:
        part = fields.nested(key, ("irregular", *Initial._fields))
        for name, need in (("slope", "`level: trend`"), ("seasonal", "a `period`")):
            if name in part and name not in names:
                raise part.fail(name, f"needs {need} beside {key}")
        part.allow(names, key)
        return part

    def _read_variances(self, fields: Fields) -> tuple[float, ...] | None:
        if "variances" not in fields:
            return None
        part, variances = self._part(fields, "variances", self.components), []
        for name in self.components:
            if (variance := part.number(name)) is None or variance < 0:
                raise part.fail(name, "must be a number of at least 0")
            variances.append(variance)
        return tuple(variances)

    def _read_initial(self, fields: Fields) -> Initial | None:
        if "initial" not in fields:
            return None
        part = self._part(fields, "initial", self.components[1:])
        seasonal = part.numbers("seasonal")
        if seasonal is not None and len(seasonal) != self.period:
            raise part.fail("seasonal", f"must hold {self.period} numbers, one for each season")
        return Initial(part.number("level") or 0.0, part.number("slope") or 0.0, seasonal or ())

    @classmethod
    def expand(cls, shorthand: str) -> Document | None:
        name, arguments, seasonal, period = read_call(shorthand)
        if name != "structural" or seasonal or len(arguments) > 1:
            return None
        return {"model": name, "level": arguments[0] if arguments else None, "period": period}

    def values(self) -> Document:
        variances = initial = None
        if self.variances is not None:
            variances = dict(zip(self.components, self.variances, strict=True))
        if self.initial is not None:
            state = self.initial._asdict() | {"seasonal": list(self.initial.seasonal) or None}
            initial = {name: state[name] for name in self.components[1:]}
        own = {"level": self.level, "period": self.period}
        return self.regression.values() | own | {"variances": variances, "initial": initial}

    @property
    def has_slope(self) -> bool:
        return self.level == "trend"

    @property
    def components(self) -> tuple[str, ...]:
        """Those that have a variance."""
        slope = ("slope",) if self.has_slope else ()
        return ("irregular", "level", *slope, *(("seasonal",) if self.period > 1 else ()))

    @property
    def name(self) -> str:
        return f"structural({self.level})" + (f"[{self.period}]" if self.period > 1 else "")

    @property
    def periods(self) -> tuple[int, ...]:
        return tuple(sorted({self.period, *super().periods} - {1}))

    @property
    def _season_is_open(self) -> bool:
        return not (self.period_is_given or self.regression.fourier.seasons)

    def error_model(self, series: Series) -> ErrorModel:
        return ErrorModel.smoothing(self.period, series)

    def with_period(self, period: int) -> Self:
        if not self._season_is_open:
            return self
        return replace(self, period=period, period_is_given=True, variances=None, initial=None)

    def warnings_for(self, series: Series) -> list[Message]:
        shorthand = "structural(trend)" if self.has_slope else "structural"
        return unused_period(shorthand, series) if self._season_is_open else []

    def missing_coefficients(self) -> list[str]:
        return (["variances"] if self.variances is None else []) + self.regression.missing()
