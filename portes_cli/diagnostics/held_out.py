"""Outliers and shifts in the errors of a kept model, under its own filter.

No fit has bent towards them, so a regressor's t-ratio is a plain projection of the errors on its
pattern. The earlier errors, where there are some, give the scale.
"""

from typing import NamedTuple

import numpy as np

from portes_cli.arrays import Floats, Mask
from portes_cli.diagnostics.case import Shift
from portes_cli.models.common.gaps import filled
from portes_cli.models.events.outliers import KINDS, Detected, Outlier
from portes_cli.models.events.report import OutlierReport
from portes_cli.models.events.scan import critical_value, robust_deviation
from portes_cli.models.events.terms import Events
from portes_cli.models.kept.fit import KeptFit
from portes_cli.numerics.filters import convolve
from portes_cli.numerics.gaps import present_times, without_gaps
from portes_cli.numerics.sparsity import is_sparse
from portes_cli.numerics.tails import predictive_tail, student_tails

_MEAN_TO_DEVIATION = (np.pi / 2) ** 0.5  # of the absolute values of normal errors
_IMPULSE = 1e-3  # of the errors' size: small, as a filter need not be linear
_MOST_OUTLIERS = 20
# `break` takes no share of the verdict's level, so it may add only this fraction to it.
_OF_THE_LEVEL = 0.15
# The variance of what estimates add to every later error, in units of that of a sample mean.
_STRAYING, _STRAYING_OF_TREND = 2, 5
_CLIPPED_AT = 3.0  # standard deviations
_MOST_DEGREES = 60
_WORTH_TESTING = 3.0  # in mean absolute errors; below this, the p-value is 1 anyway
_RECENT = 12  # errors before a shift, which tell whether the variance had already grown


class PatternScan:
    """The t-ratios of patterns (types, n) that may start in any row."""

    def __init__(self, patterns: Floats, present: Mask, deviation: float | None) -> None:
        """With no `deviation`, each row of errors gives its own."""
        self.patterns, self._present, self._deviation = patterns, present, deviation
        squares = _products(present.astype(float), patterns**2)
        self.roots = np.sqrt(np.where(present & (squares > 1e-6), squares, np.inf))

    def deviation(self, errors: Floats) -> Floats:
        if self._deviation is None:
            return robust_deviation(errors[..., self._present])
        return np.full(errors.shape[:-1], self._deviation)

    def projections(self, errors: Floats) -> Floats:
        """(..., types, n), for errors (..., n)."""
        return _products(np.nan_to_num(errors)[..., None, :], self.patterns) / self.roots

    def largest(self, errors: Floats) -> Floats:
        return np.abs(self.projections(errors)).max(axis=(-2, -1)) / self.deviation(errors)

    def regressor(self, kind: int, place: int) -> Floats:
        return np.pad(self.patterns[kind], (place, 0))[: len(self._present)] * self._present


def _products(rows: Floats, patterns: Floats) -> Floats:
    return convolve(rows[..., ::-1], patterns)[..., ::-1]


class _Found(NamedTuple):
    kind: int
    place: int
    size: float
    ratio: float


def events_in(kept: KeptFit) -> tuple[OutlierReport, Shift]:
    series, residuals, earlier = kept.series, kept.residuals, kept.earlier
    (k, n), present = residuals.shape, present_times(residuals)
    first = series.values.shape[1] - n
    starting = Events(tuple(Outlier.at(kind, 0, series) for kind in KINDS)).rows(series)[:, :n]
    critical, scans, cleaned, shifts = critical_value(len(KINDS) * k * n), [], [], []
    detected: list[Detected] = []
    for column, errors in enumerate(np.nan_to_num(residuals)):
        before = None if earlier is None else without_gaps(earlier[column])
        size = None if before is None else _MEAN_TO_DEVIATION * float(np.abs(before).mean())
        scan = PatternScan(convolve(starting, _filter_weights(kept, column)), present, size)
        found, left = _search(scan, errors, critical)
        unit = float(scan.deviation(errors)) if kept.standardised else 1.0
        for one in found:
            outlier = Outlier.at(list(KINDS)[one.kind], first + one.place, series)
            own = (first + one.place, one.size / unit, one.ratio, kept.standardised)
            detected.append(Detected(outlier, column, *own))
        additive = [one for one in found if one.kind == 0 and abs(one.ratio) > critical]
        others = errors - sum(one.size * scan.regressor(0, one.place) for one in additive)
        shifts.append(_shift(kept, column, scan, others))
        scans.append(scan)
        cleaned.append(np.where(present, left, np.nan))
    clear = [one for one in detected if abs(one.ratio) > critical]
    report = OutlierReport(
        sorted(clear or [max(detected, key=lambda one: abs(one.ratio))], key=lambda one: one.place),
        max(float(scan.largest(errors)) for scan, errors in zip(scans, residuals, strict=True)),
        scans,  # type: ignore[arg-type]
        np.array(cleaned),
        len(clear) >= _MOST_OUTLIERS,
    )
    return report, min(shifts)


def _filter_weights(kept: KeptFit, column: int) -> Floats:
    """π₀, π₁, ...: how the errors answer to one value, taken where the filter's start is past."""
    series, n = kept.series, kept.residuals.shape[1]
    if not kept.filter.has_memory:
        return np.eye(1, n)[0]
    missing, after = ~present_times(series.values), min(n, kept.innovations.shape[1] // 2)
    values = filled(series.values, missing)
    whole = series._replace(exog=None if series.exog is None else filled(series.exog, missing))
    if kept.model.is_bound_to_length:
        values = series.values
    moved = values.copy()
    moved[column, -after] += (step := _IMPULSE * np.nanmean(np.abs(kept.errors[column])))
    plain, answer = (kept.model.filter(whole._replace(values=y)).errors for y in (values, moved))
    weights = np.nan_to_num(answer[column, -after:] - plain[column, -after:]) / step
    weights[0] = 1
    return np.pad(weights, (0, n - after))


def _search(scan: PatternScan, errors: Floats, critical: float) -> tuple[list[_Found], Floats]:
    """The likeliest, and then the next while that passes; and what they leave, fitted jointly."""
    deviation, left = float(scan.deviation(errors)), errors
    chosen: list[tuple[int, int]] = []
    while len(chosen) < min(_MOST_OUTLIERS, len(errors) // 4):
        # Rounding must not decide among patterns that are alike, as all are in the last row.
        ratios = np.abs(scan.projections(left) / deviation).round(6)
        if chosen and ratios.max() <= critical:
            break
        chosen.append(divmod(int(ratios.argmax()), len(errors)))
        design = np.array([scan.regressor(*one) for one in chosen])
        inverse = np.linalg.pinv(design @ design.T)
        sizes = inverse @ design @ errors
        left = errors - sizes @ design
    ratios = sizes / (deviation * np.sqrt(np.diag(inverse)))
    pairs = zip(chosen, sizes.tolist(), ratios.tolist(), strict=True)
    return [_Found(*one, size, ratio) for one, size, ratio in pairs], left


def _shift(kept: KeptFit, column: int, outliers: PatternScan, errors: Floats) -> Shift:
    """The clearest shift of the series' level, or of the errors' mean, that lasts two rows or more.

    After a difference, a level shift is little more than one large error, which random signs keep.
    So it is judged by the tails of the other errors, and by the variance around it.
    """
    (k, n), present = kept.residuals.shape, present_times(kept.residuals)
    level = outliers.patterns[list(KINDS).index("ls")]
    scan = PatternScan(np.array([level, np.ones(n)]), present, None)
    before = np.zeros(0) if kept.earlier is None else without_gaps(kept.earlier[column])
    # An estimated mean is off by the same amount in every later row.
    sums = _products(present.astype(float), scan.patterns) / scan.roots
    straying = _STRAYING_OF_TREND if kept.model.counts_rows else _STRAYING
    inflation = 1 + straying * sums**2 / (len(before) or n)
    # The error after a gap may be that of several steps.
    inflation[:, present] *= np.diff(np.flatnonzero(present), prepend=-1)
    projections = scan.projections(errors)
    scores = np.abs(projections / np.sqrt(inflation))[:, :-1]
    kind, place = divmod(int(scores.round(9).argmax()), n - 1)
    size, regressor = (
        projections[kind, place] / scan.roots[kind, place],
        scan.regressor(kind, place),
    )
    others = np.delete(errors - size * regressor, [place, *np.flatnonzero(~present)])
    usual = before if len(before) else others
    typical = float(np.abs(usual).mean())
    if not 0 < _WORTH_TESTING * typical < scores[kind, place]:
        return Shift()
    around = np.concatenate([before, others])
    at = len(before) + int(present[:place].sum())
    sides = (around[max(at - _RECENT, 0) : at], around[at : at + _RECENT])
    growth = max(1, *(np.abs(side).mean() / typical for side in sides if len(side)))
    weights = regressor / scan.roots[kind, place] / np.sqrt(inflation[kind, place])
    tail = _tail_of_sum(weights, errors / growth, usual)
    p_value = min(k * int(present.sum()) * tail / _OF_THE_LEVEL, 1.0)
    # A standardised residual is its error over a scale, which that row shows.
    unit = kept.errors[column, place] / (kept.residuals[column, place] or np.inf)
    deviations = size / (_MEAN_TO_DEVIATION * typical)
    return Shift(p_value, column, place, float(size * unit), float(deviations), kind == 0)


def _tail_of_sum(weights: Floats, errors: Floats, usual: Floats) -> float:
    """How seldom errors like the usual ones give so large a sum, whose weights have length 1.

    One error in a heavy tail could. Clipped errors have no such tail, and a sum of many shows.
    """
    tail = predictive_tail(float(weights @ errors), usual)
    if is_sparse(usual[None]):
        return tail
    limit = _CLIPPED_AT * _MEAN_TO_DEVIATION * np.abs(usual).mean()
    deviation = np.sqrt(np.mean(usual.clip(-limit, limit) ** 2))
    ratio = float(weights @ errors.clip(-limit, limit) / deviation)
    return min(tail, student_tails(ratio, min(len(usual), _MOST_DEGREES)))
