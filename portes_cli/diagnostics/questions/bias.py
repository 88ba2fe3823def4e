"""Bias. The null hypothesis is that the forecast errors, or the residuals, have a mean of zero.

It is asked of forecasts (Holden and Peel 1990), of a model that has no constant, and of a kept
one, whose constant has not seen the rows.
"""

from collections.abc import Iterable
from functools import partial

import numpy as np

from portes_cli.arrays import Floats
from portes_cli.diagnostics import horizon
from portes_cli.diagnostics.advice import repairs
from portes_cli.diagnostics.advice.repairs import Repair
from portes_cli.diagnostics.amounts import actuals
from portes_cli.diagnostics.case import Case
from portes_cli.diagnostics.questions.base import Question, Subject
from portes_cli.numerics.gaps import without_gaps
from portes_cli.numerics.sparsity import is_sparse
from portes_cli.results.check_fields import Topic
from portes_cli.statistics.base import Statistic, known, measure
from portes_cli.statistics.mean import lognormal_shortfall, long_run_squared_mean, squared_mean
from portes_cli.statistics.residuals import Residuals

# A search has already weighed a constant, so there the mean gets little of the level.
_WEIGHT, _WEIGHT_AFTER_SEARCH = 0.5, 0.1


class Bias(Question):
    topic = Topic("bias", "Is the mean other than zero?", "a bias", True, about_white_noise=False)

    def statistics(self, subject: Subject) -> list[Statistic]:
        series, model = subject.series, subject.fitted.model
        mean = partial(measure, "the mean", weight=_WEIGHT)
        if series.horizon > 1:
            value, df = horizon.squared_mean(series)
            return [mean(partial(known, value), draw_null=partial(_squared_t, df))]
        if series.forecast is not None and model is not None:
            # A constant, a level or a difference hides the bias, so the errors must show it.
            value, df = long_run_squared_mean(series.values[0])
            return [mean(partial(known, value), draw_null=partial(_squared_t, df))]
        if subject.fitted.is_kept:
            # Its replicates show how far estimates stray. Shuffled whole, they have no mean.
            is_shuffled = not subject.fitted.holdout and is_sparse(subject.fitted.innovations)
            null = partial(_squared_t, subject.length - 1, terms=len(series.values))
            return [mean(squared_mean, draw_null=null if is_shuffled else None)]
        if series.forecast is None and (model is None or model.has_constant):
            return []
        # A search would give a replicate with a large mean a constant, and so hide that mean.
        # Sparse replicates may be shuffled, which leaves them no mean at all.
        residuals, draw_null = subject.fitted.residuals, None
        if is_sparse(subject.fitted.innovations) or (subject.was_searched and len(residuals) == 1):
            df = without_gaps(residuals).shape[1] - 1
            draw_null = partial(_squared_t, df, terms=len(residuals))
        weight = _WEIGHT_AFTER_SEARCH if subject.was_searched else _WEIGHT
        return [mean(squared_mean, weight=weight, draw_null=draw_null, observed=_bounded(subject))]

    def finding(self, case: Case) -> str:
        if case.series.forecast is not None:
            mean = case.mean_error
            side = "low" if mean > 0 else "high"
            amount = f"{abs(mean):.3g}"
            if factor := case.forecast_factor:
                amount = f"{100 * abs(1 / factor - 1):.3g}%"
            elif case.series.transforms:
                amount += f" after {', '.join(case.series.transforms)}"
            weights = ", with less weight on the peaks" if case.has_scaled_peaks else ""
            text = f"The forecasts are too {side}, by {amount} on average{weights}."
        else:
            means = np.nanmean(case.residuals, axis=1)
            worst = int(np.abs(means / np.nanstd(case.residuals, axis=1)).argmax())
            text = f"The {case.subject}{case.of(worst)} average {means[worst]:.3g}, and not zero."
        if "autocorrelation" in case.causes:
            return f"{text} Autocorrelation can make this p-value too small."
        return text

    def no_finding(self, case: Case) -> str:
        return "The mean is consistent with zero."

    def repairs(self, case: Case) -> Iterable[Repair]:
        return (repairs.CONSTANT, repairs.ORDERS, repairs.OUTLIERS)


def _bounded(subject: Subject) -> float | None:
    """The statistic of a forecast that looks too high, if a long tail may explain that."""
    series, residuals = subject.series, subject.fitted.residuals
    if (forecast := series.amounts_forecast) is None or np.nansum(residuals) > 0:
        return None
    is_known = (forecast > 0) & ~np.isnan(residuals[0])
    bound = lognormal_shortfall(actuals(series)[is_known] / forecast[is_known]) ** 2
    return min(squared_mean(Residuals(residuals[None], 0)).item(), bound)


def _squared_t(df: int, rng: "np.random.Generator", size: int, terms: int = 1) -> Floats:
    return (rng.standard_t(df, (size, terms)) ** 2).sum(axis=1)
