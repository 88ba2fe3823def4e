"""A forward search: each repair in turn is fitted on top of the best model so far."""

from collections.abc import Collection, Hashable, Iterator
from contextlib import suppress

import numpy as np

from portes_cli.diagnostics.advice.repairs import Repair, Stage
from portes_cli.diagnostics.advice.trial import Candidate, Comparison, Trial
from portes_cli.diagnostics.case import Case, are_few
from portes_cli.errors import DataError, UsageError
from portes_cli.models.loading import white_noise_spec

# Models within 2 of the best AICc have as much support (Burnham and Anderson 2002).
LEAST_GAIN = 2.0
_UNFIT = (DataError, UsageError, np.linalg.LinAlgError, MemoryError)


class Search:
    """From the model of a case. `start` is None if that cannot be fitted or compared."""

    def __init__(self, case: Case) -> None:
        self._case, series = case, case.series
        self._tried: dict[Hashable, Trial | None] = {}
        if case.plan.holdout:  # those rows must not take part in any choice
            series = series.head(series.values.shape[1] - case.plan.holdout)
        period = min(case.arma_periods, default=0)
        model = case.plan.model_for(series) or white_noise_spec(len(series.values))
        self.comparison = Comparison(Candidate(series, model), 1 + period)
        self.start = self.tried(Candidate(series, model))

    def tried(self, candidate: Candidate, surcharge: float = 0.0) -> Trial | None:
        """A model that chooses its orders pays the surcharge for each."""
        series, model = candidate
        key = (series.transforms, model.description, model.events, surcharge * model.chooses_errors)
        if key not in self._tried:
            self._tried[key] = None
            with suppress(*_UNFIT):
                own = Candidate(series, model.with_order_surcharge(surcharge))
                self._tried[key] = self.comparison.tried(own)
        return self._tried[key]

    @property
    def count(self) -> int:
        """Of the fits, but for the first."""
        return sum(trial is not None for trial in self._tried.values()) - 1

    def improvements(self, repairs: Collection[Repair]) -> Iterator[list[tuple[Repair, Trial]]]:
        """The repairs that help, each with the model that has it and those before it.

        Small models forecast better, so parameters first cost what BIC charges, as in X-13.
        Only if the caller asks on do they cost what AICc does, and are the last resorts tried.
        """
        ordered = sorted(dict.fromkeys(repairs), key=lambda one: one.stage)
        yield self._forward(
            [x for x in ordered if x.stage != Stage.LAST_RESORT], self.comparison.bic_less_aic
        )
        yield self._forward(ordered, 0.0)

    def _forward(self, repairs: list[Repair], surcharge: float) -> list[tuple[Repair, Trial]]:
        def cost(trial: Trial) -> float:
            return trial.score + surcharge * trial.terms

        best, found = self.start, []
        if best is None:
            return []
        for repair in repairs:
            own = min(self._trials(repair, best, surcharge), key=cost, default=best)
            if cost(own) < cost(best) - LEAST_GAIN:
                found.append((repair, best := own))
            elif repair.stage == Stage.ORDERS and own.chosen.description == best.chosen.description:
                best = own  # the same model, but its orders can follow the later repairs
        return found

    def _trials(self, repair: Repair, best: Trial, surcharge: float) -> Iterator[Trial]:
        with suppress(*_UNFIT):
            for candidate in repair.alternatives(self._case, best):
                trial = self.tried(candidate, surcharge)
                if trial and are_few(trial.fitted.detected, trial.series.values.shape[1]):
                    yield trial
