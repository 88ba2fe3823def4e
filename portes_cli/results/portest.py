"""The result of `portes test`."""

from collections.abc import Sequence
from typing import Any, Self

from portes_cli.results.base import Records, SeriesResult, copied, plain_error, remarks
from portes_cli.results.portest_fields import PortestFields, Row
from portes_cli.results.report import Report

_FIELDS = {
    "series": str,
    "test": str,
    "lag": int,
    "statistic": float,
    "df": float,
    "p_value": float,
    "joint_p_value": float,
    "q_value": float,
    "reject": bool,
    "n": int,
    "error": str,
}
_KEYS = (
    "series n k model order method innov nrep failed_reps seed rows joint_p_value q_value reject"
)


class PortestResult(PortestFields, SeriesResult):
    """Portmanteau tests of one series.

    Attributes
    ----------
    series : str
        Its name: the columns, or its key.
    n, k : int
        The number of residuals tested, and of columns.
    model : dict or None
        The fitted spec.
    order : int or float
        The number of coefficients that the degrees of freedom allow for, in k × k matrices. A
        VECM's is p − 1 + rank/k.
    method : str
        ``"monte-carlo"`` or ``"asymptotic"``.
    innov, nrep, failed_reps, seed : str, int, int, int
        The replicates' distribution, the number used, how many were drawn again, and their seed.
        All are None for the asymptotic method.
    rows : tuple of Row
        One for each test and lag, with ``test, lag, statistic, df, p_value``.
    joint_p_value : float or None
        The p-value of all the rows together; None if no row can give a verdict.
    q_value : float or None
        The same, adjusted across the series of the run (Benjamini–Hochberg).
    reject : bool or None
        Whether ``q_value <= alpha``.
    warnings : tuple of str
        Why the result may mislead. Each has a ``kind``, which names its cause.
    error : str or None
        Why the series could not be tested. The numbers are then None.
    notes : tuple of str
        What was read, and other remarks that call for no action.
    left_out : tuple of int
        The places in ``rows`` of those whose asymptotic test rejects too often to count.
    context, fit : named tuples
        The options, and the model's description, estimates and notes, as the table shows them.
    diagnostics : Diagnostics or None
        The residuals and their autocorrelations, if they were asked for.
    """

    def with_q_value(self, q_value: float) -> Self:
        """The result once it is weighed against the other series."""
        # Many times quicker than dataclasses.replace, which shows in a batch.
        weighed = object.__new__(type(self))
        vars(weighed).update(vars(self), q_value=q_value, reject=q_value <= self.context.alpha)
        return weighed

    def to_dict(self) -> dict[str, Any]:
        values = {key: getattr(self, key) for key in _KEYS.split()}
        rows = [
            row._asdict() | {"in_verdict": row.p_value is not None and place not in self.left_out}
            for place, row in enumerate(self.rows)
        ]
        return values | {"model": copied(self.model), "rows": rows} | remarks(self, self.notes)

    @classmethod
    def tabulate(cls, results: Sequence[Self]) -> Records:
        rows = []
        for one in results:
            name = (one.series,)
            shared = (one.joint_p_value, one.q_value, one.reject, one.n, plain_error(one))
            rows += [name + row + shared for row in one.rows or [(None,) * len(Row._fields)]]
        return Records(_FIELDS, rows)

    @classmethod
    def summarise(cls, results: Sequence[Self]) -> Report:
        from portes_cli.results.portest_report import many_series

        return many_series(results)
