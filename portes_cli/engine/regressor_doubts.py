"""A warning for an asymptotic rejection that the model's own regressors may explain.

Taking c fixed regressors, with orthonormal basis q₁..q_c, out of white noise leaves the
autocorrelation b_l = −Σ_j Σ_t q_{j,t} q_{j,t−l}/(n − c) at lag l. The reference laws ignore it, and
with many Fourier terms or seasonal dummies they reject up to half of all true models.
"""

import numpy as np

from portes_cli.arrays import Floats
from portes_cli.engine.p_values import bonferroni
from portes_cli.engine.scoring import Scorer
from portes_cli.messages import Message
from portes_cli.models.base import Fitted
from portes_cli.numerics.correlation import lagged_products
from portes_cli.series import Series
from portes_cli.statistics.base import chi_square
from portes_cli.statistics.residuals import Residuals, sum_to

# A statistic whose mean moves by fewer standard deviations than this keeps its level within 7%.
_NOTABLE_SHIFT = 0.2
# The allowance for b is rough, so only a p-value below this share of alpha is beyond doubt.
_BEYOND_DOUBT = 0.01


def regressor_warnings(scorer: Scorer, fitted: Fitted, series: Series) -> tuple[str, ...]:
    """For a series whose asymptotic verdict is a rejection."""
    plan = scorer.plan
    # Of the other statistics, Breusch–Godfrey allows for the regressors itself.
    if fitted.model is None or plan.squared or not any(s.in_all for s in scorer.statistics):
        return ()
    from portes_cli.models.common.regression import SpecWithRegression

    if not isinstance(fitted.model, SpecWithRegression):
        return ()
    regressors = fitted.model.regression.regressor_values(series.exog, series.values.shape[1])
    if regressors is None or len(regressors) + 1 >= scorer.n:
        return ()
    k, lags, free = scorer.k, scorer.lags, scorer.n - len(regressors) - 1
    basis = _basis(regressors, fitted.residuals)
    bias = -lagged_products(basis, scorer.max_lag, plan.season)[:, 1:].sum(axis=0) / free
    if (scorer.n * sum_to(bias**2, lags) < _NOTABLE_SHIFT * np.sqrt(2 * lags)).all():
        return ()
    found = Residuals(fitted.residuals[None], scorer.max_lag, plan.season).correlations
    beyond = ((found - bias[:, None, None] * np.eye(k)) ** 2).sum(axis=(2, 3))
    allowing = bonferroni(chi_square(k**2 * lags).tail(free * sum_to(beyond, lags)))
    if allowing[0] <= _BEYOND_DOUBT * plan.alpha:
        return ()
    text = (
        f"fitting {len(regressors)} regressors to {scorer.n} values leaves autocorrelation of its "
        "own, which the asymptotic p-values ignore; use --method monte-carlo"
    )
    return (Message("many-regressors", text),)


def _basis(regressors: Floats, residuals: Floats) -> Floats:
    """Of a constant and the regressors, on the rows that have a residual; zero in the gaps."""
    present = ~np.isnan(residuals[0])
    design = np.vstack([np.ones(len(present)), regressors[:, -len(present) :]])
    basis = np.zeros(design.shape)
    basis[:, present] = np.linalg.qr(design[:, present].T)[0].T
    return basis
