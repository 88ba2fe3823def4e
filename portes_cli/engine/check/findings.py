"""Each answer as a plain sentence, which names the lags or the rows to blame."""

from collections.abc import Sequence

import numpy as np

from portes_cli.engine.check import clues
from portes_cli.engine.check.case import Case
from portes_cli.engine.check.measures import longest_short_lag
from portes_cli.results.check_fields import Step

_FAULTS = {"autocorrelation": "autocorrelation", "season": "a season", "bias": "a bias"}
_MAY_BE_STRUCTURE = "The autocorrelation alone may cause this, so mend that first."


def listing(items: Sequence[str], word: str = "and") -> str:
    *others, last = items
    return f"{', '.join(others)} {word} {last}" if others else last


def finding(check: str, case: Case, steps: Sequence[Step]) -> str:
    own = [str(step) for step in steps if check in step.checks]
    if check in case.rejected:
        text = _overall(case, bool(own)) if check == "overall" else _PROBLEMS[check](case)
        return " ".join([text, *own[:1]])
    if case.evidence.answers[check].p_value <= case.plan.alpha:
        return "A small p-value, but no smaller than chance gives among this many series."
    return _all_is_well(check, case)


def _all_is_well(check: str, case: Case) -> str:
    evidence = case.evidence
    if check == "autocorrelation":
        return f"No sign of correlation up to lag {longest_short_lag(case.residuals.shape[1])}."
    if check == "season":
        return f"No sign of a season of period {listing(list(map(str, evidence.periods)), 'or')}."
    if check == "bias":
        return "The mean is consistent with zero."
    if check == "variance":
        return "The spread looks steady."
    if check == "normality":
        return f"The tails are consistent with {_law(case)}."
    if hints := [_FAULTS[name] for name in _FAULTS if name in case.rejected]:
        return f"The sign of {listing(hints)} is within chance once all the questions are weighed."
    return f"Nothing predictable was found in the {case.subject}."


def _law(case: Case) -> str:
    law = case.evidence.answers["normality"].law
    return "a normal law" if law == "gaussian" else f"the model's {law} law"


def _lags(lags: Sequence[clues.Lag]) -> str:
    shown = [f"{lag} ({correlation:.2f})" for lag, correlation in sorted(lags)]
    return f"lag{'s' if len(lags) > 1 else ''} {listing(shown)}"


def _autocorrelation(case: Case) -> str:
    text = f"The {case.subject} are correlated, most of all at {_lags(case.short_lags)}."
    if case.subject == "errors":
        return f"{text} For forecasts h steps ahead, that is natural only below lag h."
    return f"{text} They wander, as a level or a price does." if case.wanders else text


def _season(case: Case) -> str:
    lags = _lags(case.seasonal_lags)
    if case.season_is_doubtful:
        return f"The correlation reaches the seasonal {lags}, but that need not be a season."
    if case.has_fixed_pattern:
        return f"A faint but fixed pattern of period {case.period} runs through the {case.subject}."
    return f"A season of period {case.period} shows at {lags}."


def _bias(case: Case) -> str:
    if case.series.forecast is not None:
        mean = float(np.nanmean(case.series.values[0]))
        text = (
            f"The forecasts are too {'low' if mean > 0 else 'high'}, by {abs(mean):.3g} on average."
        )
    else:
        means = np.nanmean(case.residuals, axis=1)
        worst = int(np.abs(means / np.nanstd(case.residuals, axis=1)).argmax())
        text = f"The residuals{_of(worst, case)} average {means[worst]:.3g}, and not zero."
    if "autocorrelation" in case.causes:
        return f"{text} Autocorrelation can make this p-value too small."
    return text


def _overall(case: Case, has_step: bool) -> str:
    causes = [name for name in case.causes if name != "season" or not case.season_is_doubtful]
    if case.series.forecast is not None and causes == ["bias"]:
        return f"The forecasts are biased; add {np.nanmean(case.series.values[0]):.3g} to each."
    faults = listing([_FAULTS[name] for name in causes])
    better = "forecast" if case.subject == "errors" else "model"
    text = f"The {case.subject} hold {faults}, so a better {better} exists."
    return text if has_step else f"{text} Look for a break, outliers or a missing regressor."


def _variance(case: Case) -> str:
    if shift := clues.shift_of_spread(case.residuals):
        place, ratio = shift
        text = f"From {case.when(place)} on, the spread is {ratio:.2g} times what it was before."
    else:
        first, last = map(case.when, clues.wildest_stretch(case.residuals))
        text = f"Large {case.subject} come in clusters, most of all from {first} to {last}."
    if case.spread_grows and not case.evidence.is_standardised:
        return f"{text} The spread grows with the level."
    if "autocorrelation" in case.causes and abs(case.short_lags[0].correlation) > 0.2:
        return f"{text} {_MAY_BE_STRUCTURE}"
    return f"{text} Forecast intervals may mislead."


def _of(column: int, case: Case) -> str:
    return f" of {case.series.columns[column]!r}" if len(case.residuals) > 1 else ""


def _normality(case: Case) -> str:
    column, skewness, kurtosis = case.shape
    faults = []
    if case.has_heavy_tails:
        faults.append(f"heavy-tailed (kurtosis {kurtosis:.1f})")
    if abs(skewness) > 2 * (6 / case.residuals.shape[1]) ** 0.5:
        faults.append(f"skewed to the {'right' if skewness > 0 else 'left'} ({skewness:.2f})")
    if not faults:
        faults.append(f"{'light' if kurtosis < 3 else 'heavy'}-tailed (kurtosis {kurtosis:.1f})")
    text = f"For {_law(case)}, the {case.subject}{_of(column, case)} are {listing(faults)}."
    if far := clues.outliers(case.residuals[column]):
        rows = [f"{case.when(place)} ({score:+.1f} sd)" for place, score in far]
        return f"{text} Look at {listing(rows)}."
    return text


_PROBLEMS = {
    "autocorrelation": _autocorrelation,
    "season": _season,
    "bias": _bias,
    "variance": _variance,
    "normality": _normality,
}
