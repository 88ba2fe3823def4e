"""One series once its questions are answered: what the findings and the advice both draw on."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from portes_cli.arrays import Floats
from portes_cli.engine.check import clues, measures
from portes_cli.engine.check.asking import Evidence
from portes_cli.engine.check.plan import CheckPlan
from portes_cli.results.check_fields import IN_VERDICT
from portes_cli.series import Series
from portes_cli.statistics.normality import skewness_and_kurtosis
from portes_cli.statistics.residuals import Residuals


@dataclass
class Case:
    plan: CheckPlan
    series: Series
    evidence: Evidence
    rejected: frozenset[str]
    all_positive: bool  # in every series of the run, so that its command can take a logarithm

    @property
    def residuals(self) -> Floats:
        return self.evidence.pictures.residuals

    @property
    def has_gaps(self) -> bool:
        return bool(np.isnan(self.series.values).any())

    @property
    def subject(self) -> str:
        if self.evidence.model is not None:
            return "residuals"
        return "values" if self.series.forecast is None else "errors"

    @cached_property
    def causes(self) -> list[str]:
        """The questions that brought the verdict down."""
        if "overall" not in self.rejected:
            return []
        named = [name for name in IN_VERDICT if name in self.rejected]
        return named or [self.evidence.answers["overall"].strongest.question]

    @cached_property
    def short_lags(self) -> list[clues.Lag]:
        lags = range(1, measures.longest_short_lag(self.residuals.shape[1]) + 1)
        own = [lag for lag in lags if all(lag % period for period in self.evidence.periods)]
        return clues.lags_to_blame(self.residuals, own)

    @cached_property
    def _peaked_periods(self) -> list[int]:
        return [s for s in self.evidence.periods if clues.has_seasonal_peak(self.residuals, s)]

    @cached_property
    def period(self) -> int:
        """The one with the strongest evidence, unless only another shows as a season."""
        strongest = self.evidence.answers["season"].strongest.period
        return (
            strongest
            if strongest in self._peaked_periods
            else [*self._peaked_periods, strongest][0]
        )

    @cached_property
    def seasonal_lags(self) -> list[clues.Lag]:
        last = min(3 * self.period, self.residuals.shape[1] - 1)
        return clues.lags_to_blame(self.residuals, range(self.period, last + 1, self.period))

    def repeats_each_cycle(self, period: int) -> bool:
        """Whether the strongest sign of a season is the sum over this period's multiples."""
        strongest = self.evidence.answers["season"].strongest
        return strongest.name == "fixed pattern" and strongest.period == period

    @property
    def has_fixed_pattern(self) -> bool:
        """A season that shows in the sum over its lags, and at none of the first few alone."""
        strongest = self.evidence.answers["season"].strongest
        is_faint = abs(self.seasonal_lags[0].correlation) < 2 / self.residuals.shape[1] ** 0.5
        return strongest.name == "fixed pattern" and is_faint

    @cached_property
    def season_is_doubtful(self) -> bool:
        """A trend or a long memory correlates every lag, and the seasonal ones no more."""
        is_persistent = "autocorrelation" in self.rejected and (
            self.short_lags[0].correlation > self.seasonal_lags[0].correlation > 0
        )
        return is_persistent and not self._peaked_periods

    @cached_property
    def wanders(self) -> bool:
        return self.evidence.model is None and clues.wanders(self.series)

    @cached_property
    def spread_grows(self) -> bool:
        if self.evidence.is_standardised and not self.causes:
            return False  # the model allows for it
        if self.evidence.model is not None and self.evidence.model.own_distribution:
            return False
        return clues.spread_grows_with_level(self.series, self.evidence.periods)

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
        return excess > 2 * (24 / self.residuals.shape[1]) ** 0.5

    def when(self, place: int) -> str:
        """A residual's date, or else its row in the source."""
        n, rows = self.residuals.shape[1], self.series.rows
        if (times := self.series.last_times(n)) is not None:
            return str(times[place])
        return f"row {rows[max(len(rows) - n + place, 0)]}"
