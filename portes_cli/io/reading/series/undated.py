"""Rows with no time that are no observations either: totals, month 13, a repeated header."""

import re
from collections.abc import Sequence

import numpy as np

from portes_cli.arrays import Ints, Mask
from portes_cli.io.reading.columns import Times, absent
from portes_cli.io.reading.names import names_a_total
from portes_cli.io.reading.source import Source
from portes_cli.io.reading.time.calendar import STEP_TOLERANCE
from portes_cli.io.reading.wording import counted, quote

_MOST_CLOSING_ROWS = 3  # more are likelier to be data that has lost its times


def summary_rows(source: Source, found: Sequence[Times], filled: Mask, rows: range | Ints) -> Mask:
    """The rows that the time axis does without. Any other may be data, and so is an error."""
    typos, known = found[-1].typos, np.flatnonzero(~absent(found[0]))
    undated = np.flatnonzero(np.all([absent(times) for times in found], axis=0) & filled)
    passed = np.zeros(len(filled), dtype=bool)
    steps = np.diff(found[0].ticks[known].astype(float))
    if not steps.any() or not len(undated):
        return passed
    # The step across each row, in usual steps: below zero at an end, or where the times restart.
    usual = np.sort(steps[steps != 0])[np.count_nonzero(steps) // 2]
    places = np.searchsorted(known, undated)
    across, runs = np.r_[-1, steps / usual, -1][places], np.bincount(places)[places]
    is_between = (abs(across - 1) < STEP_TOLERANCE) & (2 * len(undated) < len(known))
    is_between &= steps.all() | (runs > 1)  # where keys take turns, each has such a row
    is_closing = (across < 0) & (runs <= _MOST_CLOSING_ROWS)
    cells = [typos.get(at, "") for at in undated.tolist()]
    endings = {cell[-2:] for cell, is_one in zip(cells, is_between, strict=True) if is_one}
    is_closing &= (places > 0) | ("" in endings)  # newest first, a subtotal may open the table
    for at, cell, between, closing in zip(undated, cells, is_between, is_closing, strict=True):
        is_coded = cell[-2:] in endings & {"00", "05", "13", "99", "Q5"}
        passed[at] = (
            between or is_coded or names_a_total(cell) or (closing and not re.search(r"\d", cell))
        )
    if passed.any():
        first = int(np.argmax(passed))
        count = counted(int(passed.sum()), "row") + " with no valid time"
        example = f", such as {quote(typos[first])}" if typos.get(first) else ""
        source.notes.append(f"Left out: {count}.")
        cause = f"left out {count}{example}, as totals or notes"
        source.warn("row-left-out", cause, "correct any that is data", row=rows[first])
    return passed
