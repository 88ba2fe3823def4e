"""Residuals that are only rounding error look autocorrelated, and must never be tested."""

from collections.abc import Sequence

import numpy as np

from portes_cli.arrays import Floats
from portes_cli.errors import DataError
from portes_cli.models.common.lagged_regression import stack_lags
from portes_cli.numerics.gaps import without_gaps
from portes_cli.numerics.least_squares import triangle
from portes_cli.series import Series

# With fewer spare rows than this, whole numbers can obey a recursion by chance.
_SPARE_ROWS = 8
# So many spare rows show noise if they leave this, in standard deviations of the series.
_SCREENED_ROWS, _CLEAR_NOISE = 50, 1e-2


class PerfectFitError(DataError):
    """The series holds no noise under the model."""


def perfect_fit(called: str, model_name: str) -> PerfectFitError:
    return PerfectFitError(
        f"{model_name} fits {called} perfectly: its residuals are constant up to rounding, so "
        "there is nothing to test",
        "check that the column is not computed from time or from the regressors",
    )


def refuse_perfect_fit(residuals: Floats, series: Series, model_name: str) -> None:
    values = without_gaps(series.values)
    rounding = 8 * np.spacing(np.abs(values).max(axis=1)) + 1e-11 * values.std(axis=1)
    if series.rounding is not None:
        rounding += series.rounding
    if (is_exact := residuals.std(axis=1) <= rounding).any():
        raise perfect_fit(series.called(int(is_exact.argmax())), model_name)


def refuse_exact_recursion(
    y: Floats, lags: Sequence[int], regressors: Floats, series: Series, model_name: str
) -> None:
    """Refuse y (k, n) if these lags and the regressors (count, n) predict it exactly.

    Start-up values and the bounds of a search hide that from an estimator's own residuals.
    """
    rows = y.shape[1] - max(lags, default=0)
    count = len(lags) * len(y) + (len(lags) + 1) * len(regressors)
    if not lags or rows < count + _SPARE_ROWS:
        return
    scales = np.sqrt(np.vecdot(y, y) / y.shape[1])[:, None]
    both = np.concatenate([regressors, y / scales])
    if rows > (enough := count + _SCREENED_ROWS):
        # What holds in every row holds in the last few, and noise there spares the large problem.
        few = stack_lags(both[None, :, rows - enough :], lags)[0]
        if (np.abs(np.diag(triangle(few))[-len(y) :]) > _CLEAR_NOISE).all():
            return
    variables = stack_lags(both[None], lags)[0]
    known, response = variables[: -len(y)], variables[-len(y) :]
    upper = triangle(variables)
    weights = np.linalg.lstsq(upper[:, : len(known)], upper[:, len(known) :], rcond=1e-13)[0]
    refuse_perfect_fit((response - weights.T @ known) * scales, series, model_name)
