"""Warnings for a verdict that may mislead: a rejection that changing variance explains, and a pass
that overlooks a season or a lag.
"""

import math
from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from portes_cli.arrays import Floats, Mask
from portes_cli.engine.asymptotic import row_names
from portes_cli.engine.observing import Observed, slabs
from portes_cli.engine.p_values import PValues, bonferroni
from portes_cli.engine.scoring import Scorer
from portes_cli.engine.shape_doubts import correlation_warnings, heavy_tail_warnings
from portes_cli.messages import Message
from portes_cli.numerics.correlation import lagged_products, whitened
from portes_cli.statistics.base import chi_square
from portes_cli.statistics.residuals import Residuals, sum_to

# The variance counts as changing if it widens the autocorrelations' spread by this many standard
# errors, and by this share: less than that moves the level by under a point.
_WIDER_ERRORS, _WIDER_SHARE = 2.0, 0.04
# An autocorrelation is plainly there if white noise would show it no more often than this.
_PLAIN, _PLAIN_ERRORS = 0.001, 3.3  # the same, in standard errors
_SEASONAL_LAGS = 3
# Among all the lags tested, it takes more: white noise shows this about once in 500 series.
_PLAIN_ANYWHERE = 4
# A corrected p-value below this share of alpha rejects however rough the correction is.
_BEYOND_DOUBT = 0.01


def verdict_warnings(scorer: Scorer, observed: Observed, p_values: PValues) -> dict[int, list[str]]:
    """By row of the observed scores."""
    alpha, warnings = scorer.plan.alpha, defaultdict(list)
    rejected, passed = (
        np.flatnonzero(m).tolist() for m in (p_values.joint <= alpha, p_values.joint > alpha)
    )
    for found in (
        (_corrected_warnings if p_values.corrected else _left_out_warnings)(scorer, p_values),
        _variance_warnings(scorer, observed, _owed_to_correlation(scorer, p_values, rejected)),
        _season_warnings(scorer, observed, passed if scorer.plan.asks("autocorrelation") else []),
        _lag_warnings(scorer, observed, passed),
        heavy_tail_warnings(scorer, observed),
        correlation_warnings(scorer, observed, rejected),
    ):
        for row, warning in found:
            warnings[row].append(warning)
    return dict(warnings)


def _corrected_warnings(scorer: Scorer, p_values: PValues) -> list[tuple[int, str]]:
    """p-values that run too small mislead only where one is small, and the verdict is open."""
    alpha = scorer.plan.alpha
    doubtful = (p_values.each <= alpha).any(axis=1) & (p_values.joint > _BEYOND_DOUBT * alpha)
    text = "the asymptotic p-values are too small at all these lags; use --method monte-carlo"
    return [(row, Message("rough-law", text)) for row in np.flatnonzero(doubtful).tolist()]


def _left_out_warnings(scorer: Scorer, p_values: PValues) -> list[tuple[int, str]]:
    """A row that stays out of the verdict may still show a small p-value."""
    left_out = np.zeros(len(scorer.columns), dtype=bool)
    left_out[list(p_values.left_out)] = True
    misleading = (p_values.each <= scorer.plan.alpha) & left_out
    return [
        (
            row,
            Message(
                "rough-law",
                f"the asymptotic p-value of {row_names(scorer, misleading[row])} is too small to "
                "trust, and is left out of the verdict; use --method monte-carlo",
            ),
        )
        for row in np.flatnonzero(misleading.any(axis=1)).tolist()
    ]


def _owed_to_correlation(scorer: Scorer, p_values: PValues, rows: list[int]) -> list[int]:
    """The rows that a statistic which needs a constant variance helps to reject."""
    columns = [statistic.needs_constant_variance for statistic, _ in scorer.columns]
    small = np.count_nonzero(p_values.each[:, columns] <= scorer.plan.alpha, axis=1)
    return [row for row in rows if small[row]]


def _variance_warnings(
    scorer: Scorer, observed: Observed, rows: Sequence[int]
) -> list[tuple[int, str]]:
    plan = scorer.plan
    is_wild = plan.monte_carlo and plan.innov == "wild"
    if is_wild or plan.squared:
        return []
    remedy = "--innov wild" if plan.monte_carlo else "--method monte-carlo --innov wild"
    if plan.model is not None and plan.model.own_distribution:
        remedy = "--test robust"
    elif others := [*plan.asks("variance"), *plan.asks("normality")]:
        remedy += f" without {' and '.join(others)}"
    text = f"the variance changes, and that alone may explain the small p-value; use {remedy}"
    return [
        (rows[start + place], Message("changing-variance", text))
        for start, residuals in slabs([observed.residuals[row] for row in rows])
        for place in np.flatnonzero(_variance_explains(residuals, scorer)).tolist()
    ]


def _variance_explains(residuals: Floats, scorer: Scorer) -> Mask:
    """Whether the variance changes, and the autocorrelations are ordinary once that is allowed for.

    With s_t the squared length of a whitened row over k, n·r_l has the variance mean(s_t s_{t−l}),
    which is 1 under a constant variance. True autocorrelation adds 2q_l/k² to it (Isserlis).
    """
    tested = Residuals(residuals, scorer.max_lag, scorer.plan.season)
    k, n, squares = tested.k, tested.n, tested.squares
    lags = np.array(sorted({1, *scorer.lags.tolist()}))
    sizes = n * (whitened(tested.centred) ** 2).mean(axis=1)
    spreads = lagged_products(sizes, tested.max_lag, tested.season)[:, 1:] / tested.pairs
    spreads[:, tested.pairs == 0] = 1
    widening = (spreads - 1 - 2 * squares / k**2).cumsum(axis=1)[:, lags - 1] / lags
    by_chance = np.maximum(_WIDER_ERRORS * 2 / k / np.sqrt(n * lags), _WIDER_SHARE)
    allowing = sum_to(np.nan_to_num(n * n * squares / (spreads * (n - tested.distances))), lags)
    still_rejected = bonferroni(chi_square(k**2 * lags).tail(allowing)) <= scorer.plan.alpha
    return (widening > by_chance).any(axis=1) & ~still_rejected


def _season_warnings(
    scorer: Scorer, observed: Observed, rows: Sequence[int]
) -> list[tuple[int, str]]:
    plan = scorer.plan
    rows_by_period = defaultdict(list)
    of_model = plan.model.periods if plan.model else ()
    for row in rows:
        for period in {*of_model, *observed.group[observed.tested[row]].periods}:
            if period != plan.season and 2 * period <= scorer.n:
                rows_by_period[period].append(row)
    found: list[tuple[int, str]] = []
    for period, own in sorted(rows_by_period.items()):
        cycles = min(_SEASONAL_LAGS, (scorer.n - 1) // period)
        for start, residuals in slabs([observed.residuals[row] for row in own]):
            for place, value in plain_correlations(scorer.tested(residuals), period):
                if period in of_model and _left_by_seasonal_means(value, period, scorer.n):
                    continue
                text = (
                    f"the autocorrelation at lag {period}, a whole season, is {value:.2f}, which "
                    f"the verdict overlooks; use --season {period} --lags 1:{cycles}"
                )
                found.append((own[start + place], Message("overlooked-season", text)))
    return found


def _lag_warnings(scorer: Scorer, observed: Observed, rows: Sequence[int]) -> list[tuple[int, str]]:
    """A fit that is hard to find again leaves correlations in the replicates too."""
    plan = scorer.plan
    if plan.model is None or scorer.k > 1 or plan.squared or not plan.asks("autocorrelation"):
        return []
    found: list[tuple[int, str]] = []
    for row in rows:
        errors = Residuals(observed.residuals[row][None], scorer.max_lag, plan.season).centred[0, 0]
        sums, squares = (
            lagged_products(x, scorer.max_lag, plan.season) for x in (errors, errors**2)
        )
        lags = plan.season * np.arange(scorer.max_lag + 1)
        # These t-ratios hold under a changing variance. Whole seasons have a warning of their own.
        ratios = np.nan_to_num(np.abs(sums) / np.sqrt(squares))
        for period in (0, *plan.model.periods, *observed.group[observed.tested[row]].periods):
            ratios[lags == period] = 0
        if ratios.max() > _PLAIN_ANYWHERE:
            lag, value = lags[ratios.argmax()], sums[ratios.argmax()] / sums[0]
            text = (
                f"the autocorrelation at lag {lag} is {value:.2f}, which the verdict overlooks; "
                f"try a model with a term at lag {lag}"
            )
            found.append((row, Message("overlooked-lag", text)))
    return found


def _left_by_seasonal_means(correlation: float, period: int, n: int) -> bool:
    """Fitting a mean for each season to c cycles leaves the correlation −1/c at the period."""
    return -period / n - _PLAIN_ERRORS / math.sqrt(n) < correlation < 0


def plain_correlations(residuals: Floats, period: int) -> list[tuple[int, float]]:
    """The places in a stack where the correlation at this lag is beyond doubt, and its size."""
    tested = Residuals(residuals, 1, period)
    k, n = tested.k, tested.n
    entries = tested.correlations.reshape(len(residuals), -1) * tested.gap_scales
    ratios = n * (n + 2) * tested.squares[:, 0] / (n - period)
    # No χ² tail is small near its mean, and most series need no more than that.
    places = np.flatnonzero(ratios > k**2 + 9)
    tails = chi_square(np.array([k**2])).tail(ratios[places, None])[:, 0]
    return [
        (place, float(entries[place, np.abs(entries[place]).argmax()]))
        for place in places[tails <= _PLAIN].tolist()
    ]
