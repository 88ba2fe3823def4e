"""The types of the public functions' arguments, which their overloads share."""

import os
from collections.abc import Callable, Iterable, Sequence
from datetime import date
from pathlib import Path
from typing import Any, TypeAlias, TypedDict

from portes_cli.engine.pools import Progress

PathName: TypeAlias = str | os.PathLike[str]
Paths: TypeAlias = list[str] | list[Path] | list[PathName] | tuple[PathName, ...]
Names: TypeAlias = str | int | Sequence[str | int]
Marks: TypeAlias = str | float | Sequence[str | float]
Steps: TypeAlias = str | Sequence[str]
Holidays: TypeAlias = PathName | Sequence[PathName]
Time: TypeAlias = str | float | date
Tests: TypeAlias = str | Callable[..., Any] | Iterable[str | Callable[..., Any]]
Lags: TypeAlias = int | str | Iterable[int | str]


class Reading(TypedDict, total=False):
    """All but `each` and `by`, which decide the type of the result."""

    columns: Names | None
    transform: Steps | None
    time: str | None
    missing: str
    delimiter: str | None
    decimal: str | None
    encoding: str | None
    header: bool | None
    skip_rows: int | None
    day_first: bool | None
    layout: str | None
    table: str | int | None
    forecast: Names | None
    time_format: str | None
    na: Marks | None
    start: Time | None
    end: Time | None
    duplicates: str


class FitstableKeywords(Reading, total=False):
    ncores: int
    scheduler: str | None
    progress: Progress | None


class FitKeywords(FitstableKeywords, total=False):
    exog: Names | None
    exog_transform: Steps | None
    outliers: Steps | None
    calendar: Steps | None
    holidays: Holidays | None
    holdout: int | None
    fixed: bool


class PortestKeywords(FitKeywords, total=False):
    test: Tests | None
    lags: Lags | None
    method: str
    order: int | None
    season: int
    squared: bool
    innov: str | None
    dft: float | None
    nrep: int
    early_stop: bool
    seed: int
    alpha: float
    acf: bool
    diagnostics: bool
