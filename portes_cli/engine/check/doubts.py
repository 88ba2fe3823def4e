"""Warnings for a verdict that passes although a correlation is plainly there."""

from portes_cli.engine.check.case import Case
from portes_cli.engine.check.measures import longest_short_lag
from portes_cli.engine.verdict_doubts import plain_correlations
from portes_cli.messages import Message
from portes_cli.numerics.normal import normal_quantile

# Standard errors. White noise shows this at one of 24 lags about once in 650 series.
_PLAIN = 4


def doubts_on_a_pass(case: Case) -> list[Message]:
    if case.evidence.answers["overall"].p_value <= case.plan.alpha:
        return []
    return _overlooked_seasons(case) or _overlooked_lags(case)


def _overlooked_seasons(case: Case) -> list[Message]:
    """A few tall peaks a period apart have few signs to flip, so wild replicates can match them."""
    values = case.residuals[None]
    periods = {*case.evidence.periods, *case.plan.wanted_periods(case.series)}
    return [
        Message(
            "overlooked-season",
            f"the autocorrelation at lag {period}, a whole season, is {value:.2f}, but it rests on "
            "too few cycles or too few large values for the verdict to count it; if they recur "
            "each season, give the model a seasonal part",
        )
        for period in sorted(periods)
        if 2 * period <= values.shape[2]
        for _, value in plain_correlations(values, period)
    ]


def _overlooked_lags(case: Case) -> list[Message]:
    """A fit that is hard to find again leaves correlations in the replicates too."""
    if case.evidence.model is None:
        return []
    n, band_errors = case.residuals.shape[1], normal_quantile(1 - case.plan.alpha / 2)
    plain = [
        (abs(value), lag, value)
        for curve in case.evidence.pictures.correlograms
        for lag, value, band in zip(curve.lags, curve.values, curve.upper, strict=True)
        if lag <= longest_short_lag(n) and abs(value) > _PLAIN * max(band / band_errors, n**-0.5)
    ]
    if not plain:
        return []
    _, lag, value = max(plain)
    text = (
        f"the autocorrelation at lag {lag} is {value:.2f}, but refits of this model often leave as "
        f"much, so the verdict does not count it; try a model with a term at lag {lag}"
    )
    return [Message("overlooked-lag", text)]
