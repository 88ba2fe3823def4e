"""The residuals as the pictures show them, and their autocorrelations with pointwise bands."""

from collections.abc import Sequence

import numpy as np

from portes_cli.arrays import Floats
from portes_cli.diagnostics import horizon
from portes_cli.diagnostics.masking import as_tested
from portes_cli.diagnostics.warnings.overlooked import robust_correlations
from portes_cli.engine.scoring import SHOWN_COMPONENTS
from portes_cli.engine.testing import Outcome
from portes_cli.models.base import Refits
from portes_cli.numerics.normal import normal_quantile
from portes_cli.results.verdict import Correlogram, Diagnostics
from portes_cli.series import Series

_ALL_PAIRS = "all pairs of series (root mean square)"
_SHOWN_LAGS = 24
# With fewer replicates than this beyond it, a sample quantile makes a ragged and narrow band.
_FEWEST_IN_TAIL = 4


def diagnostics_of_test(outcome: Outcome) -> Diagnostics:
    """Of a lone series. The bands are those of the replicates, or else asymptotic."""
    scorer, simulated, plan = outcome.scorer, outcome.p_values.correlations, outcome.scorer.plan
    tested, curves = scorer.prepared(Refits(outcome.observed.residuals[0][None])), []
    for index, values in enumerate(outcome.observed.correlations[0]):
        pooled = scorer.k > 1 and index == scorer.curves - 1
        if simulated is not None:
            lower, upper = _band(simulated[:, index], plan.alpha if pooled else plan.alpha / 2)
        else:
            from scipy.special import chdtri

            entries = scorer.k**2 if pooled else 1
            upper = np.sqrt(tested.gap_scales * chdtri(entries, plan.alpha) / (entries * scorer.n))
            lower = -upper
        curves.append((values, np.zeros(len(values)) if pooled else lower, upper))
    shown = tested.of_squares if scorer.shows_squares else tested
    return _diagnostics(outcome.observed.series(0), shown.values[0], curves, plan.season)


def diagnostics_of_check(
    series: Series, residuals: Floats, periods: Sequence[int], alpha: float
) -> Diagnostics:
    """Over a few cycles of the longest period, with bands that allow for heteroskedasticity."""
    period = max(periods, default=0)
    cycles = 3 if period <= _SHOWN_LAGS else 2
    count = min(max(_SHOWN_LAGS, cycles * period + 2), residuals.shape[1] // 2)
    tested = as_tested(series, residuals)
    if series.horizon > 1 and not horizon.is_too_short(series):
        curve = horizon.correlogram(series, tested, count, alpha)
        return Diagnostics(series.columns, residuals, None, (curve,), tested is not residuals)
    values, errors = robust_correlations(tested[:SHOWN_COMPONENTS], count)
    bands = normal_quantile(1 - alpha / 2) * errors
    found = _diagnostics(series, residuals, list(zip(values, -bands, bands, strict=True)), 1)
    return found._replace(is_clipped=tested is not residuals)


def _diagnostics(
    series: Series, residuals: Floats, curves: Sequence[Sequence[Floats]], season: int
) -> Diagnostics:
    names = [*series.columns[:SHOWN_COMPONENTS], _ALL_PAIRS]
    lags = tuple(range(season, len(curves[0][0]) * season + 1, season))
    correlograms = tuple(
        Correlogram(name, lags, *(tuple(part.tolist()) for part in curve))
        for name, curve in zip(names, curves, strict=False)
    )
    return Diagnostics(
        series.columns, residuals, series.last_times(residuals.shape[1]), correlograms
    )


def _band(simulated: Floats, tail: float) -> Floats:
    """The values with this share of the replicates below, and above."""
    if tail * len(simulated) >= _FEWEST_IN_TAIL or len(simulated) == 1:
        return np.asarray(np.quantile(simulated, (tail, 1 - tail), axis=0))
    reach = -normal_quantile(tail) * simulated.std(axis=0, ddof=1)
    return np.asarray(simulated.mean(axis=0) + np.array([-reach, reach]))
