"""The outliers that a fit lacks, for the check `outliers`."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from portes_cli.arrays import Floats
from portes_cli.models.base import Fitted
from portes_cli.models.events.detection import Place
from portes_cli.models.events.outliers import KINDS, Detected
from portes_cli.models.events.scan import Scan
from portes_cli.models.events.search import column_searches
from portes_cli.models.events.terms import Events
from portes_cli.series import Series


class OutlierReport(NamedTuple):
    detected: list[Detected]  # in time order; if none passes the critical value, the likeliest
    largest_ratio: float
    scans: list[Scan]  # of each column, before any outlier is in
    cleaned: Floats  # (k, n) the residuals once they are in; NaN where there is none
    is_cut_short: bool

    @classmethod
    def of(cls, fitted: Fitted, series: Series, searched: Iterable[Detected]) -> "OutlierReport":
        """An outlier that was `searched` in a row that starts the model has no term of its own."""
        own = fitted.model.events.outliers if fitted.model else ()
        known = Events(tuple(one.outlier for one in searched if one.outlier not in own))
        searches = column_searches(fitted.model, series, fitted, known)
        starts = [search.effects for search in searches]
        scans = [search.outliers.scan_of(search.effects) for search in searches]
        pairs = zip(searches, scans, strict=True)
        ratios = np.array([one.outliers.sound_ratios(one.effects, scan) for one, scan in pairs])
        largest = float(ratios.max())
        for search, start in zip(searches, starts, strict=True):
            search.run(frozenset({"outliers"}), Events())
            found = zip(np.abs(search.effects.ratios), search.effects.chosen, strict=True)
            if shifts := [(ratio, place) for ratio, place in found if place.kind == "ls"]:
                # The filter that the scan had takes a level shift for persistence.
                largest = max(largest, search.outliers.with_own_filter(start, max(shifts)[1])[1])
        detected = [one for search in searches for one in search.detected()]
        if not detected and ratios.any():
            column, kind, at = map(int, np.unravel_index(ratios.argmax(), ratios.shape))
            search, place = searches[column], Place(list(KINDS)[kind], at)
            detected = search.detected(search.outliers.with_place(starts[column], place))
        cleaned = [
            np.where(s.effects.errors.present, s.effects.residuals, np.nan) for s in searches
        ]
        return cls(
            sorted(detected, key=lambda one: one.place),
            largest,
            scans,
            np.array(cleaned),
            any(len(search.detected()) >= search.outliers.most for search in searches),
        )
