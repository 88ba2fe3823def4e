"""What a question of `check` must say about itself. No report needs to know its name."""

from abc import ABC, abstractmethod
from collections.abc import Iterable
from typing import NamedTuple

from portes_cli.arrays import Floats
from portes_cli.diagnostics.advice.repairs import Repair
from portes_cli.diagnostics.case import Case, Shift
from portes_cli.diagnostics.masking import outlier_limits
from portes_cli.messages import Message
from portes_cli.models.base import Fitted, Model
from portes_cli.models.events.report import OutlierReport
from portes_cli.models.white_noise import WhiteNoise
from portes_cli.results.check_fields import Figure, Topic
from portes_cli.series import Series
from portes_cli.statistics.base import Statistic
from portes_cli.statistics.clipping import on_clipped


class Subject(NamedTuple):
    """The fit that the questions are about."""

    series: Series
    model: Model | None  # as it was asked for
    fitted: Fitted
    periods: tuple[int, ...]
    outliers: OutlierReport | None = None  # for the questions outside the verdict
    shift: Shift | None = None  # this and the next are of a kept model, as in `Evidence`
    earlier_size: Floats | None = None

    @property
    def length(self) -> int:
        """Of the residuals, gaps included."""
        return self.fitted.residuals.shape[1]

    @property
    def was_searched(self) -> bool:
        chosen = self.fitted.model
        return bool(self.model and chosen and chosen.name != self.model.name)

    @property
    def one_step(self) -> "Subject":
        """With the one-step errors that those of several steps imply, if it has such."""
        if self.series.horizon < 2:
            return self
        errors = self.fitted.innovations
        series = self.series._replace(values=errors, horizon=1, windows=None, amounts_forecast=None)
        return Subject(series, None, WhiteNoise(errors, "tested"), self.periods)

    def resistant(self, statistics: list[Statistic]) -> list[Statistic]:
        """These statistics, of the clipped residuals if there are outliers to mask a pattern."""
        return on_clipped(statistics, outlier_limits(self.series, self.fitted.residuals))


class Question(ABC):
    topic: Topic

    @abstractmethod
    def statistics(self, subject: Subject) -> list[Statistic]:
        """Each aims at one way to fail, with a share of the level. With none, it is not asked."""

    def innov(self, subject: Subject) -> str:
        """Outside the verdict: the replicates, under which its null hypothesis is true."""
        return "wild"

    @abstractmethod
    def finding(self, case: Case) -> str:
        """What was found, and where."""

    @abstractmethod
    def no_finding(self, case: Case) -> str: ...

    def warnings(self, subject: Subject) -> list[Message]:
        """What it was to ask about, and cannot."""
        return []

    def figures(self, case: Case) -> list[Figure]:
        """For the report and the plot, if it was asked."""
        return []

    def repairs(self, case: Case) -> Iterable[Repair]:
        """What may mend a rejection. The advice fits each, and keeps those that help."""
        return ()
