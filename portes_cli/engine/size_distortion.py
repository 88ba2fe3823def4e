"""Size distortion: the rows whose asymptotic test rejects too often to decide the verdict.

A statistic is close to Σ w_l·n·q_l, with weights of its own. Its asymptotic distribution takes each
fitted coefficient to use up one whole lag among the first m. That fails when the coefficient's lag
lies near or past m, and when a vector series is short. So the statistic's finite-sample mean and
variance are estimated here, and from them how often the row rejects a true model. The constants
were fitted to simulated autoregressions with orders up to 8, up to 4 series, and n from 100 to 500.
"""

import numpy as np

from portes_cli.arrays import Floats, Mask
from portes_cli.engine.scoring import Scorer
from portes_cli.numerics.normal import normal_quantile, normal_tail
from portes_cli.statistics.base import Gamma, gamma

_LEVEL = 0.05
# On average, the rows of a verdict may reject this many times as often as they should.
_TOLERATED = 1.3
# A row needs the variance of a χ² with this many degrees of freedom for each pair of series.
_FEWEST_DF = 0.999
# Once a determinant's regressions use up this share of the rows, no correction can be trusted.
_MOST_USED_ROWS = 1 / 3


def deciding_rows(scorer: Scorer, nominal: Gamma, exists: Mask) -> tuple[Mask, Gamma | None]:
    """The columns for the verdict; and, if even those are distorted, what to judge them by."""
    if not scorer.coefficient_lags and scorer.k == 1 and scorer.setting.regressors <= 1:
        return exists, None
    real = _finite_sample(scorer)
    judged = ~np.isnan(real.shape) & exists
    usable = exists & ~(judged & (nominal.variance < 2 * _FEWEST_DF * scorer.k**2))
    if not usable.any():
        return usable, None
    level = _LEVEL / np.count_nonzero(usable)
    excess = np.where(judged, _real_levels(nominal, real, level) / level, 1.0)
    best_first = np.flatnonzero(usable)[excess[usable].argsort(kind="stable")]
    running_mean = excess[best_first].cumsum() / np.arange(1, len(best_first) + 1)
    deciding = np.zeros_like(usable)
    deciding[best_first[running_mean <= _TOLERATED]] = True
    if deciding.any():
        return deciding, None
    used = _used_rows(scorer)
    deciding = usable & np.array(
        [not s.needs_toeplitz or used[(m or 1) - 1] <= _MOST_USED_ROWS for s, m in scorer.columns]
    )
    deciding[usable.argmax()] = True
    return deciding, real


def _kept_shares(scorer: Scorer) -> Floats:
    """The share of each lag's variance that the fit leaves.

    A coefficient acts from its own lag on, and a persistent model spreads it over later lags.
    """
    k, order = scorer.k, scorer.setting.order
    inertia = 0.8 + 0.5 * k
    arriving = np.bincount(scorer.coefficient_lags, minlength=scorer.max_lag + 1).astype(float)
    arriving[1] += order - len(scorer.coefficient_lags)
    absorbed, carried = [], 0.0
    for count in arriving[1 : scorer.max_lag + 1].tolist():
        carried += count
        absorbed.append(carried / (carried + inertia))
        carried -= absorbed[-1]
    # Many coefficients in few rows absorb less than they would in a long series.
    return 1 - np.array(absorbed) * max(1 - k * order / scorer.n, 0)


def _used_rows(scorer: Scorer) -> Floats:
    """By lag, the share of the rows that the regressions inside a block determinant use up."""
    k, lags = scorer.k, np.arange(1, scorer.max_lag + 1)
    if k == 1:
        return np.zeros(len(lags))
    return np.clip(((k - scorer.plan.season - 0.5) * lags + k) / scorer.n, 0, 0.95)


def _finite_sample(scorer: Scorer) -> Gamma:
    kept = _kept_shares(scorer)
    inflated = kept / (1 - _used_rows(scorer))
    means, variances = np.full((2, len(scorer.columns)), np.nan)
    for column, (statistic, lag) in enumerate(scorer.columns):
        if statistic.weights is not None and lag is not None:
            terms = statistic.weights(lag) * (inflated if statistic.needs_toeplitz else kept)[:lag]
            means[column] = scorer.k**2 * terms.sum()
            variances[column] = scorer.k**2 * 2 * terms @ terms
        elif statistic.finite_sample is not None:
            real = statistic.finite_sample(scorer.setting._replace(lags=np.array([lag])))
            means[column], variances[column] = real.mean[0], real.variance[0]
    return gamma(means, variances)


def _real_levels(nominal: Gamma, real: Gamma, level: float) -> Floats:
    """How often the real distribution passes the nominal one's critical value.

    By Wilson and Hilferty (1931), the cube root of a gamma variable over its mean is close to
    normal, with variance c = 1/(9·shape) and mean 1 − c.
    """
    c, real_c = 1 / (9 * nominal.shape), 1 / (9 * real.shape)
    critical = nominal.mean * (1 - c - normal_quantile(level) * np.sqrt(c)) ** 3
    scores = (np.cbrt(critical / real.mean) - 1 + real_c) / np.sqrt(real_c)
    return np.array([normal_tail(score) for score in scores.tolist()])
