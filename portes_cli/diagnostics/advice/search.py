"""A forward search: each repair in turn is fitted on top of the best model so far."""

from collections.abc import Iterable, Iterator
from contextlib import suppress

import numpy as np

from portes_cli.diagnostics.advice.repairs import Repair
from portes_cli.diagnostics.advice.trial import Candidate, Comparison, Trial
from portes_cli.diagnostics.case import Case, are_few
from portes_cli.errors import DataError, UsageError
from portes_cli.models.common.seasons import LONGEST_PERIOD
from portes_cli.models.loading import white_noise_spec

# Models within 2 of the best AICc have as much support (Burnham and Anderson 2002).
LEAST_GAIN = 2.0
_UNFIT = (DataError, UsageError, np.linalg.LinAlgError, MemoryError)


class Search:
    """From the model of a case. `start` is None if that cannot be fitted or compared."""

    def __init__(self, case: Case) -> None:
        self._case, self.count, series = case, 0, case.series
        if case.plan.holdout:  # those rows must not take part in any choice
            series = series.head(series.values.shape[1] - case.plan.holdout)
        period = min((s for s in case.evidence.periods if s <= LONGEST_PERIOD), default=0)
        self.comparison = Comparison(series, 1 + period)
        model = case.plan.model_for(series) or white_noise_spec(len(series.values))
        self.start = self.tried(Candidate(series, model))

    def tried(self, candidate: Candidate) -> Trial | None:
        with suppress(*_UNFIT):
            trial = self.comparison.tried(candidate)
            self.count += 1
            return trial
        return None

    def improvements(self, repairs: Iterable[Repair]) -> Iterator[tuple[Repair, Trial]]:
        """Each repair that helps, with the model that has it and those before it."""
        best = self.start
        for repair in sorted(dict.fromkeys(repairs), key=lambda one: one.stage) if best else ():
            assert best is not None
            found = min(self._trials(repair, best), key=lambda one: one.score, default=best)
            if found.score < best.score - LEAST_GAIN:
                best = found
                yield repair, best

    def _trials(self, repair: Repair, best: Trial) -> Iterator[Trial]:
        with suppress(*_UNFIT):
            for trial in filter(None, map(self.tried, repair.alternatives(self._case, best))):
                if are_few(trial.fitted.detected, trial.series.values.shape[1]):
                    yield trial
