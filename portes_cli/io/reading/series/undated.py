"""Rows with no time that are no observations either: totals, month 13, a repeated header."""

import re
from collections.abc import Iterable, Sequence

import numpy as np

from portes_cli.arrays import Floats, Ints, Mask
from portes_cli.io.reading.columns import Column, Text, Times, absent
from portes_cli.io.reading.names import names_a_total
from portes_cli.io.reading.source import Source
from portes_cli.io.reading.time.calendar import STEP_TOLERANCE
from portes_cli.io.reading.wording import counted, quote

# Month 0 or 13, week 99, quarter 5, or a span of years.
_WHOLE_YEAR = r"(?i)(\d{4}\W?)?([mw]?(00?|13|99)|q0?5)$|5$|\d{4} ?[-–] ?\d{4}$"
_DOMINANT = 4  # times any other value, so that no count equals the sum by chance
_MOST_CLOSING_ROWS = 3  # more are likelier to be data that has lost its times


def is_sum(values: Floats, at: int) -> bool:
    if not abs(values[at]) / _DOMINANT > abs(values[at - 1]):  # spares a clean file the rest
        return False
    with np.errstate(all="ignore"):
        others = np.nan_to_num(np.delete(values, at))
        is_dominant = abs(values[at]) > _DOMINANT * abs(others).max()
        return bool(is_dominant and abs(others.sum() / values[at] - 1) < 1e-4)


def without_summary(
    source: Source, columns: Iterable[Column], values: Floats, rows: range | Ints
) -> Mask | None:
    """With no time: the rows above a closing sum, or a closing label such as Average."""
    n, cause = len(rows), "left out the sum of the values above it"
    stop = n - is_sum(values, n - 1)
    for text in (column for column in columns if isinstance(column, Text)):
        for at in range(max(n - _MOST_CLOSING_ROWS, 1), stop):
            label, above = (text.labels[code] for code in text.codes[[at, at - 1]])
            is_total = names_a_total(re.sub(r"(?i)year|ann", "", label))  # unlike New Year, or Ann
            is_first = at < stop and is_total and not names_a_total(above)
            if is_first and np.count_nonzero(text.codes == text.codes[at]) == 1:
                stop, cause = at, f"left out {quote(label)} and what follows, as a summary"
    if stop < n:
        source.warn("row-left-out", cause, row=rows[stop])
    return np.arange(n) < stop if stop < n else None


def summary_rows(
    source: Source, found: Sequence[Times], values: Floats, filled: Mask, rows: range | Ints
) -> Mask:
    """The rows that the time axis does without. Any other may be data, and so is an error."""
    typos, known = found[-1].typos, np.flatnonzero(~absent(found[0]))
    undated = np.flatnonzero(np.all([absent(times) for times in found], axis=0) & filled)
    steps, passed = np.diff(found[0].ticks[known].astype(float)), np.zeros_like(filled)
    if not steps.any():
        return passed
    # The step across each row, in usual steps: below zero at an end, or where the times restart.
    usual = np.sort(steps[steps != 0])[np.count_nonzero(steps) // 2]
    places = np.searchsorted(known, undated)
    across, runs = np.r_[-1, steps / usual, -1][places], np.bincount(places)[places]
    is_between = (abs(across - 1) < STEP_TOLERANCE) & (2 * len(undated) < len(known))
    is_between &= (np.mean(steps == 0) < 0.25) | (runs > 1)  # keys that take turns have one each
    for at, between, step, run in zip(undated.tolist(), is_between, across, runs, strict=True):
        cell, is_end = typos.get(at, ""), step < 0 and run <= _MOST_CLOSING_ROWS
        is_note = not re.search(r"\d", cell) and (at > known[0] or is_between.any())
        is_spare = is_end and (is_note or np.isnan(values[at]) or is_sum(values, at))
        passed[at] = between or is_spare or names_a_total(cell) or bool(re.match(_WHOLE_YEAR, cell))
    if passed.any():
        first = int(np.argmax(passed))
        count = counted(int(passed.sum()), "row") + " with no valid time"
        example = f", such as {quote(typos[first])}" if typos.get(first) else ""
        source.notes.append(f"Left out: {count}.")
        cause = f"left out {count}{example}, as totals or notes"
        source.warn("row-left-out", cause, "correct any that is data", row=rows[first])
    return passed
