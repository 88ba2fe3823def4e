"""Times written as numbers: years, 19260130, 192601, epoch seconds and spreadsheet days."""

import numpy as np

from portes_cli.arrays import Floats, Ints
from portes_cli.io.reading.columns import NO_TIME, Numbers, Times
from portes_cli.io.reading.time.dates import days_since_1970, is_day_first

_SPREADSHEET_DAY_OF_1970 = 25_569
# The digits of each packed form. Ten digits before 1900 are epoch seconds.
PACKED = {"ym": 6, "ymd": 8, "ymdh": 10, "ymdhm": 12, "ymdhms": 14}
_ROUNDING = 0.07  # of a period, in a fraction of a year with two decimals
_EPOCH_SCALES = {"s": 1.0, "ms": 1e3, "us": 1e6, "ns": 1e9}


def numeric_form(values: Floats, *, named_date: bool = False) -> str:
    """The form: one of PACKED, "sheet", an epoch's unit, "Y", or else "number"."""
    sample = values[:: len(values) // 997 + 1]
    sample = sample[np.isfinite(sample)]
    if not len(sample):
        return "number"
    is_whole = bool((sample == np.floor(sample)).all())

    def mostly_within(low: float, high: float) -> bool:
        return bool(np.mean((sample >= low) & (sample <= high)) >= 0.9)

    for form, digits in PACKED.items():
        scale = 10 ** (digits - 4)
        if is_whole and mostly_within((1900 if digits == 10 else 1600) * scale, 2200 * scale):
            valid = _unpack(sample, form) != NO_TIME
            totals = np.isin(sample % 100, (0, 13, 99)) & (form == "ym")
            if valid.mean() > 0.3 and np.mean(valid | totals) >= 0.9:
                return form
    if is_whole and mostly_within(1000, 2200):
        return "Y"
    if named_date and mostly_within(3000, 80_000):
        return "sheet"
    epochs = (unit for unit, n in _EPOCH_SCALES.items() if mostly_within(1e8 * n, 5e9 * n))
    return next(epochs, "number")


def year_first(values: Floats) -> Floats:
    """31012021 or 01312021 as 20210131, and 012021 or 01.2021 as 202101. Others stay the same."""
    scale = 10_000 if 1 < values[0] < 13 else 1
    if not (1e4 < values[0] * scale < 4e7 and 1900 <= values[0] * scale % 10_000 < 2100):
        return values
    rest, year = np.divmod(np.round(values.clip(0, 1e8) * scale, 6), 10_000)
    form, known = "ym" if np.nanmax(rest) <= 12 else "ymd", ~np.isnan(values)
    packed = year * (100 if form == "ym" else 10_000) + rest
    if form == "ymd":
        swapped = year * 10_000 + rest % 100 * 100 + rest // 100
        swaps = is_day_first(_unpack(swapped, form), _unpack(packed, form), dotted=False)
        packed = values if swaps is None else swapped if swaps else packed
    is_date = (_unpack(packed, form) != NO_TIME) & (year >= 1900) & (year < 2100)
    moves = np.ptp(rest[known]) > 1 and (form == "ymd" or np.ptp(year[known]) > 0)  # unlike 1.2
    return packed if moves and is_date[known].all() else values


def times_from_numbers(numbers: Numbers, *, named_date: bool = False) -> Times:
    values = year_first(numbers.values)
    form = numeric_form(values, named_date=named_date)
    # As in 2010.01 to 2010.12. Fractions of a year would pass 0.12 before the year turned.
    turns = form == "number" and 1600 < values[0] < 2200 and np.ptp(np.floor(values)) >= 1
    if turns and (_unpack(packed := np.round(100 * values, 6), "ym") != NO_TIME).all():
        values, form = packed, "ym"
    if form == "number" and (periods := _from_fractions(values)):
        return periods._replace(typos=numbers.typos)
    if form == "number":
        ticks = np.where(np.isinf(values), np.nan, values) if np.isinf(values).any() else values
        return Times(ticks, "number", numbers.typos)
    unit = {"ymd": "D", "ym": "M", "sheet": "s"}.get(form, "s" if form in PACKED else form)
    if form in PACKED:
        ticks = _unpack(values, form)
    elif form == "sheet":
        ticks = _whole((values.clip(-1e9, 1e9) - _SPREADSHEET_DAY_OF_1970) * 86_400)
    elif form == "Y":
        ticks = _whole(np.where(values == np.floor(values), values - 1970, np.nan))
    elif form in ("s", "ms") and (values > np.floor(values)).any():
        ticks, unit = _whole(values.clip(-1e18, 1e18) * (1e6 / _EPOCH_SCALES[form])), "us"
    else:
        ticks = _whole(values)
    failed = np.flatnonzero((ticks == NO_TIME) & ~np.isnan(values)).tolist()
    typos = {**numbers.typos, **{at: f"{values[at]:.15g}" for at in failed}}
    return Times(ticks, unit, typos, utc=form in _EPOCH_SCALES)


def _from_fractions(values: Floats) -> Times | None:
    """Quarters or months as R writes them, 1974.833, or by their middles, 1974.875."""
    known = values[~np.isnan(values)]
    if len(known) and 1600 <= known[0] <= 2200 and np.ptp(known) < 600 and (known % 1).any():
        for unit, size, middle in (("Q", 4, 0), ("M", 12, 0), ("Q", 4, 0.5), ("M", 12, 0.5)):
            periods = (known - 1970) * size - middle
            if np.ptp(periods) > 0.5 and (abs(periods - np.rint(periods)) < _ROUNDING).all():
                return Times(_whole((values - 1970) * size - middle), unit)
    return None


def _whole(values: Floats) -> Ints:
    ticks = np.full(len(values), NO_TIME)
    return np.rint(values, out=ticks, where=(values > -9e18) & (values < 9e18), casting="unsafe")


def _unpack(values: Floats, form: str) -> Ints:
    digits = PACKED[form]
    valid = (values >= 10 ** (digits - 1)) & (values < 10**digits) & (values == np.floor(values))
    packed = np.where(valid, values, 0).astype(np.int64)
    if form == "ym":
        year, month = np.divmod(packed, 100)
        return np.where((month >= 1) & (month <= 12), (year - 1970) * 12 + month - 1, NO_TIME)
    date, clock = np.divmod(packed * 10 ** (14 - digits), 10**6)
    days = days_since_1970(date // 10_000, date // 100 % 100, date % 100)
    if form == "ymd":
        return days
    hour, minute, second = clock // 10_000, clock // 100 % 100, clock % 100
    valid = (days != NO_TIME) & (hour <= 24) & (minute < 60) & (second < 60)
    return np.where(valid, ((days * 24 + hour) * 60 + minute) * 60 + second, NO_TIME)
