"""`fit`: estimate a model."""

from functools import partial
from typing import Any, Literal, Unpack, overload

from portes_cli import defaults
from portes_cli.api.inputs import event_keywords, load_model, load_series, reading_keywords
from portes_cli.api.keeping import keeping_options
from portes_cli.api.keywords import FitKeywords, Holidays, Marks, Names, Paths, Steps, Time
from portes_cli.api.other_libraries import unpack_fitted
from portes_cli.engine.fitting import fit_series
from portes_cli.engine.pools import Progress, open_pool
from portes_cli.errors import UsageError
from portes_cli.results.base import Results
from portes_cli.results.fit import FitResult


@overload
def fit(
    data: Paths,
    model: Any = ...,
    *,
    each: bool = ...,
    by: Names | None = ...,
    **keywords: Unpack[FitKeywords],
) -> Results[FitResult]: ...
@overload
def fit(
    data: Any,
    model: Any = ...,
    *,
    each: Literal[True],
    by: Names | None = ...,
    **keywords: Unpack[FitKeywords],
) -> Results[FitResult]: ...
@overload
def fit(
    data: Any, model: Any = ..., *, each: bool = ..., by: Names, **keywords: Unpack[FitKeywords]
) -> Results[FitResult]: ...
@overload
def fit(
    data: Any,
    model: Any = ...,
    *,
    each: Literal[False] = ...,
    by: None = ...,
    **keywords: Unpack[FitKeywords],
) -> FitResult: ...
@overload
def fit(
    data: Any,
    model: Any = ...,
    *,
    each: bool = ...,
    by: Names | None = ...,
    **keywords: Unpack[FitKeywords],
) -> FitResult | Results[FitResult]: ...
def fit(
    data: Any,
    model: Any = None,
    *,
    exog: Names | None = None,
    exog_transform: Steps | None = None,
    outliers: Steps | None = None,
    calendar: Steps | None = None,
    holidays: Holidays | None = None,
    holdout: int | None = None,
    fixed: bool = False,
    columns: Names | None = None,
    each: bool = False,
    by: Names | None = None,
    transform: Steps | None = None,
    time: str | None = None,
    missing: str = defaults.MISSING,
    delimiter: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    header: bool | None = None,
    skip_rows: int | None = None,
    day_first: bool | None = None,
    layout: str | None = None,
    table: str | int | None = None,
    forecast: Names | None = None,
    time_format: str | None = None,
    na: Marks | None = None,
    start: Time | None = None,
    end: Time | None = None,
    duplicates: str = defaults.DUPLICATES,
    ncores: int = defaults.NCORES,
    scheduler: str | None = None,
    progress: Progress | None = None,
) -> FitResult | Results[FitResult]:
    """Estimate a model.

    Parameters
    ----------
    data, model, exog, exog_transform, outliers, calendar, holidays
        The series and the model, as for `portest`. The model is needed, unless the data is a fitted
        one.
    holdout, fixed
        As for `portest`. With `holdout`, the result is that of the earlier rows, and has a
        `holdout_rmse`.
    start, end
        The span to take, as for `portest`.
    columns, each, by, transform, time, missing, layout, table, forecast, time_format, na
        Which series to take from the data, as for `portest`.
    delimiter, decimal, encoding, header, skip_rows, day_first, duplicates
        How to read a file, as for `portest`.
    ncores, scheduler, progress
        Where to run, as for `portest`.

    Returns
    -------
    FitResult or Results
        `Results` for many series. A `FitResult` serves as the spec of `simulate` and `invertq`.

    Raises
    ------
    DataError
        If a lone series cannot be read or fitted.
    UsageError
        If an option or the spec breaks a rule.

    Examples
    --------
    >>> from portes_cli import fit, simulate
    >>> fitted = fit(simulate(ar=[0.5], n=5000, seed=1), "ar(bic)")
    >>> fitted.description
    'AR(1) with constant'
    >>> round(fitted.estimates[0].estimate, 1)
    0.5
    """
    events = event_keywords(locals())
    data, model, reading = unpack_fitted(data, model, reading_keywords(locals()), fixed)
    loaded = load_model(model, exog, **events)
    if loaded is None:
        raise UsageError("there is no model to fit", "add one, such as --model auto")
    keeping = keeping_options(loaded, holdout, fixed)
    with open_pool(ncores, scheduler, progress) as pool:
        inputs = load_series(data, loaded, **keeping, **reading)
        work = partial(fit_series, inputs.model or loaded, **keeping)
        results = list(pool.map(work, inputs.series, "series"))
    return inputs.deliver(results)
