"""The fit of each candidate form to a batch of series, and the choice among them by AICc.

The observed series and its replicates take this same search, so that none is fitted better.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from portes_cli.arrays import Floats, Ints
from portes_cli.kernel.optimiser import minimise
from portes_cli.models.common.search import REPLICATE_TOLERANCE
from portes_cli.models.ets.form import Form
from portes_cli.models.ets.likelihood import Standardised, bounds_of, likelihood_of
from portes_cli.models.ets.starts import Starts, safe_starts

_ITERATIONS = 200
_ROUGH_TOLERANCE = 0.03
# Every form gets one rough search. One whose AICc is then this near the best is searched from its
# other starts too: on M3's monthly series, another peak seldom makes up more.
_CONTENDING = 10.0
# What a rough search may still have left to gain.
_CLOSE = 2.0


class Chosen(NamedTuple):
    """The series of a batch that chose one form."""

    form: Form
    data: Standardised
    points: Floats


class _Candidate:
    def __init__(self, form: Form, data: Standardised, starts: Floats) -> None:
        self.form, self.data, self._starts = form, data, starts
        n = data.members.shape[1] - 1
        self._offsets = 2 * (n * np.log(data.scales) + form.penalty(n))
        # AICc, less what every form shares. It is infinite where there is no fit.
        self.criteria, self.points = np.full(len(starts), np.inf), starts[:, 0].copy()
        self._search(np.arange(len(starts)), starts[:, :1], _ROUGH_TOLERANCE)
        if len(failed := np.flatnonzero(np.isinf(self.criteria))):
            safe = safe_starts(form, data.members[failed])
            self._search(failed, safe[:, None], _ROUGH_TOLERANCE)

    def _search(self, which: Ints, starts: Floats, tolerance: float) -> None:
        """From starts (len(which), tries, parameters). They do not race, which loses peaks."""
        size, tries, count = starts.shape
        likelihood = likelihood_of(self.form, self.data.members[which.repeat(tries)])
        found = minimise(
            likelihood, starts.reshape(-1, count), bounds_of(self.form), tolerance, _ITERATIONS
        )
        best = found.value.reshape(size, tries).argmin(axis=1) + np.arange(0, size * tries, tries)
        criteria = 2 * found.value[best] + self._offsets[which]
        is_better = criteria < self.criteria[which]
        improved = which[is_better]
        self.criteria[improved] = criteria[is_better]
        self.points[improved] = found.parameters[best[is_better]]

    def try_other_starts(self, best: Floats) -> None:
        if len(which := np.flatnonzero(self.criteria <= best + _CONTENDING)):
            self._search(which, self._starts[which, 1:], _ROUGH_TOLERANCE)

    def finish(self, best: Floats) -> None:
        if len(which := np.flatnonzero(self.criteria <= best + _CLOSE)):
            self._search(which, self.points[which, None], REPLICATE_TOLERANCE)


def choose(forms: Sequence[Form], y: Floats) -> list[Chosen]:
    """For series (batch, n). One that no form can fit is left out."""
    period = max(form.period for form in forms)
    data = {error: Standardised.of(y, error, period) for error in {form.error for form in forms}}
    starts: dict[tuple[str, str], Starts] = {}
    candidates = []
    for form in forms:
        own, kind = data[form.error], (form.error, form.season)
        if kind not in starts:
            starts[kind] = Starts(own.members, form.season, form.period)
        candidates.append(_Candidate(form, own, starts[kind].of(form)))
    for stage in (_Candidate.try_other_starts, _Candidate.finish):
        best = np.min([candidate.criteria for candidate in candidates], axis=0)
        for candidate in candidates:
            stage(candidate, best)
    criteria = np.array([candidate.criteria for candidate in candidates])
    winners = np.where(np.isfinite(criteria.min(axis=0)), criteria.argmin(axis=0), -1)
    return [
        Chosen(one.form, one.data.only(won), one.points[won])
        for place, one in enumerate(candidates)
        if (won := winners == place).any()
    ]
