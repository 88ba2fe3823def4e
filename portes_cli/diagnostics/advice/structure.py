"""A model's structure as a document that a repair can change, and as text for `--model`."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from portes_cli.diagnostics.case import Case
from portes_cli.diagnostics.invocation import inline_yaml
from portes_cli.errors import PortesError
from portes_cli.models.base import Model
from portes_cli.models.events.terms import Events
from portes_cli.models.loading import load_spec

LONGEST_AR = 12
# The keys of a document but for the estimates, and for what --exog and the flags of events carry.
_STRUCTURE = (
    *("model", "p", "d", "q", "seasonal", "subset", "response_lags", "method", "arch", "garch"),
    *("variance", "errors", "family", "link", "deterministic", "fourier", "period"),
)
_DEFAULTS = {"method": "ols", "variance": "garch", "errors": "normal"}
_AUTO = dict.fromkeys("pdq", "auto")
_DETERMINISTIC_WITH_CONSTANT = {"none": "constant", "trend": "both"}


class Structure(NamedTuple):
    keys: Mapping[str, Any]

    @classmethod
    def of(cls, model: Model | None) -> "Structure":
        document = model.document() if model else {}
        keys = {key: document[key] for key in _STRUCTURE if key in document}
        if "seasonal" in keys:
            keys["seasonal"] = {k: v for k, v in keys["seasonal"].items() if k in _STRUCTURE}
        return cls({key: value for key, value in keys.items() if value != _DEFAULTS.get(key)})

    def changed(self, **keys: object) -> "Structure":
        return Structure({k: v for k, v in {**self.keys, **keys}.items() if v is not None})

    @property
    def family(self) -> str | None:
        return self.keys.get("model")

    @property
    def p(self) -> int:
        """The longest ordinary autoregressive lag."""
        lags = self.keys.get("subset") or self.keys.get("response_lags") or [self.keys.get("p")]
        return max(lag if isinstance(lag, int) else 0 for lag in lags)

    @property
    def season(self) -> dict[str, Any]:
        return {"p": 0, "d": 0, "q": 0, "period": 1} | self.keys.get("seasonal", {})

    @property
    def terms(self) -> int:
        """The ARMA coefficients, of a model whose orders are known."""
        return self.p + self.keys.get("q", 0) + self.season["p"] + self.season["q"]

    @property
    def is_differenced(self) -> bool:
        orders = (self.keys.get("d", 0), self.season["d"])
        return any(any(d) if isinstance(d, list) else d for d in orders)

    @property
    def has_drift(self) -> bool:
        return self.is_differenced and self.keys.get("deterministic") != "none"

    def harmonics(self, period: float) -> int:
        return max((term["harmonics"] for term in self._fourier_near(period)), default=0)

    def _fourier_near(self, period: float) -> list[dict[str, Any]]:
        return [term for term in self.keys.get("fourier", ()) if abs(term["period"] - period) < 1]

    def with_fourier(self, period: float, harmonics: int) -> "Structure":
        replaced = self._fourier_near(period)
        kept = [term for term in self.keys.get("fourier", ()) if term not in replaced]
        return self.changed(fourier=[*kept, {"period": period, "harmonics": harmonics}])

    def with_constant(self) -> "Structure | None":
        terms = _DETERMINISTIC_WITH_CONSTANT.get(self.keys.get("deterministic", ""))
        return self.changed(deterministic=terms) if terms else None

    def with_lags(self, p: int) -> "Structure":
        family = "ar" if self.family == "regression" else self.family
        return self.changed(model=family, p=p, subset=None, response_lags=None)

    def automatic(self, period: int) -> "Structure":
        """An ARIMA whose orders are chosen, with the Fourier terms of this model."""
        seasonal = (_AUTO if period > 1 else {}) | {"period": period}
        keys = {"model": "arima", **_AUTO, "seasonal": seasonal}
        return Structure(keys).changed(fourier=self.keys.get("fourier"))

    def with_garch(self, has_heavy_tails: bool) -> "Structure":
        """The ARMA part of this model, with GARCH(1,1) errors."""
        keys = {"model": "garch", "p": self.p, "q": self.keys.get("q", 0), "arch": 1, "garch": 1}
        errors = "t" if has_heavy_tails else None
        return Structure(keys).changed(errors=errors, fourier=self.keys.get("fourier"))

    def text(self, has_periods: bool = True) -> str:
        """Where the series has a period, a search with no season must say so."""
        return self._shorthand(has_periods) or inline_yaml(self.keys)

    def _shorthand(self, has_periods: bool) -> str | None:
        keys, season = self.keys, self.season
        usual = "none" if self.is_differenced else "constant"
        if keys.get("deterministic", usual) != usual or {"fourier", "subset", "method"} & {*keys}:
            return None
        p, d, q = (keys.get(key, 0) for key in "pdq")
        if self.family == "arima" and p == "auto":
            return f"auto[{season['period']}]" if has_periods or season["period"] > 1 else "auto"
        if self.family == "arima" and isinstance(d, int) and isinstance(season["d"], int):
            seasonal = "({p},{d},{q})[{period}]".format(**season) if season["period"] > 1 else ""
            return f"arima({p},{d},{q}){seasonal}"
        if self.family in ("ar", "var") and isinstance(p, int):
            return f"{self.family}({p})"
        if self.family == "garch":
            mean = f"arma({p},{q})+" if q else f"ar({p})+" if p else ""
            tails = ",t" if keys.get("errors") == "t" else ""
            return f"{mean}{keys.get('variance', 'garch')}({keys['arch']},{keys['garch']}{tails})"
        return None


class Repair(NamedTuple):
    change: str  # such as "a seasonal model"
    model: Structure | None = None  # None keeps the model
    transform: str | None = None
    also_for: tuple[str, ...] = ()  # the checks that it mends on the way
    events: Events = Events()  # to add to those that the model has


LOGARITHM = Repair("a logarithm", transform="log", also_for=("variance", "normality"))


def events_after(case: Case, repair: Repair) -> Events:
    """Those that were asked for, `auto` included, and the repair's."""
    return (case.plan.model.events if case.plan.model else Events()).plus(repair.events)


def is_new(case: Case, repair: Repair) -> bool:
    """Whether the repair changes anything, and gives a model that can take this series."""
    if repair.model is None:
        return True
    exog = list(case.series.exog_names) or None
    try:
        model = case.plan.with_season(load_spec(repair.model.text(), exog=exog), case.series)
        model = model.with_events(events_after(case, repair))
        model.check_width(len(case.residuals))
    except PortesError:
        return False
    if not model.takes_gaps and case.has_gaps:
        return False
    current = case.plan.model_for(case.series)
    return current is None or bool(repair.events) or Structure.of(model) != Structure.of(current)
