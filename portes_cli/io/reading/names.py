"""Columns as the user names them: by name in any case, by position, several to a flag."""

from collections.abc import Iterable, Sequence

from portes_cli.errors import DataError, UsageError, suggest
from portes_cli.io.reading.wording import counted, quote


def shown_names(names: Sequence[str]) -> list[str]:
    """A distinct name for every column, made from its position where needed."""
    shown: dict[str, None] = {}
    for position, name in enumerate(names, 1):
        name = name or f"column{position}"
        while name in shown:
            name = f"{name}_{position}"
        shown[name] = None
    return list(shown)


def _folded(name: str) -> str:
    if not name.isascii():
        from unicodedata import normalize

        name = normalize("NFKC", name)
    return " ".join(name.casefold().split())


class ColumnFinder:
    def __init__(self, names: Sequence[str], label: str) -> None:
        self._label = label
        self._shown = shown_names(names)
        self._exact: dict[str, list[int]] = {}
        self._loose: dict[str, list[int]] = {}
        for at, shown in enumerate(self._shown):
            for name in {names[at] or shown, shown}:
                self._exact.setdefault(name, []).append(at)
                self._loose.setdefault(_folded(name), []).append(at)
        self._most_commas = max((name.count(",") for name in names), default=0)

    def find_all(self, typed: Iterable[str], flag: str) -> tuple[int, ...]:
        found = [self.find(name, flag) for text in typed for name in self._split(text)]
        if len(set(found)) < len(found):
            twice = next(at for at in found if found.count(at) > 1)
            raise UsageError(f"{flag} names {quote(self._shown[twice])} twice; name it once")
        return tuple(found)

    def find(self, name: str, flag: str) -> int:
        matches = self._matches(name)
        if len(matches) == 1:
            return matches[0]
        if matches:
            positions = " or ".join(str(at + 1) for at in matches[:8])
            raise DataError(
                f"{self._label}: {len(matches)} columns are named {quote(name)}; "
                f"give {flag} a position, {positions}"
            )
        text = name.strip()
        if not text:
            raise UsageError(f"{flag} has an empty name; give names or positions, such as a,b")
        if not (text.isdecimal() and len(text) < 10):
            known = [name if name.isprintable() else repr(name) for name in self._shown]
            remedy = suggest(name, (name[:60] for name in known))
            raise DataError(f"{self._label}: no column {quote(name)} for {flag}; {remedy}")
        if int(text) == 0:
            raise UsageError(f"{flag} counts columns from 1, so there is no column 0")
        if int(text) > len(self._shown):
            raise DataError(
                f"{self._label}: no column {text} for {flag}; "
                f"it has {counted(len(self._shown), 'column')}"
            )
        return int(text) - 1

    def _matches(self, name: str) -> list[int]:
        return self._exact.get(name) or self._loose.get(_folded(name), [])

    def _split(self, text: str) -> list[str]:
        """Split at commas, except those inside a column's own name."""
        pieces, names = text.split(","), []
        while pieces:
            sizes = range(min(len(pieces), self._most_commas + 1), 1, -1)
            size = next((size for size in sizes if self._matches(",".join(pieces[:size]))), 1)
            names.append(",".join(pieces[:size]))
            del pieces[:size]
        return names
