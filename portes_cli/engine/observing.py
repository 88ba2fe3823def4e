"""The scores of the observed series, and the faults that leave one without a p-value."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from portes_cli.arrays import Floats
from portes_cli.engine import screening
from portes_cli.engine.scoring import Scorer
from portes_cli.errors import DataError
from portes_cli.messages import Message
from portes_cli.models.base import Fitted, Refits
from portes_cli.numerics.gaps import without_gaps
from portes_cli.series import Series
from portes_cli.statistics.residuals import Residuals

_SLAB_VALUES = 1 << 17  # stacked at once, which stays in the cache


class Observed(NamedTuple):
    """The arrays have a row for each series that can be tested, in the order of `tested`."""

    group: Sequence[Series]
    errors: dict[int, Message]  # by place in the group
    tested: list[int]  # the other places
    residuals: list[Floats]  # each (k, n)
    shown: Floats  # the statistics
    ranked: Floats  # the same, but see `_score`
    lags: Any  # of each row, or None
    correlations: Floats

    def series(self, row: int) -> Series:
        return self.group[self.tested[row]]

    def stacks(self, rows: Sequence[int]) -> Iterator[tuple[Sequence[int], Floats]]:
        """These rows in parts, each with its residuals (series, k, n)."""
        for start, stack in _slabs([self.residuals[row] for row in rows]):
            yield rows[start : start + len(stack)], stack


def observe_fit(scorer: Scorer, fitted: Fitted, series: Series) -> Observed:
    refits = fitted.observed()
    _refuse_constant_holdout(fitted.holdout, series)
    faults = {}
    if fitted.model is not None:
        faults = screening.faults(refits.residuals, [series], "the residual of ")
    observed = _score(scorer, refits, [series], faults)
    if observed.errors:
        raise DataError(observed.errors[0])
    return observed


def _refuse_constant_holdout(holdout: int, series: Series) -> None:
    """Its errors would be the filter's own smooth path, which looks autocorrelated."""
    if not holdout:
        return
    held = without_gaps(series.values[:, -holdout:])
    for column in np.flatnonzero(np.ptp(held, axis=1) == 0).tolist():
        raise DataError(
            f"{series.called(column)} is {held[column, 0]:.6g} in all the {holdout} held-out rows, "
            "so their errors have no noise to test",
            "check that it is still being recorded, or hold out more",
            "constant",
        )


def observe_group(scorer: Scorer, group: Sequence[Series]) -> Observed:
    """Of series that have one shape and no model."""
    parts = []
    errors: dict[int, Message] = {}
    for start, values in _slabs([series.values for series in group]):
        own = group[start : start + len(values)]
        parts.append(_score(scorer, Refits(values), own, screening.faults(values, own)))
        errors |= {start + place: text for place, text in parts[-1].errors.items()}
    tested = [place for place in range(len(group)) if place not in errors]
    names = ("shown", "ranked", "lags", "correlations")
    arrays = (np.concatenate([getattr(part, name) for part in parts]) for name in names)
    residuals = [group[place].values for place in tested]
    return Observed(group, errors, tested, residuals, *arrays)


def _slabs(arrays: Sequence[Floats]) -> Iterator[tuple[int, Floats]]:
    """Arrays of one shape in stacks, each with the place of its first."""
    step = max(_SLAB_VALUES // arrays[0].size, 1) if arrays else 1
    for start in range(0, len(arrays), step):
        part = arrays[start : start + step]
        yield start, np.array(part) if len(part) > 1 else np.ascontiguousarray(part[0][None])


def _score(
    scorer: Scorer, refits: Refits, group: Sequence[Series], faults: dict[int, Message]
) -> Observed:
    plan, residuals = scorer.plan, refits.residuals
    shown, correlations = scorer(refits)
    for column, (statistic, _) in enumerate(scorer.columns):
        if statistic.observed is not None:
            shown[:, column] = statistic.observed
    ranked = shown
    if plan.model is None and not plan.squared and (scorer.signs < 0).any():
        # Durbin–Watson is shown uncentred, but white noise may have any mean.
        means = without_gaps(residuals).mean(axis=2, keepdims=True)
        ranked = scorer(Refits(residuals - means)).statistics
    errors = {
        place: _undefined(scorer, ranked[place])
        for place in np.flatnonzero(~np.isfinite(ranked).all(axis=1)).tolist()
    }
    if plan.squared:
        errors |= screening.faults(residuals**2, group, "the square of ")
    if plan.asks("variance"):
        squares = Residuals(residuals, 0).of_squares.values
        errors |= screening.faults(squares, group, "the centred square of ")
    errors |= faults
    tested = [place for place in range(len(group)) if place not in errors]
    arrays = (array[tested] for array in (shown, ranked, scorer.row_lags(refits), correlations))
    return Observed(group, errors, tested, [residuals[place] for place in tested], *arrays)


def _undefined(scorer: Scorer, scores: Floats) -> Message:
    statistic, lag = scorer.columns[int(np.isfinite(scores).argmin())]
    if statistic.needs_toeplitz:
        cause = (
            "the autocorrelation matrix is singular, because some columns follow exactly from "
            "the past of others"
        )
        remedy = "use smaller --lags, fewer columns, or --test hosking"
    else:
        at = "" if lag is None else f" at lag {lag}"
        cause = f"{statistic.name} has no finite value{at} for this series"
        remedy = "use another --test"
    return Message("undefined-statistic", cause, remedy)
