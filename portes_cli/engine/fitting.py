"""The fit of a model to one series among many."""

import math
from itertools import chain, repeat

import numpy as np

from portes_cli.engine import screening
from portes_cli.errors import OUT_OF_MEMORY, DataError
from portes_cli.models.base import Fitted, Model
from portes_cli.models.fitting import fit_model
from portes_cli.results.estimates import Criteria, Estimate
from portes_cli.results.fit import FitResult
from portes_cli.series import Series


def fit_series(model: Model, series: Series) -> FitResult:
    try:
        screening.refuse_faults(series)
        return fit_result(model, fit_model(model, series), series)
    except DataError as failure:
        return FitResult(series.name, warnings=series.warnings, error=str(failure))
    except MemoryError:
        return FitResult(series.name, warnings=series.warnings, error=OUT_OF_MEMORY)


def fit_result(model: Model, fitted: Fitted, series: Series) -> FitResult:
    k, n = fitted.residuals.shape
    estimates, likelihood = fitted.estimates(), fitted.log_likelihood()
    errors = [se if math.isfinite(se) else None for se in fitted.standard_errors().tolist()]
    criteria = Criteria.of(*likelihood, len(estimates))._asdict() if likelihood else {}
    estimated = fitted.model or model
    return FitResult(
        series.name,
        int(np.count_nonzero(~np.isnan(fitted.residuals).all(axis=0))),
        k,
        estimated.document(),
        estimated.description,
        tuple(
            Estimate(name, value, se)
            for (name, value), se in zip(estimates, chain(errors, repeat(None)), strict=False)
        ),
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
