"""The fit of a model to one series among many."""

import math
from itertools import chain, repeat

from portes_cli.engine import screening
from portes_cli.errors import DataError
from portes_cli.models import Model, fit_model
from portes_cli.results.estimates import Criteria, Estimate
from portes_cli.results.fit import FitResult
from portes_cli.series import Series


def fit_series(model: Model, series: Series) -> FitResult:
    error = series.error or screening.faults(series.values[None], [series]).get(0)
    try:
        if error is not None:
            raise DataError(error)
        fitted = fit_model(model, series)
    except DataError as failure:
        return FitResult(series.name, warnings=series.warnings, error=str(failure))
    (k, n), estimates, likelihood = (
        fitted.residuals.shape,
        fitted.estimates(),
        fitted.log_likelihood(),
    )
    errors = [se if math.isfinite(se) else None for se in fitted.standard_errors().tolist()]
    criteria = Criteria.of(*likelihood, len(estimates))._asdict() if likelihood else {}
    return FitResult(
        series.name,
        n,
        k,
        fitted.document(),
        fitted.description(),
        tuple(
            Estimate(name, value, se)
            for (name, value), se in zip(estimates, chain(errors, repeat(None)), strict=False)
        ),
        **criteria,
        warnings=series.warnings + fitted.warnings,
        notes=fitted.remarks(),
        columns=series.columns,
        residuals=fitted.residuals[0] if k == 1 else fitted.residuals.T,
        time_name=series.time_name,
        times=series.last_times(n),
    )
