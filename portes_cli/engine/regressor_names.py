"""How exog and --against spell their terms, whatever holds the columns.

`weekday:Tue` is one dummy, `price.L3` is a lag, and `price.L0..3` four of them.
"""

import re
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple, Protocol

from portes_cli import limits
from portes_cli.errors import UsageError
from portes_cli.series import Use

_LAGGED = re.compile(r"(.+)\.L(\d{1,9})(?:\.\.L?(\d{1,9}))?", re.IGNORECASE | re.DOTALL)


class Columns(Protocol):
    """The names that there are. Each method gives positions, or else names."""

    @property
    def shown(self) -> Sequence[str]: ...

    def matches(self, name: str) -> list[int]: ...

    def split(self, text: str) -> list[str]: ...

    def find_all(self, typed: Iterable[str], flag: str) -> tuple[int, ...]: ...


class Regressors(NamedTuple):
    exog: tuple[int, ...]
    against: tuple[int, ...]
    values: dict[str, list[str]]  # those that are named, of a column of text
    uses: tuple[Use, ...]  # empty where the columns are the regressors as they stand


def lagged_name(column: str, lag: int) -> str:
    return f"{column}.L{lag}" if lag else column


def find_regressors(
    of_exog: Sequence[str], of_against: Sequence[str], columns: Columns
) -> Regressors:
    exog = list(_uses(of_exog, "exog", columns))
    against = list(_uses(of_against, "--against", columns))
    if lagged := next((use for _, use in against if use.lag), None):
        raise UsageError("--against tries the lags itself", f"name {lagged.column!r} alone")
    uses = [use for _, use in exog]
    if len(set(uses)) < len(uses):
        twice = next(use for use in uses if uses.count(use) > 1)
        at_lag = f" at lag {twice.lag}" if twice.lag else ""
        raise UsageError(f"exog names {twice.column!r}{at_lag} twice", "name it once")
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


def _uses(typed: Sequence[str], flag: str, columns: Columns) -> Iterator[tuple[int, Use]]:
    """A column's name may hold commas. The last of its pieces has the lags and the value."""
    pieces = []
    for text in typed:
        name, lags = _split_lags(text, columns)
        column, value = _split_dummy(name, columns)
        pieces += [(piece, value, lags) for piece in column.split(",")]
    last = -1
    for name in columns.split(",".join(piece for piece, _, _ in pieces)) if pieces else ():
        last += 1 + name.count(",")
        _, value, lags = pieces[last]
        for at in columns.find_all([name], flag):
            yield from ((at, Use(columns.shown[at], value, lag)) for lag in lags)


def _split_lags(text: str, columns: Columns) -> tuple[str, range]:
    """A column that bears the whole name comes first."""
    match = _LAGGED.fullmatch(text.strip())
    if match is None or columns.matches(text):
        return text, range(1)
    first, last = int(match[2]), int(match[3] or match[2])
    if last < first:
        raise UsageError(f"the lags of {text!r} run backwards", f"write .L{last}..{first}")
    limits.within(last, limits.MAX_AR_LAG, f"the lag of {match[1]!r}", "use a shorter one")
    return match[1], range(first, last + 1)


def _split_dummy(name: str, columns: Columns) -> tuple[str, str | None]:
    """The column that a regressor's name stands for, and its value if it names one."""
    owners = (x for x in columns.shown if name.startswith(f"{x}:") and not columns.matches(name))
    owner = max(owners, key=len, default=None)
    return (name, None) if owner is None else (owner, name.removeprefix(f"{owner}:"))
