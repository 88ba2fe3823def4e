"""The likelihood of an ARIMA series with gaps, by either of two filters that agree.

Callers work with the differences of a series whose gaps are filled with any values. For many gaps,
kernel/src/families/gaps.c sums those again, and skips the filled rows. Its cost is the square of
the model's longest lag, so for few gaps pulses.c takes each out as a regressor instead.
"""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from portes_cli.arrays import Floats, Ints, Mask
from portes_cli.kernel.likelihood import Likelihood
from portes_cli.models.common.arma_likelihood import Orders
from portes_cli.models.common.perfect_fit import refuse_perfect_fit
from portes_cli.models.common.refusals import require_memory
from portes_cli.models.common.regression import Redundant
from portes_cli.numerics.filters import difference, undifference
from portes_cli.numerics.least_squares import Basis, collinear
from portes_cli.series import Series

_OBSERVED, _MISSING, _DIFFUSE = range(3)
# The free paths are made of small whole numbers, so what is left below this share is rounding.
_ROUNDING = 1e-10
# A regressor that keeps less than this share of its size is seen only by its filled values.
_UNSEEN = 1e-7
_PATH_COPIES = 4
_FEWER = "use a shorter period, or Fourier terms in place of the seasonal part"


def filled(values: Floats, missing: Mask) -> Floats:
    """Rows (count, n) with straight lines across the gaps."""
    if not missing.any():
        return values
    times, whole = np.arange(len(missing)), values.copy()
    for row in whole:
        row[missing] = np.interp(times[missing], times[~missing], row[~missing])
    return whole


class Gaps:
    def __init__(self, missing: Mask, d: int, seasonal_d: int, period: int) -> None:
        self._missing, self._differences = missing, (d, seasonal_d, period)
        self._lost = d + period * seasonal_d
        self._delta = self._from_rest(np.eye(1, self._lost + 1)[0])
        self.has_residual: Mask = np.ones(len(missing) - self._lost, dtype=bool)
        self._pulses = self._distinct_pulses()
        self.has_residual[list(self._pulses)] = False

    def _distinct_pulses(self) -> dict[int, dict[int, float]]:
        """The differences of a 1 in each gap, combined so that each starts in a row of its own."""
        n, found = len(self.has_residual), dict[int, dict[int, float]]()
        steps = [(int(lag) - self._lost, self._delta[lag]) for lag in np.flatnonzero(self._delta)]
        for gap in np.flatnonzero(self._missing)[::-1].tolist():
            pulse = {gap + step: value for step, value in steps if 0 <= gap + step < n}
            while pulse and (first := min(pulse)) in found:
                weight, least = pulse[first], _ROUNDING * max(map(abs, pulse.values()))
                for row, value in found[first].items():
                    pulse[row] = pulse.get(row, 0.0) - weight * value
                pulse = {row: value for row, value in pulse.items() if abs(value) > least}
            if pulse:
                found[first] = {row: value / pulse[first] for row, value in pulse.items()}
        return dict(sorted(found.items()))

    @cached_property
    def _pulse_rows(self) -> Floats:
        rows = np.zeros((len(self._pulses), len(self.has_residual)))
        for row, pulse in zip(rows, self._pulses.values(), strict=True):
            row[list(pulse)] = list(pulse.values())
        return rows

    @cached_property
    def _diffuse(self) -> tuple[Ints, Floats]:
        """The kind of each row, and the constants of the filter on the levels."""
        missing, lost, constants = self._missing, self._lost, [self._delta]
        kinds = np.where(missing, _MISSING, _OBSERVED)
        rows = lost + 1 + np.flatnonzero(~self.has_residual & ~missing[lost:]).max(initial=-1)
        require_memory(_PATH_COPIES * lost * (rows + 2 * lost), "differences × rows", _FEWER)
        # The paths that the differences turn into zero. Each diffuse row pins one of them down.
        paths = undifference(np.eye(lost, rows + lost), *self._differences)[:, lost:]
        for t in np.flatnonzero(~missing[:rows]):
            if not paths[:, t].any():
                continue  # a season that is never observed keeps its path to the end
            shares = np.abs(paths[:, t]) / np.abs(paths[:, : t + lost]).max(axis=1)
            if shares.max() > _ROUNDING:
                pinned = paths[shares.argmax()] / paths[shares.argmax(), t]
                paths = np.delete(paths, shares.argmax(), axis=0)
                paths -= paths[:, t, None] * pinned
                kinds[t] = _DIFFUSE
                constants.append(self._from_rest(pinned[t : t + lost]))
        return kinds, np.concatenate(constants)

    def _from_rest(self, values: Floats) -> Floats:
        """The differences of values that have only zeros before them."""
        d, seasonal_d, period = self._differences
        return difference(difference(np.pad(values, (self._lost, 0)), 1, d), period, seasonal_d)

    def _are_few(self, orders: Orders) -> bool:
        return 2 * len(self._pulses) < orders.reach + self._lost

    def size(self, orders: Orders) -> int:
        """About how many values one pass of the filter holds."""
        n = len(self.has_residual)
        if self._are_few(orders):
            return (len(self._pulses) + 1) * (n + orders.reach)
        return n + (orders.reach + self._lost) ** 2

    def likelihood(
        self, orders: Orders, series: Floats, regressors: Floats, profiled: bool = False
    ) -> Likelihood:
        """As `exact_likelihood`, but the outputs may start with the rows lost to differences."""
        count = orders.total + (0 if profiled else len(regressors))
        if self._are_few(orders):
            own = [*orders, len(self._pulses), *self._pulses]
            return Likelihood("pulses", count, series, own, regressors, self._pulse_rows, profiled)
        levels = [undifference(part, *self._differences) for part in (series, regressors)]
        kinds, constants = self._diffuse
        settings = np.concatenate([orders, [self._lost], kinds])
        return Likelihood("gaps", count, levels[0], settings, levels[1], constants, profiled)

    def refuse_degenerate(
        self, differences: Floats, design: Floats, names: Sequence[str], series: Series, model: str
    ) -> None:
        """Refuse regressors that the values present cannot tell apart, and a perfect fit.

        The lines across the gaps leave errors in the differences, which hide both.
        """
        if not self._lost or self.has_residual.sum() <= len(design) + 1:
            return
        rows = np.concatenate([differences, design])
        white = self.likelihood(Orders(0), rows, rows[:0])
        errors = white.outputs(np.zeros((len(rows), 0)), white.n)[:, -rows.shape[1] :]
        errors = errors[:, self.has_residual]
        y, seen = errors[:1], errors[1:]
        seen[np.vecdot(seen, seen) < _UNSEEN**2 * np.vecdot(design, design)] = 0
        if len(seen) and (hidden := collinear(seen, names, _UNSEEN)):
            raise Redundant(
                f"on the values present, {model} cannot tell the effect of "
                f"{', '.join(map(repr, hidden))} from its level, its season or another regressor",
                "take it out of exog, outliers or fourier",
            ).among(hidden)
        refuse_perfect_fit(Basis(seen).remove(y), series, model)
