"""Times written as numbers: years, packed dates, epoch seconds and spreadsheet days."""

from itertools import groupby

import numpy as np

from portes_cli.arrays import Floats, Ints
from portes_cli.io.reading.columns import NO_TIME, Numbers, Times
from portes_cli.io.reading.time.dates import disorder, from_parts, part_counted, with_century

_SPREADSHEET_DAY_OF_1970 = 25_569
_USUAL_FORMS = ("yyyymm", "yyyymmdd", "yyyymmddHH", "yyyymmddHHMM", "yyyymmddHHMMSS")
# Only the time axis can prove these. An n counts quarters, months or weeks.
RARE_FORMS: tuple[str, ...] = ("yyyyn", "yyyynn", "yyyy.nn", "yyyyddd", "nnyyyy", "nn.yyyy")
RARE_FORMS += ("ddmmyyyy", "mmddyyyy", "ddmmyy", "mmddyy", "yymmdd")
PACKED = (*_USUAL_FORMS, *RARE_FORMS)
_PARTS = {"y": "year", "m": "month", "d": "day", "H": "hour", "M": "minute", "S": "second"}
_ROUNDING = 0.07  # of a period, in a fraction of a year with two decimals
_EPOCH_SCALES = {"s": 1.0, "ms": 1e3, "us": 1e6, "ns": 1e9}


def numeric_form(values: Floats, *, named_date: bool = False) -> str:
    """The form: one of PACKED, "sheet", an epoch's unit, "Y", or else "number"."""
    form, start = _evident_form(values, named_date), values[:20_000]
    start = start[abs(start) < 1e8]
    rivals = [one for one in RARE_FORMS if len(start) and _may_spell(start, one)]
    if form == "Y" or not rivals or (size := len(set(start.tolist()))) < 6:
        return form
    # A rival must mend a turn of the year, or explain steps of 100, as in 010121, 010221.
    least = disorder(_unpack(start, form).ticks if form in PACKED else start) - 1.5 / size
    least += 2 / size * (form not in PACKED and np.median(abs(np.diff(start))) in (1e2, 1e4, 1e6))
    for rival in rivals:
        ticks, unit, *_ = _unpack(start, rival)
        if (ticks != NO_TIME).all() and (own := disorder(ticks)) < least:
            is_calendar = own < 0.5 and np.ptp(ticks) < size * (100 if unit == "D" else 4)
            # Eight digits are seldom a date by chance, so those may be as irregular as they like.
            form, least = (rival, own) if is_calendar or len(rival) == 8 else (form, least)
    return form


def _evident_form(values: Floats, named_date: bool) -> str:
    sample = values[:: len(values) // 997 + 1]
    sample = sample[np.isfinite(sample)]
    is_whole = bool((sample == np.floor(sample)).all())

    def mostly_within(low: float, high: float) -> bool:
        return bool(np.count_nonzero((sample >= low) & (sample <= high)) >= 0.9 * len(sample) > 0)

    for form in _USUAL_FORMS if is_whole else ():
        scale = 10 ** (len(form) - 4)  # ten digits before 1900 are epoch seconds
        if mostly_within((1900 if len(form) == 10 else 1600) * scale, 2200 * scale):
            valid = _unpack(sample, form).ticks != NO_TIME
            totals = np.isin(sample % 100, (0, 13, 99)) & (form == "yyyymm")
            if valid.mean() > 0.3 and np.mean(valid | totals) >= 0.9:
                return form
    if is_whole and mostly_within(1000, 2200):
        return "Y"
    if named_date and mostly_within(3000, 80_000):
        return "sheet"
    epochs = (unit for unit, n in _EPOCH_SCALES.items() if mostly_within(1e8 * n, 5e9 * n))
    return next(epochs, "number")


def _may_spell(values: Floats, form: str) -> bool:
    """A glance at the last value, which spares a column of data the rest."""
    decimals, year = len(form.partition(".")[2]), form.find("yyyy")
    text = f"{values[-1]:0{len(form)}.{decimals}f}"
    is_dated = "1600" <= text[year : year + 4] < "2200" if year >= 0 else values[-1] > 10_000
    return is_dated and len(text) == len(form) and float(text) == values[-1]


def unnested(values: Floats) -> Floats:
    """2010, 1, 2 and so on, as a pivot table has them, become 201000, 201001, 201002."""
    if len(values) < 13 or not (1900 <= values[0] < 2100 and 1 <= values[1] <= 12):
        return values
    years = np.fmax.accumulate(values.clip(0, 2100))
    packed = 100 * years + np.where(values == years, 0, values)
    return packed if np.nanmedian(np.diff(packed)) == 1 else values


def times_from_numbers(numbers: Numbers, *, named_date: bool = False) -> Times:
    values = unnested(numbers.values)
    if periods := _from_fractions(values):
        return periods._replace(typos=numbers.typos)
    unit = form = numeric_form(values, named_date=named_date)
    if form == "number":
        ticks = np.where(np.isinf(values), np.nan, values) if np.isinf(values).any() else values
        return Times(ticks, "number", numbers.typos)
    if form in PACKED:
        ticks, unit, *_ = _unpack(values, form)
    elif form == "sheet":
        ticks, unit = _whole((values.clip(-1e9, 1e9) - _SPREADSHEET_DAY_OF_1970) * 86_400), "s"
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


def _unpack(values: Floats, form: str) -> Times:
    whole, _, decimals = form.partition(".")
    values = np.round(values.clip(0, 1e4) * 10 ** len(decimals), 6) if decimals else values
    valid = (values > 0) & (values < 10 ** len(whole + decimals)) & (values == np.floor(values))
    rest, parts = np.where(valid, values, 0).astype(np.int64), {}
    for letter, digits in groupby(reversed(whole + decimals)):
        rest, parts[_PARTS.get(letter, letter)] = np.divmod(rest, 10 ** len(list(digits)))
    year = with_century(parts["year"], valid & ("yyyy" not in form))
    parts["year"] = np.where(valid := valid & (year >= 1000), year, -1)
    if (n := parts.pop("n", None)) is not None:
        n = _unpadded(n) if form == "yyyy.nn" and n[valid].min(initial=99) >= 10 else n
        parts["quarter" if form == "yyyyn" else part_counted(parts["year"][valid], n[valid])] = n
    return from_parts(parts)


def _unpadded(hundredths: Ints) -> Ints:
    """As numbers, 2010.1 and 2010.10 are the same. The tenth is next to a ninth or an eleventh."""
    is_new = np.diff(hundredths, prepend=-1) != 0
    n = hundredths[is_new]
    beside = np.array([np.append(0, n[:-1]), np.append(n[1:], 0)])
    is_tens = ((abs(beside - n) == 1) | ((beside == 90) & (n == 10))).any(axis=0)
    return np.where((n % 10 > 0) | is_tens, n, n // 10)[np.cumsum(is_new) - 1]
