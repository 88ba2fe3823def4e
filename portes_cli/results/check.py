"""The result of `portes check`."""

from collections.abc import Sequence
from typing import Any, Self

import numpy as np

from portes_cli.arrays import Floats
from portes_cli.numerics.gaps import without_gaps
from portes_cli.results.base import Records, SeriesResult, copied, plain_error, remarks
from portes_cli.results.check_fields import CheckFields
from portes_cli.results.report import Report, after
from portes_cli.spec.fields import SCHEMA

_FIELDS = {
    "series": str,
    "check": str,
    "p_value": float,
    "q_value": float,
    "reject": bool,
    "finding": str,
    "n": int,
    "model": str,
    "error": str,
    "upper_bound": bool,
}
_KEYS = "series n k model description periods seed failed_reps checks p_value q_value reject"


class CheckResult(CheckFields, SeriesResult):
    """The checks of one series.

    Attributes
    ----------
    series : str
        Its name: the columns, or its key.
    n, k : int
        The number of residuals checked, and of columns.
    model, description : dict and str, or None
        The fitted spec, and its name.
    periods : tuple of int
        The seasons that were checked.
    seed, failed_reps : int
        The replicates' seed, and how many of them were drawn again.
    checks : tuple of Check
        One for each question asked, with ``check, p_value, q_value, reject, finding, nrep, innov``,
        and ``upper_bound``, which says that it stopped early on a clear failure.
        ``result.get("season")`` picks one by name.
    p_value, q_value, reject : float, float, bool
        The verdict, which is the check ``overall``.
    next_command : str or None
        What to try next: a command for data in files, and a Python call for data in memory.
    steps : tuple of Step
        That suggestion, if there is one, with ``change, command, checks``.
    trail : tuple of TakenStep
        The steps that `follow` took, each with ``causes, description, transforms, aicc_gain,
        p_value, reject, command``. ``run.command`` checks the last model without a search.
    run : Run
        The level, the command, the transforms and the questions, as the reports show them.
    problems : list of str
        The names of the rejected checks, other than ``overall``.
    estimates : tuple of Estimate
        The model's coefficients. Those of a lone series have standard errors.
    outliers : list of str
        Those that were found, by the check or by ``outliers="auto"``, as that keyword spells them.
    outlier_estimates : tuple of OutlierEstimate
        The same, with ``outlier, column, position, size, t_ratio, in_model``.
    fit : FitPicture
        The series after any transform, its times, and ``fitted()`` values.
    pictures : Diagnostics
        The residuals, their times, and their autocorrelations with pointwise bands.
    figures : tuple of Figure
        The cross-correlations with other columns, each with ``title, hint, curve``.
    warnings, notes : tuple of str
        Why the result may mislead, and remarks that call for no action.
    error : str or None
        Why the series could not be checked. The numbers are then None.
    """

    def to_dict(self) -> dict[str, Any]:
        values = {key: getattr(self, key) for key in _KEYS.split()}
        values |= {
            "model": copied(self.model),
            "periods": list(self.periods),
            "checks": [row._asdict() for row in self.checks],
            "next_command": self.next_command,
        }
        estimates = [one._asdict() for one in self.outlier_estimates]
        outliers = {"outliers": self.outliers, "outlier_estimates": estimates}
        trail = [
            step._asdict() | {"causes": list(step.causes), "transforms": list(step.transforms)}
            for step in self.trail
        ]
        run = {"transforms": list(self.run.transforms), "command": self.run.command, "trail": trail}
        values |= remarks(self, self.notes) | outliers | (run if self.run.follows else {})
        return values | ({"horizon": self.run.horizon} if self.run.horizon else {})

    def to_spec(self) -> dict[str, Any]:
        """The fitted model as a stored spec, which `model=` takes. With no model, a constant."""
        if self.error is not None or self.run.record is None or self.fit is None:
            return {"series": self.series, "error": plain_error(self)}
        verdict = {"p_value": self.p_value, "reject": self.reject, "steps": len(self.trail)}
        fit = {"series": self.series, "n": self.n, **verdict, **self.run.record.values()}
        return copied(self.model or _constant(self.fit.values)) | {"fit": fit}

    @classmethod
    def tabulate(cls, results: Sequence[Self]) -> Records:
        rows = []
        for one in results:
            answers: list[Any] = list(one.checks) or [(None,) * 6]
            shared = (one.n, model_text(one), plain_error(one))
            rows += [(one.series, *answer[:5], *shared, answer[-1]) for answer in answers]
        return Records(_FIELDS, rows)

    @classmethod
    def summarise(cls, results: Sequence[Self]) -> Report:
        from portes_cli.results.check_report import many_series

        return many_series(results)


def model_text(result: CheckFields) -> str | None:
    """For a table of series. A search chooses the transforms too, so they belong in it."""
    if result.description is None or not result.run.follows:
        return result.description
    return after(result.description, result.run.transforms)


def _constant(values: Floats) -> dict[str, Any]:
    present = without_gaps(values)
    mean, covariance = present.mean(axis=1), np.cov(present, bias=True)
    levels = {"mean": mean.squeeze().tolist(), "cov": covariance.tolist()}
    return {"schema": SCHEMA, "model": "arima", "p": 0, "q": 0} | levels
