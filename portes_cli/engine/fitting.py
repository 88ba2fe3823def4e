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


def fit_series(model: Model, series: Series) -> FitResult:
    found = attempt(lambda: fit_result(model, fit(model, series), series))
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
    k, n = fitted.residuals.shape
    estimates, likelihood = estimates_of(fitted), fitted.log_likelihood()
    criteria = Criteria.of(*likelihood, len(estimates))._asdict() if likelihood else {}
    estimated = fitted.model or model
    return FitResult(
        series.name,
        int(np.count_nonzero(~np.isnan(fitted.residuals).all(axis=0))),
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
        residuals=fitted.residuals[0] if k == 1 else fitted.residuals.T,
        time_name=series.time_name,
        times=series.last_times(n),
        transforms=series.transforms,
        exog_transforms=series.exog_transforms,
    )
