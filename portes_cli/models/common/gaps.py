"""The likelihood of an ARIMA series with gaps. The filter is in kernel/src/families/gaps.c.

A gap spoils every difference that touches it, so the filter runs on the levels. Callers still work
with differences, of a series whose gaps are filled with any values: these are summed again, and the
filter skips the filled ones.
"""

from collections.abc import Sequence

import numpy as np

from portes_cli.arrays import Floats, Mask
from portes_cli.kernel.likelihood import Likelihood
from portes_cli.models.common.arma_likelihood import Orders
from portes_cli.models.common.perfect_fit import refuse_perfect_fit
from portes_cli.models.common.regression import Redundant
from portes_cli.numerics.filters import difference, undifference
from portes_cli.numerics.least_squares import Basis, collinear
from portes_cli.series import Series

_OBSERVED, _MISSING, _DIFFUSE = range(3)
# The free paths are made of small whole numbers, so what is left below this share is rounding.
_ROUNDING = 1e-10
# A regressor that keeps less than this share of its size is seen only by its filled values.
_UNSEEN = 1e-7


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
        self._differences, rows = (d, seasonal_d, period), len(missing)
        lost = self._lost = d + period * seasonal_d
        self._kinds = np.where(missing, _MISSING, _OBSERVED)
        constants = [self._from_rest(np.eye(1, lost + 1)[0])]
        # The paths that the differences turn into zero. Each diffuse row pins one of them down.
        paths = undifference(np.eye(lost, rows + lost), *self._differences)[:, lost:]
        for t in np.flatnonzero(~missing):
            if not len(paths):
                break
            if not paths[:, t].any():
                continue  # a season that is never observed keeps its path to the end
            shares = np.abs(paths[:, t]) / np.abs(paths[:, : t + lost]).max(axis=1)
            if shares.max() > _ROUNDING:
                pinned = paths[shares.argmax()] / paths[shares.argmax(), t]
                paths = np.delete(paths, shares.argmax(), axis=0)
                paths -= paths[:, t, None] * pinned
                self._kinds[t] = _DIFFUSE
                constants.append(self._from_rest(pinned[t : t + lost]))
        self._constants = np.concatenate(constants)
        self.has_residual: Mask = self._kinds[lost:] == _OBSERVED

    def _from_rest(self, values: Floats) -> Floats:
        """The differences of values that have only zeros before them."""
        d, seasonal_d, period = self._differences
        return difference(difference(np.pad(values, (self._lost, 0)), 1, d), period, seasonal_d)

    def likelihood(
        self, orders: Orders, series: Floats, regressors: Floats, profiled: bool = False
    ) -> Likelihood:
        """As `exact_likelihood`, but its outputs are for the rows of the levels."""
        levels = [undifference(part, *self._differences) for part in (series, regressors)]
        settings = np.concatenate([orders, [self._lost], self._kinds])
        count = orders.total + (0 if profiled else len(regressors))
        return Likelihood("gaps", count, levels[0], settings, levels[1], self._constants, profiled)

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
        errors = white.outputs(np.zeros((len(rows), 0)), white.n)[:, self._kinds == _OBSERVED]
        y, seen = errors[:1], errors[1:]
        seen[np.vecdot(seen, seen) < _UNSEEN**2 * np.vecdot(design, design)] = 0
        if len(seen) and (hidden := collinear(seen, names, _UNSEEN)):
            raise Redundant(
                f"on the values present, {model} cannot tell the effect of "
                f"{', '.join(map(repr, hidden))} from its level, its season or another regressor",
                "take it out of exog, outliers or fourier",
            ).among(hidden)
        refuse_perfect_fit(Basis(seen).remove(y), series, model)
