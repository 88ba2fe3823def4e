"""Rows that are not of one series: totals and notes, other frequencies, or other horizons."""

import re
from collections.abc import Iterable, Sequence

import numpy as np

from portes_cli.arrays import Floats, Ints, Mask
from portes_cli.io.reading.columns import Column, Text, Times, absent
from portes_cli.io.reading.names import names_a_total
from portes_cli.io.reading.roles.keys import series_codes
from portes_cli.io.reading.source import Source
from portes_cli.io.reading.time.calendar import TICKS_A_DAY
from portes_cli.io.reading.time.loading import FREQUENCIES, as_times
from portes_cli.io.reading.wording import counted, quote
from portes_cli.messages import Message
from portes_cli.numerics.horizons import steps_ahead

# Month 0 or 13, week 99, quarter 5, a year, or a span of years.
_WHOLE_YEAR = r"(?i)(\d{4}\W?)?([mw]?(00?|13|99)|q0?5)$|5$|\d{4}( ?[-–] ?\d{4}|JJ00)?$"
_TOTAL = r"(?i)tota|sum|mean|av[eg]|gesamt"  # unlike New Year, or Ann
_DOMINANT = 4  # times any other value, so that no count equals the sum by chance
_MOST_CLOSING_ROWS = 3  # more are likelier to be data that has lost its times


def _is_sum(total: float, others: Floats) -> bool:
    with np.errstate(all="ignore"):
        is_dominant = len(others) and abs(total) > _DOMINANT * abs(others[0])  # spares the rest
        is_dominant = is_dominant and abs(total) > _DOMINANT * np.fmax.reduce(abs(others))
        return bool(is_dominant and abs(np.nansum(others) / total - 1) < 1e-4)


def without_summary(
    source: Source, columns: Iterable[Column], values: Floats, rows: range | Ints
) -> Mask | None:
    """With no time: all but totals, known by a label such as Average or as a sum of the rest."""
    n, spare = len(rows), set[int]()
    for text in (column for column in columns if isinstance(column, Text)):
        totals = [at for at, label in enumerate(text.labels) if re.search(_TOTAL, label)]
        named = list(text.holding([at for at in totals if names_a_total(text.labels[at])]))
        for before, at, after in zip([-1, *named], named, [*named[1:], n], strict=False):
            is_alone = np.count_nonzero(text.codes == text.codes[at]) == 1
            if is_alone and (at == 0 or at >= n - _MOST_CLOSING_ROWS) and len(named) < n / 2:
                spare |= {*range(at, n if at else 1)}
            elif any(
                _is_sum(values[at], values[a + 1 : b]) for a, b in ((before, at), (at, after))
            ):
                spare.add(at)
    spare |= {
        at for at, rest in ((0, values[1:]), (n - 1, values[:-1])) if _is_sum(values[at], rest)
    }
    if not spare:
        return None
    cause = f"left out {counted(len(spare), 'row')} as a total or a summary of the others"
    source.warn("row-left-out", cause, row=rows[min(spare)])
    return ~np.isin(np.arange(n), list(spare))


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
    is_between = (across > 0) & (across < 1.5) & (2 * len(undated) < len(known))
    is_between &= (np.mean(steps == 0) < 0.25) | (runs > 1)  # keys that take turns have one each
    for at, between, step, run in zip(undated.tolist(), is_between, across, runs, strict=True):
        cell, is_end = typos.get(at, ""), step < 0 and run <= _MOST_CLOSING_ROWS
        is_note = not re.search(r"\d", cell) and (at > known[0] or is_between.any())
        is_spare = is_end and (
            is_note or np.isnan(values[at]) or _is_sum(values[at], np.delete(values, at))
        )
        passed[at] = between or is_spare or names_a_total(cell) or bool(re.match(_WHOLE_YEAR, cell))
    if passed.any():
        first = int(np.argmax(passed))
        count = counted(int(passed.sum()), "row") + " with no valid time"
        example = f", such as {quote(typos[first])}" if typos.get(first) else ""
        source.notes.append(f"Left out: {count}.")
        cause = f"left out {count}{example}, as totals or notes"
        source.warn("row-left-out", cause, "correct any that is data", row=rows[first])
    return passed


def by_frequency(
    source: Source, values: Floats, found: Sequence[Times], keys: Sequence[Text], kept: Mask | None
) -> list[tuple[Times, Mask]]:
    """The rows to read at each frequency. Where a series has several, they count as tables."""
    series = series_codes(keys)[0] if keys else np.zeros(values.shape[1], dtype=np.intp)
    frequencies = sorted(found, key=lambda times: int(np.argmax(~absent(times))))
    dated = np.array([~absent(times) for times in frequencies])
    has_values = ~np.isnan(values).all(axis=0)
    counts = np.array([np.bincount(series, own & has_values) for own in dated])
    chosen = counts.argmax(axis=0)
    is_mixed = np.count_nonzero(counts, axis=0) > 1
    if is_mixed.any() or source.wish:
        names = [FREQUENCIES.get(times.unit, "daily") for times in frequencies]
        best = source.choose("frequency", names, counts[:, is_mixed].sum(axis=1).tolist())
        chosen[counts[best] > 0] = best
    # A row with no time at all stays, so that it is reported.
    undated: Mask = (dated.sum(axis=0) == 0) & (True if kept is None else kept)
    typos = {at: cell for times in frequencies for at, cell in times.typos.items() if undated[at]}
    masks = ((chosen[series] == at) & (own | undated) for at, own in enumerate(dated))
    pairs = zip(frequencies, masks, strict=True)
    return [(times._replace(typos=typos), mask) for times, mask in pairs if mask.any()]


def by_horizon(
    source: Source, times: Times, cutoff: Column, keys: list[Text]
) -> tuple[list[Text], Ints | None]:
    """The keys and each row's horizon. Windows that overlap give a series for each horizon."""
    made = as_times(cutoff, source, "cutoff")
    if absent(made).any() or absent(times).any():
        return keys, None
    if made.unit == times.unit:
        ticks = times.ticks, made.ticks
    elif {made.unit, times.unit} <= TICKS_A_DAY.keys():
        ticks = times.ticks / TICKS_A_DAY[times.unit], made.ticks / TICKS_A_DAY[made.unit]
    else:
        return keys, None
    series = series_codes(keys)[0] if keys else np.zeros(len(times.ticks), dtype=np.intp)
    ahead, overlaps = steps_ahead(*ticks, series)
    if overlaps and 0 < ahead.min() < ahead.max():
        source.notes.append("The forecasts overlap, so each horizon h is a series of its own.")
        keys = [*keys, Text([f"h={h}" for h in range(ahead.max() + 1)], ahead.astype(np.int32))]
        # Within one horizon, a step is as long as the cutoffs are apart.
        ahead = steps_ahead(*ticks, series_codes(keys)[0])[0]
    return keys, ahead


def horizon_warnings(source: Source, ahead: Ints, bounds: Ints) -> dict[int, Message]:
    furthest = np.maximum.reduceat(ahead, bounds[:-1]).tolist()
    cause = "the forecasts reach {} steps past their cutoff, and even the best such errors are "
    cause += "correlated up to lag {}"
    remedy = "use portes check with no model, which allows for that"
    far = {series: cause.format(h, h - 1) for series, h in enumerate(furthest) if h > 1}
    return {series: source.message("multi-step", text, remedy) for series, text in far.items()}
