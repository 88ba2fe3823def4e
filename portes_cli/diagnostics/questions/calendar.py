"""Calendar effects. The null hypothesis is that the terms that the model lacks have no effect.

Each term has a score test of its regressors, as the model's filter leaves them. Daily data is also
asked about each day of the month, and each date of the year.
"""

from collections.abc import Iterable
from functools import partial
from typing import NamedTuple

from portes_cli.arrays import Floats
from portes_cli.diagnostics.advice import repairs
from portes_cli.diagnostics.advice.repairs import Repair
from portes_cli.diagnostics.calendar_effects import OTHER_DAYS, CalendarEffects
from portes_cli.diagnostics.case import Case
from portes_cli.diagnostics.questions.base import Question, Subject
from portes_cli.models.events.calendar import effect_of
from portes_cli.models.events.terms import Events
from portes_cli.numerics.normal import normal_quantile
from portes_cli.results.check_fields import Topic
from portes_cli.results.report import listing
from portes_cli.statistics.base import Statistic, known, measure
from portes_cli.statistics.calendar import joint_effect, largest_effect, squared_projections
from portes_cli.statistics.residuals import Residuals

# About a twelfth of the verdict's level, of which a season holds most where it is asked about.
_WEIGHT, _WEIGHT_WITHOUT_SEASON = 0.4, 0.1
_DAY_OF_MONTH, _DATE = "a day of the month", "a date of the year"
# Shares of that weight, for monthly and quarterly data and then for daily data.
_SHARES = {"trading-day": 0.45, "working-day": 0.25, "leap-year": 0.1}
_SHARES |= {"month-start": 0.25, "month-end": 0.15, _DAY_OF_MONTH: 0.1, _DATE: 0.3}
_SHARES |= {"easter:1": 0.1, "easter:8": 0.1}
_WORDS = {
    "trading-day": "trading days",
    "working-day": "working days",
    "leap-year": "leap years",
    "easter": "Easter",
    "month-start": "the first day of the month",
    "month-end": "the last day of the month",
}
# Once the calendar fails, a further term is named if its χ² passes this much a degree of freedom.
_WORTH_NAMING = 4.0
_MOST_DATES = 5  # in a finding


class Found(NamedTuple):
    terms: tuple[str, ...]
    days: list[int]  # of the month
    dates: list[str]  # such as 12-25, the plainest first


class Calendar(Question):
    topic = Topic(
        "calendar", "Do trading days, Easter or holidays predict them?", "a calendar effect", True
    )

    def statistics(self, subject: Subject) -> list[Statistic]:
        asked = subject.model.events if subject.model else Events()
        fitted = subject.fitted
        effects = CalendarEffects(subject.series, fitted.residuals, fitted.model, asked)
        found = [measure(term, partial(joint_effect, rows)) for term, rows in effects.terms()]
        if (days := effects.days_of_month()) is not None:
            found.append(measure(_DAY_OF_MONTH, partial(largest_effect, days)))
        if dates := effects.dates():
            largest = partial(known, float(dates.squares.max()))
            found.append(measure(_DATE, largest, draw_null=dates.shuffled))
        weight = _WEIGHT if subject.periods else _WEIGHT_WITHOUT_SEASON
        return [one._replace(weight=weight * _SHARES[one.name]) for one in found]

    def finding(self, case: Case) -> str:
        terms, days, dates = case.once(_found)
        causes = [_WORDS[term.partition(":")[0]] for term in terms]
        causes += [f"day {day} of the month" for day in days]
        if dates:
            more = ", ..." if len(dates) > _MOST_DATES else ""
            causes.append(f"fixed-date holidays ({', '.join(dates[:_MOST_DATES])}{more})")
        text = f"The {case.subject} depend on {listing(causes)}."
        if terms:
            text += f" The regressors are --calendar {','.join(terms)}."
        if dates:
            text += " With a country's code, --holidays takes the movable ones too."
        return text

    def no_finding(self, case: Case) -> str:
        return "No sign of a calendar effect" + (
            " that the model lacks." if case.evidence.model and case.evidence.model.events else "."
        )

    def repairs(self, case: Case) -> Iterable[Repair]:
        _, days, dates = case.once(_found)
        monthly = [f"{month:02}-{day:02}" for day in days for month in range(1, 13)]
        named = [Repair.adding(Events(holidays=tuple(own))) for own in (monthly, dates) if own]
        others = (repairs.LOGARITHM, repairs.LARGE_ERRORS, repairs.USUAL_ORDERS)
        return (repairs.CALENDAR, *named, *others)


def _found(case: Case) -> Found:
    """The strongest effect, and any other that is plain."""
    asked = case.plan.model.events if case.plan.model else Events()
    effects = CalendarEffects(case.series, case.judged, case.evidence.model, asked)
    strongest = case.evidence.answers[Calendar.topic.name].strongest.name
    residuals, k = Residuals(case.judged[None], 0), len(case.residuals)
    gains: dict[str, dict[str, float]] = {}
    for term, directions in effects.terms():
        square, df = joint_effect(directions, residuals).item(), k * directions.shape[1]
        if term == strongest or square > _WORTH_NAMING * df:
            gains.setdefault(effect_of(term), {})[term] = square - 2 * df  # as AIC compares them
    terms = tuple(max(rivals, key=rivals.__getitem__) for rivals in gains.values())
    days, dates = [], []
    # The filter spreads an effect over the next days, and a holiday lifts its day of the month.
    if strongest == _DAY_OF_MONTH and (of_days := effects.days_of_month()) is not None:
        days = [OTHER_DAYS[int(squared_projections(of_days, residuals).argmax())]]
    if of_dates := effects.dates():
        codes = of_dates.dates[_plain(of_dates.squares, k, strongest == _DATE)].tolist()
        explained = {*days, *[1] * ("month-start" in terms)}
        explained |= {28, 30, 31} if "month-end" in terms else set()
        dates = [f"{x // 100:02}-{x % 100:02}" for x in codes if x % 100 not in explained]
    return Found(terms, days, dates)


def _plain(squares: Floats, k: int, takes_largest: bool) -> list[int]:
    """The places of those that pass Bonferroni's bound at 5%, the largest first."""
    bound = (normal_quantile(1 - 0.025 / len(squares)) + k**0.5 - 1) ** 2
    count = max(int((squares > bound).sum()), takes_largest)
    return (-squares).argsort()[:count].tolist()
