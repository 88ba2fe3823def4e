"""The fit of a model to one series among many."""

import math
from itertools import chain, repeat

import numpy as np

from portes_cli.engine.batch import attempt
from portes_cli.engine.testing import fit
from portes_cli.messages import Message
from portes_cli.models.base import Fitted, Model
from portes_cli.results.estimates import Criteria, Estimate
from portes_cli.results.fit import FitResult
from portes_cli.series import Series
from portes_cli.spec.record import FitRecord


def fit_series(model: Model, series: Series, holdout: int = 0, fixed: bool = False) -> FitResult:
    found = attempt(
        lambda: fit_result(model, fit(model, series, holdout=holdout, fixed=fixed), series)
    )
    if isinstance(found, Message):
        return FitResult(series.name, warnings=series.warnings, error=found)
    return found


def estimates_of(fitted: Fitted, with_errors: bool = True) -> tuple[Estimate, ...]:
    errors = fitted.standard_errors().tolist() if with_errors else []
    return tuple(
        Estimate(name, value, se if math.isfinite(se) else None)
        for (name, value), se in zip(
            fitted.estimates(), chain(errors, repeat(math.nan)), strict=False
        )
    )


def fit_result(model: Model, fitted: Fitted, series: Series) -> FitResult:
    """Under --holdout, that of the rows before the held-out ones, and the RMSE of those."""
    residuals, seen, holdout_rmse = fitted.residuals, series, None
    if fitted.holdout and fitted.errors is not None:
        holdout_rmse = math.sqrt(np.nanmean(fitted.errors**2))
        seen = series.head(series.values.shape[1] - fitted.holdout)
        residuals = fitted.earlier_residuals()
    k, n = residuals.shape
    estimates, likelihood = estimates_of(fitted), fitted.log_likelihood()
    criteria = Criteria.of(*likelihood, len(estimates))._asdict() if likelihood else {}
    estimated = fitted.model or model
    return FitResult(
        series.name,
        int(np.count_nonzero(~np.isnan(residuals).all(axis=0))),
        k,
        estimated.document(),
        estimated.description,
        estimates,
        **criteria,
        warnings=(
            *series.warnings,
            *model.warnings_for(series),
            *fitted.warnings,
            *fitted.estimate_warnings,
        ),
        notes=(*series.notes, *fitted.notes),
        columns=series.columns,
        residuals=residuals[0] if k == 1 else residuals.T,
        time_name=series.time_name,
        times=seen.last_times(n),
        transforms=series.transforms,
        exog_transforms=series.exog_transforms,
        holdout=fitted.holdout,
        holdout_rmse=holdout_rmse,
        record=record_of(seen),
        details=fitted.details(),
    )


def record_of(series: Series) -> FitRecord:
    """For the stored spec of a fit to this series."""
    timeline, rows = series.timeline, series.values.shape[1]
    return FitRecord(
        series.transforms,
        series.exog_transforms,
        timeline.label(series.lost),
        timeline.label(series.lost + rows - 1),
        rows,
        float(series.values[0, 0]) if series.times is None else None,
    )
