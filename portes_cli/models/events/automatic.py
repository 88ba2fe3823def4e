"""`auto` among a model's outliers, calendar or holidays, made into named terms before its fit.

Replicates keep these terms, and estimate their slopes again.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import NamedTuple

import numpy as np

from portes_cli.errors import DataError
from portes_cli.messages import Message
from portes_cli.models.base import Fitted, Model
from portes_cli.models.common.perfect_fit import PerfectFitError
from portes_cli.models.events.calendar import effect_of
from portes_cli.models.events.outliers import Detected, Outlier
from portes_cli.models.events.search import ColumnSearch, column_searches
from portes_cli.models.events.terms import KEYS, Events
from portes_cli.numerics.filters import convolve
from portes_cli.results.report import listing
from portes_cli.series import Series

Fit = Callable[[Model, Series], Fitted]
# An outlier among a model's own lags gets a term there too, if it moves the fit by so many σ.
_NOTABLE = 2.0
_MOST_NAMED = 5


class Choice(NamedTuple):
    model: Model
    found: Events
    detected: list[Detected]
    critical: float
    is_cut_short: bool


def fit_with_search(model: Model, series: Series, fit: Fit) -> Fitted:
    automatic = model.events.automatic
    model.events.require_dates(series)
    if "holidays" in automatic and not series.timeline.is_daily_or_finer:
        raise DataError(
            "--holidays auto looks for dates that stand out, and so needs daily or finer data",
            "name a country, such as --holidays US",
        )
    choice = _choose(
        model.with_events(model.events._replace(automatic=frozenset())), automatic, series, fit
    )
    with _naming(choice.detected):
        fitted = fit(choice.model, series)
    if "outliers" in automatic:
        # The search has weighed the rows after each outlier.
        fitted.warnings = tuple(one for one in fitted.warnings if one.kind != "outlier-in-lags")
    fitted.detected = tuple(choice.detected)
    fitted.notes = (*fitted.notes, _note(choice, automatic))
    if choice.found:
        fitted.replicate_notes += ("The replicates keep the terms that were so chosen.",)
    if choice.is_cut_short:
        cause = f"the search stopped at its limit of {len(choice.detected)} outliers"
        remedy = "try a --transform, --calendar, --holidays, or a model of the variance"
        fitted.warnings += (Message("many-outliers", cause, remedy),)
    return fitted


@contextmanager
def _naming(detected: list[Detected]) -> Iterator[None]:
    """A series may hold nothing but its outliers."""
    try:
        yield
    except PerfectFitError:
        if not detected:
            raise
        names = [one.outlier.name for one in detected]
        names[_MOST_NAMED:] = [f"{len(names) - _MOST_NAMED} more"] * (len(names) > _MOST_NAMED)
        raise PerfectFitError(
            f"but for {listing(names)}, the series is constant or follows the model exactly, so "
            "--outliers auto leaves nothing to test",
            "drop --outliers auto to test the series as it is",
        ) from None


def _choose(model: Model, automatic: frozenset[str], series: Series, fit: Fit) -> Choice:
    pilot = (
        fit(model, series)
        if (model.own_distribution or model.fits_variance) and not model.error_model(series)
        else None
    )
    searches = _run(column_searches(model, series, pilot), automatic, model.events)
    seeks_outliers = "outliers" in automatic
    if seeks_outliers and model.chooses_errors:
        # Orders that are chosen with the outliers still in are often wrong.
        adjusted = series._replace(values=np.array([s.effects.adjusted for s in searches]))
        with _naming([one for search in searches for one in search.detected()]):
            chosen = fit(model, adjusted).model
        if chosen:
            searches = _run(column_searches(chosen, series), automatic, model.events)
            if any(one.outlier.kind != "ao" for one in searches[0].detected()):
                model = model.with_differences_of(chosen)
    found, critical = Events(), searches[0].outliers.critical
    for search in searches:
        found = found.plus(_without_alternatives(search.events, found)._replace(outliers=()))
    detected = [one for search in searches for one in search.detected()] if seeks_outliers else []
    if pilot is not None:
        detected = _confirmed(
            model.with_events(model.events.plus(found)), detected, critical, series, fit
        )
    outliers = [
        outlier
        for one in sorted(detected, key=lambda one: one.place)
        for outlier in (one.outlier, *_in_lags(one, searches[one.column], model, series))
    ]
    found = found.plus(Events(_distinct(outliers, model, series)))
    is_cut_short = any(len(s.detected()) >= s.outliers.most for s in searches) and seeks_outliers
    return Choice(
        model.with_events(model.events.plus(found)), found, detected, critical, is_cut_short
    )


def _run(
    searches: list[ColumnSearch], automatic: frozenset[str], present: Events
) -> list[ColumnSearch]:
    for search in searches:
        search.run(automatic, present)
    return searches


def _without_alternatives(events: Events, earlier: Events) -> Events:
    taken = set(map(effect_of, earlier.calendar))
    return events._replace(calendar=tuple(t for t in events.calendar if effect_of(t) not in taken))


def _confirmed(
    model: Model, detected: list[Detected], critical: float, series: Series, fit: Fit
) -> list[Detected]:
    """A t-ratio assumes normal errors. These also pass by the model's own likelihood ratio."""
    kept: list[Detected] = []
    best = fit(model, series).log_likelihood() if detected else None
    for one in sorted(detected, key=lambda one: -abs(one.ratio)):
        outliers = Events(tuple(other.outlier for other in (*kept, one)))
        with suppress(DataError):
            own = fit(model.with_events(model.events.plus(outliers)), series).log_likelihood()
            if own and best and 2 * (own[0] - best[0]) > critical**2:
                kept, best = [*kept, one], own
    return kept


def _in_lags(
    one: Detected, search: ColumnSearch, model: Model, series: Series
) -> Iterator[Outlier]:
    """Where regressors stand beside lags of the series, an outlier is in the next equations too.

    The filter turns its pattern into a multiple of itself, but for the first few rows. A seasonal
    difference would echo those rows a period later, so there the pattern is that of the levels.
    """
    is_seasonal = max(series.differences, default=1) > 1
    effects, pattern = search.effects, search.patterns[one.outlier.kind]
    reach = model.response_lags + sum(series.differences)
    if is_seasonal:
        pattern, reach = one.outlier.values(series)[series.lost + one.place :], model.response_lags
    count = min(reach, series.values.shape[1] - one.place - 1)
    if not model.response_lags or count < 1:
        return
    pattern = pattern[: count + 1]
    filtered = convolve(pattern, effects.errors.weights[: count + 1])
    multiple = filtered[count] / pattern[count] if pattern[count] else filtered[0]
    sigma = (effects.sum_of_squares / effects.count) ** 0.5
    for lag in np.flatnonzero(
        np.abs(one.size * (filtered - multiple * pattern)) > _NOTABLE * sigma
    ):
        yield Outlier.at("ls" if series.differences == [1] else "ao", one.place + int(lag), series)


def _distinct(outliers: list[Outlier], model: Model, series: Series) -> tuple[Outlier, ...]:
    """Those of several columns, or of several lags, may be combinations of each other."""
    outliers = list(dict.fromkeys(outliers))
    if not outliers or (len(series.values) == 1 and not model.response_lags):
        return tuple(outliers)
    given, first = (
        model.regressor_values(series),
        min(model.response_lags, series.values.shape[1] // 4),
    )
    rows = [np.ones((1, series.values.shape[1])), *([] if given is None else [given])]
    design = np.vstack([*rows, Events(tuple(outliers)).rows(series)])[:, first:]
    kept: list[int] = []
    fixed = len(design) - len(outliers)
    for at in range(fixed, len(design)):
        others = design[[*range(fixed), *kept]].T
        left = design[at] - others @ np.linalg.lstsq(others, design[at])[0]
        if left @ left > 1e-6:
            kept.append(at)
    return tuple(outliers[at - fixed] for at in kept)


def _note(choice: Choice, automatic: frozenset[str]) -> str:
    count = len(choice.detected)
    words = {
        "outliers": f"{count or 'no'} outlier{'' if count == 1 else 's'} with |t| above "
        f"{choice.critical:.1f}",
        "calendar": f"{', '.join(choice.found.calendar) or 'no calendar term'} by AICc",
        "holidays": f"holidays on {', '.join(choice.found.holidays) or 'no fixed date'}",
    }
    return f"The search chose {listing([words[key] for key in KEYS if key in automatic])}."
