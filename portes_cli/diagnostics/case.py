"""One series once its questions are answered: what the findings and the advice both draw on."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple, TypeVar

import numpy as np

from portes_cli.arrays import Floats
from portes_cli.diagnostics import features, horizon
from portes_cli.diagnostics.amounts import ForecastErrors, idle_rows, peak_scales
from portes_cli.diagnostics.masking import as_tested
from portes_cli.diagnostics.plan import CheckPlan
from portes_cli.engine.screening import looks_nonstationary
from portes_cli.messages import Message
from portes_cli.models.base import Model
from portes_cli.models.common.seasons import LONGEST_PERIOD
from portes_cli.models.events.outliers import Detected
from portes_cli.results.check_fields import OVERALL, Topic
from portes_cli.results.estimates import Estimate
from portes_cli.results.verdict import Diagnostics
from portes_cli.series import Series
from portes_cli.statistics.base import Statistic
from portes_cli.statistics.normality import skewness_and_kurtosis
from portes_cli.statistics.residuals import Residuals

_Found = TypeVar("_Found")
FIXED_PATTERN = "the sum of the seasonal correlations"


def are_few(outliers: Sequence[Detected], n: int) -> bool:
    """More than one row in fifteen, or than twenty in all, are a distribution and not events."""
    return len(outliers) <= max(3, min(n // 15, 20))


class Answer(NamedTuple):
    p_value: float
    nrep: int
    innov: str
    question: str  # that of the statistic with the strongest evidence
    strongest: Statistic


class Shift(NamedTuple):
    p_value: float = 1.0
    column: int = 0
    place: int = 0  # among the residuals
    size: float = 0.0  # in the units of the series
    deviations: float = 0.0
    in_series: bool = True  # its level has moved; otherwise the mean of the errors has


class OutlierEvidence(NamedTuple):
    searched: tuple[Detected, ...] = ()  # those that the model's own search took in
    lacking: tuple[Detected, ...] = ()
    explained: tuple[str, ...] = ()  # the questions that pass once those are taken out
    is_cut_short: bool = False


class Evidence(NamedTuple):
    """All that the findings need of a fit, and light enough to come back from a worker."""

    answers: dict[str, Answer]
    model: Model | None  # with the chosen orders and the estimates
    estimates: tuple[Estimate, ...]
    periods: tuple[int, ...]
    pictures: Diagnostics
    failed_reps: int
    warnings: tuple[Message, ...]
    notes: tuple[str, ...]
    is_standardised: bool
    outliers: OutlierEvidence
    errors: Floats | None  # (k, n) the series less its fitted values
    # Of a kept model: the clearest shift, and the mean size (k, 1) of the errors before the judged.
    shift: Shift | None = None
    earlier_size: Floats | None = None
    one_step: Floats | None = None  # the errors that those of several steps imply


@dataclass
class Case:
    plan: CheckPlan
    series: Series
    evidence: Evidence
    topics: tuple[Topic, ...]
    rejected: frozenset[str]

    def once(self, function: Callable[["Case"], _Found]) -> _Found:
        """`function(self)`, computed once for the finding, the figures and the repairs."""
        if function not in self._known:
            self._known[function] = function(self)
        found: _Found = self._known[function]
        return found

    @cached_property
    def _known(self) -> dict[object, Any]:
        return {}

    @property
    def residuals(self) -> Floats:
        return self.evidence.pictures.residuals

    @cached_property
    def judged(self) -> Floats:
        """The residuals as the verdict takes them, before any clipping."""
        scaled = None if self.evidence.model else ForecastErrors.of(self.series)
        return scaled.residuals if scaled else self.residuals

    @cached_property
    def one_step(self) -> "Case":
        """With the one-step errors that those of several steps imply, if it has such."""
        if (errors := self.evidence.one_step) is None:
            return self
        pictures = self.evidence.pictures._replace(residuals=errors)
        evidence = self.evidence._replace(pictures=pictures, one_step=None)
        series = self.series._replace(values=errors, amounts_forecast=None)
        return replace(self, series=series, evidence=evidence)

    @cached_property
    def tested(self) -> Floats:
        return as_tested(self.series, self.judged)

    @property
    def clipping(self) -> str:
        """What to add to a correlation that a finding quotes."""
        if self.has_scaled_peaks:
            return ", once the peaks are scaled down"
        return "" if self.tested is self.judged else ", once outliers are clipped"

    @cached_property
    def has_scaled_peaks(self) -> bool:
        return self.evidence.model is None and peak_scales(self.series).max() > 1

    @property
    def mean_error(self) -> float:
        """Of a forecast, with the weights that its test gave the rows."""
        errors = self.series.values[0]
        weights = ~np.isnan(errors) / (peak_scales(self.series) if self.has_scaled_peaks else 1)
        if self.evidence.model is None:
            weights *= ~idle_rows(self.series)
        return float(np.nansum(errors * weights) / weights.sum())

    @property
    def length(self) -> int:
        return self.residuals.shape[1]

    @property
    def subject(self) -> str:
        if self.evidence.model is not None:
            return "held-out errors" if self.plan.holdout else "residuals"
        return "values" if self.series.forecast is None else "errors"

    @cached_property
    def causes(self) -> list[str]:
        """The questions that brought the verdict down."""
        if OVERALL not in self.rejected:
            return []
        named = [
            t.name for t in self.topics if t.in_verdict and t.name in self.rejected - {OVERALL}
        ]
        return named or [self.evidence.answers[OVERALL].question]

    @cached_property
    def short_lags(self) -> list[features.Lag]:
        if self.series.horizon > 1:
            beyond = horizon.short_lags(self.series, self.evidence.periods)
            return horizon.lag_to_blame(self.series, self.tested, beyond)
        lags = range(1, features.longest_short_lag(self.length) + 1)
        own = [lag for lag in lags if all(lag % period for period in self.evidence.periods)]
        weights = self.evidence.answers["autocorrelation"].strongest.weights
        return features.lags_to_blame(self.tested, own, weights(len(lags)) if weights else None)

    @property
    def arma_periods(self) -> list[int]:
        """Those that seasonal ARMA terms can take, the shortest first."""
        return [period for period in self.evidence.periods if period <= LONGEST_PERIOD]

    @cached_property
    def _peaked_periods(self) -> list[int]:
        return [s for s in self.evidence.periods if features.has_seasonal_peak(self.tested, s)]

    @cached_property
    def period(self) -> int:
        """The one with the strongest evidence, unless only another shows as a season."""
        strongest = self.evidence.answers["season"].strongest.period
        peaked = self._peaked_periods
        return peaked[0] if peaked and strongest not in peaked else strongest

    @cached_property
    def seasonal_lags(self) -> list[features.Lag]:
        if self.series.horizon > 1:
            beyond = horizon.seasonal_lags(self.series, self.period)
            return horizon.lag_to_blame(self.series, self.tested, beyond)
        last = min(3 * self.period, self.length - 1)
        return features.lags_to_blame(self.tested, range(self.period, last + 1, self.period))

    @property
    def has_fixed_pattern(self) -> bool:
        """A season that shows in the sum over its lags, and at none of the first few alone."""
        is_faint = abs(self.seasonal_lags[0].correlation) < 2 / self.length**0.5
        return is_faint and self.evidence.answers["season"].strongest.name == FIXED_PATTERN

    @cached_property
    def season_is_spurious(self) -> bool:
        """A trend or a long memory correlates every lag, and the seasonal ones no more."""
        is_persistent = "autocorrelation" in self.rejected and (
            self.short_lags[0].correlation > self.seasonal_lags[0].correlation > 0
        )
        return is_persistent and not self._peaked_periods

    @cached_property
    def looks_nonstationary(self) -> bool:
        return self.evidence.model is None and bool(looks_nonstationary(self.series.values).any())

    @cached_property
    def variance_grows(self) -> bool:
        if self.evidence.is_standardised and not self.causes:
            return False  # the model allows for it
        if self.evidence.model is not None and self.evidence.model.own_distribution:
            return False
        return features.variance_grows_with_level(self.series, self.evidence.periods)

    @cached_property
    def shape(self) -> tuple[int, float, float]:
        """The column that is least normal, its skewness and its kurtosis."""
        skewness, kurtosis = np.squeeze(
            skewness_and_kurtosis(Residuals(self.residuals[None], 1)), 1
        )
        worst = int((skewness**2 / 6 + (kurtosis - 3) ** 2 / 24).argmax())
        return worst, float(skewness[worst]), float(kurtosis[worst])

    @property
    def has_heavy_tails(self) -> bool:
        """Whether normality fails, and the kurtosis is two standard errors above the normal 3."""
        excess = self.shape[2] - 3 if "normality" in self.rejected else 0
        return excess > 2 * (24 / self.length) ** 0.5

    @property
    def forecast_factor(self) -> float | None:
        """The ratio of actual values to forecasts, where the errors are its logarithm."""
        is_ratio = self.series.transforms == ("log",)
        return float(np.exp(np.nanmean(self.series.values[0]))) if is_ratio else None

    @property
    def explained(self) -> tuple[str, ...]:
        """The questions whose finding the outliers alone explain."""
        return self.evidence.outliers.explained if "outliers" in self.rejected else ()

    @property
    def has_few_outliers(self) -> bool:
        return are_few(self.evidence.outliers.lacking, self.length)

    def of(self, column: int) -> str:
        return f" of {self.series.columns[column]!r}" if len(self.residuals) > 1 else ""

    def when(self, place: int) -> str:
        """A residual's date, or else its row in the source."""
        return self.series.when(place, self.length)
