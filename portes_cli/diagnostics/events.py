"""The outliers and the calendar effects of one series, as its result holds them."""

from portes_cli.diagnostics.case import Case
from portes_cli.models.events.terms import Events
from portes_cli.results.check_fields import FitPicture, OutlierEstimate
from portes_cli.results.estimates import Estimate


def outlier_estimates(case: Case) -> tuple[OutlierEstimate, ...]:
    """Those that the model's search took in, and those that the check finds."""
    searched, lacking, *_ = case.evidence.outliers
    found = sorted((*searched, *lacking * ("outliers" in case.rejected)), key=lambda one: one.place)
    return tuple(
        OutlierEstimate(
            *(one.outlier.name, case.series.columns[one.column], one.place + 1),
            *(one.size, one.ratio, one in searched),
        )
        for one in found
    )


def explanation(case: Case, fault: str) -> str:
    """In place of a finding that the outliers alone explain."""
    largest, *others = sorted(case.evidence.outliers.lacking, key=lambda one: -abs(one.ratio))
    names = largest.outlier.name + (f" and {len(others)} more" if others else "")
    return f"The outliers alone explain this: without {names}, no sign of {fault} is left."


def fit_picture(case: Case) -> FitPicture:
    series, evidence = case.series, case.evidence
    events = evidence.model.events if evidence.model else Events()
    names = events.estimated or ()
    effects = [one for one in evidence.estimates if one.parameter.partition("[")[0] in names]
    if [one.parameter for one in effects[5:6]] == ["sat"]:
        # The days of the week sum to zero.
        effects.insert(6, Estimate("sun", -sum(one.estimate for one in effects[:6]), None))
    marks = tuple(
        (outlier.kind, place - series.lost + 1)
        for outlier in events.outliers
        for place in outlier.places(series.timeline)
        if 0 <= place - series.lost < series.values.shape[1]
    )
    return FitPicture(series.values, series.times, evidence.errors, tuple(effects), marks)
