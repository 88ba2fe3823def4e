"""The registry of model families. A family's module is imported when it is first used."""

import re
from collections.abc import Callable
from importlib import import_module
from typing import Any, NamedTuple

from portes_cli.models.base import Spec


class Family(NamedTuple):
    names: tuple[str, ...]  # the values of a spec's `model` key
    home: str  # module:class of its `Spec`
    shorthands: tuple[str, ...] = ()  # an example of each, for the help

    def spec_class(self) -> type[Spec]:
        return _imported(self.home)

    def claims(self, shorthand: str) -> bool:
        return _leading_word(shorthand) in map(_leading_word, self.shorthands)


# The first is the family of a spec that names none.
FAMILIES = [
    Family(
        ("arima", "varima", "varma"),
        ".arima:ArimaFamily",
        (
            *("ma(1)", "arma(1,1)", "arima(0,1,1)(0,1,1)[12]", "sarima(1,0,0)(0,1,1)[4]"),
            *("auto", "auto[12]", "varma(1,1)"),
        ),
    ),
    Family(
        ("ar", "var", "regression"),
        ".autoregression:AutoregressionFamily",
        ("ar(2)", "var(3)", "regression"),
    ),
    Family(("arfima",), ".arfima:ArfimaFamily", ("arfima(0,0)",)),
    Family(
        ("garch",),
        ".garch:GarchFamily",
        ("arch(1)", "garch(1,1)", "ar(3)+garch(1,1)", "garch(1,1,t)", "gjr(1,1)", "egarch(1,1,t)"),
    ),
    Family(("ets",), ".ets:EtsFamily", ("ets", "ets[12]", "ets(M,Ad,M)[12]")),
    Family(("tar",), ".tar:TarFamily", ("tar(2,2)",)),
    Family(
        ("structural",),
        ".structural:StructuralFamily",
        ("structural", "structural[12]", "structural(trend)[12]"),
    ),
    Family(("glm",), ".glm:GlmFamily"),
    Family(("vecm",), ".vecm:VecmFamily", ("vecm", "vecm(2,1)")),
]


def _imported(home: str) -> Any:
    module, _, name = home.partition(":")
    return getattr(import_module(module, __name__), name)


def deferred(home: str) -> Callable[..., Any]:
    """A method that calls module:name, so that reading a spec imports no fit or process."""
    return lambda *arguments, **keywords: _imported(home)(*arguments, **keywords)


def _leading_word(shorthand: str) -> str:
    """Of the last term: ar(3)+garch(1,1) belongs to the family of garch."""
    return re.split(r"[(\[]", shorthand.rpartition("+")[2])[0]


def register(family: Family) -> None:
    """Add a family that lives outside this package."""
    if taken := set(family.names) & set(families_by_name()):
        raise ValueError(f"a family is already called {taken.pop()!r}")
    FAMILIES.append(family)


def families_by_name() -> dict[str, Family]:
    return {name: family for family in FAMILIES for name in family.names}


def shorthand_examples() -> list[str]:
    return [example for family in FAMILIES for example in family.shorthands]
