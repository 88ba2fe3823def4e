"""The search for outliers: forward selection, then backward deletion (Chen and Liu 1993).

A holiday on a fixed date is sought in the same way, as an additive outlier in every year. It
competes with single outliers, so one odd day makes no holiday.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from portes_cli.arrays import Floats, Ints
from portes_cli.models.events.effects import Effects
from portes_cli.models.events.scan import Scan, critical_value, robust_deviation
from portes_cli.numerics.filters import convolve

HOLIDAY = "holiday"
# The scan is approximate near the start of the series, so this many of its best are tried exactly.
_TRIED = 4
# The filter is estimated again once the outliers have taken this share of the sum of squares: a
# filter that they distort makes persistence look like further outliers.
_STALE = 0.1
# A level shift passes for persistence, which lowers its t-ratio. So one that comes this close to
# the critical value is judged by the likelihood ratio, with a filter of its own.
_NEAR = 1.2
# What the likelihood ratio gains by chance, near a unit root that is not differenced away.
_BY_PERSISTENCE = 3.0
# A ratio of the scan stands if the exact one is at least this share of it.
_BORNE_OUT = 0.8
_MOST_CORRECTED = 50
_MOST_PASSES = 4
_MOST_OUTLIERS, _VALUES_AN_OUTLIER, _MOST_VALUES = 100, 5, 20_000_000


class Place(NamedTuple):
    kind: str
    at: int  # the row; for a holiday, its code among the days


class OutlierSearch:
    def __init__(self, patterns: Mapping[str, Floats], columns: int) -> None:
        """Each type's regressor as it starts in the first row, and the number of series."""
        self._kinds, self._patterns = list(patterns), np.array(list(patterns.values()))
        self.days: Ints | None = None  # a code for each row's date, if holidays are sought
        n = self._patterns.shape[1]
        self.critical = critical_value(self._patterns.size * columns)
        self.most = max(min(_MOST_OUTLIERS, n // _VALUES_AN_OUTLIER, _MOST_VALUES // n), 1)

    def regressor(self, place: Place) -> Floats:
        if place.kind == HOLIDAY:
            return convolve(np.asarray(self.days == place.at, float), self._patterns[0]).round(9)
        pattern = self._patterns[self._kinds.index(place.kind)]
        return np.append(np.zeros(place.at), pattern[: len(pattern) - place.at])

    def scan_of(self, effects: Effects) -> Scan:
        return Scan(self._patterns, effects.errors.weights, effects.errors.present, effects.basis)

    def sound_ratios(self, effects: Effects, scan: Scan) -> Floats:
        """The scan's |t| (types, n), but the exact one where its largest is an artefact."""
        ratios = np.abs(scan.ratios(effects.residuals[None])[0])
        if effects.usual_change:
            ratios *= robust_deviation(effects.residuals[effects.errors.present]) / effects.sigma
        for _ in range(_MOST_CORRECTED):
            kind, at = divmod(int(ratios.argmax()), ratios.shape[1])
            exact = self._exact(effects, Place(self._kinds[kind], at))
            if exact >= _BORNE_OUT * ratios[kind, at]:
                break
            ratios[kind, at] = exact
        return ratios

    def _exact(self, effects: Effects, place: Place) -> float:
        return float(abs(effects.ratios_of(self.regressor(place)[None])[0]))

    def __call__(self, effects: Effects) -> Effects:
        """For effects whose filter has just been estimated."""
        for _ in range(_MOST_PASSES):
            before = effects.chosen.keys()
            effects = self._pruned(self._grown(effects))
            if effects.chosen.keys() == before:
                break
        return effects

    def _grown(self, effects: Effects) -> Effects:
        scan, fresh = self.scan_of(effects), effects.sum_of_squares
        while self._count(effects) < self.most and len(effects.basis) + 3 < effects.count:
            ratios = np.abs(scan.ratios(effects.residuals[None])[0])
            if place := self._best(effects, scan, ratios):
                effects = self.with_place(effects, place)
                if effects.sum_of_squares > (1 - _STALE) * fresh:
                    scan.allow_for(effects.basis[-1:])
                    continue
                effects = effects.refitted()
            elif effects.deviance is None:
                effects = effects.refitted()
            elif shifted := self._with_shift(effects, ratios):
                effects = shifted
            else:
                break
            scan, fresh = self.scan_of(effects), effects.sum_of_squares
        return effects

    def _count(self, effects: Effects) -> int:
        return sum(isinstance(key, Place) for key in effects.chosen)

    def with_place(self, effects: Effects, place: Place) -> Effects:
        return effects.with_chosen({**effects.chosen, place: self.regressor(place)})

    def _best(self, effects: Effects, scan: Scan, ratios: Floats) -> Place | None:
        n, flat = ratios.shape[1], ratios.ravel()
        best = np.argpartition(-flat, _TRIED)[:_TRIED]
        best = np.sort(best[flat[best] > self.critical - _NEAR])
        places = [Place(self._kinds[at // n], at % n) for at in best.tolist()]
        if self.days is not None:
            sums, squares = (
                np.bincount(self.days, part)
                for part in (scan.products(effects.residuals[None])[0, 0], scan.squares[0].clip(0))
            )
            days = np.argsort(-np.abs(sums) / np.sqrt(squares + 1e-3 * squares.max()))[:_TRIED]
            places += [Place(HOLIDAY, day) for day in days.tolist() if self._recurs(day)]
        if not places:
            return None
        exact = np.abs(effects.ratios_of(np.array(list(map(self.regressor, places)))))
        # In the last rows the types are one regressor, and the first of them is the least claim.
        first = int((exact > exact.max() * (1 - 1e-9)).argmax())
        return places[first] if exact[first] > self.critical else None

    def _recurs(self, day: int) -> bool:
        return bool(np.count_nonzero(np.diff(self.days == day, prepend=False)) > 2)

    def _with_shift(self, effects: Effects, ratios: Floats) -> Effects | None:
        places = self._likeliest_shift(effects, ratios, self.critical - _NEAR)
        if not effects.errors.is_differenced and (errors := effects.errors.without_arma()):
            # A filter that has taken a shift for persistence misdates it. Least squares does not.
            plain = Effects(effects.y, errors, effects.fixed, effects.chosen)
            ratios = np.abs(self.scan_of(plain).ratios(plain.residuals[None])[0])
            places += self._likeliest_shift(plain, ratios, self.critical)
        tried = [self.with_own_filter(effects, place) for place in dict.fromkeys(places)]
        shifted, ratio = max(tried, key=lambda one: one[1], default=(None, 0.0))
        return shifted if ratio > self.critical else None

    def _likeliest_shift(self, effects: Effects, ratios: Floats, least: float) -> list[Place]:
        own = ratios[self._kinds.index("ls")]
        place = Place("ls", int(own.argmax()))
        is_large = own.max() >= least and self._exact(effects, place) >= _BORNE_OUT * least
        return [place] if is_large else []

    def with_own_filter(self, effects: Effects, place: Place) -> tuple[Effects, float]:
        """With this outlier and a new filter; and the root of the likelihood ratio, as a t."""
        richer = self.with_place(effects, place).refitted().refitted()
        assert effects.deviance is not None and richer.deviance is not None
        by_chance = 0 if effects.errors.is_differenced else _BY_PERSISTENCE
        return richer, max(effects.deviance - richer.deviance - by_chance, 0) ** 0.5

    def _pruned(self, effects: Effects) -> Effects:
        while places := [key for key in effects.chosen if isinstance(key, Place)]:
            ratios = dict(zip(effects.chosen, np.abs(effects.ratios), strict=True))
            weakest = min(places, key=ratios.__getitem__)
            if ratios[weakest] >= self.critical:
                break
            effects = effects.with_chosen({k: v for k, v in effects.chosen.items() if k != weakest})
        return effects if effects.deviance is not None else effects.refitted()
