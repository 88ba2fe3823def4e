"""The fit of each candidate form to a batch of series, and the choice among them by AICc.

The work goes to the forms that can still win. The observed series and its replicates take this
same search, so that none is fitted better than the rest.
"""

from collections.abc import Sequence
from itertools import groupby
from typing import NamedTuple

import numpy as np

from portes_cli.arrays import Floats, Ints, Mask
from portes_cli.kernel.optimiser import Search
from portes_cli.models.common.search import REPLICATE_TOLERANCE
from portes_cli.models.ets.form import Form
from portes_cli.models.ets.likelihood import Standardised, bounds_of, likelihood_of
from portes_cli.models.ets.starts import Starts, safe_starts

_ITERATIONS = 200
_COARSE_TOLERANCE = 0.03
# How near the best AICc a form must be, to go on to the next stage.
# With a damped trend, for its other trends to be tried. This loses no winner among M3's monthly
# series, and it grows with the length past theirs.
_PROMISING, _TYPICAL_ROWS = 20.0, 120
# From its first start, for the others to be tried: another local maximum seldom makes up more.
_CONTENDING = 10.0
# After the coarse searches, for a fine one.
_CLOSE = 2.0


class Chosen(NamedTuple):
    """The series of a batch that chose one form."""

    form: Form
    data: Standardised
    points: Floats


class _Candidate:
    """One form, and its best fit so far to each series."""

    def __init__(self, form: Form, data: Standardised, starts: Starts, wanted: Mask) -> None:
        self.form, self.data, self._starts = form, data, starts.of(form)
        size, n = len(wanted), int(np.isfinite(data.members[0, 1:]).sum())
        self._lone = likelihood_of(form, data.members) if size == 1 else None
        self._offsets = 2 * (n * np.log(data.scales) + form.penalty(n))
        # AICc, less what every form shares. It is infinite where there is no fit.
        self.criteria, self.points = np.full(size, np.inf), self._starts[:, 0].copy()
        self._search(wanted, self._starts[:, :1], _COARSE_TOLERANCE)
        if (failed := wanted & np.isinf(self.criteria)).any():
            self._search(failed, safe_starts(form, data.members)[:, None], _COARSE_TOLERANCE)

    def try_other_starts(self, best: Floats) -> None:
        self._search(self.criteria <= best + _CONTENDING, self._starts[:, 1:], _COARSE_TOLERANCE)

    def finish(self, best: Floats) -> None:
        is_close = self.criteria <= best + _CLOSE
        # A coarse search ends on a prediction of its last gain, which may be too good.
        self.criteria[is_close] = np.inf
        self._search(is_close, self.points[:, None], REPLICATE_TOLERANCE)

    def _search(self, wanted: Mask, starts: Floats, tolerance: float) -> None:
        """From starts (batch, tries, parameters). None is pruned, as that loses maxima."""
        which: Ints = wanted.nonzero()[0]
        if not len(which):
            return
        _, tries, count = starts.shape
        likelihood = self._lone or likelihood_of(self.form, self.data.members[which.repeat(tries)])
        flat = starts[which].reshape(-1, count)
        search = Search(likelihood, flat, bounds_of(self.form), _ITERATIONS)
        search.run(tolerance)
        values, points = search.values, search.points
        if tries > 1:
            best = values.reshape(-1, tries).argmin(axis=1) + np.arange(0, len(flat), tries)
            values, points = values[best], points[best]
        criteria = 2 * values + self._offsets[which]
        is_better = criteria < self.criteria[which]
        improved = which[is_better]
        self.criteria[improved], self.points[improved] = criteria[is_better], points[is_better]


def _best(candidates: Sequence[_Candidate]) -> Floats:
    return np.array([candidate.criteria for candidate in candidates]).min(axis=0)


def _first_fits(forms: Sequence[Form], y: Floats) -> list[_Candidate]:
    """Forms that differ only in their trend come together, and the last of them is the pilot."""
    period, everyone = max(form.period for form in forms), np.ones(len(y), dtype=bool)
    data = {error: Standardised.of(y, error, period) for error in {form.error for form in forms}}
    pilots, followers = [], []
    for _, kind in groupby(forms, lambda form: (form.error, form.season)):
        *others, last = kind
        starts = Starts(data[last.error].members, last.season, last.period)
        pilots.append(_Candidate(last, data[last.error], starts, everyone))
        followers.append((others, starts))
    limit = _best(pilots) + _PROMISING * max(y.shape[1] / _TYPICAL_ROWS, 1)
    candidates = []
    for pilot, (others, starts) in zip(pilots, followers, strict=True):
        if (wanted := (pilot.criteria <= limit) | np.isinf(pilot.criteria)).any():
            candidates += [_Candidate(form, pilot.data, starts, wanted) for form in others]
        candidates.append(pilot)
    return candidates


def choose(forms: Sequence[Form], y: Floats) -> list[Chosen]:
    """For series (batch, n). One that no form can fit is left out."""
    candidates = _first_fits(forms, y)
    for stage in (_Candidate.try_other_starts, _Candidate.finish):
        best = _best(candidates)
        for candidate in candidates:
            stage(candidate, best)
    criteria = np.array([candidate.criteria for candidate in candidates])
    winners = np.where(np.isfinite(criteria.min(axis=0)), criteria.argmin(axis=0), -1)
    chosen = []
    for place in sorted(set(winners.tolist()) - {-1}):
        winner, won = candidates[place], winners == place
        chosen.append(Chosen(winner.form, winner.data.only(won), winner.points[won]))
    return chosen
