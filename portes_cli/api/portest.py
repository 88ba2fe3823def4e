"""`portest`: is a series, or what a model leaves of it, white noise?"""

from dataclasses import replace
from typing import Any, Literal, Unpack, overload

from portes_cli import defaults, limits
from portes_cli.api.arguments import choice, lag_list, whole
from portes_cli.api.inputs import event_keywords, load_model, load_series, reading_keywords
from portes_cli.api.keeping import keeping_options
from portes_cli.api.keywords import (
    Holidays,
    Lags,
    Marks,
    Names,
    Paths,
    PortestKeywords,
    Steps,
    Tests,
    Time,
)
from portes_cli.api.other_libraries import unpack_fitted
from portes_cli.api.planning import (
    METHODS,
    innovations_named,
    option_warnings,
    replicate_options,
    statistics_named,
)
from portes_cli.diagnostics.portest import resolution_warning, test_all
from portes_cli.engine.plan import Plan
from portes_cli.engine.pools import Progress, open_pool
from portes_cli.results.base import Results
from portes_cli.results.portest import PortestResult


@overload
def portest(
    data: Paths,
    model: Any = ...,
    *,
    each: bool = ...,
    by: Names | None = ...,
    **keywords: Unpack[PortestKeywords],
) -> Results[PortestResult]: ...
@overload
def portest(
    data: Any,
    model: Any = ...,
    *,
    each: Literal[True],
    by: Names | None = ...,
    **keywords: Unpack[PortestKeywords],
) -> Results[PortestResult]: ...
@overload
def portest(
    data: Any, model: Any = ..., *, each: bool = ..., by: Names, **keywords: Unpack[PortestKeywords]
) -> Results[PortestResult]: ...
@overload
def portest(
    data: Any,
    model: Any = ...,
    *,
    each: Literal[False] = ...,
    by: None = ...,
    **keywords: Unpack[PortestKeywords],
) -> PortestResult: ...
@overload
def portest(
    data: Any,
    model: Any = ...,
    *,
    each: bool = ...,
    by: Names | None = ...,
    **keywords: Unpack[PortestKeywords],
) -> PortestResult | Results[PortestResult]: ...
def portest(
    data: Any,
    model: Any = None,
    *,
    test: Tests | None = None,
    lags: Lags | None = None,
    method: str = defaults.METHOD,
    order: int | None = None,
    season: int = defaults.SEASON,
    squared: bool = False,
    innov: str | None = None,
    dft: float | None = None,
    nrep: int = defaults.NREP,
    early_stop: bool = False,
    seed: int = defaults.SEED,
    alpha: float = defaults.ALPHA,
    acf: bool = False,
    diagnostics: bool = False,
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
) -> PortestResult | Results[PortestResult]:
    """Test whether a series, or what a model leaves of it, is white noise.

    Parameters
    ----------
    data : array, mapping, data frame, path, list of paths, or fitted model
        An array is (n,) or (n, k). Frames may be pandas, Polars or Arrow. A fitted statsmodels
        result gives both the data and the model.
    model : str, path, mapping, FitResult or class, optional
        A shorthand such as ``"arma(1,1)"``, a spec, or a model of your own. It is fitted to the
        data and to every replicate. With none, the data is tested as it is.
    test : str, callable, or a list of them, optional
        The statistics, or ``"all"``. The default is ``"mahdi-mcleod"``.
    lags : int, str or list, optional
        Such as ``[5, 10]`` or ``"5:30:5"``. The default is 5, 10, ..., 30, cut to the length.
    method : {"monte-carlo", "asymptotic"}
        Where the p-values come from.
    order : int, optional
        The ARMA coefficients behind the residuals, for the degrees of freedom. The default is the
        model's.
    season : int
        Test only the lags that are multiples of this.
    squared : bool
        Test the squares, for conditional heteroskedasticity (ARCH effects).
    innov : {"gaussian", "t", "stable", "bootstrap", "wild"}, optional
        The distribution of the replicates' innovations. The default is ``"gaussian"``, or ``"t"``
        for a model with t errors. Use the wild bootstrap under heteroskedasticity.
    dft : float, optional
        The degrees of freedom for ``innov="t"``.
    nrep, seed : int
        The number of replicates, and their seed.
    early_stop : bool
        Stop drawing replicates once the test is clearly not significant. The result's `nrep` counts
        those that were used.
    alpha : float
        The level of the verdict.
    acf, diagnostics : bool
        Both fill the `diagnostics` of a lone series. `acf` also shows them under its table.
    exog : str or list, optional
        The columns that are the model's exogenous regressors.
    outliers : str or list, optional
        Such as ``"ao:2020-04"``, ``"ls:1983-02"``, ``"tc:2001-10"`` or ``"auto"``. With no model,
        these and the next two make a regression on a constant.
    calendar : str or list, optional
        Of trading-day, working-day, leap-year, easter:8, day-of-week, month-start, month-end, auto.
    holidays : str, path or list, optional
        A country such as ``"US"`` or ``"DE-BY"``, a date such as ``"12-25"``, or a file of dates.
    holdout : int, optional
        Choose and estimate on all but so many last rows, and test the one-step errors of those.
    fixed : bool
        Estimate nothing: take the model's coefficients, and unless `transform` is given the
        transforms of its fit.
    exog_transform : str or list, optional
        As `transform`, for those columns.
    columns : str, int or list, optional
        Names or positions from 1. The default is every column of numbers that has no other role.
    each : bool
        Take each column as a series of its own.
    by : str or list, optional
        The key columns of data in long format.
    transform : str or list, optional
        Steps applied in order, such as ``"log,diff"``: log, sqrt, boxcox:λ, diff, diff:s and abs.
    time : str, optional
        The time column, or ``"none"``, where detection is wrong.
    missing : {"error", "keep", "drop", "interpolate", "zero"}
        What to do with gaps inside a series. ``"keep"`` works with no model, arima, ets and
        structural. ``"zero"`` also fills the periods that have no row.
    delimiter, decimal, encoding, header, skip_rows, day_first : optional
        Overrides for what is detected in a text file.
    layout : {"columns", "rows", "grid"}, optional
        A series a column, a series a row, or one series read across and then down. The default is
        what the header proves, or else columns.
    table : str or int, optional
        A workbook's sheet, or one of several tables in a file. The default is the longest.
        ``"all"`` joins them in time.
    forecast : str, int or list, optional
        Columns of forecasts. Each gives a series of errors: the tested column less this one.
    time_format : str, optional
        How the times are spelled, as for `strptime`.
    start, end : str, number or date, optional
        Take only this span, ends included. With no times, they are row numbers.
    na : str, number or list, optional
        Further marks of a missing value, such as ``-99.99`` or ``"***"``.
    duplicates : {"error", "first", "last", "mean", "sum"}
        What to do with rows that share a time. By default only exact copies are dropped.
    ncores : int
        The cores to use, or -1 for all. No result depends on it.
    scheduler : str, optional
        The address of a Dask cluster to use instead.
    progress : callable, optional
        Called with what is being counted, the pieces done, and the pieces in all.

    Returns
    -------
    PortestResult or Results
        `Results` for many series: with `each`, with `by`, or from two or more paths. A series that
        fails among many has its `error` set.

    Raises
    ------
    DataError
        If a lone series cannot be read, fitted or tested.
    UsageError
        If an option or the spec breaks a rule.

    Examples
    --------
    >>> from portes_cli import portest, simulate
    >>> series = simulate(ar=[0.5], n=200, seed=1)
    >>> portest(series).reject
    True
    >>> result = portest(series, "ar(1)", lags=[5, 10])
    >>> result.reject, [row.lag for row in result.rows]
    (False, [5, 10])
    """
    events = event_keywords(locals())
    data, model, reading = unpack_fitted(data, model, reading_keywords(locals()), fixed)
    monte_carlo = choice("--method", method, METHODS) == "monte-carlo"
    loaded = load_model(model, exog, **events)
    innov, dft = innovations_named(innov, dft, loaded)
    keeping = keeping_options(loaded, holdout, fixed)
    statistics, optional = statistics_named(test, monte_carlo)
    plan = Plan(
        statistics=statistics,
        optional=optional,
        lags=lag_list(lags),
        model=loaded,
        monte_carlo=monte_carlo,
        order=None if order is None else whole("--order", order, 0, limits.MAX_LAG_SPAN),
        season=whole("--season", season, 1, limits.MAX_SIMULATED_VALUES),
        squared=bool(squared),
        innov=innov,
        dft=dft,
        shows_acf=acf,
        **keeping,
        **replicate_options(nrep, early_stop, seed, alpha),
    )
    warnings = option_warnings(plan)
    with open_pool(ncores, scheduler, progress) as pool:
        inputs = load_series(data, plan.model, **keeping, **reading)
        is_drawn = (acf or diagnostics) and len(inputs.series) == 1
        plan = replace(plan, model=inputs.model, diagnostics=is_drawn)
        results = test_all(plan, inputs.series, pool)
    return inputs.deliver(results, warnings + resolution_warning(plan, results))
