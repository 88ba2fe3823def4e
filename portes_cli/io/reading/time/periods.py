"""The seasonal periods that the dates imply, found for all series at once."""

import numpy as np

from portes_cli.arrays import Floats, Ints

_TICKS_A_DAY = {"D": 1, "s": 86_400, "ms": 86_400e3, "us": 86_400e6, "ns": 86_400e9}
_DAYS_A_TICK = {"Y": 365.25, "Q": 91.3, "M": 30.4, "number": 365.25}
_JUDGED_STEPS = 31
# Steps in days, to within a tenth, and their periods.
_CALENDARS = ((91.3, (4,)), (30.4, (12,)), (7.0, (52,)))
_WEEKEND_DAYS = 3
_FIRST_YEAR, _LAST_YEAR = 1600, 2200


def periods_of(ticks: Floats, bounds: Ints, unit: str) -> list[tuple[int, ...]]:
    """For each series ticks[bounds[i]:bounds[i + 1]], in time order."""
    starts, sizes = bounds[:-1], np.diff(bounds)
    if unit == "clock":
        return [()] * len(starts)
    # A series with fewer steps is judged on them over again.
    places = starts[:, None] + np.arange(_JUDGED_STEPS) % np.maximum(sizes - 1, 1)[:, None]
    following = np.minimum(places + 1, bounds[1:, None] - 1)
    with np.errstate(all="ignore"):
        steps = (ticks[following] - ticks[places]).astype(float)
    days = steps * _DAYS_A_TICK[unit] if unit in _DAYS_A_TICK else steps / _TICKS_A_DAY[unit]
    usual = np.sort(days, axis=1)[:, _JUDGED_STEPS // 2]
    if unit == "number":  # a calendar only as fractions of a year, as R writes them
        in_years = (ticks[starts] >= _FIRST_YEAR) & (ticks[starts] <= _LAST_YEAR) & (usual > 2)
        usual = np.where(in_years, usual, 0.0)
    rests = np.count_nonzero(abs(days - _WEEKEND_DAYS) < 0.5, axis=1) > _JUDGED_STEPS // 10
    kinds = list(zip(np.nan_to_num(usual).tolist(), rests.tolist(), strict=True))
    periods = {kind: _periods(*kind) for kind in set(kinds)}
    return [periods[kind] for kind in kinds]


def _periods(days: float, rests_at_weekends: bool) -> tuple[int, ...]:
    if abs(days - 1) < 0.1:
        return (5,) if rests_at_weekends else (7, 365)
    if 0 < days < 1:
        a_day = round(1 / days)
        return (a_day, 7 * a_day) if abs(a_day * days - 1) < 1e-6 else ()
    return next((periods for step, periods in _CALENDARS if abs(days / step - 1) < 0.11), ())
