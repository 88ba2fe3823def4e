"""A verdict that may rest on an assumption of the test, and not on what it asks about.

Each function gives its warnings by row of the observed scores.
"""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from portes_cli.arrays import Floats, Mask
from portes_cli.engine.p_values import bonferroni
from portes_cli.engine.plan import Plan
from portes_cli.engine.scoring import Scorer
from portes_cli.engine.testing import Outcome
from portes_cli.messages import Message
from portes_cli.numerics.correlation import lagged_products, whitened
from portes_cli.statistics.base import chi_square
from portes_cli.statistics.normality import jarque_bera, skewness_and_kurtosis
from portes_cli.statistics.residuals import Residuals, sum_to

# Heteroskedasticity counts if it raises the autocorrelations' variance by this many standard
# errors, and by this share: less than that moves the level by under a point.
_WIDER_ERRORS, _WIDER_SHARE = 2.0, 0.04
# Tails are heavy if the kurtosis passes the normal 3 by this many standard errors, and by this
# much: less than that moves the level by under a point.
_KURTOSIS_ERRORS, _EXCESS_KURTOSIS = 4.0, 1.0
# An autocorrelation is significant, among some thirty, at this many standard errors.
_SIGNIFICANT_ERRORS = 4.0
# The 1% point of χ² with 2 degrees of freedom.
_STILL_NOT_NORMAL = 9.21


def heteroskedasticity(outcome: Outcome, rejected: Sequence[int]) -> Iterator[tuple[int, Message]]:
    """Where a statistic that needs a constant variance helps to reject."""
    scorer, plan = outcome.scorer, outcome.scorer.plan
    if plan.squared or (plan.monte_carlo and plan.innov == "wild"):
        return
    remedy = "--innov wild" if plan.monte_carlo else "--method monte-carlo --innov wild"
    if plan.model is not None and plan.model.own_distribution:
        remedy = "--test robust"
    elif others := [*plan.asks("variance"), *plan.asks("normality")]:
        remedy += f" without {' and '.join(others)}"
    cause = "heteroskedasticity (a changing variance) alone may explain the small p-value"
    warning = Message("changing-variance", cause, f"use {remedy}")
    columns = [s.question == "autocorrelation" and not s.is_robust for s, _ in scorer.columns]
    is_small = np.count_nonzero(outcome.p_values.each[:, columns] <= plan.alpha, axis=1)
    for rows, residuals in outcome.observed.stacks([row for row in rejected if is_small[row]]):
        for place in np.flatnonzero(_variance_explains(residuals, scorer)).tolist():
            yield rows[place], warning


def _variance_explains(residuals: Floats, scorer: Scorer) -> Mask:
    """Whether the variance changes, and the autocorrelations are ordinary once that is allowed for.

    With s_t the squared length of a whitened row over k, n·r_l has the variance mean(s_t s_{t−l}),
    which is 1 under a constant variance. True autocorrelation adds 2q_l/k² to it (Isserlis).
    """
    tested = Residuals(residuals, scorer.max_lag, scorer.plan.season)
    k, n, squares = tested.k, tested.n, tested.squares
    lags = np.array(sorted({1, *scorer.lags.tolist()}))
    sizes = n * (whitened(tested.centred) ** 2).mean(axis=1)
    variances = lagged_products(sizes, tested.max_lag, tested.season)[:, 1:] / tested.pairs
    variances[:, tested.pairs == 0] = 1
    widening = (variances - 1 - 2 * squares / k**2).cumsum(axis=1)[:, lags - 1] / lags
    by_chance = np.maximum(_WIDER_ERRORS * 2 / k / np.sqrt(n * lags), _WIDER_SHARE)
    allowing = sum_to(np.nan_to_num(n * n * squares / (variances * (n - tested.distances))), lags)
    still_rejected = bonferroni(chi_square(k**2 * lags).tail(allowing)) <= scorer.plan.alpha
    return (widening > by_chance).any(axis=1) & ~still_rejected


def heavy_tails(outcome: Outcome) -> Iterator[tuple[int, Message]]:
    plan, observed = outcome.scorer.plan, outcome.observed
    model, names = plan.model, plan.asks("variance")
    is_fitted = model and (
        model.own_distribution or model.default_distribution.dist == plan.innov == "t"
    )
    if not names or (plan.monte_carlo and (plan.innov != "gaussian" or is_fitted)):
        return
    remedy = "use" if plan.monte_carlo else "use --method monte-carlo"
    if not is_fitted:
        remedy += " --innov bootstrap"
    if others := plan.asks("normality"):
        remedy += f" without {others[0]}"
    heavy = 3 + max(_KURTOSIS_ERRORS * math.sqrt(24 / outcome.scorer.n), _EXCESS_KURTOSIS)
    for rows, residuals in observed.stacks(range(len(observed.tested))):
        kurtosis = skewness_and_kurtosis(Residuals(residuals, 0))[1].max(axis=1)
        for place in np.flatnonzero(kurtosis > heavy).tolist():
            cause = (
                f"the tails are heavy (kurtosis {kurtosis[place]:.1f}), and these p-values of "
                f"{' and '.join(names)} suit normal ones"
            )
            yield rows[place], Message("heavy-tails", cause, remedy)


def autocorrelation(outcome: Outcome, rejected: Sequence[int]) -> Iterator[tuple[int, Message]]:
    """Where autocorrelation is asked about too, the verdict already tells."""
    scorer, plan = outcome.scorer, outcome.scorer.plan
    warning = Message(
        "autocorrelated",
        "the values tested are autocorrelated, and that alone may explain the small p-value",
        "fit a --model first" if plan.model is None else "use a --model that removes that",
    )
    for rows, residuals in outcome.observed.stacks(
        () if plan.asks("autocorrelation") else rejected
    ):
        explained = _correlation_explains(Residuals(residuals, scorer.max_lag, plan.season), plan)
        for place in np.flatnonzero(explained).tolist():
            yield rows[place], warning


def _correlation_explains(tested: Residuals, plan: Plan) -> Mask:
    """Whether the values are autocorrelated, and look ordinary once that is allowed for.

    If normal values have the autocorrelations r_l, their squares have r_l², and the variance of
    their skewness grows by the factor 1 + 2Σr_l³.
    """
    sizes = np.abs(tested.correlations).max(axis=(2, 3))
    largest, noise = sizes.max(axis=1), _SIGNIFICANT_ERRORS / math.sqrt(tested.n)
    explained = largest > noise
    if plan.asks("variance"):
        of_squares = np.abs(tested.of_squares.correlations).max(axis=(1, 2, 3))
        # The squares must have a correlation to inherit, and little more than that.
        explained &= (largest**2 > noise / _SIGNIFICANT_ERRORS) & (of_squares < largest**2 + noise)
    if plan.asks("normality"):
        statistic = jarque_bera(tested, np.arange(0))[:, 0]
        explained &= statistic / (1 + 2 * (sizes**3).sum(axis=1)) < _STILL_NOT_NORMAL
    return np.asarray(explained)
