"""Warnings for the tests of variance and normality, whose nulls assume more than they ask."""

import math
from collections.abc import Sequence

import numpy as np

from portes_cli.cautions import Caution
from portes_cli.engine.observing import Observed, slabs
from portes_cli.engine.scoring import Scorer
from portes_cli.statistics.normality import skewness_and_kurtosis
from portes_cli.statistics.residuals import Residuals

# Tails are heavy if the kurtosis passes the normal 3 by this many standard errors, and by this
# much: less than that moves the level by under a point.
_KURTOSIS_ERRORS, _EXCESS_KURTOSIS = 4.0, 1.0
# Normal values with the autocorrelations r_l have squares with r_l², which adds n·r_l⁴ to a χ².
_ADDED_TO_CHI_SQUARE = 1.0


def heavy_tail_warnings(scorer: Scorer, observed: Observed) -> list[tuple[int, str]]:
    """By row of the observed scores."""
    plan, names = scorer.plan, scorer.plan.asks("variance")
    model = plan.model
    has_own_law = model is not None and bool(
        model.own_law or model.default_law.dist == plan.innov == "t"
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
            found.append((start + place, Caution("heavy-tails", text)))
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
        tested = Residuals(residuals, scorer.max_lag, plan.season)
        added = tested.n * ((tested.squares / tested.k**2) ** 2).max(axis=1)
        for place in np.flatnonzero(added > _ADDED_TO_CHI_SQUARE).tolist():
            found.append((rows[start + place], Caution("autocorrelated", text)))
    return found
