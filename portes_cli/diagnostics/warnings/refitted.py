"""Another library's fit is estimated again, and so a bad one would be judged by a good one."""

import numpy as np

from portes_cli.arrays import Floats
from portes_cli.engine.testing import fit
from portes_cli.errors import DataError
from portes_cli.messages import Message
from portes_cli.models.base import Model
from portes_cli.series import Series
from portes_cli.statistics.base import chi_square

# Estimates from another sample of the same process differ too, so this asks for much.
_SIGNIFICANT = 0.001


def distant_estimates(model: Model, series: Series, given_errors: Floats) -> tuple[Message, ...]:
    """By the likelihood ratio of the given fit's one-step errors and ours."""
    try:
        fitted = fit(model, series)
    except DataError:
        return ()  # the run itself reports it
    count = min(fitted.residuals.shape[1], len(given_errors))
    errors = np.array([given_errors[-count:], fitted.residuals[0, -count:]])
    errors = errors[:, np.isfinite(errors).all(axis=0)]
    given, ours = np.vecdot(errors, errors)
    degrees = np.array([max(len(fitted.estimates()) - 1.0, 1.0)])
    ratio = errors.shape[1] * np.log(given / ours)
    if not chi_square(degrees).tail(np.array([[ratio]])).item() <= _SIGNIFICANT:
        return ()
    cause = (
        "the given estimates are far from the best for this series: their errors have "
        f"{given / ours:.3g} times the variance of a new fit, and it is the new fit that is used"
    )
    return (Message("refitted", cause, "to judge the given fit, pass its residuals as the data"),)
