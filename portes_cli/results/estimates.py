"""The numbers that describe a fit."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple


class Estimate(NamedTuple):
    """One coefficient. It has no standard error on a bound, or where none is defined."""

    parameter: str
    estimate: float
    std_error: float | None


class Detail(NamedTuple):
    """A table that a family shows beside its estimates."""

    key: str  # in JSON
    headers: Mapping[str, str]  # of each field
    rows: Sequence[tuple[str | float, ...]]

    def records(self) -> list[dict[str, str | float]]:
        return [dict(zip(self.headers, row, strict=True)) for row in self.rows]


class Criteria(NamedTuple):
    log_likelihood: float
    aic: float
    aicc: float | None
    bic: float

    @classmethod
    def of(cls, log_likelihood: float, observations: int, parameters: int) -> "Criteria":
        aic = 2 * parameters - 2 * log_likelihood
        spare = observations - parameters - 1
        aicc = aic + 2 * parameters * (parameters + 1) / spare if spare > 0 else None
        bic = parameters * math.log(observations) - 2 * log_likelihood
        return cls(log_likelihood, aic, aicc, bic)
