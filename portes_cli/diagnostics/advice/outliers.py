"""Repairs for outliers, which distort the estimates and so come before other repairs."""

from collections.abc import Iterable, Iterator

from portes_cli.diagnostics.advice.structure import Repair
from portes_cli.diagnostics.case import Case
from portes_cli.errors import UsageError
from portes_cli.models.events.terms import Events

_SEARCH = Events(automatic=frozenset({"outliers"}))
# A single value with a smaller t-ratio than this leaves a fit much as it is.
_DISTORTING = 6


def regressors_for_outliers(case: Case) -> Iterator[Repair]:
    model = case.plan.model
    if not _may_search(case) or (model is None and case.has_gaps):
        return
    try:
        if model is not None:
            model.with_events(_SEARCH)
    except UsageError:
        return
    also_for = ("outliers", *case.explained)
    yield Repair("regressors for the outliers", also_for=also_for, events=_SEARCH)


def with_outliers_first(case: Case, repairs: Iterable[Repair]) -> Iterator[Repair]:
    """For a verdict that fails. A logarithm may remove the outliers, so it comes before them."""
    if not distort_the_fit(case) or case.takes_logarithm or case.series.forecast is not None:
        yield from repairs
        return
    if case.plan.model is not None:
        yield from regressors_for_outliers(case)
    for repair in repairs:
        change = f"{repair.change}, with regressors for the outliers"
        yield repair._replace(change=change, events=repair.events.plus(_SEARCH))


def distort_the_fit(case: Case) -> bool:
    found = case.evidence.outliers.lacking if _may_search(case) else ()
    return any(one.outlier.kind == "ls" or abs(one.ratio) > _DISTORTING for one in found)


def _may_search(case: Case) -> bool:
    has_searched = case.plan.model is not None and "outliers" in case.plan.model.events.automatic
    return "outliers" in case.rejected and case.has_few_outliers and not has_searched
