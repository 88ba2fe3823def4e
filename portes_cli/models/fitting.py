"""The fit of any model to one series, with the checks that every family needs."""

import numpy as np

from portes_cli.errors import DataError
from portes_cli.models.base import Fitted, Model
from portes_cli.models.common.perfect_fit import refuse_perfect_fit
from portes_cli.models.common.redundant import fit_with_regressors
from portes_cli.numerics.gaps import has_gaps, without_gaps
from portes_cli.series import Series


def fit_model(model: Model, series: Series) -> Fitted:
    refuse_unsuitable(model, series)
    if model.events.automatic:
        from portes_cli.models.events.automatic import fit_with_search

        return fit_with_search(model, series, fit_model)
    try:
        fitted = fit_with_regressors(model, series)
    except np.linalg.LinAlgError:
        raise DataError(
            "the fit met a singular matrix: some columns or lags are exact combinations of others",
            "lower the orders or take a column out",
        ) from None
    name = (fitted.model or model).name
    if has_gaps(fitted.residuals) and not has_gaps(series.values):
        raise DataError(
            f"the fit of {name} left residuals that are not numbers", "try another model"
        )
    if not fitted.standardised:
        present = series._replace(values=without_gaps(series.values))
        refuse_perfect_fit(without_gaps(fitted.innovations), present, name)
    fitted.notes = (*fitted.notes, *model.notes)
    return fitted


def refuse_unsuitable(model: Model, series: Series) -> None:
    model.check_width(len(series.columns))
    if np.isnan(series.values).any() and not model.takes_gaps:
        raise _takes_no_gaps(model, series)


def _takes_no_gaps(model: Model, series: Series) -> DataError:
    gaps = np.flatnonzero(np.isnan(series.values).any(axis=0))
    remedy = "use an arima model, such as 'arima(1,0,0)' or auto, or else ets or structural"
    if len(series.columns) > 1:
        remedy = "fit an arima model, such as auto, to each column with --each"
    return DataError(
        f"{model.name} cannot be fitted to a series with gaps, and this one has {len(gaps)}, the "
        f"first at row {series.rows[gaps[0]]}",
        f"{remedy}, or --missing drop if those periods do not count, as with market holidays",
    )
