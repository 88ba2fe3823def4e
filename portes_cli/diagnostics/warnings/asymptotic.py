"""Asymptotic p-values that may be too small. Each function gives its warnings by observed row."""

from collections.abc import Iterator

import numpy as np

from portes_cli.arrays import Floats
from portes_cli.engine.asymptotic import row_names
from portes_cli.engine.p_values import bonferroni
from portes_cli.engine.testing import Outcome
from portes_cli.messages import Message
from portes_cli.numerics.correlation import lagged_products
from portes_cli.statistics.base import chi_square
from portes_cli.statistics.residuals import Residuals, sum_to

_REMEDY = "use --method monte-carlo"
# A statistic whose mean moves by fewer standard deviations than this keeps its level within 7%.
_NOTABLE_SHIFT = 0.2
# A corrected p-value below this share of alpha rejects however rough the correction is.
_DECISIVE = 0.01


def size_distortion(outcome: Outcome) -> Iterator[tuple[int, Message]]:
    """p-values that run too small mislead only where one is small, and the verdict is open."""
    scorer, p_values, alpha = outcome.scorer, outcome.p_values, outcome.scorer.plan.alpha
    small = p_values.each <= alpha
    if p_values.corrected:
        cause = "the asymptotic p-values are too small at all these lags"
        for row in np.flatnonzero(small.any(axis=1) & (p_values.joint > _DECISIVE * alpha)):
            yield int(row), Message("rough-law", cause, _REMEDY)
        return
    small &= np.isin(np.arange(len(scorer.columns)), p_values.left_out)
    for row in np.flatnonzero(small.any(axis=1)):
        cause = (
            f"the asymptotic p-value of {row_names(scorer, small[row])} is too small to trust, "
            "and is left out of the verdict"
        )
        yield int(row), Message("rough-law", cause, _REMEDY)


def many_regressors(outcome: Outcome) -> Iterator[tuple[int, Message]]:
    """A rejection that the model's own regressors may explain.

    Taking c fixed regressors, with orthonormal basis q₁..q_c, out of white noise leaves the
    autocorrelation b_l = −Σ_j Σ_t q_{j,t} q_{j,t−l}/(n − c) at lag l. The asymptotic distributions
    ignore it, and with many Fourier terms or seasonal dummies reject up to half of all true models.
    """
    scorer, fitted, plan = outcome.scorer, outcome.fitted, outcome.scorer.plan
    # Of the other statistics, Breusch–Godfrey allows for the regressors itself.
    if fitted.model is None or plan.squared or not any(s.in_all for s in scorer.statistics):
        return
    regressors = fitted.model.regressor_values(outcome.observed.series(0))
    is_rejected = outcome.p_values.joint[0] <= plan.alpha
    if not is_rejected or regressors is None or len(regressors) + 1 >= scorer.n:
        return
    k, lags, free = scorer.k, scorer.lags, scorer.n - len(regressors) - 1
    basis = _basis(regressors, fitted.residuals)
    bias = -lagged_products(basis, scorer.max_lag, plan.season)[:, 1:].sum(axis=0) / free
    if (scorer.n * sum_to(bias**2, lags) < _NOTABLE_SHIFT * np.sqrt(2 * lags)).all():
        return
    found = Residuals(fitted.residuals[None], scorer.max_lag, plan.season).correlations
    beyond = ((found - bias[:, None, None] * np.eye(k)) ** 2).sum(axis=(2, 3))
    allowing = bonferroni(chi_square(k**2 * lags).tail(free * sum_to(beyond, lags)))
    if not allowing[0] <= _DECISIVE * plan.alpha:
        cause = (
            f"fitting {len(regressors)} regressors to {scorer.n} values leaves autocorrelation of "
            "its own, which the asymptotic p-values ignore"
        )
        yield 0, Message("many-regressors", cause, _REMEDY)


def _basis(regressors: Floats, residuals: Floats) -> Floats:
    """Of a constant and the regressors, on the rows that have a residual; zero in the gaps."""
    present = ~np.isnan(residuals[0])
    design = np.vstack([np.ones(len(present)), regressors[:, -len(present) :]])
    basis = np.zeros(design.shape)
    basis[:, present] = np.linalg.qr(design[:, present].T)[0].T
    return basis
