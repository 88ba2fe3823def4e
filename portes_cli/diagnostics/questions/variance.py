"""Heteroskedasticity. The null hypothesis is that the sizes of the residuals are in random order.

Volatility clustering (ARCH effects) shows in their autocorrelations (McLeod and Li 1983), and a
shift of the variance in their CUSUM (Inclán and Tiao 1994). The bootstrap keeps the tails, and
shuffles the order. It bears on forecast intervals, and not on the verdict.
"""

from collections.abc import Iterable
from functools import partial

import numpy as np

from portes_cli.arrays import Floats
from portes_cli.diagnostics.advice import repairs
from portes_cli.diagnostics.advice.repairs import Repair
from portes_cli.diagnostics.case import Case
from portes_cli.diagnostics.features import longest_short_lag
from portes_cli.diagnostics.questions.base import Question, Subject
from portes_cli.numerics.correlation import lagged_products
from portes_cli.numerics.gaps import centre_present
from portes_cli.results.check_fields import Topic
from portes_cli.statistics.base import Statistic, measure
from portes_cli.statistics.residuals import Residuals
from portes_cli.statistics.volatility import (
    clustering,
    seasonal_variance,
    sizes,
    squared_cusum,
    variance_shift,
)

_LAGS = 10
_GROWTH = "the size of the held-out errors"
# The square of Kolmogorov's 10% point.
_SIGNIFICANT_SHIFT = 1.5


class Variance(Question):
    topic = Topic(
        "variance", "Is there heteroskedasticity, a changing variance?", "heteroskedasticity", False
    )

    def statistics(self, subject: Subject) -> list[Statistic]:
        count = min(_LAGS, longest_short_lag(subject.length))
        return [
            measure("the clustering of the squares", partial(clustering, 2, count)),
            measure("the clustering of the sizes", partial(clustering, 1, count), is_square=False),
            measure("the shift of the variance", variance_shift),
            *(
                measure("the seasonal variance", partial(seasonal_variance, period), period=period)
                for period in subject.periods
            ),
            *(
                [measure(_GROWTH, partial(_squared_growth, subject.earlier_size), weight=2)]
                if subject.earlier_size is not None
                else []
            ),
        ]

    def innov(self, subject: Subject) -> str:
        return "bootstrap"

    def finding(self, case: Case) -> str:
        lengths = sizes(Residuals(case.residuals[None], 1))[0]
        strongest = case.evidence.answers[self.topic.name].strongest
        if strongest.name == _GROWTH and (earlier := case.evidence.earlier_size) is not None:
            ratios = _growth(earlier, case.residuals)
            column = int(np.abs(np.log(ratios)).argmax())
            text = (
                f"Heteroskedasticity: the {case.subject}{case.of(column)}, from {case.when(0)} on, "
                f"are {ratios[column]:.2g} times as large as the earlier ones."
            )
        elif (period := strongest.period) > 1:
            text = _seasonal_finding(case, lengths, period)
        elif shift := _shift(lengths):
            place, ratio = shift
            text = (
                f"Heteroskedasticity: from {case.when(place)} on, the standard deviation is "
                f"{ratio:.2g} times what it was."
            )
        else:
            first, last = map(case.when, _most_volatile_stretch(lengths))
            text = (
                f"Volatility clustering (ARCH effects): large {case.subject} come together, most "
                f"of all from {first} to {last}."
            )
        if case.variance_grows and not case.evidence.is_standardised:
            return f"{text} The variance grows with the level."
        if "autocorrelation" in case.causes and abs(case.short_lags[0].correlation) > 0.2:
            return f"{text} The autocorrelation alone may cause this, so mend that first."
        return f"{text} Forecast intervals may mislead."

    def no_finding(self, case: Case) -> str:
        ways = "shifts, clusters or is seasonal" if case.evidence.periods else "shifts or clusters"
        return f"No sign of heteroskedasticity (a variance that {ways})."

    def repairs(self, case: Case) -> Iterable[Repair]:
        if self.topic.name in case.explained:
            return (repairs.LOGARITHM, repairs.OUTLIERS)
        return (repairs.LOGARITHM, repairs.VARIANCE_EQUATION, repairs.HEAVIER_TAILS)


def _growth(earlier_size: Floats, residuals: Floats) -> Floats:
    return np.asarray(np.nanmean(np.abs(residuals), axis=-1) / earlier_size[:, 0])


def _squared_growth(earlier_size: Floats, residuals: Residuals) -> Floats:
    return np.asarray((np.log(_growth(earlier_size, residuals.values)) ** 2).sum(axis=1))


def _seasonal_finding(case: Case, lengths: Floats, period: int) -> str:
    by_season = np.append(lengths, np.full(-len(lengths) % period, np.nan)).reshape(-1, period)
    sums, counts = np.nansum(by_season, axis=0), np.isfinite(by_season).sum(axis=0)
    place = int((sums / np.maximum(counts, 1)).argmax())
    ratio = sums[place] / counts[place] / np.nanmean(np.delete(by_season, place, axis=1))
    return (
        f"Seasonal heteroskedasticity: at {case.when(place)} and every {period} rows after it, the "
        f"standard deviation is {ratio:.2g} times that of the rest."
    )


def _shift(lengths: Floats) -> tuple[int, float] | None:
    """The first place after a shift, and the mean size after it over that before.

    None if no shift is significant, or if large values still cluster once it is taken out.
    """
    deviations, n = centre_present(lengths), len(lengths)
    scores = squared_cusum(deviations)[:-1] / deviations.var()
    place = int(scores.argmax()) + 1
    if not scores.max() > _SIGNIFICANT_SHIFT:
        return None
    before, after = np.nanmean(lengths[:place]), np.nanmean(lengths[place:])
    levelled = centre_present(lengths / np.where(np.arange(n) < place, before, after))
    sums = lagged_products(levelled, count := min(_LAGS, n // 4))
    score = sums[1:].sum() / sums[0] * (n / count) ** 0.5  # about standard normal
    return (place, float(after / before)) if score < 3 else None


def _most_volatile_stretch(lengths: Floats) -> tuple[int, int]:
    """The first and last place of the twentieth of the series with the largest values."""
    width = max(len(lengths) // 20, 4)
    sums = np.append(0, np.nan_to_num(lengths).cumsum())
    first = int((sums[width:] - sums[:-width]).argmax())
    return first, first + width - 1
