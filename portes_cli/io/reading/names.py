"""The names of columns: what they say, and how the user gives them."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from functools import lru_cache
from itertools import pairwise
from unicodedata import normalize

from portes_cli.errors import UsageError, suggest
from portes_cli.io.reading.table import Table
from portes_cli.io.reading.wording import counted, quote

_KEY_WORDS = {"id", "key", "series", "group", "rep", "replicate", "store", "shop", "sku", "item"}
_KEY_WORDS |= {"product", "ticker", "symbol", "sensor", "station", "site", "country", "region"}
_KEY_WORDS |= {"firm", "subject", "variable", "entity", "device", "permno"}
_TOTALS = {"total", "totals", "subtotal", "sum", "mean", "average", "avg", "annual", "ann", "year"}
_TOTALS |= {"gesamt", "insgesamt", "summe", "totale", "totaal"}


@lru_cache(maxsize=4096)
def words_of(name: str) -> list[str]:
    if name.isalnum() and (name[1:].islower() or name.isupper() or name.islower()):
        return [name.lower()]
    return re.findall(r"[^\W_]+|#", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).lower())


def names_a_key(name: str) -> bool:
    return not _KEY_WORDS.isdisjoint(words_of(name)[-1:])


def names_a_total(name: str) -> bool:
    return len(words := words_of(name)) <= 3 and not _TOTALS.isdisjoint(words)


def joined_names(
    levels: Sequence[Sequence[str]], main: int
) -> tuple[list[str], list[Sequence[str]]]:
    """The names from several rows of a header, and each column's names in all of them.

    Where the main row repeats a name, one from a row that tells those columns apart joins it.
    """
    rows = [list(level) for level in levels]
    for upper, lower in pairwise(rows[: main + 2]):
        named = list(filter(None, lower))
        # A merged cell spans the empty ones that follow it.
        for at in range(2, len(upper)) if len(set(named)) < len(named) else ():
            if lower[at] and not upper[at]:
                upper[at] = upper[at - 1]
    names = rows[main]
    for other in range(len(rows)):
        pairs = zip(rows[min(main, other)], rows[max(main, other)], strict=True)
        counts = Counter(names)
        fuller = zip(names, (" ".join(filter(None, pair)) for pair in pairs), strict=True)
        joined = [name if counts[name] == 1 and name else full for name, full in fuller]
        if len(set(joined)) > len(counts) and other != main:
            names = joined
    both = [" ".join(filter(None, column)) for column in zip(*rows[:2], strict=True)]
    return list(names), [list(filter(None, column)) for column in zip(*rows, both, strict=True)]


def _folded(name: str) -> str:
    parts = normalize("NFKC", name).casefold().split(",")
    return ",".join(" ".join(part.split()) for part in parts)


class ColumnFinder:
    def __init__(self, table: Table) -> None:
        names, self.shown, self._source = table.names, table.shown, table.source
        self._exact: dict[str, list[int]] = {}
        self._loose: dict[str, list[int]] = {}
        for at, shown in enumerate(self.shown):
            for name in {names[at] or shown, shown}:
                self._exact.setdefault(name, []).append(at)
                self._loose.setdefault(_folded(name), []).append(at)
        self._aliases: dict[str, list[int]] = {}
        for at, aliases in enumerate(table.aliases):
            for alias in set(map(_folded, aliases)):
                self._aliases.setdefault(alias, []).append(at)
        self._most_commas = max((name.count(",") for name in (*names, *self._aliases)), default=0)

    def find_all(self, typed: Iterable[str], flag: str) -> tuple[int, ...]:
        """A name from another row of the header stands for every column under it."""
        found: list[int] = []
        for name in (name for text in typed for name in self.split(text)):
            is_alias = _folded(name) in self._aliases and _folded(name) not in self._loose
            found += self.matches(name) if is_alias else [self.find(name, flag)]
        if len(set(found)) < len(found):
            twice = next(at for at in found if found.count(at) > 1)
            raise UsageError(f"{flag} names {quote(self.shown[twice])} twice", "name it once")
        return tuple(found)

    def find(self, name: str, flag: str) -> int:
        matches = self.matches(name)
        if len(matches) == 1:
            return matches[0]
        if matches:
            positions = " or ".join(str(at + 1) for at in matches[:8])
            cause = f"{len(matches)} columns are named {quote(name)}"
            raise self._source.error(cause, f"give {flag} a position, {positions}")
        if not (text := name.strip()):
            raise UsageError(f"{flag} has an empty name", "give names or positions, such as a,b")
        if not (text.isdecimal() and len(text) < 10):
            known = [name if name.isprintable() else repr(name) for name in self.shown]
            remedy = suggest(name, (name[:60] for name in known))
            raise self._source.error(f"no column {quote(name)} for {flag}", remedy)
        if int(text) == 0:
            raise UsageError(f"{flag} counts columns from 1, so there is no column 0")
        if int(text) > len(self.shown):
            remedy = f"it has {counted(len(self.shown), 'column')}"
            raise self._source.error(f"no column {text} for {flag}", remedy)
        return int(text) - 1

    def matches(self, name: str) -> list[int]:
        folded = _folded(name)
        return self._exact.get(name) or self._loose.get(folded) or self._aliases.get(folded, [])

    def split(self, text: str) -> list[str]:
        """Split at commas, except those inside a column's own name."""
        pieces, names = text.split(","), []
        while pieces:
            sizes = range(min(len(pieces), self._most_commas + 1), 1, -1)
            size = next((size for size in sizes if self.matches(",".join(pieces[:size]))), 1)
            names.append(",".join(pieces[:size]))
            del pieces[:size]
        return names
