"""`auto`: differences and orders chosen as in Hyndman and Khandakar (2008)."""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from portes_cli.arrays import Floats
from portes_cli.errors import DataError, FitError
from portes_cli.models.arima.fit import ArimaFit
from portes_cli.models.arima.spec import ArimaSpec
from portes_cli.models.common.arma import Arma, Lags
from portes_cli.models.common.perfect_fit import (
    PerfectFitError,
)
from portes_cli.models.common.refusals import no_convergence, require_observations
from portes_cli.numerics.correlation import centre, lagged_products
from portes_cli.numerics.filters import difference
from portes_cli.numerics.least_squares import Basis
from portes_cli.numerics.polynomials import largest_modulus
from portes_cli.numerics.stl import season_and_remainder
from portes_cli.results.estimates import Criteria
from portes_cli.series import Series

_KPSS_5_PERCENT = 0.463
_STRONG_SEASON = 0.64
_NEAREST_ROOT = 1.01


class _Candidate(NamedTuple):
    p: int
    q: int
    seasonal_p: int
    seasonal_q: int
    constant: bool


def kpss(y: Floats) -> float:
    """The KPSS statistic for level stationarity, with a Bartlett window of 3√n/13 lags."""
    n, centred = len(y), centre(y)
    lags = int(3 * math.sqrt(n) / 13)
    sums = lagged_products(centred, lags)
    long_run = sums[0] + 2 * sums[1:] @ (1 - np.arange(1, lags + 1) / (lags + 1))
    return float((centred.cumsum() ** 2).sum() / (n * long_run))


def seasonal_strength(y: Floats, period: int) -> float:
    """The share of the detrended variance that an STL decomposition gives to the season."""
    season, remainder = season_and_remainder(centre(y), period)
    return float(1 - np.var(remainder) / np.var(remainder + season))


def _choose_differences(spec: ArimaSpec, series: Series) -> ArimaSpec:
    y, period = series.values[0], spec.arma.period
    if series.exog is not None:
        level = spec.regression._replace(deterministic="constant", differenced=False)
        require_observations(series, spec.name, len(series.exog) + 4)
        y = Basis(level.design(series.exog, 0, len(y))).remove(y)
    seasonal_d = spec.seasonal_d
    if seasonal_d is None:
        strong = len(y) > 2 * period + 3 and seasonal_strength(y, period) > _STRONG_SEASON
        seasonal_d = (int(strong),)
    d = spec.d
    if d is None:
        y, count = difference(y, period, seasonal_d[0]), 0
        while count < 2 and len(y) > 4 and kpss(y) > _KPSS_5_PERCENT:
            y, count = difference(y, 1), count + 1
        d = (count,)
    regression = spec.regression._replace(differenced=any(d + seasonal_d))
    return replace(spec, d=d, seasonal_d=seasonal_d, regression=regression)


class _Search:
    def __init__(self, spec: ArimaSpec, series: Series) -> None:
        self._spec, self._series = spec, series
        n, period = series.values.shape[1], spec.arma.period
        ((d, seasonal_d),) = spec.differences(1)
        regular = min(5, n // 3, period - 1 if period > 1 else 5)
        seasonal = min(2, n // (3 * period))
        given = (*spec.arma.regular[:2], *spec.arma.seasonal[:2])
        self._ranges = [
            (0, most) if order is None else (order, order)
            for order, most in zip(given, (regular, regular, seasonal, seasonal), strict=True)
        ]
        self._tries_constant = spec.regression.deterministic is None and d + seasonal_d <= 1
        self._tried: set[_Candidate] = set()
        self._best: tuple[float, _Candidate, ArimaFit] | None = None
        self._failure: DataError | None = None

    def run(self) -> ArimaFit:
        for orders in ((2, 2, 1, 1), (0, 0, 0, 0), (1, 0, 1, 0), (0, 1, 0, 1)):
            self._improves(self._allowed(orders, True))
        self._improves(self._allowed((0, 0, 0, 0), False))
        if self._best is None:
            raise self._failure or no_convergence(self._spec.name)
        while any(self._improves(near) for near in self._neighbours(self._best[1])):
            pass
        nearest = self._best[2]
        with suppress(FitError):
            highest = ArimaFit(nearest.model, self._series)
            return nearest if _near_unit_root(highest.model) else highest
        return nearest

    def _allowed(self, orders: tuple[int, ...], constant: bool) -> _Candidate:
        p, q, seasonal_p, seasonal_q = (
            min(max(order, low), high)
            for order, (low, high) in zip(orders, self._ranges, strict=True)
        )
        return _Candidate(p, q, seasonal_p, seasonal_q, constant and self._tries_constant)

    def _neighbours(self, current: _Candidate) -> Iterator[_Candidate]:
        p, q, seasonal_p, seasonal_q, constant = current
        moves = ((-1, 0), (0, -1), (1, 0), (0, 1), (-1, -1), (-1, 1), (1, -1), (1, 1))
        for ar, ma in moves:
            yield self._allowed((p, q, seasonal_p + ar, seasonal_q + ma), constant)
        for ar, ma in moves:
            yield self._allowed((p + ar, q + ma, seasonal_p, seasonal_q), constant)
        yield self._allowed((p, q, seasonal_p, seasonal_q), not constant)

    def _improves(self, candidate: _Candidate) -> bool:
        if candidate in self._tried:
            return False
        self._tried.add(candidate)
        p, q, seasonal_p, seasonal_q, constant = candidate
        part = self._spec.regression
        spec = replace(
            self._spec,
            arma=Arma(Lags(p, q), Lags(seasonal_p, seasonal_q), self._spec.arma.period),
            regression=part._replace(
                deterministic=part.deterministic or ("constant" if constant else "none")
            ),
        )
        try:
            # Far peaks mostly have near-unit roots, which would bar the candidate.
            fit = ArimaFit(spec, self._series, explore=False)
        except PerfectFitError:
            raise
        except DataError as failure:
            self._failure = failure
            return False
        score = Criteria.of(*fit.log_likelihood(), len(fit.estimates())).aicc or 0.0
        simplest = all(o == low for o, (low, _) in zip(candidate, self._ranges, strict=False))
        if not simplest and _near_unit_root(fit.model):
            return False
        if self._best is not None and score >= self._best[0]:
            return False
        self._best = score, candidate, fit
        return True


def _near_unit_root(spec: ArimaSpec) -> bool:
    # Hyndman and Khandakar's margin is for each lag. Past a year of months it would bar every
    # ordinary seasonal coefficient, so it stops growing there.
    periods = (1, 1, spec.arma.period, spec.arma.period)
    return any(
        largest_modulus(part) * _NEAREST_ROOT ** min(period, 12) > 1
        for part, period in zip(spec.polynomials().values(), periods, strict=True)
    )


def auto_arima(spec: ArimaSpec, series: Series) -> ArimaFit:
    spec = _choose_differences(spec, series)
    if not spec.chooses_orders:
        return ArimaFit(spec, series)
    chosen = _Search(spec, series).run()
    chosen.notes = ("The order was chosen by AICc.",)
    chosen.replicate_notes = (
        "The replicates keep that order, so the p-values err on the large side.",
    )
    return chosen
