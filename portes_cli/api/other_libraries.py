"""Recognises the objects of statsmodels and arch, without importing either."""

from typing import Any

import numpy as np

from portes_cli.errors import UsageError


def _library_of(value: object) -> str | None:
    """A user's subclass belongs to the library of its base."""
    packages = {kind.__module__.partition(".")[0] for kind in type(value).__mro__}
    return next((name for name in ("statsmodels", "arch") if name in packages), None)


def unpack_fitted(
    data: Any, model: object, reading: dict[str, Any], fixed: bool = False
) -> tuple[object, object, dict[str, Any]]:
    """The data, the model and the reading keywords, which a fitted result all supplies.

    A model that is given beside it takes the place of its own. Only `fixed` keeps its estimates.
    """
    library = _library_of(model)
    # A user's own model may derive from one of these libraries, and has no estimates yet.
    if library and (hasattr(model, "params") or type(model).__module__.startswith(library)):
        raise UsageError(
            f"pass a fitted {library} result as the data: it holds the series and the model",
            "for other rows, store `portes_cli.fit(result, fixed=True)` and pass that as the model",
        )
    if (library := _library_of(data)) is None:
        return data, model, reading
    # A VECM's estimates have names of their own.
    if not (hasattr(data, "params") or hasattr(data, "sigma_u")) or not hasattr(data, "model"):
        raise UsageError(f"this {type(data).__name__} is not fitted", "pass what its fit() returns")
    if library == "arch":
        from portes_cli.api.arch_results import unpack
    else:
        from portes_cli.api.statsmodels_results import unpack
    unpacked = unpack(data)
    if fixed and model is None:
        from portes_cli.api.given_estimates import with_estimates

        unpacked = with_estimates(unpacked, data)
    columns, responses, own_model, index, errors = unpacked
    if model is None:
        model = own_model
        reading = reading if errors is None else reading | {"given_errors": errors}
    if reading.get("missing", "error") == "error" and np.isnan(columns[responses[0]]).any():
        # The other library has fitted around them.
        reading = reading | {"missing": "keep"}
    # A response called `year` is still the response, and no regressor may reorder the rows.
    time = "none"
    if _is_in_time_order(index, len(columns[responses[0]])):
        time = str(index.name or "time")
        while time in (*columns, "none"):
            time += "_"
        columns = columns | {time: index}
    return columns, model, reading | {"columns": responses, "time": time}


def _is_in_time_order(index: Any, n: int) -> bool:
    """Whether these are dates that would leave the rows as the other library took them."""
    are_dates = type(index).__name__ in ("DatetimeIndex", "PeriodIndex")
    return are_dates and len(index) == n and index.is_monotonic_increasing and index.is_unique
