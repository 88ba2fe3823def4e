"""`portest`: is a series, or what a model leaves of it, white noise?"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from numbers import Real
from typing import Any, Literal, overload

from portes_cli import limits
from portes_cli.api.arguments import choice, comma_separated, degrees_of_freedom, lag_list, whole
from portes_cli.api.inputs import load_model, load_series, unpack_fitted
from portes_cli.cautions import Caution
from portes_cli.engine.many import resolution_warning, test_all
from portes_cli.engine.plan import Plan
from portes_cli.engine.pools import Progress, open_pool
from portes_cli.errors import UsageError
from portes_cli.results.base import Results
from portes_cli.results.portest import Context, PortestResult
from portes_cli.spec.types import INNOVATION_LAWS, Spec
from portes_cli.statistics import STATISTICS, find_statistic
from portes_cli.statistics.base import Statistic

METHODS = ("monte-carlo", "asymptotic")


@overload
def portest(
    data: Any, model: Any = None, *, each: Literal[True], **options: Any
) -> Results[PortestResult]: ...
@overload
def portest(
    data: Any, model: Any = None, *, by: str | Sequence[str], **options: Any
) -> Results[PortestResult]: ...
@overload
def portest(data: Any, model: Any = None, **options: Any) -> PortestResult: ...
def portest(
    data: Any,
    model: Any = None,
    *,
    test: str | Callable[..., Any] | Iterable[str | Callable[..., Any]] | None = None,
    lags: int | str | Iterable[int | str] | None = None,
    method: str = "monte-carlo",
    order: int | None = None,
    season: int = 1,
    squared: bool = False,
    innov: str = "gaussian",
    dft: float | None = None,
    nrep: int = 1000,
    seed: int = 123,
    alpha: float = 0.05,
    acf: bool = False,
    exog: str | Sequence[str] | None = None,
    ncores: int = 1,
    scheduler: str | None = None,
    progress: Progress | None = None,
    **reading: Any,
) -> PortestResult | Results[PortestResult]:
    """Run portmanteau tests. The keywords are the flags of `portes test`.

    `data` is an array (n,) or (n, k), a mapping of columns, a pandas or Arrow object, one or more
    paths, or a fitted statsmodels result. `model` is a shorthand, a path, a mapping, a `FitResult`,
    or a class of your own. `acf=True` fills the `diagnostics` of a lone series. `reading` takes
    `columns`, `each`, `by`, `time`, `transform`, `missing` and the overrides for text files.

    Many series (`each`, `by`, several paths) give `Results`, in which a series that fails has its
    `error` set. A lone series that fails raises `DataError`. A bad option raises `UsageError`.
    """
    data, model = unpack_fitted(data, model, reading)
    monte_carlo = choice("--method", method, METHODS) == "monte-carlo"
    innov = choice("--innov", innov, INNOVATION_LAWS)
    if not (isinstance(alpha, Real) and 0 < float(alpha) < 1):
        raise UsageError(f"--alpha must lie between 0 and 1, such as 0.05, not {alpha!r}")
    alpha = float(alpha)
    plan = Plan(
        *_statistics(comma_separated(test) or ["mahdi-mcleod"], monte_carlo),
        lags=lag_list(lags),
        model=load_model(model, exog),
        monte_carlo=monte_carlo,
        order=None if order is None else whole("--order", order, 0, limits.MAX_LAG_SPAN),
        season=whole("--season", season, 1, limits.MAX_SIMULATED_VALUES),
        squared=bool(squared),
        innov=innov,
        dft=degrees_of_freedom(innov, dft),
        nrep=whole("--nrep", nrep, 1, limits.MAX_NREP),
        seed=whole("--seed", seed, 0),
        alpha=alpha,
    )
    warnings = _check_innovations(plan) + _check_order(plan) + _check_default_lags(plan)
    with open_pool(ncores, scheduler, progress) as pool:
        inputs = load_series(data, plan.model, **reading)
        plan = plan._replace(diagnostics=acf and len(inputs.series) == 1)
        context = Context(alpha, plan.season, plan.squared, dft, tuple(map(str, inputs.transforms)))
        results = test_all(plan, inputs.series, context, pool)
    warnings += resolution_warning(plan, sum(result.error is None for result in results))
    if warnings and not inputs.many:
        results = [replace(results[0], warnings=(*results[0].warnings, *warnings))]
    return inputs.deliver(results, warnings)


def _statistics(
    asked: list[Any], monte_carlo: bool
) -> tuple[tuple[Statistic, ...], frozenset[str]]:
    """The statistics in the order asked, and the names of those that only `all` brought in."""
    found: dict[str, Statistic] = {}
    named = set()
    for item in asked:
        if isinstance(item, str) and item.lower() == "all":
            found |= {n: s for n, s in STATISTICS.items() if monte_carlo or s.has_reference}
            continue
        if not (isinstance(item, str) or callable(item)):
            raise UsageError(f"--test takes a name or a function, not {item!r:.40}")
        if isinstance(item, str) and ".py" not in item:
            statistic = find_statistic(item)
        else:
            from portes_cli.statistics.user import user_statistic

            statistic = user_statistic(item)
            while statistic.name in found or statistic.name in STATISTICS:
                statistic = statistic._replace(name=statistic.name + "'")
        if not monte_carlo and not statistic.has_reference:
            raise UsageError(f"{statistic.name} has no asymptotic law; use --method monte-carlo")
        found[statistic.name] = statistic
        named.add(statistic.name)
    return tuple(found.values()), frozenset(found.keys() - named)


def _check_innovations(plan: Plan) -> list[str]:
    if plan.innov == "gaussian":
        return []
    if plan.innov == "wild" and plan.squared:
        raise UsageError(
            "--innov wild only flips signs, which leaves the squares as they are, so it cannot "
            "test --squared; use --innov bootstrap"
        )
    if isinstance(plan.model, Spec) and plan.model.family != "gaussian":
        raise UsageError(f"a {plan.model.family} glm draws from its own family; drop --innov")
    return (
        []
        if plan.monte_carlo
        else [Caution("unused-option", "--innov has no effect with --method asymptotic")]
    )


def _check_order(plan: Plan) -> list[str]:
    if not (plan.order and plan.monte_carlo and plan.model is None):
        return []
    return [
        Caution(
            "order-without-model",
            "--order changes only the df: with no --model the replicates are plain white noise, so "
            "these p-values are too large for residuals; add the --model, or use --method "
            "asymptotic",
        )
    ]


def _check_default_lags(plan: Plan) -> list[str]:
    names = {statistic.name for statistic in plan.statistics}
    if plan.lags or names != {"durbin-watson"}:
        return []
    return [
        Caution(
            "skipped-lag",
            "durbin-watson tests each lag alone, and the default lags skip lag 1; add --lags 1:5",
        )
    ]
