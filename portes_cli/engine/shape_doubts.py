"""Warnings for the tests of variance and normality, whose nulls assume more than they ask."""

import math
from collections.abc import Sequence

import numpy as np

from portes_cli.arrays import Mask
from portes_cli.engine.observing import Observed, slabs
from portes_cli.engine.plan import Plan
from portes_cli.engine.scoring import Scorer
from portes_cli.messages import Message
from portes_cli.statistics.normality import jarque_bera, skewness_and_kurtosis
from portes_cli.statistics.residuals import Residuals

# Tails are heavy if the kurtosis passes the normal 3 by this many standard errors, and by this
# much: less than that moves the level by under a point.
_KURTOSIS_ERRORS, _EXCESS_KURTOSIS = 4.0, 1.0
# An autocorrelation is plainly there, among some thirty, at this many standard errors.
_PLAIN_ERRORS = 4.0
# The 1% point of χ² with 2 degrees of freedom.
_STILL_NOT_NORMAL = 9.21


def heavy_tail_warnings(scorer: Scorer, observed: Observed) -> list[tuple[int, str]]:
    """By row of the observed scores."""
    plan, names = scorer.plan, scorer.plan.asks("variance")
    model = plan.model
    has_own_law = model is not None and bool(
        model.own_distribution or model.default_distribution.dist == plan.innov == "t"
    )
    if not names or (plan.monte_carlo and (plan.innov != "gaussian" or has_own_law)):
        return []
    remedy = "--method monte-carlo" if not plan.monte_carlo else ""
    if not has_own_law:
        remedy = f"{remedy} --innov bootstrap".strip()
    if others := plan.asks("normality"):
        remedy += f" without {others[0]}"
    heavy = 3 + max(_KURTOSIS_ERRORS * math.sqrt(24 / scorer.n), _EXCESS_KURTOSIS)
    found: list[tuple[int, str]] = []
    for start, residuals in slabs(observed.residuals):
        kurtosis = skewness_and_kurtosis(Residuals(residuals, 0))[1].max(axis=1)
        for place in np.flatnonzero(kurtosis > heavy).tolist():
            text = (
                f"the tails are heavy (kurtosis {kurtosis[place]:.1f}), and these p-values of "
                f"{' and '.join(names)} suit normal ones; use {remedy}"
            )
            found.append((start + place, Message("heavy-tails", text)))
    return found


def correlation_warnings(
    scorer: Scorer, observed: Observed, rows: Sequence[int]
) -> list[tuple[int, str]]:
    """For rejected rows. Where autocorrelation is asked about too, the verdict already tells."""
    plan = scorer.plan
    if plan.asks("autocorrelation"):
        return []
    remedy = "fit a --model first" if plan.model is None else "use a --model that removes that"
    text = (
        "the values tested are autocorrelated, and that alone may explain the small p-value; "
        + remedy
    )
    found: list[tuple[int, str]] = []
    for start, residuals in slabs([observed.residuals[row] for row in rows]):
        explained = _correlation_explains(Residuals(residuals, scorer.max_lag, plan.season), plan)
        for place in np.flatnonzero(explained).tolist():
            found.append((rows[start + place], Message("autocorrelated", text)))
    return found


def _correlation_explains(tested: Residuals, plan: Plan) -> Mask:
    """Whether the values are autocorrelated, and look ordinary once that is allowed for.

    If normal values have the autocorrelations r_l, their squares have r_l², and the variance of
    their skewness grows by the factor 1 + 2Σr_l³.
    """
    sizes = np.abs(tested.correlations).max(axis=(2, 3))
    largest, noise = sizes.max(axis=1), _PLAIN_ERRORS / math.sqrt(tested.n)
    explained = largest > noise
    if plan.asks("variance"):
        of_squares = np.abs(tested.of_squares.correlations).max(axis=(1, 2, 3))
        # The squares must have a correlation to inherit, and little more than that.
        explained &= (largest**2 > noise / _PLAIN_ERRORS) & (of_squares < largest**2 + noise)
    if plan.asks("normality"):
        statistic = jarque_bera(tested, np.arange(0))[:, 0]
        explained &= statistic / (1 + 2 * (sizes**3).sum(axis=1)) < _STILL_NOT_NORMAL
    return np.asarray(explained)
