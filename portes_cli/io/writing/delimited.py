"""CSV with full precision and LF line ends, in which users' text stays text."""

from collections.abc import Iterable, Sequence
from typing import Any

from portes_cli.results.report import printable

_FORMULA_STARTS = ("=", "+", "-", "@")
_NEEDS_QUOTES = frozenset(',;"')


def text_cell(text: str) -> str:
    """A leading apostrophe keeps a spreadsheet from running the text as a formula."""
    text = printable(text)
    bare = text.lstrip()
    if (
        bare.startswith(_FORMULA_STARTS)
        and not bare.removeprefix("-").replace(".", "", 1).isdecimal()
    ):
        text = "'" + text
    return text if _NEEDS_QUOTES.isdisjoint(text) else '"' + text.replace('"', '""') + '"'


def _boolean_cell(value: bool) -> str:
    return "true" if value else "false"


def _cells(values: Sequence[Any], kind: type) -> Iterable[str]:
    """Most columns repeat a few values, so each is formatted once."""
    spell: Any = text_cell if kind is str else _boolean_cell if kind is bool else repr
    distinct = set(values) - {None}
    spelled = dict(zip(distinct, map(spell, distinct), strict=True))
    spelled[None] = ""
    return map(spelled.__getitem__, values)


def header(names: Iterable[str]) -> bytes:
    return (",".join(map(text_cell, names)) + "\n").encode()


def lines(columns: Sequence[Sequence[Any]], kinds: Iterable[type]) -> bytes:
    cells = [_cells(values, kind) for values, kind in zip(columns, kinds, strict=True)]
    return "\n".join([*map(",".join, zip(*cells, strict=True)), ""]).encode()
