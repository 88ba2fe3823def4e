"""The method itself: fit, score, simulate, refit, score, rank. `test` and `check` both run it."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from portes_cli.engine import screening
from portes_cli.engine.asymptotic import asymptotic_p_values
from portes_cli.engine.innovations import elliptical, sampler_of_fit
from portes_cli.engine.monte_carlo import rank_among_replicates
from portes_cli.engine.observing import Observed, observe_fit, observe_group
from portes_cli.engine.p_values import PValues
from portes_cli.engine.plan import Plan
from portes_cli.engine.pools import Pool
from portes_cli.engine.scoring import Scorer
from portes_cli.models.base import Fitted, Model
from portes_cli.models.fitting import fit_model
from portes_cli.models.white_noise import Mean, WhiteNoise
from portes_cli.numerics.gaps import without_gaps
from portes_cli.series import Series


class Outcome(NamedTuple):
    """The numbers of one test, for a series or for a group that shares its null distribution."""

    scorer: Scorer
    fitted: Fitted
    observed: Observed
    p_values: PValues


def fit(
    model: Model | None,
    series: Series,
    mean: Mean = "removed",
    holdout: int = 0,
    fixed: bool = False,
) -> Fitted:
    """With no model, the series is taken as white noise."""
    screening.refuse_faults(series)
    if model is None:
        return WhiteNoise(series.values[:, -holdout:], mean)
    if holdout or fixed:
        from portes_cli.models.kept.fit import keep

        return keep(model, series, holdout, fixed)
    return fit_model(model, series)


def test_fit(plan: Plan, fitted: Fitted, series: Series, pool: Pool) -> Outcome:
    scorer = Scorer(plan, fitted)
    observed = observe_fit(scorer, fitted, series)
    if plan.monte_carlo:
        sampler, notes = sampler_of_fit(
            plan.innov, plan.dft, fitted, series.columns, plan.by_leverage
        )
        p_values = rank_among_replicates(observed.ranked, fitted, sampler, scorer, pool)
        p_values = p_values._replace(notes=(*fitted.replicate_notes, *notes))
    else:
        p_values = asymptotic_p_values(observed.ranked, scorer)
        p_values = p_values._replace(notes=(*fitted.asymptotic_notes, *p_values.notes))
    return Outcome(scorer, fitted, observed, p_values)


def test_group(plan: Plan, group: Sequence[Series], pool: Pool) -> Outcome:
    """The group is one series, unless `plan.shares_null`.

    Series of one shape, the same gaps and no model are all ranked among the same white noise.
    """
    first = group[0]
    if not plan.shares_null(len(first.values)):
        mean: Mean = "kept" if plan.squared else "removed"
        fitted = fit(plan.model, first, mean, plan.holdout, plan.fixed)
        return test_fit(plan, fitted, first, pool)
    k, n = without_gaps(first.values).shape
    screening.refuse_shape(k, n)
    noise = WhiteNoise(first.values, "removed")
    scorer = Scorer(plan, noise)
    observed = observe_group(scorer, group)
    if plan.monte_carlo:
        sampler = elliptical(np.eye(k), plan.dft)
        p_values = rank_among_replicates(observed.ranked, noise, sampler, scorer, pool, shared=True)
    else:
        p_values = asymptotic_p_values(observed.ranked, scorer)
    return Outcome(scorer, noise, observed, p_values)
