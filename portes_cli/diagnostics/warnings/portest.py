"""Which warnings a test gets."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import chain

import numpy as np

from portes_cli.diagnostics.warnings import assumptions, asymptotic, data
from portes_cli.diagnostics.warnings.masked import masked_correlation
from portes_cli.diagnostics.warnings.overlooked import overlooked_lag, overlooked_season
from portes_cli.diagnostics.warnings.seen_rows import seen_rows
from portes_cli.engine.testing import Outcome
from portes_cli.messages import Message

_SEASONAL_LAGS = 3
_NO_VERDICT = Message(
    "no-verdict",
    "no lag is large enough for an asymptotic verdict",
    "raise --lags, or use Monte Carlo",
)


def warnings_by_row(outcome: Outcome) -> dict[int, list[Message]]:
    scorer, fitted, plan = outcome.scorer, outcome.fitted, outcome.scorer.plan
    joint, shared = outcome.p_values.joint, list(fitted.warnings)
    if scorer.has_gaps and any(statistic.rows != "no-lag" for statistic in scorer.statistics):
        lags = range(plan.season, scorer.max_lag * plan.season + 1, plan.season)
        shared += data.few_pairs(fitted.residuals, lags)
    if not plan.monte_carlo:
        shared += [_NO_VERDICT] * bool(np.isnan(joint).all()) + list(fitted.asymptotic_warnings)
    rejected, passed = (
        np.flatnonzero(m).tolist() for m in (joint <= plan.alpha, joint > plan.alpha)
    )
    found = defaultdict(list, {row: shared.copy() for row in range(len(joint) if shared else 0)})
    for row, warning in chain(
        () if plan.monte_carlo else asymptotic.many_regressors(outcome),
        _on_the_values(outcome),
        _breakdowns(outcome),
        asymptotic.size_distortion(outcome),
        assumptions.heteroskedasticity(outcome, rejected),
        _overlooked(outcome, passed if plan.asks("autocorrelation") else []),
        masked_correlation(outcome, passed if plan.asks("autocorrelation") else []),
        assumptions.heavy_tails(outcome),
        assumptions.autocorrelation(outcome, rejected),
        ((at, one) for at in rejected for one in seen_rows(plan, outcome.observed.series(at))),
    ):
        found[row].append(warning)
    return dict(found)


def _on_the_values(outcome: Outcome) -> Iterator[tuple[int, Message]]:
    plan, observed = outcome.scorer.plan, outcome.observed
    for rows, values in observed.stacks(range(len(observed.tested))):
        group = list(map(observed.series, rows))
        found: list[tuple[int, Message]] = []
        if plan.asks("autocorrelation") or plan.asks("variance"):
            found += data.dominant_outliers(values, group, plan.model).items()
        if plan.model is None:
            found += data.nonstationary(values, group).items()
        if plan.squared:
            found += data.far_from_zero(values, group, plan.model is not None).items()
        yield from ((rows[place], warning) for place, warning in found)


def _breakdowns(outcome: Outcome) -> Iterator[tuple[int, Message]]:
    scorer = outcome.scorer
    for statistic in scorer.statistics:
        if statistic.when_negative is not None:
            cause, remedy = statistic.when_negative
            own = [owner is statistic for owner, _ in scorer.columns]
            negative = outcome.observed.shown[:, own] < 0
            for row in np.flatnonzero(negative.any(axis=1)).tolist():
                at = data.lags_text(scorer.lags[negative[row]].tolist())
                text = f"{statistic.name} is negative at {at}: {cause}"
                yield row, Message("negative-statistic", text, remedy)


def _overlooked(outcome: Outcome, passed: Sequence[int]) -> Iterator[tuple[int, Message]]:
    scorer, observed, plan = outcome.scorer, outcome.observed, outcome.scorer.plan
    of_model = plan.model.periods if plan.model else ()
    rows_by_period = defaultdict(list)
    for row in passed:
        for period in {*of_model, *observed.series(row).periods}:
            rows_by_period[period].append(row)
    for period, own in sorted(rows_by_period.items()):
        remedy = f"use --season {period} --lags 1:{min(_SEASONAL_LAGS, (scorer.n - 1) // period)}"
        for rows, residuals in observed.stacks(() if period == plan.season else own):
            found = overlooked_season(scorer.tested(residuals), period, period in of_model, remedy)
            yield from ((rows[place], warning) for place, warning in found)
    if passed and plan.model is not None and scorer.k == 1 and not plan.squared:
        for warning in overlooked_lag(
            observed.residuals[0], scorer.max_lag, rows_by_period, plan.season
        ):
            yield 0, warning
