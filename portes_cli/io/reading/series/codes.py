"""Codes for a missing value, such as −99.99, that were read as values."""

import re

import numpy as np

from portes_cli.arrays import Floats, Ints
from portes_cli.io.reading.series.frame import Frame

_FEWEST_OTHERS = 5  # distinct values; with fewer, the column is a flag or a rare count
_FAR = 3  # standard deviations from the nearest other value; one is enough for a run of nines
_NINES = re.compile(r"-?99+(\.9+0*)?|-9\.9+")


def code_warnings(frame: Frame) -> dict[int, dict[int, str]]:
    """By series and column: an extreme far from the rest, which repeats or is a run of nines."""
    warnings: dict[int, dict[int, str]] = {}
    for column, values in enumerate(frame.values):
        for extreme in (np.fmin, np.fmax):
            for series, code in _suspects(values, frame.bounds, extreme):
                start, stop = frame.bounds[series : series + 2]
                own = values[start:stop]
                if column not in warnings.get(series, ()) and _is_code(own, code):
                    count, text = np.count_nonzero(own == code), _shortest(code)
                    warnings.setdefault(series, {})[column] = frame.source.caution(
                        "missing-code",
                        f"{text} lies far from the other values"
                        + (f", and occurs {count:,} times" if count > 1 else "")
                        + f"; if it marks a missing value, use --na={text}",
                        frame.rows[start + int(np.argmax(own == code))],
                        frame.names[column],
                    )
    return warnings


def _suspects(values: Floats, bounds: Ints, extreme: np.ufunc) -> list[tuple[int, float]]:
    """The series whose extreme may be a code, found without a pass for each."""
    starts, sizes = bounds[:-1], np.diff(bounds)
    ends = extreme.reduceat(values, starts)
    is_end = values == (ends[0] if len(ends) == 1 else np.repeat(ends, sizes))
    if np.count_nonzero(is_end) == len(ends):  # none repeats
        size = np.abs(ends[np.isfinite(ends)])
        if not (np.ceil(size + 0.01) == 10 ** np.ceil(np.log10(size + 1))).any():
            return []
    rest = np.where(is_end, np.nan, values)
    low, high = np.fmin.reduceat(rest, starts), np.fmax.reduceat(rest, starts)
    with np.errstate(all="ignore"):
        gap = np.maximum(low - ends, ends - high)
        is_far = (gap > (high - low) / 8) & np.isfinite(ends)
    is_far |= (ends < 0) & (low >= 0)
    repeats = np.add.reduceat(is_end, starts, dtype=np.intp) > 1
    found = np.flatnonzero(is_far & (repeats | (abs(ends) > 9.8)))
    suspects = zip(found.tolist(), ends[found].tolist(), repeats[found].tolist(), strict=True)
    return [(at, end) for at, end, again in suspects if again or _NINES.fullmatch(_shortest(end))]


def _is_code(values: Floats, code: float) -> bool:
    rest = values[(values != code) & np.isfinite(values)].clip(-1e150, 1e150)
    if len(set(rest[:1000].tolist())) < _FEWEST_OTHERS:
        return False
    gap = np.abs(rest - code).min()
    is_nines = bool(_NINES.fullmatch(_shortest(code)))
    # -1 among sunspots or -200 among readings is near in size, but of a sign that cannot occur.
    if code <= -1 and rest.min() >= 0 and len(set(rest[:1000].tolist())) > 4 * _FEWEST_OTHERS:
        return True
    return bool(
        gap > (1 if is_nines else _FAR) * rest.std() and (is_nines or gap > np.ptp(rest) / 2)
    )


def _shortest(code: float) -> str:
    """As it was typed, even if it has since been stored in single precision."""
    single = np.float32(code) if abs(code) < 1e38 else code
    return str(single if float(single) == code else code).removesuffix(".0")
