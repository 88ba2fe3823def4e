"""The numbers behind each question, for a batch of residuals (batch, k, n). Large is extreme.

A question is answered by a few measures, each aimed at one way in which it can fail. A measure's
weight is its share of the level: see `ranking`. A gap counts as a residual at the mean, on the
observed series and on its replicates alike.
"""

from collections.abc import Sequence
from typing import NamedTuple, Protocol

import numpy as np

from portes_cli.arrays import Floats
from portes_cli.models.base import Refits
from portes_cli.numerics.correlation import autocorrelations, lagged_products, whitened
from portes_cli.numerics.gaps import centre_present, without_gaps
from portes_cli.statistics.normality import jarque_bera
from portes_cli.statistics.residuals import Residuals

_SHORT_LAGS = (2, 8, 24)
_SEASONAL_LAGS, _PATTERN_LAGS = 3, 10
_CLUSTER_LAGS = 10
_SKEWED = 2.5  # standard errors by which the signs must be uneven to show skew
# A search has already weighed a constant, so there the mean gets little of the level.
BIAS_WEIGHT, BIAS_WEIGHT_AFTER_SEARCH = 0.5, 0.1
_TINY = 1e-12


class Measure(NamedTuple):
    question: str
    name: str
    weight: float
    is_square: bool  # shaped like a χ², and not like a normal
    period: int = 1


class Measures(Protocol):
    @property
    def columns(self) -> Sequence[Measure]: ...

    def __call__(self, refits: Refits) -> Floats:
        """(batch, columns)."""


def standardised(residuals: Floats) -> Floats:
    """Centred, uncorrelated across the k series, and with a mean square of 1."""
    values, n = centre_present(residuals), residuals.shape[-1]
    if values.shape[1] > 1:
        return whitened(values) * n**0.5
    values /= np.sqrt(np.vecdot(values, values) / n + 1e-300)[..., None]
    return values


def sizes(residuals: Floats) -> Floats:
    """The length of each standardised row, (batch, n); NaN in a gap."""
    values = standardised(residuals)
    lengths = np.abs(values[:, 0]) if values.shape[1] == 1 else np.sqrt((values**2).mean(axis=1))
    lengths[np.isnan(residuals).any(axis=1)] = np.nan
    return lengths


def _falling(count: int) -> Floats:
    return np.arange(count, 0.0, -1)


def longest_short_lag(n: int) -> int:
    return max(min(_SHORT_LAGS[-1], n // 4), 1)


class Season(NamedTuple):
    period: int
    is_differenced: bool  # a term that is missing then shows as a negative correlation


class Structure:
    """Autocorrelation, season and bias: the three questions of the verdict."""

    def __init__(self, n: int, seasons: Sequence[Season], bias_weight: float) -> None:
        """With a weight of 0, bias is not asked."""
        self._seasons, self._asks_bias = seasons, bias_weight > 0
        self._longest = longest_short_lag(n)
        spans = sorted({min(span, self._longest) for span in _SHORT_LAGS})
        lags = np.arange(1, self._longest + 1)
        # Weighted Ljung–Box sums (Fisher and Gallagher 2012), without the seasonal lags.
        self._lag_weights = np.maximum(np.array(spans) + 1 - lags[:, None], 0) / (n - lags[:, None])
        self.columns = [
            Measure("autocorrelation", f"to lag {m}", 1 / len(spans), True) for m in spans
        ]
        for season in seasons:
            self._lag_weights[lags % season.period == 0] = 0
            self.columns += _seasonal_columns(season, is_alone=len(seasons) == 1)
        if self._asks_bias:
            self.columns.append(Measure("bias", "mean", bias_weight, True))

    def __call__(self, refits: Refits) -> Floats:
        size, _, n = refits.residuals.shape
        if n <= max([self._longest, *(season.period for season in self._seasons)]):
            return np.full((size, len(self.columns)), np.nan)  # a refit that chose far more lags
        values = standardised(refits.residuals)
        squares = (autocorrelations(values, self._longest) ** 2).sum(axis=(2, 3))
        found = [*(squares @ self._lag_weights).T]
        if self._seasons:
            least_variance = _least_variance(values)
            for season in self._seasons:
                found += self._seasonal(values, season.period, least_variance)
        if self._asks_bias:
            sums = np.nansum(refits.residuals, axis=2)
            found.append((sums**2 / np.nansum(refits.residuals**2, axis=2)).sum(axis=1))
        return np.column_stack(found)

    def _seasonal(self, values: Floats, period: int, least_variance: Floats) -> list[Floats]:
        _, k, n = values.shape
        count = min(_PATTERN_LAGS, (n - 1) // period)
        pairs = n - period * np.arange(1, count + 1)
        sums = lagged_products(values, count, period)[..., 1:].sum(axis=1)
        products = (values[..., period:] * values[..., :-period]).sum(axis=1)
        floor = np.where(sums[:, 0] < 0, least_variance * k * pairs[0], 0) + _TINY
        first = sums[:, 0] / np.sqrt(np.maximum(np.vecdot(products, products), floor))
        near = min(_SEASONAL_LAGS, count)
        squares = (autocorrelations(values, near, period) ** 2).sum(axis=(2, 3))
        return [first, -first, sums.sum(axis=1) / n, squares @ (n / pairs[:near])]


def _least_variance(values: Floats) -> Floats:
    """A floor for the variance of a negative correlation, as a share of the usual one.

    Under skew, as in intermittent demand, a correlation is negative when no two large values meet,
    and that makes its estimated variance too small as well. The floor grows with the excess of one
    sign over the other; its constants keep the level in the study's lognormal and sparse noise.
    """
    excess = np.abs(np.sign(values).mean(axis=2)).max(axis=1)
    return np.where(excess > _SKEWED / values.shape[2] ** 0.5, np.maximum(1.15 * excess, 0.45), 0)


def _seasonal_columns(season: Season, is_alone: bool) -> list[Measure]:
    """The first seasonal lag weighs most, so that it loses little to a test of that lag alone.

    Several periods cannot each afford both signs, so there the likelier sign gets nearly all.
    """
    if is_alone:
        up, down = 1.6, 2.1  # as in a two-sided test: a sample correlation leans negative
    else:
        up, down = (0.2, 1.9) if season.is_differenced else (1.9, 0.2)
    return [
        Measure("season", "positive", up, False, season.period),
        Measure("season", "negative", down, False, season.period),
        Measure("season", "fixed pattern", 0.2, False, season.period),
        Measure("season", "multiples", 0.05, True, season.period),
    ]


class Variance:
    """Clusters among the squares (McLeod and Li 1983) and among the sizes, and a shift of size."""

    columns = (
        Measure("variance", "clusters", 1, True),
        Measure("variance", "clusters", 1, False),
        Measure("variance", "shift", 1, True),
    )

    def __init__(self, n: int) -> None:
        self._weights = _falling(min(_CLUSTER_LAGS, longest_short_lag(n)))

    def __call__(self, refits: Refits) -> Floats:
        lengths = sizes(refits.residuals)
        if np.isnan(lengths).all():
            return np.full((len(lengths), len(self.columns)), np.nan)
        count, plain = len(self._weights), centre_present(lengths)
        of_squares, of_sizes = (
            lagged_products(x, count) for x in (centre_present(lengths**2), plain)
        )
        return np.column_stack(
            [
                (of_squares[:, 1:] / (of_squares[:, :1] + _TINY)) ** 2 @ self._weights,
                (of_sizes[:, 1:] / (of_sizes[:, :1] + _TINY)) @ self._weights,
                shift_scores(plain).max(axis=1) / (of_sizes[:, 0] + _TINY),
            ]
        )


def shift_scores(deviations: Floats) -> Floats:
    """The squared running sums, which peak on the last row before a shift of the mean."""
    return deviations.cumsum(axis=-1) ** 2 / deviations.shape[-1]


class Shape:
    """Jarque and Bera's (1980) sum, over the k series."""

    columns = (Measure("normality", "skewness and kurtosis", 1, True),)

    def __call__(self, refits: Refits) -> Floats:
        by_series = jarque_bera(Residuals(refits.residuals, 1), np.ones(1, dtype=int))
        return by_series.sum(axis=1, keepdims=True)


def long_run_mean_score(values: Floats) -> tuple[float, int]:
    """t² for the mean of an autocorrelated series, and its degrees of freedom.

    The long-run variance is the mean square of the first 0.4·n^(2/3) cosine transforms.
    """
    present = without_gaps(values)
    n = len(present)
    df = max(int(0.4 * n ** (2 / 3)), 2)
    spectrum = np.fft.rfft(present, 2 * n)[1 : df + 1]
    cosines = (spectrum * np.exp(-0.5j * np.pi * np.arange(1, df + 1) / n)).real * (2 / n) ** 0.5
    return float(n * present.mean() ** 2 / (cosines**2).mean()), df
