"""What a run of checks is to do, and the model and periods that a given series gets."""

from dataclasses import dataclass

from portes_cli.diagnostics.invocation import Invocation
from portes_cli.engine.plan import Plan
from portes_cli.messages import Message
from portes_cli.models.base import Model
from portes_cli.series import Series

# With fewer cycles, a season cannot be told from a trend or from chance.
FEWEST_CYCLES = 3


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class CheckPlan(Plan):
    """Each of its tests is this plan with some questions' statistics, which set their own lags."""

    periods: tuple[int, ...] | None  # None leaves them to the dates, and () says there are none
    invocation: Invocation
    standard_errors: bool = False  # they cost a Hessian, which a batch spares
    lags: tuple[int, ...] = (1,)

    def shares_null(self, k: int) -> bool:
        return False

    def wanted_periods(self, series: Series) -> set[int]:
        given = series.periods if self.periods is None else self.periods
        return {*given, *(self.model.periods if self.model else ())}

    def periods_for(self, series: Series) -> tuple[int, ...]:
        n = series.values.shape[1]
        return tuple(sorted(s for s in self.wanted_periods(series) if FEWEST_CYCLES * s <= n))

    def model_for(self, series: Series) -> Model | None:
        return self.model and self.with_season(self.model, series)

    def with_season(self, model: Model, series: Series) -> Model:
        """A model that chooses its own structure takes the shortest period that it lacks."""
        periods = [period for period in self.periods_for(series) if period not in model.periods]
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
