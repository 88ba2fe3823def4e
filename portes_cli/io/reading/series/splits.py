"""Rows that share a key and yet are not one series: other frequencies, or other horizons."""

from collections.abc import Sequence

import numpy as np

from portes_cli.arrays import Floats, Ints, Mask
from portes_cli.io.reading.columns import Column, Text, Times, absent
from portes_cli.io.reading.roles.forecasts import horizons
from portes_cli.io.reading.roles.keys import series_codes
from portes_cli.io.reading.source import Source
from portes_cli.io.reading.time.calendar import TICKS_A_DAY
from portes_cli.io.reading.time.loading import FREQUENCIES, as_times
from portes_cli.messages import Message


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
    ahead, overlaps = horizons(*ticks, series)
    if overlaps and 0 < ahead.min() < ahead.max():
        source.notes.append("The forecasts overlap, so each horizon h is a series of its own.")
        keys = [*keys, Text([f"h={h}" for h in range(ahead.max() + 1)], ahead.astype(np.int32))]
        # Within one horizon, a step is as long as the cutoffs are apart.
        ahead = horizons(*ticks, series_codes(keys)[0])[0]
    return keys, ahead


def horizon_warnings(source: Source, ahead: Ints, bounds: Ints) -> dict[int, Message]:
    furthest = np.maximum.reduceat(ahead, bounds[:-1]).tolist()
    cause = "the forecasts reach {} steps past their cutoff, and even the best such errors are "
    cause, remedy = cause + "correlated up to lag {}", "judge the model by its one-step errors"
    far = {series: cause.format(h, h - 1) for series, h in enumerate(furthest) if h > 1}
    return {series: source.message("multi-step", text, remedy) for series, text in far.items()}
