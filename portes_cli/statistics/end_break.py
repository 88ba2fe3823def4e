"""A shift of the mean in the last few values. The null hypothesis is that there is none.

Random signs cannot show it, since four values share a sign one time in eight. So the shift must be
large beside the earlier values, and also beside the scatter of the last values themselves. The
second t-ratio has Student's distribution however much the variance has grown at the end.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from portes_cli.arrays import Floats
from portes_cli.numerics.gaps import without_gaps
from portes_cli.numerics.tails import student_tails
from portes_cli.statistics.clipping import clipped, clipping_limits

# A longer break has signs enough to show as autocorrelation. This is the Bonferroni factor too.
LONGEST = 12
# A standard deviation that triples in the last quarter ends at this multiple of the overall one.
_WIDENING = 1.75
_MOST_DEGREES = 30
# A variance that has been growing is judged by this many of the latest values before the break.
_RECENT = 24
# Values that are equal by rounding are taken to scatter by this share of the earlier deviation.
_LEAST_SCATTER = 0.5
# In standard errors. Below this, the p-value is 1 anyway.
_WORTH_TESTING = 3.0
# With slopes that sum to more, one large error moves the series for long, just as a shift does.
_PERSISTENT = 0.78
_TINY = 1e-300


class Break(NamedTuple):
    p_value: float = 1.0
    length: int = 0  # in rows, up to the end
    shift: float = 0.0
    deviations: float = 0.0  # the shift, over the standard deviation before it
    in_series: bool = False  # the shift is in the series' units, and not in the residuals'


def longest_break(n: int) -> int:
    return min(LONGEST, n // 4)


def end_break(
    residuals: Floats, series: Floats | None, periods: Sequence[int], forecast: Floats | None = None
) -> Break:
    """The clearest break in residuals (n,).

    A fit bends towards a break, and so hides it. `series` then holds the response and any
    regressors, (1 + regressors, rows), to be predicted from the rows before the break alone.
    `forecast` is that of an amount such as sales, whose errors grow with it.
    """
    present = without_gaps(residuals)
    if (longest := longest_break(len(present))) < 2:
        return Break()
    earlier, level = _without_outliers(present[:-longest])
    last, deviation = present[-longest:] - level, earlier.std()
    places = np.flatnonzero(~np.isnan(residuals))
    found = [Break()]
    for length in range(2, longest + 1):
        window, rows = last[-length:], int(len(residuals) - places[-length])
        if abs(window.sum()) > _WORTH_TESTING * deviation * length**0.5:
            own = _tested(earlier, window, np.ones(length), _growth(forecast, rows, longest))
            start = places[-_run_length(present - level, own)]
            found.append(own._replace(length=int(len(residuals) - start)))
        if series is not None and abs(window[0]) > _WORTH_TESTING * deviation:
            found += _held_out(series, rows, periods, _growth(forecast, rows, longest))
    return min(found, key=lambda one: (one.p_value, -one.length if one.p_value < 1 else 0))


def _growth(forecast: Floats | None, length: int, longest: int) -> float:
    """How many times larger the last forecasts are than the earlier ones; at least 1.

    Skewed or lumpy errors bunch together at a peak, so their own scatter is too small a guide.
    """
    if forecast is None or not (earlier := np.nanmean(forecast[:-longest])) > 0:
        return 1.0
    return max(float(np.nanmean(forecast[-length:]) / earlier), 1.0)


def _without_outliers(values: Floats) -> tuple[Floats, float]:
    """Clipped and centred, and the level that they were at."""
    kept = clipped(values, clipping_limits(values))
    return kept - kept.mean(), float(np.sort(values)[len(values) // 2] + kept.mean())


def _tested(earlier: Floats, window: Floats, shape: Floats, growth: float) -> Break:
    """Whether the window is a multiple of the shape, and far from zero."""
    length, deviation = len(window), earlier.std() + _TINY
    shift = window @ shape / (shape @ shape)
    scatter = np.linalg.norm(window - shift * shape) / (length - 1) ** 0.5
    closeness = shift * np.linalg.norm(shape) / max(scatter, _LEAST_SCATTER * deviation)
    # One wild value is no break, and autocorrelated values stray further than independent ones.
    others = np.delete(window, np.abs(window).argmax()).mean()
    sums = np.convolve(earlier, np.ones(length), "valid")
    recent = np.sqrt(np.mean(earlier[-_RECENT:] ** 2))
    error = max(max(deviation, recent) * length**0.5, np.sqrt(np.mean(sums**2))) / length
    widening = max(_WIDENING, growth)
    size = max(others * np.sign(shift), 0) / (widening * error)
    tails = max(
        student_tails(closeness, length - 1),
        student_tails(size, min(len(earlier) - 1, _MOST_DEGREES)),
    )
    return Break(min(LONGEST * tails, 1.0), length, float(shift), float(shift / deviation))


def _run_length(values: Floats, found: Break) -> int:
    """The shift began where the values that are nearer to it than to zero begin."""
    gains = (found.shift * (values[::-1] - found.shift / 2)).cumsum()
    return int(gains.argmax()) + 1


def _held_out(
    series: Floats, length: int, periods: Sequence[int], growth: float
) -> Iterator[Break]:
    """By the errors of an autoregression on the earlier rows: they shift, or the series does."""
    season = [lag for period in periods[:1] for lag in (period, period + 1)]
    choices = [[], [1], [1, 2], sorted({1, *season}), sorted({1, 2, *season})]
    response, start = series[0], max(choices[-1])
    lagged = {lag: response[start - lag : -lag] for lag in choices[-1]}
    fixed = [np.ones(len(response) - start), *series[1:, start:]]
    complete = np.isfinite(np.sum([response[start:], *fixed, *lagged.values()], axis=0))
    rows = np.flatnonzero(complete[:-length])
    if not complete[-length:].all() or len(rows) < 2 * (len(fixed) + len(lagged)):
        return
    fits, centred = [], response[start:] - response[start:][rows].mean()
    for lags in choices:
        design = np.transpose([*(lagged[lag] for lag in lags), *fixed])
        design -= design[rows].mean(axis=0)
        slopes = np.linalg.lstsq(design[rows], centred[rows])[0]
        errors = centred - design @ slopes
        bic = np.log(errors[rows].var() + _TINY) + len(lags) * np.log(len(rows)) / len(rows)
        fits.append((bic, lags, slopes, errors))
    _, lags, slopes, errors = min(fits, key=lambda fit: fit[0])
    step = np.ones(length)
    for lag, slope in zip(lags, slopes, strict=False):
        step[lag:] -= slope
    earlier, level = _without_outliers(errors[rows])
    is_like_a_shock = slopes[: len(lags)].sum() > _PERSISTENT
    for shape in [np.ones(length)] + [step] * (not is_like_a_shock):
        yield _tested(earlier, errors[-length:] - level, shape, growth)._replace(in_series=True)
