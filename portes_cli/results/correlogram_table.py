"""Autocorrelations and their bands, drawn with characters."""

from portes_cli.results.report import Table
from portes_cli.results.verdict import Correlogram

_HALF_WIDTH = 22


def _bar(value: float, lower: float, upper: float, reach: float) -> str:
    def place(x: float) -> int:
        return _HALF_WIDTH + round(x / reach * _HALF_WIDTH)

    cells = [" "] * (2 * _HALF_WIDTH + 1)
    for at in range(place(lower), place(upper) + 1):
        cells[at] = "·"
    for at in range(min(place(value), _HALF_WIDTH), max(place(value), _HALF_WIDTH) + 1):
        cells[at] = "█" if not place(lower) <= at <= place(upper) else "▒"
    if not lower <= value <= upper:
        cells[place(value)] = "█"
    cells[_HALF_WIDTH] = "│"
    return "".join(cells)


def correlogram_table(correlogram: Correlogram) -> Table:
    name, lags, values, lower, upper = correlogram
    reach = max(map(abs, (*values, *lower, *upper)))
    outside = correlogram.outside()
    rows = [
        (str(lag), f"{value:z.3f}", _bar(value, low, high, reach), "*" if out else "")
        for lag, value, low, high, out in zip(lags, values, lower, upper, outside, strict=True)
    ]
    flagged = frozenset(index for index, out in enumerate(outside) if out)
    return Table(("lag", "acf", name, ""), rows, ">><<", flagged)
