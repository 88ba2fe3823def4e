"""`fit`: estimate a model."""

from collections.abc import Sequence
from functools import partial
from typing import Any, Literal, overload

from portes_cli.api.inputs import load_model, load_series, unpack_fitted
from portes_cli.engine.fitting import fit_series
from portes_cli.engine.pools import Progress, open_pool
from portes_cli.errors import UsageError
from portes_cli.results.base import Results
from portes_cli.results.fit import FitResult


@overload
def fit(
    data: Any, model: Any = None, *, each: Literal[True], **options: Any
) -> Results[FitResult]: ...
@overload
def fit(
    data: Any, model: Any = None, *, by: str | Sequence[str], **options: Any
) -> Results[FitResult]: ...
@overload
def fit(data: Any, model: Any = None, **options: Any) -> FitResult: ...
def fit(
    data: Any,
    model: Any = None,
    *,
    exog: str | Sequence[str] | None = None,
    ncores: int = 1,
    scheduler: str | None = None,
    progress: Progress | None = None,
    **reading: Any,
) -> FitResult | Results[FitResult]:
    """Fit a model. `data`, `model`, `reading` and the errors are as for `portest`."""
    data, model = unpack_fitted(data, model, reading)
    loaded = load_model(model, exog)
    if loaded is None:
        raise UsageError("there is no model to fit; add one, such as --model auto")
    with open_pool(ncores, scheduler, progress) as pool:
        inputs = load_series(data, loaded, **reading)
        results = list(pool.map(partial(fit_series, loaded), inputs.series, "series"))
    return inputs.deliver(results)
