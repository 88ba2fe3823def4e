"""A regression with ARIMA errors that grows and shrinks by one regressor at a time.

The slopes are generalised least squares under the present filter. The filter is estimated again
from what they leave, as in the iterated GLS of X-13ARIMA-SEATS.
"""

from collections.abc import Mapping
from functools import cached_property
from typing import Any

import numpy as np

from portes_cli.arrays import Floats
from portes_cli.models.events.filters import ErrorFilter
from portes_cli.models.events.scan import robust_deviation
from portes_cli.numerics.least_squares import QR
from portes_cli.numerics.sparsity import mostly_repeats

# A regressor that keeps less than this share of its length is a combination of the others.
_COLLINEAR = 1e-6
# Two lone values make this many changes in a constant series. More are the way that it moves.
_LONE_CHANGES = 4
# What an exact fit leaves is rounding, of a few spacings of the largest value: no outlier.
_ROUNDING = 16


class Effects:
    """Immutable. `fixed` regressors stay whatever happens, and `chosen` ones have names."""

    deviance: float | None = None  # once the filter is estimated: it compares two such fits

    def __init__(
        self, y: Floats, errors: ErrorFilter, fixed: Floats, chosen: Mapping[Any, Floats]
    ) -> None:
        self.y, self.errors, self.fixed, self.chosen = y, errors, fixed, chosen

    @classmethod
    def fitted(cls, y: Floats, errors: ErrorFilter, regressors: Floats) -> "Effects":
        """Without any regressor that the differences or the gaps leave no trace of."""
        fixed = np.vstack([errors.terms(), regressors])
        white = errors(fixed)
        kept = np.abs(np.diag(np.linalg.qr(white.T, mode="r"))) > _COLLINEAR * _lengths(white)
        return cls(y, errors, fixed[kept], {}).refitted()

    @cached_property
    def _design(self) -> Floats:
        return np.vstack([self.fixed, *self.chosen.values()])

    @cached_property
    def _factor(self) -> tuple[Floats, QR]:
        """The whitened series, and the QR decomposition of the whitened regressors."""
        white = self.errors(np.vstack([self.y, self._design]))
        return white[0], QR.of(white[1:])

    @property
    def basis(self) -> Floats:
        return self._factor[1].basis

    def beyond(self, white: Floats) -> Floats:
        """What the regressors leave of whitened rows."""
        return white - (white @ self.basis.T) @ self.basis

    @cached_property
    def residuals(self) -> Floats:
        # The second pass removes the rounding that a large level leaves in the first.
        return self.beyond(self.beyond(self._factor[0]))

    @property
    def count(self) -> int:
        """Of the residuals."""
        return int(self.errors.present.sum())

    @property
    def sum_of_squares(self) -> float:
        return float(self.residuals @ self.residuals)

    @cached_property
    def _slopes(self) -> Floats:
        white, (basis, upper) = self._factor
        return np.linalg.solve(upper, basis @ white)

    @property
    def sizes(self) -> Floats:
        return self._slopes[len(self.fixed) :]

    @property
    def ratios(self) -> Floats:
        """The t-ratios of the chosen regressors."""
        variance = self.sum_of_squares / max(self.count - len(self.basis), 1)
        inverse = np.linalg.inv(self._factor[1].upper)
        errors = _lengths(inverse) * max(variance**0.5, self._rounding)
        return (self._slopes / errors)[len(self.fixed) :]

    @property
    def adjusted(self) -> Floats:
        """The series less the effects of the chosen regressors."""
        return self.y - self.sizes @ self._design[len(self.fixed) :]

    def ratios_of(self, candidates: Floats) -> Floats:
        """The t-ratio that each would have if it were added alone, with a robust σ."""
        white = self.errors(candidates)
        own = self.beyond(white)
        lengths = _lengths(own)
        lengths[lengths <= 1e3 * _COLLINEAR * _lengths(white)] = np.inf
        return own @ self.residuals / lengths / self.sigma

    @cached_property
    def sigma(self) -> Floats:
        least = max(self.usual_change, self._rounding)
        return np.maximum(robust_deviation(self.residuals[self.errors.present]), least)

    @property
    def _rounding(self) -> float:
        return float(_ROUNDING * np.spacing(np.nanmax(np.abs(self.y))))

    @cached_property
    def usual_change(self) -> float:
        """Of values that mostly repeat, such as sparse counts, and else 0. It is the least σ.

        With a smaller one, every change is an outlier, and nothing is left to test.
        """
        changes = np.abs(np.diff(self.y))
        changes = changes[changes > 0]
        is_sparse = len(changes) > _LONE_CHANGES and mostly_repeats(self.y)
        return float(np.median(changes)) if is_sparse else 0.0

    def with_best_of(self, alternatives: Mapping[Any, Floats]) -> "Effects":
        """With the group of regressors that lowers AICc most, or none. Keys are (group, row)."""
        named = {
            name: {(name, at): row for at, row in enumerate(rows)}
            for name, rows in alternatives.items()
        }
        own = {key for rows in named.values() for key in rows}
        without = self
        if not own.isdisjoint(self.chosen):
            without = self.with_chosen({k: v for k, v in self.chosen.items() if k not in own})
        gains = {name: without._gain_of(rows) for name, rows in alternatives.items()}
        best = max(gains, key=gains.__getitem__)
        chosen = {**without.chosen, **(named[best] if gains[best] > 0 else {})}
        return self if chosen.keys() == self.chosen.keys() else self.with_chosen(chosen).refitted()

    def _gain_of(self, regressors: Floats) -> float:
        """What AICc falls by if these are added together; −∞ if they repeat others."""
        white, size = self.errors(regressors), len(self.basis)
        if size + len(white) + 3 >= self.count:
            return -np.inf
        columns, upper = np.linalg.qr(self.beyond(white).T)
        if (np.abs(np.diag(upper)) <= _COLLINEAR * _lengths(white)).any():
            return -np.inf
        share = np.sum((self.residuals @ columns) ** 2) / self.sum_of_squares
        before, after = (
            2 * p * self.count / (self.count - p - 1) for p in (size + 1, size + 1 + len(white))
        )
        return float(-self.count * np.log1p(-min(share, 1 - 1e-16)) - (after - before))

    def with_chosen(self, chosen: Mapping[Any, Floats]) -> "Effects":
        """It updates the decomposition, which is far cheaper than making another."""
        effects, keys = Effects(self.y, self.errors, self.fixed, chosen), list(chosen)
        kept = list(range(first := len(self.fixed)))
        for at, (key, row) in enumerate(self.chosen.items(), first):
            if keys[len(kept) - first :][:1] == [key] and chosen[key] is row:
                kept.append(at)
        white, factor = self._factor[0], self._factor[1].keeping(kept)
        if added := list(chosen.values())[len(kept) - first :]:
            factor = factor.extended(self.errors(np.array(added)))
        effects._factor = white, factor
        return effects

    def refitted(self) -> "Effects":
        errors, deviance = self.errors.estimated(self.y - self._slopes @ self._design)
        effects = Effects(self.y, errors, self.fixed, self.chosen)
        effects.deviance = deviance
        return effects


def _lengths(rows: Floats) -> Floats:
    return np.sqrt(np.vecdot(rows, rows))
