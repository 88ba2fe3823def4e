"""The columns that exog and --against name. `price.L3` is a lag, and `price.L0..3` four of them."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from portes_cli import limits
from portes_cli.errors import UsageError
from portes_cli.io.reading.names import ColumnFinder
from portes_cli.io.reading.roles.dummies import split_dummy
from portes_cli.io.reading.table import Table
from portes_cli.io.reading.wording import quote
from portes_cli.series import Use

_LAGGED = re.compile(r"(.+)\.L(\d{1,9})(?:\.\.L?(\d{1,9}))?", re.IGNORECASE | re.DOTALL)


class Regressors(NamedTuple):
    exog: tuple[int, ...]
    against: tuple[int, ...]
    values: dict[str, list[str]]  # those that are named, of a column of text
    uses: tuple[Use, ...]  # empty where the columns are the regressors as they stand


def find_regressors(table: Table, finder: ColumnFinder) -> Regressors:
    options = table.source.options
    exog = list(_uses(options.exog, "exog", table, finder))
    against = list(_uses(options.against, "--against", table, finder))
    if lagged := next((use for _, use in against if use.lag), None):
        raise UsageError("--against tries the lags itself", f"name {quote(lagged.column)} alone")
    uses = [use for _, use in exog]
    if len(set(uses)) < len(uses):
        twice = next(use for use in uses if uses.count(use) > 1)
        at_lag = f" at lag {twice.lag}" if twice.lag else ""
        raise UsageError(f"exog names {quote(twice.column)}{at_lag} twice", "name it once")
    uses += [use._replace(lag=None) for _, use in against]
    values: dict[str, list[str]] = {}
    for column, value in dict.fromkeys(use[:2] for use in uses):
        if value is not None:
            values.setdefault(column, []).append(value)
    return Regressors(
        tuple(dict.fromkeys(at for at, _ in exog)),
        tuple(dict.fromkeys(at for at, _ in against)),
        values,
        tuple(uses) if any(use.lag != 0 for use in uses) else (),
    )


def _uses(
    typed: Sequence[str], flag: str, table: Table, finder: ColumnFinder
) -> Iterator[tuple[int, Use]]:
    """A column's name may hold commas. The last of its pieces has the lags and the value."""
    pieces = []
    for text in typed:
        name, lags = _split_lags(text, finder)
        column, value = split_dummy(name, table, finder)
        pieces += [(piece, value, lags) for piece in column.split(",")]
    last = -1
    for name in finder.split(",".join(piece for piece, _, _ in pieces)) if pieces else ():
        last += 1 + name.count(",")
        _, value, lags = pieces[last]
        for at in finder.find_all([name], flag):
            yield from ((at, Use(table.shown[at], value, lag)) for lag in lags)


def _split_lags(text: str, finder: ColumnFinder) -> tuple[str, range]:
    """A column that bears the whole name comes first."""
    match = _LAGGED.fullmatch(text.strip())
    if match is None or finder.matches(text):
        return text, range(1)
    first, last = int(match[2]), int(match[3] or match[2])
    if last < first:
        raise UsageError(f"the lags of {quote(text)} run backwards", f"write .L{last}..{first}")
    limits.within(last, limits.MAX_AR_LAG, f"the lag of {quote(match[1])}", "use a shorter one")
    return match[1], range(first, last + 1)
