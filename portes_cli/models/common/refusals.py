"""The errors that any family's fit may end in."""

from portes_cli import limits
from portes_cli.errors import DataError, FitError
from portes_cli.series import Series


def require_observations(series: Series, model_name: str, needed: int) -> None:
    if (n := series.values.shape[1]) < needed:
        raise DataError(
            f"too few observations: {model_name} needs at least {needed}, and there are {n}",
            "lower the orders or use a longer series",
            "too-short",
        )


def require_searchable(coefficients: int) -> None:
    what = "the number of coefficients"
    limits.within(coefficients, limits.MAX_SEARCHED, what, "use fewer", DataError)


def require_memory(values: int, what: str, remedy: str) -> None:
    limits.within(values, limits.MAX_DESIGN_VALUES, what, remedy, DataError)


def no_convergence(model_name: str, remedy: str = "try lower orders or a --transform") -> FitError:
    return FitError(f"the fit of {model_name} did not converge", remedy)
