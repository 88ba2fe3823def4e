"""Rows of one series that share a time: merged by --duplicates, or else refused."""

import numpy as np

from portes_cli.arrays import Mask
from portes_cli.io.reading.series.frame import Frame
from portes_cli.io.reading.wording import counted


def merged(frame: Frame, again: Mask) -> Frame:
    """`again` marks the rows with the time of the row before. Unasked, only exact copies go."""
    rule, values, rows = frame.source.options.duplicates, frame.values, np.asarray(frame.rows)
    gaps, starts = np.isnan(values), frame.bounds[:-1]
    is_typo = np.isin(rows, [row for typos in frame.typos for row in typos]) & gaps.any(axis=0)
    again = again & ~is_typo & ~np.roll(is_typo, 1)  # it must stay, to be reported
    if rule == "error":
        differs = ((values != np.roll(values, 1, 1)) & ~(gaps & np.roll(gaps, 1, 1))).any(axis=0)
        again &= ~np.repeat(np.logical_or.reduceat(again & differs, starts), np.diff(frame.bounds))
    if not again.any():
        return frame
    firsts, count = np.flatnonzero(~again), counted(int(again.sum()), "row")
    kept = np.append(firsts[1:], len(rows)) - 1 if rule == "last" else firsts
    single = frame.take(kept)._replace(bounds=np.searchsorted(firsts, frame.bounds))
    if rule == "error":
        cause = f"left out {count} with the same time and values as another"
        remedy = "use --duplicates sum if they add up, or --duplicates first to accept that"
        frame.source.warn("duplicates", cause, remedy, row=rows[np.argmax(again)])
    else:
        frame.source.notes.append(f"Repeated times: took the {rule}, which leaves {count} fewer.")
    if rule not in ("mean", "sum"):
        return single
    sizes = np.add.reduceat(~gaps, firsts, axis=1, dtype=float)
    if rule == "sum":  # a regressor, such as a price, does not add up
        sizes[: len(values) - frame.regressors] = sizes[: len(values) - frame.regressors] > 0
    with np.errstate(all="ignore"):
        return single._replace(values=np.add.reduceat(np.where(gaps, 0, values), firsts, 1) / sizes)
