"""The method itself: fit, score, simulate, refit, score, rank."""

from collections.abc import Sequence

import numpy as np

from portes_cli.engine import screening
from portes_cli.engine.asymptotic import asymptotic_p_values
from portes_cli.engine.innovations import elliptical, sampler_of_fit
from portes_cli.engine.monte_carlo import rank_among_replicates
from portes_cli.engine.observing import observe_fit, observe_group
from portes_cli.engine.plan import Plan
from portes_cli.engine.pools import Pool
from portes_cli.engine.regressor_doubts import regressor_warnings
from portes_cli.engine.reporting import failure, results_of
from portes_cli.engine.scoring import Scorer
from portes_cli.errors import OUT_OF_MEMORY, DataError
from portes_cli.models.base import Fitted
from portes_cli.models.fitting import fit_model
from portes_cli.models.white_noise import WhiteNoise
from portes_cli.numerics.gaps import without_gaps
from portes_cli.results.portest import PortestResult
from portes_cli.series import Series

_SINGULAR = "the replicates met a singular matrix; use a simpler model or fewer columns"


def test_group(
    plan: Plan, group: Sequence[Series], pool: Pool | None = None
) -> list[PortestResult]:
    """The group is one series, unless `plan.shares_null`. A failure is a result too."""
    try:
        if plan.shares_null(len(group[0].values)):
            return _test_with_shared_null(plan, group, pool or Pool())
        return _test_with_own_null(plan, group[0], pool or Pool())
    except DataError as error:
        return [failure(plan, series, str(error)) for series in group]
    except np.linalg.LinAlgError:
        return [failure(plan, series, _SINGULAR) for series in group]
    except MemoryError:
        return [failure(plan, series, OUT_OF_MEMORY) for series in group]


def _test_with_own_null(plan: Plan, series: Series, pool: Pool) -> list[PortestResult]:
    screening.refuse_faults(series)
    fitted: Fitted
    if plan.model is None:
        fitted = WhiteNoise(series.values, keep_mean=plan.squared)
    else:
        fitted = fit_model(plan.model, series)
    scorer = Scorer(plan, fitted)
    observed = observe_fit(scorer, fitted, series)
    if plan.monte_carlo:
        law, law_notes = sampler_of_fit(plan.innov, plan.dft, fitted, series.columns)
        p_values = rank_among_replicates(observed.ranked, fitted, law, scorer, pool, shared=False)
        p_values = p_values._replace(notes=(*fitted.replicate_notes, *law_notes))
    else:
        p_values = asymptotic_p_values(observed.ranked, scorer)
        doubts: tuple[str, ...] = fitted.asymptotic_warnings
        if p_values.joint[0] <= plan.alpha:
            doubts += regressor_warnings(scorer, fitted, series)
        notes = (*fitted.asymptotic_notes, *p_values.notes)
        p_values = p_values._replace(notes=notes, warnings=(*p_values.warnings, *doubts))
    return results_of(scorer, fitted, observed, p_values)


def _test_with_shared_null(plan: Plan, group: Sequence[Series], pool: Pool) -> list[PortestResult]:
    """Series of one shape, the same gaps and no model are all ranked among the same white noise."""
    k, n = without_gaps(group[0].values).shape
    screening.refuse_shape(k, n)
    noise = WhiteNoise(group[0].values, keep_mean=False)
    scorer = Scorer(plan, noise)
    observed = observe_group(scorer, group)
    if plan.monte_carlo:
        law = elliptical(np.eye(k), plan.dft)
        p_values = rank_among_replicates(observed.ranked, noise, law, scorer, pool, shared=True)
    else:
        p_values = asymptotic_p_values(observed.ranked, scorer)
    return results_of(scorer, noise, observed, p_values)
