"""A verdict of `test` that passes only because outliers shrink the autocorrelations."""

from collections.abc import Iterator, Sequence

import numpy as np

from portes_cli.arrays import Floats, Ints
from portes_cli.diagnostics.masking import outlier_limits
from portes_cli.diagnostics.warnings.data import outlier_remedy
from portes_cli.diagnostics.warnings.overlooked import robust_correlations
from portes_cli.engine.testing import Outcome
from portes_cli.messages import Message
from portes_cli.statistics.base import chi_square
from portes_cli.statistics.clipping import clipped, clipping_limits

# For each of the sums, to lag 1 and to every lag tested: together they stay near 2%.
_SIGNIFICANT = 0.005


def masked_correlation(outcome: Outcome, passed: Sequence[int]) -> Iterator[tuple[int, Message]]:
    scorer, observed, plan = outcome.scorer, outcome.observed, outcome.scorer.plan
    lags = np.array(sorted({1, *scorer.lags.tolist()}))
    for rows, stack in observed.stacks(() if plan.squared else passed):
        for place in np.flatnonzero(np.isfinite(clipping_limits(stack)).any(axis=(1, 2))).tolist():
            limits = outlier_limits(observed.series(rows[place]), stack[place])
            own = np.isfinite(limits[:, 0])
            values = clipped(stack[place], limits)[own]
            if own.any() and (found := _strongest(values, lags, plan.season)):
                cause = (
                    f"outliers mask the autocorrelation: with them clipped, it is {found[1]:.2f} "
                    f"at lag {found[0]}"
                )
                yield rows[place], Message("masked", cause, outlier_remedy(plan.model))


def _strongest(values: Floats, lags: Ints, season: int) -> tuple[int, float] | None:
    """The lag and the size of the clearest correlation, if a sum to some lag is significant."""
    count = int(lags[-1])
    correlations, errors = robust_correlations(values, count, season)
    squares = (correlations / np.maximum(errors, values.shape[1] ** -0.5)) ** 2
    tails = chi_square(lags.astype(float)).tail(squares.cumsum(axis=1)[:, lags - 1])
    if tails.min() * len(values) > _SIGNIFICANT:
        return None
    at = int(squares.argmax())
    return season * (at % count + 1), float(correlations.flat[at])
