"""Portmanteau tests for time series: is it, or what a model leaves of it, white noise?

>>> import portes_cli
>>> series = portes_cli.simulate({"ar": [0.5]}, n=200, seed=1)
>>> portes_cli.portest(series).reject
True
>>> portes_cli.portest(series, model="ar(1)").reject
False

The names are imported on first use, so that the command starts quickly.
"""

from typing import TYPE_CHECKING

from portes_cli.version import VERSION

__version__ = VERSION
__all__ = [
    "CheckResult",
    "DataError",
    "FitError",
    "FitResult",
    "PortesError",
    "PortestResult",
    "Results",
    "RootsResult",
    "SimulationResult",
    "StableResult",
    "UsageError",
    "check",
    "fit",
    "fitstable",
    "invertq",
    "portest",
    "simulate",
]

if TYPE_CHECKING:
    from portes_cli.api.check import check
    from portes_cli.api.fit import fit
    from portes_cli.api.fitstable import fitstable
    from portes_cli.api.invertq import invertq
    from portes_cli.api.portest import portest
    from portes_cli.api.simulate import simulate
    from portes_cli.errors import DataError, FitError, PortesError, UsageError
    from portes_cli.results.base import Results
    from portes_cli.results.check import CheckResult
    from portes_cli.results.fit import FitResult
    from portes_cli.results.portest import PortestResult
    from portes_cli.results.roots import RootsResult
    from portes_cli.results.simulation import SimulationResult
    from portes_cli.results.stable import StableResult
else:

    def __getattr__(name: str) -> object:
        from importlib import import_module

        from portes_cli.messages import register_with_yaml

        if name not in __all__:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        register_with_yaml()
        if name.islower():
            home = f"api.{name}"
        elif name.endswith("Error"):
            home = "errors"
        else:
            home = "results." + (
                "base" if name == "Results" else name.removesuffix("Result").lower()
            )
        return getattr(import_module(f"{__name__}.{home}"), name)

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
