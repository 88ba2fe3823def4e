"""What a test of one series finds. `PortestResult` documents these fields, and shows them."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from portes_cli.arrays import Floats


class Row(NamedTuple):
    test: str
    lag: int | None
    statistic: float
    df: float | None
    p_value: float | None


class Correlogram(NamedTuple):
    """Autocorrelations by lag, and the band that holds 1 − alpha of them under the null."""

    name: str
    lags: tuple[int, ...]
    values: tuple[float, ...]
    lower: tuple[float, ...]
    upper: tuple[float, ...]

    def outside(self) -> list[bool]:
        bands = zip(self.lower, self.values, self.upper, strict=True)
        return [not lower <= value <= upper for lower, value, upper in bands]


class Diagnostics(NamedTuple):
    """For one series its correlogram; for k, each of the first few and then one of them all."""

    columns: tuple[str, ...]
    residuals: Floats  # (k, n), as tested
    times: Sequence[str] | None
    correlograms: tuple[Correlogram, ...]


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

    @property
    def shows_squares(self) -> bool:
        """Whether the diagnostics are those of the squares."""
        return self.squared or {question for _, question in self.questions} == {"variance"}


class FitNotes(NamedTuple):
    description: str | None = None
    estimates: tuple[tuple[str, float], ...] = ()


@dataclass(frozen=True, repr=False, kw_only=True)
class PortestFields:
    series: str
    n: int | None = None
    k: int | None = None
    model: dict[str, Any] | None = field(default=None, hash=False)
    order: int | None = None
    method: str
    innov: str | None = None
    nrep: int | None = None
    failed_reps: int | None = None
    seed: int | None = None
    rows: tuple[Row, ...] = ()
    joint_p_value: float | None = None
    q_value: float | None = None
    reject: bool | None = None
    warnings: tuple[str, ...] = ()
    error: str | None = None
    context: Context = field(compare=False)
    fit: FitNotes = field(default=FitNotes(), compare=False)
    diagnostics: Diagnostics | None = field(default=None, compare=False)
    notes: tuple[str, ...] = ()
    left_out: tuple[int, ...] = ()
