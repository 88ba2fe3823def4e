"""Work on any number of series: a failure is that series' own, and q-values span them all."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Sequence
from functools import cache, partial
from typing import TypeVar

import numpy as np

from portes_cli.engine.p_values import benjamini_hochberg
from portes_cli.engine.plan import Plan
from portes_cli.engine.pools import Pool
from portes_cli.errors import OUT_OF_MEMORY, DataError
from portes_cli.messages import Message
from portes_cli.series import Series

Found = TypeVar("Found")

_SINGULAR = Message(
    "singular-matrix",
    "the estimation met a singular matrix",
    "use a simpler model or fewer columns",
)


def attempt(work: Callable[[], Found]) -> Found | Message:
    """What the work gives, or the error that is to fail its series."""
    try:
        return work()
    except DataError as error:
        return error.message
    except np.linalg.LinAlgError:
        return _SINGULAR
    except MemoryError:
        return OUT_OF_MEMORY


def for_each(
    work: Callable[[Sequence[Series], Pool], Sequence[Found | Message]],
    plan: Plan,
    series: Sequence[Series],
    pool: Pool,
) -> list[tuple[Series, Found | Message]]:
    """Each series, with what was found of it. The work takes those that share a null together."""
    series = list(map(_with_whole_gaps, series))
    found: dict[int, Found | Message] = {
        place: DataError(one.error).message for place, one in enumerate(series) if one.error
    }
    places = _groups(plan, series)
    groups = [[series[place] for place in group] for group in places]
    done = pool.map_divisible(partial(_of_group, work), groups, "series", plan.monte_carlo)
    for group, values in zip(places, done, strict=True):
        found.update(zip(group, values, strict=True))
    return [(one, found[place]) for place, one in enumerate(series)]


def _of_group(
    work: Callable[[Sequence[Series], Pool], Sequence[Found | Message]],
    group: Sequence[Series],
    pool: Pool | None = None,
) -> Sequence[Found | Message]:
    found = attempt(partial(work, group, pool or Pool()))
    return [found] * len(group) if isinstance(found, Message) else found


def _groups(plan: Plan, series: Sequence[Series]) -> list[list[int]]:
    """The places of the series that can share a null: they have one shape and the same gaps."""
    groups: dict[Hashable, list[int]] = defaultdict(list)
    shares_null = cache(plan.shares_null)
    for place, one in enumerate(series):
        if one.error is None and shares_null(len(one.values)):
            groups[one.values.shape, np.isnan(one.values[0]).nonzero()[0].tobytes()].append(place)
        elif one.error is None:
            groups[place].append(place)
    return list(groups.values())


def _with_whole_gaps(series: Series) -> Series:
    """A time that lacks one column is a gap in all of them."""
    if series.error is not None or len(series.values) == 1:
        return series
    missing = np.isnan(series.values)
    gaps = missing.any(axis=0)
    if not (count := np.count_nonzero(gaps & ~missing.all(axis=0))):
        return series
    note = f"Rows that lack only some columns ({count}) count as gaps in every column."
    return series._replace(
        values=np.where(gaps, np.nan, series.values), notes=(*series.notes, note)
    )


def q_values(p_values: Sequence[float | None], replicates: Sequence[int | None]) -> list[float]:
    """Across the series, from each one's p-value and replicates. NaN where there is no p-value."""
    rows = np.array([(count or 0) + 1 for count in replicates]) if any(replicates) else None
    return list(benjamini_hochberg(np.array(p_values, dtype=float), rows).tolist())
