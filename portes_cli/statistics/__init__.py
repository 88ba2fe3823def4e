"""Pure functions from a batch of residuals to values by lag, and their registry."""

from functools import partial

from portes_cli.errors import UsageError, suggest
from portes_cli.statistics import (
    box_pierce,
    breusch_godfrey,
    determinant,
    durbin_watson,
    fisher_g,
    normality,
    robust,
    variance,
)
from portes_cli.statistics.base import Aspect, Statistic

_sum = partial(Statistic, distribution=box_pierce.distribution, weights=box_pierce.equal_weights)
_ENTRIES = (
    Statistic(
        "mahdi-mcleod",
        determinant.mahdi_mcleod,
        determinant.mahdi_mcleod_distribution,
        weights=determinant.mahdi_mcleod_weights,
        largest_lag=determinant.largest_regular_lag,
        needs_toeplitz=True,
    ),
    _sum("box-pierce", box_pierce.box_pierce),
    _sum("ljung-box", box_pierce.ljung_box),
    _sum("hosking", box_pierce.hosking),
    _sum("li-mcleod", box_pierce.li_mcleod),
    Statistic(
        "pena-rodriguez",
        determinant.pena_rodriguez,
        determinant.pena_rodriguez_distribution,
        weights=box_pierce.falling_weights,
        univariate=True,
    ),
    Statistic(
        "pena-rodriguez-log",
        determinant.pena_rodriguez_log,
        determinant.pena_rodriguez_log_distribution,
        weights=determinant.pena_rodriguez_log_weights,
        univariate=True,
    ),
    Statistic(
        "weighted-ljung-box",
        box_pierce.weighted_ljung_box,
        box_pierce.weighted_distribution,
        weights=box_pierce.falling_weights,
        univariate=True,
    ),
    _sum("monti", box_pierce.monti, univariate=True),
    Statistic(
        "robust",
        robust.robust,
        robust.robust_distribution,
        is_robust=True,
        when_negative=(
            "its matrix C is not positive definite, so its p-value there means nothing",
            "use smaller --lags, --test automatic, or --innov wild",
        ),
        univariate=True,
    ),
    Statistic(
        "automatic",
        robust.automatic,
        robust.automatic_distribution,
        is_robust=True,
        rows="chosen",
        choose_lag=robust.automatic_lag,
        univariate=True,
    ),
    Statistic("durbin-watson", durbin_watson.durbin_watson, univariate=True, small_rejects=True),
    Statistic(
        "fisher-g",
        fisher_g.fisher_g,
        exact_tail=fisher_g.fisher_g_tail,
        rows="no-lag",
        univariate=True,
        takes_gaps=False,
    ),
    Statistic(
        "breusch-godfrey",
        breusch_godfrey.breusch_godfrey,
        breusch_godfrey.distribution,
        finite_sample=breusch_godfrey.finite_sample,
        largest_lag=breusch_godfrey.largest_lag,
        in_all=False,
        needs=("regressors",),
    ),
    Statistic(
        "arch-lm",
        variance.arch_lm,
        variance.distribution,
        largest_lag=variance.arch_lm_largest_lag,
        question="variance",
        in_all=False,
        takes_gaps=False,
        univariate=True,
    ),
    Statistic(
        "mcleod-li",
        variance.mcleod_li,
        variance.distribution,
        question="variance",
        in_all=False,
        by_column=True,
    ),
    Statistic(
        "jarque-bera",
        normality.jarque_bera,
        normality.distribution,
        question="normality",
        in_all=False,
        rows="no-lag",
        univariate=True,
    ),
)
STATISTICS = {statistic.name: statistic for statistic in _ENTRIES}


def find_statistic(name: str) -> Statistic:
    """By our name or R's: case and punctuation do not count."""
    letters = "".join(filter(str.isalnum, name.lower().replace("ñ", "n").replace("í", "i")))
    for statistic in _ENTRIES:
        if statistic.name.replace("-", "") == letters:
            return statistic
    raise UsageError(f"--test: no test is called {name!r}", suggest(name, [*STATISTICS, "all"]))


def general_test(question: Aspect) -> str:
    """The remedy where a test cannot serve: one of the same question for any columns and gaps."""
    return {"autocorrelation": "hosking", "variance": "mcleod-li"}.get(question, "")
