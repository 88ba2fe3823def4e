"""The verbs that every model gives the engine."""

from abc import ABC, abstractmethod
from typing import Protocol

import numpy as np

from portes_cli.arrays import Floats
from portes_cli.spec.export import describe, to_document
from portes_cli.spec.types import Document, Spec


class Noise(Protocol):
    """A source of innovations for one block of replicates."""

    @property
    def rng(self) -> "np.random.Generator": ...

    def draw(self, size: int, length: int) -> Floats:
        """Innovations (size, k, length), which the caller may overwrite."""


def block_size(values_each: int, budget: int = 1 << 18, most: int = 500) -> int:
    """Replicates in a block: enough to spread the cost of a call, few enough for the cache."""
    return max(min(budget // max(values_each, 1), most), 1)


class Fitted(ABC):
    """A model fitted to one observed series."""

    residuals: Floats  # (k, n)
    block_size: int
    order: int = 0
    warnings: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()  # for a reader of the table; they call for no action
    replicate_notes: tuple[str, ...] = ()  # the same, of its Monte Carlo p-values
    standardised: bool = False  # the residuals have no units

    @property
    def fewest_residuals(self) -> int:
        """Of any refit, which may choose a higher order than the observed fit did."""
        return self.residuals.shape[1]

    @property
    def innovations(self) -> Floats:
        """The residuals from which the law of the innovations is estimated."""
        return self.residuals

    @property
    def covariance(self) -> Floats:
        return self.innovations @ self.innovations.T / self.innovations.shape[1]

    @abstractmethod
    def simulate(self, noise: Noise, size: int) -> Floats:
        """Replicates (size, k, length), in the form that `refit` takes."""

    @abstractmethod
    def refit(self, batch: Floats) -> list[Floats]:
        """The residuals of the refits that succeed, in any order, grouped by their length."""

    def description(self) -> str | None:
        return None

    def remarks(self) -> tuple[str, ...]:
        return self.notes

    def document(self) -> Document | None:
        return None

    def estimates(self) -> list[tuple[str, float]]:
        """Every estimated parameter by name, the variances included."""
        return []

    def standard_errors(self) -> Floats:
        """Of the first estimates; NaN where there is none."""
        return np.zeros(0)

    def log_likelihood(self) -> tuple[float, int] | None:
        """The maximum, and the number of observations that it covers."""
        return None


class FittedSpec(Fitted):
    """A fit that a spec can hold."""

    spec: Spec

    def description(self) -> str:
        return describe(self.spec)

    def remarks(self) -> tuple[str, ...]:
        criterion = (self.spec.criterion or "").upper().replace("AICC", "AICc")
        return (f"The order was chosen by {criterion}.",) * bool(criterion) + self.notes

    def document(self) -> Document:
        return to_document(self.spec)


class Process(ABC):
    """A model with known coefficients, set up to draw series of one length."""

    k: int = 1
    burn_in: int = 0
    covariance: Floats = np.ones((1, 1))
    warnings: tuple[str, ...] = ()

    @abstractmethod
    def __call__(self, noise: Noise, size: int) -> Floats:
        """Series (size, k, n)."""


def steps(x: Floats) -> list[Floats] | list[float]:
    """x (batch, n) by time. A lone series steps faster as floats than as arrays of one."""
    return x[0].tolist() if len(x) == 1 else list(np.ascontiguousarray(x.T))
