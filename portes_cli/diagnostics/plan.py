"""What a run of checks is to do, and the model and periods that a given series gets."""

from dataclasses import dataclass, replace

from portes_cli.diagnostics.invocation import Invocation
from portes_cli.engine.plan import Plan
from portes_cli.messages import Message
from portes_cli.models.base import Model
from portes_cli.models.common.seasons import LONGEST_PERIOD, YEARS
from portes_cli.series import Series

# With fewer cycles, a season cannot be told from a trend or from chance.
FEWEST_CYCLES = 3
_CLEAR_FAILURE = 10


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class CheckPlan(Plan):
    """Each of its tests is this plan with some questions' statistics, which set their own lags."""

    periods: tuple[int, ...] | None  # None leaves them to the dates, and () says there are none
    invocation: Invocation
    follows: bool = False  # it takes its own advice
    standard_errors: bool = False  # they cost a Hessian, which a batch spares
    lags: tuple[int, ...] = (1,)

    def stopping_on_failure(self, series: int) -> "CheckPlan":
        """At a tenth of alpha, or where a q-value would reject whatever the other series give."""
        return replace(self, small_enough=self.alpha / max(_CLEAR_FAILURE, series))

    def shares_null(self, k: int) -> bool:
        return False

    def wanted_periods(self, series: Series) -> set[int]:
        given = series.periods if self.periods is None else self.periods
        return {*given, *(self.model.periods if self.model else ())}

    def periods_for(self, series: Series) -> tuple[int, ...]:
        n = series.values.shape[1]
        return tuple(sorted(s for s in self.wanted_periods(series) if FEWEST_CYCLES * s <= n))

    def exact_period(self, period: int) -> float:
        return YEARS.get(period, period) if self.periods is None else period

    def model_for(self, series: Series) -> Model | None:
        return self.model if self.fixed else self.model and self.with_season(self.model, series)

    def with_season(self, model: Model, series: Series) -> Model:
        """A model that chooses its own structure takes the shortest period that it lacks.

        If even that is long, it takes them all by Fourier terms, or none.
        """
        periods = [period for period in self.periods_for(series) if period not in model.periods]
        if periods and periods[0] > LONGEST_PERIOD:
            return model.with_long_periods([self.exact_period(period) for period in periods])
        if periods:
            return model.with_period(periods[0])
        return model if self.periods is None else model.with_period(1)

    def period_warnings(self, series: Series, asked: tuple[int, ...]) -> list[Message]:
        return [
            Message(
                "short-season",
                f"the series is too short for --period {period}, so that season is not checked",
                f"it needs {FEWEST_CYCLES * period} values or more",
            )
            for period in self.periods or ()
            if period not in asked
        ]
