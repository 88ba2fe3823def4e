"""The fit of any model to one series, with the checks that every family needs."""

import numpy as np

from portes_cli.errors import DataError
from portes_cli.models.base import Fitted, Model
from portes_cli.models.common.perfect_fit import refuse_perfect_fit
from portes_cli.series import Series


def fit_model(model: Model, series: Series) -> Fitted:
    model.check_width(len(series.columns))
    try:
        fitted = model.fit(series)
    except np.linalg.LinAlgError:
        raise DataError(
            "the fit met a singular matrix: some columns or lags are exact combinations of "
            "others; lower the orders or take a column out"
        ) from None
    if not fitted.standardised:
        refuse_perfect_fit(fitted.innovations, series, (fitted.model or model).name)
    return fitted
