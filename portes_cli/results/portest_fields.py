"""What a test of one series finds. `PortestResult` documents these fields, and shows them."""

from dataclasses import dataclass, field
from typing import NamedTuple

from portes_cli.results.verdict import Diagnostics, VerdictFields


class Row(NamedTuple):
    test: str
    lag: int | None
    statistic: float
    df: float | None
    p_value: float | None


class Context(NamedTuple):
    """What the table says beyond the fields of the output."""

    alpha: float
    season: int = 1
    squared: bool = False
    dft: float | None = None
    transforms: tuple[str, ...] = ()
    shows_acf: bool = False
    most_replicates: int | None = None  # under --early-stop
    questions: tuple[tuple[str, str], ...] = ()  # each test, and what it asks about
    fits_variance: bool = False  # the residuals are divided by a fitted σ

    @property
    def shows_squares(self) -> bool:
        """Whether the diagnostics are those of the squares."""
        return self.squared or {question for _, question in self.questions} == {"variance"}


class FitNotes(NamedTuple):
    description: str | None = None
    estimates: tuple[tuple[str, float], ...] = ()
    notes: tuple[str, ...] = ()  # those of the result's that are about the fit and its replicates


@dataclass(frozen=True, repr=False, kw_only=True)
class PortestFields(VerdictFields):
    order: float | None = None
    method: str
    innov: str | None = None
    nrep: int | None = None
    seed: int | None = None
    rows: tuple[Row, ...] = ()
    joint_p_value: float | None = None
    q_value: float | None = None
    reject: bool | None = None
    context: Context = field(compare=False)
    fit: FitNotes = field(default=FitNotes(), compare=False)
    diagnostics: Diagnostics | None = field(default=None, compare=False)
    left_out: tuple[int, ...] = ()
