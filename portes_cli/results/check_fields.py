"""What the checks of one series find. `CheckResult` documents these fields, and shows them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from portes_cli.arrays import Floats
from portes_cli.results.estimates import Estimate
from portes_cli.results.report import probability
from portes_cli.results.verdict import Correlogram, Diagnostics, VerdictFields
from portes_cli.spec.record import FitRecord

OVERALL = "overall"


class Topic(NamedTuple):
    """All that a report knows of a question."""

    name: str
    question: str  # such as "Is the mean other than zero?"
    fault: str  # what a rejection finds, such as "a bias"
    in_verdict: bool
    about_white_noise: bool = True  # whether that fault alone makes a series other than white noise


class Check(NamedTuple):
    """One question and its answer. The finding ends in the next command, if there is one."""

    check: str
    p_value: float
    q_value: float
    reject: bool
    finding: str
    nrep: int
    innov: str
    upper_bound: bool = False  # it stopped on a clear failure: more replicates could give a lower p

    @property
    def relation(self) -> str:
        return "≤" if self.upper_bound else "="

    @property
    def p_text(self) -> str:
        return ("≤ " if self.upper_bound else "") + probability(self.p_value)


class Step(NamedTuple):
    """What to try next."""

    change: str  # the model, and what it gains
    command: str
    checks: frozenset[str]  # those that call for it

    def __str__(self) -> str:
        return f"Try {self.change}: {self.command}"


class TakenStep(NamedTuple):
    """One that --follow took, and the verdict on its model."""

    causes: tuple[str, ...]  # the checks that had failed
    description: str | None
    transforms: tuple[str, ...]
    aicc_gain: float | None
    p_value: float
    reject: bool
    command: str


class OutlierEstimate(NamedTuple):
    outlier: str  # as --outliers spells it
    column: str
    position: int  # among the values after any transform, from 1
    size: float
    t_ratio: float
    in_model: bool  # `--outliers auto` found it, and so the model has it


class FitPicture(NamedTuple):
    """The series, after any transform."""

    values: Floats  # (k, n)
    times: Sequence[str] | None
    errors: Floats | None  # its last values less the fitted ones
    calendar: tuple[Estimate, ...] = ()  # the effects of the calendar and the holidays
    named: tuple[tuple[str, int], ...] = ()  # the model's outliers, by type and position

    def fitted(self) -> Floats | None:
        """(k, n), with NaN where there is none."""
        if self.errors is None:
            return None
        n = self.values.shape[1]
        errors = self.errors[:, -n:]
        return self.values - np.pad(
            errors, ((0, 0), (n - errors.shape[1], 0)), constant_values=np.nan
        )


class Figure(NamedTuple):
    """Correlations by lag that a question draws."""

    title: str
    hint: str  # it goes on from the title
    curve: Correlogram


class Run(NamedTuple):
    """What the reports say beyond the fields of the output."""

    alpha: float
    command: str
    transforms: tuple[str, ...] = ()
    subject: str = "values"  # or residuals, or errors
    topics: tuple[Topic, ...] = ()
    findings: Mapping[str, str] = {}  # by check, without the next command
    horizon: int = 0  # of the forecasts, if it is known
    follows: bool = False  # `command` is then the plain one for the last model
    record: FitRecord | None = None  # of the data, for a stored spec
    is_tested: bool = True  # not if there are too few rows for the horizon

    def ordered(self) -> list[Topic]:
        """As people read them: the questions of the verdict, the verdict, and then the rest."""
        return sorted(self.topics, key=lambda topic: (not topic.in_verdict, topic.name == OVERALL))


@dataclass(frozen=True, repr=False, kw_only=True)
class CheckFields(VerdictFields):
    description: str | None = None
    periods: tuple[int, ...] = ()
    seed: int
    checks: tuple[Check, ...] = ()
    steps: tuple[Step, ...] = field(default=(), compare=False)
    trail: tuple[TakenStep, ...] = ()
    estimates: tuple[Estimate, ...] = field(default=(), compare=False)
    pictures: Diagnostics | None = field(default=None, compare=False)
    outlier_estimates: tuple[OutlierEstimate, ...] = ()
    fit: FitPicture | None = field(default=None, compare=False)
    figures: tuple[Figure, ...] = field(default=(), compare=False)
    run: Run = field(compare=False)

    def get(self, check: str) -> Check | None:
        """The answer to one question; None if it was not asked."""
        return next((row for row in self.checks if row.check == check), None)

    @property
    def p_value(self) -> float | None:
        return overall.p_value if (overall := self.get(OVERALL)) else None

    @property
    def upper_bound(self) -> bool | None:
        return overall.upper_bound if (overall := self.get(OVERALL)) else None

    @property
    def q_value(self) -> float | None:
        return overall.q_value if (overall := self.get(OVERALL)) else None

    @property
    def reject(self) -> bool | None:
        return overall.reject if (overall := self.get(OVERALL)) else None

    @property
    def next_command(self) -> str | None:
        return self.steps[0].command if self.steps else None

    @property
    def problems(self) -> list[str]:
        """The questions that are rejected, other than the verdict itself."""
        return [row.check for row in self.checks if row.reject and row.check != OVERALL]

    @property
    def outliers(self) -> list[str]:
        """As --outliers spells them."""
        return list(dict.fromkeys(one.outlier for one in self.outlier_estimates))

    def outliers_of(self, column: str) -> list[tuple[str, int]]:
        """To mark in a picture: the type and position of the model's, and of those found."""
        found = (one for one in self.outlier_estimates if one.column == column and not one.in_model)
        return [
            *(self.fit.named if self.fit else ()),
            *((x.outlier[:2], x.position) for x in found),
        ]

    def answered(self) -> list[tuple[Topic, Check]]:
        """In the order of the reports."""
        return [(topic, row) for topic in self.run.ordered() if (row := self.get(topic.name))]

    def without_step(self, row: Check) -> str:
        """A finding for a report, which gives the next command once and apart."""
        return self.run.findings.get(row.check, row.finding)
