"""What the checks of one series find. `CheckResult` documents these fields, and shows them."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from portes_cli.arrays import Floats
from portes_cli.results.estimates import Estimate
from portes_cli.results.portest_fields import Correlogram

IN_VERDICT = ("autocorrelation", "season", "bias")
CHECKS = (*IN_VERDICT, "overall", "variance", "normality")


class Check(NamedTuple):
    """One question and its answer. The finding ends in the next command, if there is one."""

    check: str
    p_value: float
    q_value: float
    reject: bool
    finding: str
    nrep: int
    innov: str


class Step(NamedTuple):
    """What to try next."""

    change: str  # such as "a logarithm and a seasonal model"
    command: str
    checks: frozenset[str]  # those that call for it

    def __str__(self) -> str:
        return f"Try {self.change}: {self.command}"


class Pictures(NamedTuple):
    """What the report and the plot draw."""

    columns: tuple[str, ...]
    residuals: Floats  # (k, n)
    times: Sequence[str] | None
    correlograms: tuple[Correlogram, ...]  # of the first few columns


class Run(NamedTuple):
    """What the reports say beyond the fields of the output."""

    alpha: float
    command: str
    transforms: tuple[str, ...] = ()
    subject: str = "values"  # or residuals, or errors


@dataclass(frozen=True, repr=False, kw_only=True)
class CheckFields:
    series: str
    n: int | None = None
    k: int | None = None
    model: dict[str, Any] | None = field(default=None, hash=False)
    description: str | None = None
    periods: tuple[int, ...] = ()
    seed: int
    failed_reps: int | None = None
    checks: tuple[Check, ...] = ()
    steps: tuple[Step, ...] = field(default=(), compare=False)
    warnings: tuple[str, ...] = ()
    error: str | None = None
    notes: tuple[str, ...] = ()
    estimates: tuple[Estimate, ...] = field(default=(), compare=False)
    pictures: Pictures | None = field(default=None, compare=False)
    run: Run = field(compare=False)

    def get(self, check: str) -> Check | None:
        """The answer to one question; None if it was not asked."""
        return next((row for row in self.checks if row.check == check), None)

    @property
    def p_value(self) -> float | None:
        return overall.p_value if (overall := self.get("overall")) else None

    @property
    def q_value(self) -> float | None:
        return overall.q_value if (overall := self.get("overall")) else None

    @property
    def reject(self) -> bool | None:
        return overall.reject if (overall := self.get("overall")) else None

    @property
    def next_command(self) -> str | None:
        return self.steps[0].command if self.steps else None

    @property
    def problems(self) -> list[str]:
        """The questions that are rejected, other than the verdict itself."""
        return [row.check for row in self.checks if row.reject and row.check != "overall"]

    def without_step(self, row: Check) -> str:
        """A finding for a report, which gives the next command once and apart."""
        for step in self.steps:
            if row.finding.endswith(f" {step}"):
                return row.finding.removesuffix(f" {step}")
        return row.finding
