"""`check`: what is wrong with a model, and what to try next."""

import os
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any, Literal, TypeAlias, Unpack, overload

from portes_cli import defaults, limits
from portes_cli.api.arguments import comma_separated, whole
from portes_cli.api.horizons import checked_horizon, with_horizons
from portes_cli.api.inputs import (
    event_keywords,
    load_model,
    load_series,
    paths_of,
    reading_keywords,
)
from portes_cli.api.keeping import keeping_options, recorded_transforms
from portes_cli.api.keywords import FitKeywords, Holidays, Names, PathName, Paths, Reading, Steps
from portes_cli.api.other_libraries import unpack_fitted
from portes_cli.api.planning import replicate_options
from portes_cli.diagnostics.check import check_all, resolution_warning
from portes_cli.diagnostics.invocation import Invocation
from portes_cli.diagnostics.plan import CheckPlan
from portes_cli.engine.pools import Progress, open_pool
from portes_cli.errors import DataError, UsageError
from portes_cli.io.writing.destination import Destination
from portes_cli.models.loading import white_noise_spec
from portes_cli.results.base import Results
from portes_cli.results.check import CheckResult

Periods: TypeAlias = int | str | Iterable[int | str]


class CheckKeywords(FitKeywords, total=False):
    period: Periods | None
    follow: bool
    against: Names | None
    horizon: int | None
    nrep: int | None
    early_stop: bool
    seed: int
    alpha: float
    report: PathName | None


@overload
def check(
    data: Paths,
    model: Any = ...,
    *,
    each: bool = ...,
    by: Names | None = ...,
    **keywords: Unpack[CheckKeywords],
) -> Results[CheckResult]: ...
@overload
def check(
    data: Any,
    model: Any = ...,
    *,
    each: Literal[True],
    by: Names | None = ...,
    **keywords: Unpack[CheckKeywords],
) -> Results[CheckResult]: ...
@overload
def check(
    data: Any, model: Any = ..., *, each: bool = ..., by: Names, **keywords: Unpack[CheckKeywords]
) -> Results[CheckResult]: ...
@overload
def check(
    data: Any,
    model: Any = ...,
    *,
    each: Literal[False] = ...,
    by: None = ...,
    **keywords: Unpack[CheckKeywords],
) -> CheckResult: ...
@overload
def check(
    data: Any,
    model: Any = ...,
    *,
    each: bool = ...,
    by: Names | None = ...,
    **keywords: Unpack[CheckKeywords],
) -> CheckResult | Results[CheckResult]: ...
def check(
    data: Any,
    model: Any = None,
    *,
    period: Periods | None = None,
    follow: bool = False,
    against: Names | None = None,
    horizon: int | None = None,
    nrep: int | None = None,
    early_stop: bool = True,
    seed: int = defaults.SEED,
    alpha: float = defaults.ALPHA,
    report: PathName | None = None,
    exog: Names | None = None,
    exog_transform: Steps | None = None,
    outliers: Steps | None = None,
    calendar: Steps | None = None,
    holidays: Holidays | None = None,
    holdout: int | None = None,
    fixed: bool = False,
    each: bool = False,
    by: Names | None = None,
    ncores: int = defaults.NCORES,
    scheduler: str | None = None,
    progress: Progress | None = None,
    **reading: Unpack[Reading],
) -> CheckResult | Results[CheckResult]:
    """Ask the usual questions of a model's residuals, and say what to try next.

    The verdict covers autocorrelation, seasonality and bias, and holds its level under
    heteroskedasticity and heavy tails. Variance and normality are checked too, apart from it.

    Parameters
    ----------
    data : array, mapping, data frame, path, list of paths, or fitted model
        As for `portest`.
    model : str, path, mapping, FitResult or class, optional
        As for `portest`. With none, the data is checked as it is. ``"auto"``, ``"ets"`` and
        ``"structural"`` take the shortest period.
    period : int or list of int, optional
        The seasons to check, in steps; 1 for none. The default is those that the dates give. The
        model's own are always checked.
    follow : bool
        Take the advice until the check passes or nothing helps. The result is the last check, and
        its ``trail`` has the steps. A pass that is found so is weaker evidence.
    against : str or list of str, optional
        Other columns, to ask whether their present or their past predicts the residuals. They take
        `exog_transform`.
    horizon : int, optional
        The data are errors of forecasts so many steps ahead, and may be correlated below that lag.
        A column of cutoffs gives it too.
    nrep, seed : int
        The most replicates for a question, and their seed. By default there are up to 1000, and a
        question that has clearly failed stops sooner, with an upper bound for its p-value.
    early_stop : bool
        Stop drawing replicates for a question once its answer is clear.
    alpha : float
        The level of the verdict, and of each question.
    report : path, optional
        Write the HTML report to this file.
    outliers, calendar, holidays : optional
        Events that the model takes as regressors, as for `portest`.
    holdout, fixed : optional
        Judge the last rows alone, or the model's coefficients as they are, as for `portest`.
    exog, exog_transform, each, by, ncores, scheduler, progress : optional
        As for `portest`.
    **reading
        `portest`'s keywords for reading, such as `columns`, `transform`, `forecast` and `time`.

    Returns
    -------
    CheckResult or Results
        `Results` for many series: with `each`, with `by`, or from two or more paths. A series that
        fails among many has its `error` set.

    Raises
    ------
    DataError
        If a lone series cannot be read, fitted or checked.
    UsageError
        If an option or the spec breaks a rule.

    Examples
    --------
    >>> from portes_cli import check, simulate
    >>> series = simulate(ar=[0.5], n=200, seed=1)
    >>> result = check(series)
    >>> result.reject, result.problems[0]
    (True, 'autocorrelation')
    >>> check(series, follow=True).reject
    False
    """
    events = event_keywords(locals())
    if unknown := reading.keys() - reading_keywords(reading):
        raise TypeError(f"check() got an unexpected keyword argument {min(unknown)!r}")
    options: dict[str, Any] = {**reading, "each": each, "by": by, "exog_transform": exog_transform}
    replicates = {"nrep": nrep, "early_stop": bool(early_stop), "seed": seed, "alpha": alpha}
    others = {"period": period, "exog": exog, **events, "ncores": ncores, "scheduler": scheduler}
    others |= {"against": against, "horizon": horizon, "holdout": holdout, "fixed": bool(fixed)}
    invocation = _invocation(data, model, {**options, **replicates, **others})
    data, model, options = unpack_fitted(data, model, options, fixed)
    loaded = load_model(model, exog, **events)
    horizon = checked_horizon(horizon, loaded, holdout)
    if follow and fixed:
        raise UsageError("--follow changes the model, and --fixed keeps it", "drop one of them")
    # A search finds the model that held-out rows are to judge. One of forecast errors would only
    # hide their faults.
    searches = follow and options.get("forecast") is None
    keeping = keeping_options(loaded or (white_noise_spec(1) if searches else None), holdout, fixed)
    if fixed:
        # A next command estimates again, and so must name the transforms itself.
        keywords = {**invocation.keywords, **recorded_transforms(loaded, options)}
        invocation = invocation._replace(keywords=keywords)
    plan = CheckPlan(
        model=loaded,
        **keeping,
        periods=_periods(period),
        invocation=invocation,
        follows=bool(follow),
        **replicate_options(defaults.NREP if nrep is None else nrep, early_stop, seed, alpha),
    )
    destination = None if report is None else Destination(os.fspath(report), "report")
    if destination and any(map(destination.replaces, invocation.files or ())):
        raise UsageError(f"{report} holds the data", "write the report to another file")
    with open_pool(ncores, scheduler, progress) as pool:
        options["against"] = tuple(map(str, comma_separated(against)))
        inputs = load_series(data, plan.model, **keeping, **options)
        plan = replace(plan, model=inputs.model, standard_errors=not inputs.many)
        if nrep is None:
            plan = plan.stopping_on_failure(len(inputs.series))
        series, warnings = with_horizons(inputs.series, horizon, bool(loaded or holdout))
        may_advise = follow or len(series) == 1
        if may_advise and any(one.lacks_periods for one in series) and _can_read_again(data):
            options["missing"] = "keep"
            with suppress(DataError):
                again = load_series(data, plan.model, **keeping, **options).series
                pairs = zip(series, again, strict=True)
                series = [one._replace(aligned=None if new.error else new) for one, new in pairs]
        results = check_all(plan, series, pool)
    delivered = inputs.deliver(results, (*warnings, *resolution_warning(plan, results)))
    if destination is not None:
        from portes_cli.io.report import write_page

        with destination.open() as file:
            write_page(file, delivered)
    return delivered


def _can_read_again(data: object) -> bool:
    """A pipe cannot be."""
    return all(os.path.isfile(path) or os.path.isdir(path) for path in paths_of(data) or ())


def _periods(value: Periods | None) -> tuple[int, ...] | None:
    periods = set()
    for item in comma_separated(value):
        if isinstance(item, str) and not item.isdecimal():
            raise UsageError(
                f"--period cannot be {item!r}", "write whole steps, such as 12 or 24,168"
            )
        number = int(item) if isinstance(item, str) else item
        periods.add(whole("--period", number, 1, limits.MAX_SIMULATED_VALUES))
    return tuple(sorted(periods - {1})) if periods else None


def _invocation(data: object, model: Any, keywords: Mapping[str, Any]) -> Invocation:
    """A keyword that has its default value is left out."""
    usual = (check.__kwdefaults__ or {}) | {
        "missing": defaults.MISSING,
        "duplicates": defaults.DUPLICATES,
    }
    given = {key: x for key, x in keywords.items() if usual.get(key) is None or x != usual[key]}
    if hasattr(model, "to_spec"):
        model = model.to_spec()
    # A class of the user's own has no name on a command line.
    has_flag = model is None or isinstance(model, str | os.PathLike | Mapping)
    given = {key: x for key, x in (given | {"model": model}).items() if x is not None}
    return Invocation(paths_of(data) if has_flag else None, given)
