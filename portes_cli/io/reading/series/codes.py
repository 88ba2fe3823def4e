"""Codes for a missing value, such as −99.99, that were read as values."""

import re
from collections.abc import Iterator

import numpy as np

from portes_cli.arrays import Floats, Ints
from portes_cli.io.reading.series.frame import Frame
from portes_cli.messages import Message

_FEWEST_OTHERS = 5  # distinct values; with fewer, the column is a flag or a rare count
_FEWEST_OF_ONE_SIGN = 20  # distinct values, to show that the column is never negative
_FAR = 3  # standard deviations from the nearest other value; one is enough for a run of nines
_NINES = re.compile(r"-?99+(\.9+)?|-9\.9+")


def code_warnings(frame: Frame) -> dict[int, dict[int, Message]]:
    """By series and column: an extreme far from the rest, which repeats or is a run of nines."""
    k, n = frame.values.shape
    values, count = frame.values.ravel(), len(frame.bounds) - 1
    bounds = np.append(np.arange(k)[:, None] * n + frame.bounds[:-1], k * n)
    warnings: dict[int, dict[int, Message]] = {}
    for extreme in (np.fmax, np.fmin):
        for at, code in _suspects(values, bounds, extreme):
            own, (column, series) = values[bounds[at] : bounds[at + 1]], divmod(at, count)
            if _is_code(own, code) and (code or frame.source.options.missing != "zero"):
                times, text = np.count_nonzero(own == code), _shortest(code)
                often = f", and occurs {times:,} times" if times > 1 else ""
                row = frame.rows[frame.bounds[series] + int(np.argmax(own == code))]
                place = frame.source.place(row, frame.names[column])
                cause = f"{place}: {text} lies far from the other values{often}"
                remedy = f"if it marks a missing value, use --na={text}"
                warnings.setdefault(series, {})[column] = Message("missing-code", cause, remedy)
    return warnings


def _suspects(values: Floats, bounds: Ints, extreme: np.ufunc) -> Iterator[tuple[int, float]]:
    """The stretches whose extreme may be a code, found without a pass for each."""
    starts, sizes = bounds[:-1], np.diff(bounds)
    ends = extreme.reduceat(values, starts)
    is_end = values == (ends[0] if len(ends) == 1 else np.repeat(ends, sizes))
    with np.errstate(all="ignore"):
        size = np.abs(ends)
        is_nines = (size > 9.8) & (size + 1.001 > 10 ** np.floor(np.log10(size) + 1))
    if np.count_nonzero(is_end) == np.count_nonzero(ends == ends) and not is_nines.any():
        return
    rest = np.where(is_end, np.nan, values)
    low, high = np.fmin.reduceat(rest, starts), np.fmax.reduceat(rest, starts)
    with np.errstate(all="ignore"):
        is_far = np.maximum(low - ends, ends - high) > (high - low) * np.where(is_nines, 0.1, 0.5)
    repeats = np.diff(np.searchsorted(np.flatnonzero(is_end), bounds)) > 1
    is_far |= (ends <= -1) & (low >= 0)
    for at in np.flatnonzero(is_far & (repeats | is_nines) & np.isfinite(ends)).tolist():
        if repeats[at] or _NINES.fullmatch(_shortest(float(ends[at]))):
            yield at, float(ends[at])


def _is_code(values: Floats, code: float) -> bool:
    if abs(code) < 1e9 and abs(round(code, 4) - code) > 1e-7 * abs(code):
        return False  # computed, not chosen
    rest = values[(values != code) & np.isfinite(values)]
    distinct = len(set(rest[:: len(rest) // 1000 + 1].tolist()))
    if distinct < _FEWEST_OTHERS:
        return False
    # -1 among sunspots or -200 among readings is near in size, but of a sign that cannot occur.
    if code <= -1 and distinct >= _FEWEST_OF_ONE_SIGN and rest.min() >= 0:
        return True
    with np.errstate(all="ignore"):
        gap = np.abs(rest - code).min()
        if _NINES.fullmatch(_shortest(code)):
            return bool(gap > rest.std())
        return bool(gap > max(_FAR * rest.std(), np.ptp(rest) / 2))


def _shortest(code: float) -> str:
    """As it was typed, even if it has since been stored in single precision."""
    single = np.float32(code) if abs(code) < 1e38 else code
    return str(single if float(single) == code else code).removesuffix(".0")
