"""From the repairs that the questions propose to a step that has been tried."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from portes_cli.diagnostics.advice.repairs import OF_THE_MEAN, Repair, unsuitable_for
from portes_cli.diagnostics.advice.search import LEAST_GAIN, Search
from portes_cli.diagnostics.advice.spelling import pinned, spelled
from portes_cli.diagnostics.advice.trial import Trial, prepared_like
from portes_cli.diagnostics.case import Case
from portes_cli.diagnostics.evidence import gather
from portes_cli.diagnostics.invocation import Invocation
from portes_cli.diagnostics.plan import CheckPlan
from portes_cli.diagnostics.questions.base import Question
from portes_cli.engine.batch import attempt
from portes_cli.engine.pools import Pool
from portes_cli.messages import Message
from portes_cli.models.kept.batch import ModelsByName
from portes_cli.results.check_fields import OVERALL, Step
from portes_cli.results.report import after
from portes_cli.series import Series

# A search takes some tens of fits. Past this many values it waits for --follow.
_MOST_VALUES = 50_000
# A model that passes is given up only for one that leaves it next to no support.
_GAIN_AFTER_A_PASS = 10.0
WEAKER = "A pass that a search has found is weaker evidence than that of a model chosen beforehand."
_GAPS = "the missing periods kept as gaps"
_OF_FORECASTS = "Change the forecasting method, and check the new forecasts."


class Move(NamedTuple):
    """What it takes to check the model of a step."""

    plan: CheckPlan
    series: Series
    aicc_gain: float | None = None
    narrowing: float = 1.0  # of the forecast intervals, as a share


class Advice(NamedTuple):
    step: Step | None = None
    move: Move | None = None  # where the step has been tried
    remark: str = ""  # on a verdict that fails, where there is no step
    note: str = ""


class Adviser:
    """The verdict comes first: until it passes, the other questions may only reflect it."""

    def __init__(
        self, case: Case, questions: Sequence[Question], pool: Pool, barred: Collection[Repair] = ()
    ) -> None:
        self._case, self._questions, self._pool = case, questions, pool
        self._failed = frozenset([OVERALL, *case.causes] if case.causes else [])
        asking = case.causes or case.rejected - {t.name for t in case.topics if t.in_verdict}
        self._proposed = {
            question.topic.name: tuple(question.repairs(case))
            for question in questions
            if question.topic.name in asking
        }
        repairs = [repair for own in self._proposed.values() for repair in own]
        if self._failed and case.plan.holdout and not case.plan.fixed:
            # In a few later rows, any fault of the mean may show as a bias or a break.
            repairs += OF_THE_MEAN
        barred = {*barred, *unsuitable_for(case.series)}
        self._repairs = [repair for repair in repairs if repair not in barred]

    def advice(self, is_alone: bool) -> Advice:
        plan, series = self._case.plan, self._case.series
        is_cheap = is_alone and series.values.size <= _MOST_VALUES
        may_search = is_cheap or bool(plan.follows and self._failed)
        of_forecasts = series.forecast is not None or series.horizon > 1
        is_kept = plan.fixed or plan.holdout
        if not self._failed and (is_kept or of_forecasts or not (self._repairs and may_search)):
            return Advice()
        if of_forecasts:
            return self._on_forecasts() if may_search else Advice(remark=_OF_FORECASTS)
        is_misaligned = series.lacks_periods and "missing" not in plan.invocation.keywords
        model = self._case.evidence.model
        if plan.fixed and is_misaligned and model is not None and model.takes_gaps:
            return self._untried(_GAPS, plan.invocation.changed(missing="keep", fixed=True))
        if isinstance(plan.model, ModelsByName):  # these cannot be estimated again
            exog = list(plan.model.exog) or None
            call = plan.invocation.changed(model=exog and "regression", exog=exog, holdout=None)
            change = f"a new search{'' if is_alone else ' for each series'}"
            return self._untried(change, call.changed(follow=True))
        if plan.fixed:
            # The old coefficients have failed, so all the rows are needed for new ones.
            call = plan.invocation.changed(holdout=None)
            plan = _for_these_rows(replace(plan, fixed=False, holdout=0, invocation=call), series)
            found = self._searched(plan, series) if may_search else Advice()
            change = "new estimates, from all the rows"
            return found if found.step else self._untried(change, plan.invocation)
        if not may_search:
            change = f"a search for a better model{'' if is_alone else ' of each series'}"
            return self._untried(change, plan.invocation.changed(follow=True))
        return self._with_gaps() if is_misaligned else self._searched(plan, series)

    def _untried(self, change: str, call: Invocation) -> Advice:
        return Advice(Step(change, str(call), self._failed))

    def _searched(self, plan: CheckPlan, series: Series, is_own: bool = True) -> Advice:
        """A gain is told only where the search starts from the user's own model."""
        if plan.model is not None and plan.model.hides_regressors:
            return Advice(remark="No repair could keep its regressors: change it in its library.")
        search = Search(replace(self._case, plan=plan, series=series))
        if (start := search.start) is None:
            return Advice(remark="This model has no likelihood by which to compare it with others.")
        least_gain = LEAST_GAIN if self._failed else _GAIN_AFTER_A_PASS
        for helped, best in _best_first(search.improvements(self._repairs)):
            candidate, call = pinned(best, plan.invocation, start)
            trial = search.tried(candidate)
            if trial is None or not trial.score < start.score - least_gain:
                continue
            added = trial.series.transforms[len(series.transforms) :]
            own = replace(plan, model=trial.model, invocation=call)
            if not {*(periods := self._case.evidence.periods)} <= own.wanted_periods(series):
                # Only the old model named them, and they must still be checked.
                call = call.changed(period=",".join(map(str, periods)))
                own = replace(own, periods=periods, invocation=call)
            narrowing = search.comparison.narrowing(start, trial)
            gain = start.aicc - trial.aicc if is_own else None
            move = Move(own, prepared_like(trial.series, series), gain, narrowing)
            if self._failed or self._passes(move):
                names = (name for name, repairs in self._proposed.items() if helped & {*repairs})
                model = after(trial.chosen.description + "," * bool(added), added)
                change = f"{model} ({_gain(search, trial) if is_own else 'which takes gaps'})"
                # Under --follow, the verdict says so.
                note = f"The advice is the best of {search.count} fits. {WEAKER}"
                note = "" if plan.follows else note
                return Advice(
                    Step(change, str(call), self._failed or frozenset(names)), move, "", note
                )
        if not self._failed:
            return Advice(note="No repair both helps and keeps the pass." * (search.count > 0))
        if plan.holdout:
            return Advice(
                remark="No repair helps on the earlier rows: the series may have changed."
            )
        return Advice(remark="No repair that was tried helps: look for a missing regressor.")

    def _with_gaps(self) -> Advice:
        """No model suits lags that are misaligned, so the search is of the series with its gaps."""
        plan, aligned = self._case.plan, self._case.series.aligned
        plan = replace(plan, invocation=plan.invocation.changed(missing="keep"))
        change, is_own = _GAPS, True
        if plan.model is not None and not plan.model.takes_gaps:
            others = plan.model.with_chosen_orders(self._case.series, 1)
            if not (others and others[0].takes_gaps):
                return Advice(remark="Fill the missing periods first: this model takes no gaps.")
            model, call = spelled(others[0], plan.invocation, plan.model)
            plan = replace(plan, model=model, invocation=call)
            change, is_own = f"{change}, in an ARIMA model", False
        found = self._searched(plan, aligned, is_own) if aligned else Advice()
        if found.step or not self._failed:
            return found
        if aligned is None:  # a pipe cannot be read again, so the next run has to do the search
            return self._untried(change, plan.invocation.changed(follow=plan.follows or None))
        return self._untried(change, plan.invocation)._replace(move=Move(plan, aligned))

    def _on_forecasts(self) -> Advice:
        """A model of the errors would pass, and leave the forecasts as they are: it is no step."""
        if self._case.causes == ["bias"]:
            return Advice()  # its finding has the correction
        if self._case.series.horizon > 1:
            return Advice(remark=_OF_FORECASTS)  # a moving average would predict even sound ones
        search = Search(self._case)
        for _, best in _best_first(search.improvements(self._repairs)):
            missed = f"{best.chosen.description} predicts their errors ({_gain(search, best)})."
            return Advice(remark=f"{missed} {_OF_FORECASTS}")
        return Advice(remark=_OF_FORECASTS)

    def _passes(self, move: Move) -> bool:
        verdict = [question for question in self._questions if question.topic.in_verdict]
        plan = replace(move.plan, standard_errors=False)
        found = attempt(lambda: gather(plan, verdict, [move.series], self._pool))
        return not isinstance(found, Message) and found[0].answers[OVERALL].p_value > plan.alpha


def _for_these_rows(plan: CheckPlan, series: Series) -> CheckPlan:
    """Without the outliers that a later window has left behind, which cannot be estimated."""
    if (model := plan.model) is None or series.in_batch:
        return plan
    within = tuple(one for one in model.events.outliers if one.is_within(series.timeline))
    if within == model.events.outliers:
        return plan
    fewer = model.with_events(model.events._replace(outliers=within))
    fewer, call = spelled(fewer, plan.invocation, model)
    return replace(plan, model=fewer, invocation=call)


def _best_first(
    searches: Iterable[list[tuple[Repair, Trial]]],
) -> Iterator[tuple[set[Repair], Trial]]:
    """Each model with the repairs that made it. One may prove unfit, and then fewer may do."""
    for found in searches:
        while found:
            yield {repair for repair, _ in found}, found.pop()[1]


def _gain(search: Search, trial: Trial) -> str:
    assert search.start is not None
    lower = search.start.aicc - trial.aicc
    # The search also charges for each outlier, so it may prefer a model whose AICc is no lower.
    gain = f"AICc lower by {lower:.0f}" if lower >= 1 else "fewer outliers"
    narrowing = 100 * search.comparison.narrowing(search.start, trial)
    return gain + f", forecast intervals {min(narrowing, 99):.0f}% narrower" * (narrowing >= 1)
