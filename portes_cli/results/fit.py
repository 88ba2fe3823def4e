"""The result of `portes fit`."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, Self

from portes_cli.arrays import Floats
from portes_cli.messages import Message
from portes_cli.results.base import Records, SeriesResult, copied, plain_error, remarks
from portes_cli.results.estimates import Criteria, Detail, Estimate
from portes_cli.results.report import Report, Table, after, fixed, number, shared_notes, subject_of
from portes_cli.spec.record import FitRecord

_FIELDS = {
    "series": str,
    "model": str,
    "parameter": str,
    "estimate": float,
    "std_error": float,
    **dict.fromkeys(Criteria._fields, float),
    "n": int,
    "error": str,
}
_CRITERIA = ("log-likelihood", "AIC", "AICc", "BIC")


@dataclass(frozen=True, repr=False)
class FitResult(SeriesResult):
    """A model fitted to one series. `model` is a spec that `simulate` and `invertq` take.

    Attributes
    ----------
    series : str
        Its name: the columns, or its key.
    n, k : int
        The number of residuals, and of columns.
    model : dict
        The fitted spec.
    description : str
        The model in words.
    estimates : tuple of Estimate
        Each with ``parameter, estimate, std_error``.
    log_likelihood, aic, aicc, bic : float or None
        The maximum, and the criteria that follow from it.
    warnings : tuple of str
        Why the fit may mislead. Each has a ``kind``, which names its cause.
    error : str or None
        Why the series could not be fitted. The numbers are then None.
    notes : tuple of str
        What was read, and other remarks that call for no action.
    columns : tuple of str
        The names of the fitted columns.
    residuals : ndarray
        Of shape (n,) or (n, k).
    time_name, times : str and sequence of str, or None
        The time column, and the time of each residual.
    transforms, exog_transforms : tuple of str
        What was done to the series and to its regressors before the fit.
    holdout, holdout_rmse : int, and float or None
        The last rows that the fit did not see, and the root mean square of their one-step errors,
        after any transform.
    record : FitRecord or None
        The transforms and the span of the fit, which a stored spec holds under ``fit``.
    details : tuple of Detail
        A family's own tables, such as a VECM's trace tests. `to_dict` has each under its key.
    """

    series: str
    n: int | None = None
    k: int | None = None
    model: dict[str, Any] | None = field(default=None, hash=False)
    description: str | None = None
    estimates: tuple[Estimate, ...] = ()
    log_likelihood: float | None = None
    aic: float | None = None
    aicc: float | None = None
    bic: float | None = None
    warnings: tuple[Message, ...] = ()
    error: str | None = None
    notes: tuple[str, ...] = ()
    columns: tuple[str, ...] = ()
    residuals: Floats | None = field(default=None, compare=False)  # (n,) or (n, k)
    time_name: str | None = None
    times: Sequence[str] | None = field(default=None, compare=False)
    transforms: tuple[str, ...] = ()
    exog_transforms: tuple[str, ...] = ()
    holdout: int = 0
    holdout_rmse: float | None = None
    record: FitRecord | None = None
    details: tuple[Detail, ...] = field(default=(), hash=False)

    def __post_init__(self) -> None:
        if self.residuals is not None:
            self.residuals.flags.writeable = False

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        self.__post_init__()

    @property
    def _criteria(self) -> dict[str, float | None]:
        return {name: getattr(self, name) for name in Criteria._fields}

    def to_dict(self) -> dict[str, Any]:
        return {
            **{key: getattr(self, key) for key in ("series", "n", "k")},
            "model": copied(self.model),
            "estimates": [estimate._asdict() for estimate in self.estimates],
            **self._criteria,
            **remarks(self, self.notes),
            "transforms": list(self.transforms),
            "exog_transforms": list(self.exog_transforms),
            **self._held_out,
            **{detail.key: detail.records() for detail in self.details},
        }

    @property
    def _held_out(self) -> dict[str, Any]:
        return {"holdout": self.holdout, "holdout_rmse": self.holdout_rmse} if self.holdout else {}

    def to_spec(self) -> dict[str, Any]:
        """The document of the YAML output. A failed fit gives one that no command accepts."""
        if self.model is None:
            return {"series": self.series, "error": plain_error(self)}
        fit = {"series": self.series, "n": self.n, **self._criteria, **self._held_out}
        return copied(self.model) | {"fit": fit | (self.record.values() if self.record else {})}

    @classmethod
    def tabulate(cls, results: Sequence[Self]) -> Records:
        more = {"holdout_rmse": float} if any(one.holdout for one in results) else {}
        rows = [
            (r.series, r.description, *estimate, *r._criteria.values(), r.n, plain_error(r))
            + (r.holdout_rmse,) * len(more)
            for r in results
            for estimate in r.estimates or [(None, None, None)]
        ]
        return Records(_FIELDS | more, rows)

    def report(self) -> Report:
        facts = [("Series", subject_of(self.series, self.notes, self.transforms))]
        if self.error is not None:
            return Report("Model fit", facts, verdict=self.error, good=False)
        facts += [("Model", self.description or ""), ("Residuals", f"n = {self.n}")]
        if self.exog_transforms:
            facts.insert(1, ("Regressors", after("taken", self.exog_transforms)))
        if self.holdout:
            facts.append(("Held out", f"n = {self.holdout}, RMSE {number(self.holdout_rmse, 4)}"))
        rows = [(name, number(value, 6), number(se, 4)) for name, value, se in self.estimates]
        tables = [_detail_table(detail) for detail in self.details if detail.rows]
        tables += [Table(("parameter", "estimate", "std. error"), rows, "<>>")] if rows else []
        if self.log_likelihood is not None:
            tables.append(Table(_CRITERIA, [[*map(fixed, self._criteria.values())]], ">>>>"))
        return Report("Model fit", facts, tables, self.notes)

    @classmethod
    def summarise(cls, results: Sequence[Self]) -> Report:
        if len(results) == 1:
            return results[0].report()
        ordered = sorted(results, key=lambda one: one.error is None)
        more = ("held-out RMSE",) if any(one.holdout for one in results) else ()
        rows = [
            (r.series, r.description or "failed", number(r.n, 9), *map(fixed, r._criteria.values()))
            + (number(r.holdout_rmse, 4),) * len(more)
            for r in ordered
        ]
        failed = frozenset(i for i, one in enumerate(ordered) if one.error)
        names = ("series", "model", "n", "log-lik.", *_CRITERIA[1:], *more)
        table = Table(names, rows, "<<".ljust(len(names), ">"), failed)
        notes = shared_notes([one.notes for one in results if one.error is None])
        notes.append("--format csv, json or yaml gives the estimates.")
        title = after(f"Model fits of {len(results)} series", ordered[-1].transforms)
        return Report(title, (), [table], notes)


def _detail_table(detail: Detail) -> Table:
    """The first field names the row."""
    rows = [[str(name), *(number(float(x)) for x in values)] for name, *values in detail.rows]
    return Table(list(detail.headers.values()), rows, "<".ljust(len(detail.headers), ">"))
