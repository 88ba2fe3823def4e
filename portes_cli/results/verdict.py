"""What the results of `test` and `check` share: fields, pictures, and the words of a verdict."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from portes_cli.arrays import Floats
from portes_cli.messages import Message
from portes_cli.results.report import number, probability

# By whether the verdict rejects: the kinds of warning that qualify it, and the words for each.
_CAVEATS = {
    True: {
        "changing-variance": "heteroskedasticity alone may explain that",
        "autocorrelated": "autocorrelation alone may explain that",
        "many-regressors": "the regressors alone may explain that",
    },
    False: {
        "short-for-horizon": "there are too few of them to show much",
        "masked": "outliers mask an autocorrelation",
        "refitted": "that is for new estimates, and not the given ones",
        "overlooked-season": "a seasonal autocorrelation is significant",
        "overlooked-lag": "one autocorrelation is significant",
    },
}
_MOST_ESTIMATES = 12


class Correlogram(NamedTuple):
    """Autocorrelations by lag, and the band that holds 1 − alpha of them under the null."""

    name: str
    lags: tuple[int, ...]
    values: tuple[float, ...]
    lower: tuple[float, ...]
    upper: tuple[float, ...]

    def outside(self) -> list[bool]:
        bands = zip(self.lower, self.values, self.upper, strict=True)
        return [not lower <= value <= upper for lower, value, upper in bands]


class Diagnostics(NamedTuple):
    """What the reports and the plots draw."""

    columns: tuple[str, ...]
    residuals: Floats  # (k, n), as tested
    times: Sequence[str] | None
    correlograms: tuple[Correlogram, ...]  # of the first few columns; `test` adds one of them all
    is_clipped: bool = False  # the correlograms are of residuals whose outliers are clipped


@dataclass(frozen=True, repr=False, kw_only=True)
class VerdictFields:
    series: str
    n: int | None = None
    k: int | None = None
    model: dict[str, Any] | None = field(default=None, hash=False)
    failed_reps: int | None = None
    warnings: tuple[Message, ...] = ()
    error: str | None = None
    notes: tuple[str, ...] = ()


def caveat(warnings: Iterable[Message], reject: bool | None) -> str | None:
    """What a warning says against the verdict, with its remedy."""
    words = _CAVEATS[bool(reject)]
    found = (one for one in warnings if getattr(one, "kind", "") in words)
    return next((f"{words[one.kind]}: {one.remedy}" for one in found), None)


def is_inconclusive(
    p_value: float | None, nrep: int | None, reject: bool | None, alpha: float
) -> bool:
    """Whether only too few replicates kept a series from failing, alone or among many."""
    if reject or p_value is None or nrep is None:
        return False
    return 1 / (nrep + 1) > alpha or p_value == 1 / (nrep + 1)


def inconclusive_text(level: str) -> str:
    return f"Inconclusive {level}: there are too few replicates to reject."


def percent(share: float) -> str:
    return f"{100 * share:g}%"


def at_level(
    alpha: float,
    name: str,
    p_value: float | None,
    q_value: float | None,
    is_bound: bool | None = False,
) -> str:
    bound = "at most " if is_bound else ""
    adjusted = f", q-value {bound}{probability(q_value)}" if q_value != p_value else ""
    return f"at the {percent(alpha)} level ({name} {bound}{probability(p_value)}{adjusted})"


def estimates_facts(estimates: Sequence[Sequence[Any]]) -> list[tuple[str, str]]:
    """From rows that start with a name and a value."""
    shown = [f"{name}={number(value, 4)}" for name, value, *_ in estimates[:_MOST_ESTIMATES]]
    if more := len(estimates) - len(shown):
        shown.append(f"and {more} more (see portes fit)")
    return [("Estimates", ", ".join(shown))] if shown else []


def monte_carlo_text(replicates: str, seed: int | None, failed: int | None) -> str:
    redrawn = f"; {failed} failed and were drawn again" if failed else ""
    return f"Monte Carlo, {replicates}, seed {seed}{redrawn}"


def batch_verdict(
    results: Sequence[VerdictFields], rejects: Sequence[bool | None], alpha: float, fate: str
) -> str:
    """Such as `3 of 10 series fail, at a false discovery rate of 5%.`"""
    tested = sum(result.error is None for result in results)
    if not tested:
        return f"None of the {len(results)} series could be tested."
    text = (
        f"{sum(map(bool, rejects))} of {tested} series {fate}, at a false discovery rate of "
        f"{percent(alpha)}."
    )
    found = (caveat(one.warnings, reject) for one, reject in zip(results, rejects, strict=True))
    if caveats := list(filter(None, found)):
        text += f" For {len(caveats)} marked ?, {'; or '.join(sorted(set(caveats))[:2])}."
    if failed := len(results) - tested:
        text += f" {failed} more could not be tested."
    return text
