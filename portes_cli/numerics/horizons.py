"""How many steps ahead the rows of a table of forecasts are, from their times and their cutoffs."""

import numpy as np

from portes_cli.arrays import Floats, Ints


def steps_ahead(times: Floats, cutoffs: Floats, series: Ints) -> tuple[Ints, bool]:
    """How many of its series' times each row lies past its cutoff, and whether any time repeats."""
    distinct, ranks = np.unique(np.append(times, cutoffs), return_inverse=True)
    ahead, made = np.split(np.tile(series, 2) * np.int64(len(distinct)) + ranks, 2)
    known = np.unique(ahead)
    steps = np.searchsorted(known, ahead, "right") - np.searchsorted(known, made, "right")
    return steps, len(known) < len(ahead)


def horizon_and_windows(ahead: Ints) -> tuple[int, Ints | None]:
    """From each row's horizon, which is 0 in a period that has no forecast.

    The windows are numbered if every row but a window's first shares the origin of the row before.
    """
    known = ahead[ahead > 0]
    furthest = int(known.max(initial=0))
    are_windows = furthest > 1 and ((known[1:] == 1) | (np.diff(known) == 1)).all()
    return furthest, np.cumsum(ahead == 1) if are_windows and (known[1:] == 1).any() else None
