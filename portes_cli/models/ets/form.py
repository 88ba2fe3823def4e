"""One model of the ETS taxonomy, and its coefficients."""

from functools import cache
from typing import NamedTuple

# In the order of the kernel's settings.
ERRORS, TRENDS, SEASONS = ("A", "M"), ("N", "A", "Ad"), ("N", "A", "M")
# Rows beyond the parameters. With fewer, AICc is undefined or all penalty.
_SPARE_ROWS = 4


@cache
def _weights(trend: str, season: str) -> tuple[str, ...]:
    used = {"alpha": True, "beta": trend != "N", "gamma": season != "N", "phi": trend == "Ad"}
    return tuple(name for name, is_used in used.items() if is_used)


class Form(NamedTuple):
    error: str
    trend: str
    season: str
    period: int  # 1 where there is no season

    @property
    def settings(self) -> tuple[int, ...]:
        error, trend, season, period = self
        return ERRORS.index(error), TRENDS.index(trend), SEASONS.index(season), period

    @property
    def is_multiplicative(self) -> bool:
        return "M" in (self.error, self.season)

    @property
    def weights(self) -> tuple[str, ...]:
        """The names of those that it has."""
        return _weights(self.trend, self.season)

    @property
    def states(self) -> int:
        """The initial ones that are free: the last seasonal term follows from the others."""
        return self.period if self.trend == "N" else self.period + 1

    @property
    def searched(self) -> int:
        return len(self.weights) + self.states

    @property
    def fewest_rows(self) -> int:
        return max(self.searched + _SPARE_ROWS, 2 * self.period)

    def penalty(self, n: int) -> float:
        """Half of AICc's, which counts the variance too."""
        count = self.searched + 1
        return count * n / (n - count - 1)


class Initial(NamedTuple):
    """The state before row 1."""

    level: float | None = None
    slope: float | None = None
    seasonal: tuple[float, ...] | None = None  # the terms or factors of rows 1..period


class Coefficients(NamedTuple):
    alpha: float | None = None
    beta: float | None = None
    gamma: float | None = None
    phi: float | None = None
    cov: float | None = None
    initial: Initial = Initial()

    @property
    def weights(self) -> tuple[float, float, float, float]:
        """α, β, γ and φ, with the values that switch an absent part off."""
        return self.alpha or 0.0, self.beta or 0.0, self.gamma or 0.0, self.phi or 1.0
