"""The options of a test, checked against each other before any data is read."""

from typing import Any

from portes_cli import defaults, limits
from portes_cli.api.arguments import choice, comma_separated, degrees_of_freedom, level, whole
from portes_cli.engine.innovations import DISTRIBUTIONS
from portes_cli.engine.plan import Plan
from portes_cli.errors import UsageError
from portes_cli.messages import Message
from portes_cli.models.base import Model
from portes_cli.statistics import STATISTICS, find_statistic
from portes_cli.statistics.base import NEEDS, Statistic

METHODS = ("monte-carlo", "asymptotic")


def statistics_named(asked: Any, monte_carlo: bool) -> tuple[tuple[Statistic, ...], frozenset[str]]:
    """The statistics in the order asked, and the names of those that only `all` brought in."""
    found: dict[str, Statistic] = {}
    named = set()
    for item in comma_separated(asked) or [defaults.TEST]:
        if isinstance(item, str) and item.lower() == "all":
            usable = (s for s in STATISTICS.values() if monte_carlo or s.has_reference)
            found |= {statistic.name: statistic for statistic in usable if statistic.in_all}
            continue
        if not (isinstance(item, str) or callable(item)):
            raise UsageError(f"--test takes a name or a function, not {item!r:.40}")
        if isinstance(item, str) and ".py" not in item:
            statistic = find_statistic(item)
        else:
            from portes_cli.statistics.user import user_statistic

            statistic = user_statistic(item)._replace(takes_gaps=False)
            while statistic.name in found or statistic.name in STATISTICS:
                statistic = statistic._replace(name=statistic.name + "'")
        if not monte_carlo and not statistic.has_reference:
            raise UsageError(
                f"{statistic.name} has no asymptotic distribution", "use --method monte-carlo"
            )
        found[statistic.name] = statistic
        named.add(statistic.name)
    return tuple(found.values()), frozenset(found.keys() - named)


def replicate_options(nrep: int, early_stop: bool, seed: int, alpha: float) -> dict[str, Any]:
    """The fields of a plan that `test` and `check` share."""
    return {
        "nrep": whole("--nrep", nrep, 1, limits.MAX_NREP),
        "early_stop": bool(early_stop),
        "seed": whole("--seed", seed, 0),
        "alpha": level(alpha),
    }


def innovations_named(
    innov: str | None, dft: float | None, model: Model | None
) -> tuple[str, float | None]:
    """The replicates' distribution and its df, which a model with t errors fits itself."""
    default = _default_distribution(model)
    name = default if innov is None else choice("--innov", innov, DISTRIBUTIONS)
    if name == default and dft is None:
        return name, None
    return name, degrees_of_freedom(name, dft)


def _default_distribution(model: Model | None) -> str:
    return model.default_distribution.dist if model else defaults.INNOV


def option_warnings(plan: Plan) -> tuple[Message, ...]:
    """Refuses the options that cannot go together, and warns of those that may mislead."""
    _check_needs(plan)
    _check_innovations(plan)
    _check_questions(plan)
    warnings = []
    if plan.innov != _default_distribution(plan.model) and not plan.monte_carlo:
        warnings.append(Message("unused-option", "--innov has no effect with --method asymptotic"))
    if plan.early_stop and not plan.monte_carlo:
        text = "--early-stop has no effect with --method asymptotic, which draws no replicates"
        warnings.append(Message("unused-option", text))
    if plan.order and not any(statistic.in_all for statistic in plan.statistics):
        text = f"--order has no effect on {plan.statistics[0].name}"
        warnings.append(Message("unused-option", text, "a fit counts only by --model"))
    elif plan.order and plan.monte_carlo and plan.model is None:
        text = (
            "--order changes only the df: with no --model the replicates are plain white noise, so "
            "these p-values are too large for residuals"
        )
        remedy = "add the --model, or use --method asymptotic"
        warnings.append(Message("order-without-model", text, remedy))
    if not plan.lags and [statistic.name for statistic in plan.statistics] == ["durbin-watson"]:
        text = "durbin-watson tests each lag alone, and the default lags skip lag 1"
        warnings.append(Message("skipped-lag", text, "add --lags 1:5"))
    tests_squares = plan.squared or plan.asks("variance")
    fits_variance = plan.model and plan.model.fits_variance and not (plan.holdout or plan.fixed)
    if tests_squares and not plan.monte_carlo and fits_variance:
        text = (
            "after a fit of the variance, asymptotic p-values of the squared residuals are only "
            "approximate, and mostly too large"
        )
        warnings.append(Message("rough-law", text, "use --method monte-carlo"))
    return tuple(warnings)


def _check_needs(plan: Plan) -> None:
    for statistic in plan.statistics:
        for need in statistic.needs:
            if plan.holdout or plan.fixed:
                raise UsageError(
                    f"{statistic.name} allows for estimates made from the tested rows, and under "
                    f"{'--fixed' if plan.fixed else '--holdout'} there are none",
                    "use --test ljung-box",
                )
            if plan.model is not None and need not in plan.model.offers:
                raise UsageError(
                    f"{statistic.name} needs the fit's {need}, which {plan.model.description} does "
                    "not give",
                    f"use {NEEDS[need]}, or --test {defaults.TEST}",
                )


def _check_innovations(plan: Plan) -> None:
    if plan.innov == "wild" and (asked := ["--squared"] * plan.squared + plan.asks("variance")):
        cause = "--innov wild only flips signs, which leaves the squares as they are, so it cannot"
        raise UsageError(f"{cause} test {asked[0]}", "use --innov bootstrap")
    if plan.innov != defaults.INNOV and plan.model and plan.model.own_distribution:
        raise UsageError(f"a {plan.model.name} draws from its own family", "drop --innov")


def _check_questions(plan: Plan) -> None:
    """The replicates must leave room for the answer no."""
    for statistic in plan.statistics:
        if plan.squared and not statistic.in_all:
            remedy = "drop --squared"
            if statistic.question == "autocorrelation":
                remedy += ", or for the variance use --test arch-lm in its place"
            raise UsageError(f"{statistic.name} takes the residuals, not their squares", remedy)
    for name in plan.asks("normality"):
        _check_normality(name, plan)


def _check_normality(name: str, plan: Plan) -> None:
    """Under a model whose errors are not normal, the test is of that model's own distribution."""
    model, default = plan.model, _default_distribution(plan.model)
    if plan.innov not in ("gaussian", default):
        raise UsageError(
            f"{name} tests for normal errors, and replicates from --innov {plan.innov} are not "
            "normal",
            f"drop --innov, or run {name} by itself without it",
        )
    if not plan.monte_carlo and model and (model.own_distribution or plan.innov != "gaussian"):
        raise UsageError(
            f"the asymptotic distribution of {name} is for normal errors, which "
            f"{model.description} does not have",
            "use --method monte-carlo, which tests its own distribution",
        )
