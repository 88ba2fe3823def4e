"""What a result has to say to a person, and the plain-text way to print it."""

import unicodedata
from collections.abc import Sequence
from typing import NamedTuple

# Words in Persian and in Indic scripts hold these, and so do emoji and hyphenated text.
_JOINERS = "\u200c\u200d\u00ad"


class Table(NamedTuple):
    headers: Sequence[str]
    rows: Sequence[Sequence[str]]
    align: str  # "<" or ">" for each column
    flagged: frozenset[int] = frozenset()  # rows that call for attention


class Report(NamedTuple):
    title: str
    facts: Sequence[tuple[str, str]] = ()
    tables: Sequence[Table] = ()
    notes: Sequence[str] = ()
    verdict: str = ""
    good: bool | None = None
    command: str = ""  # to paste next


def printable(text: str) -> str:
    """Users' text with control characters spelled out, so that no terminal obeys them."""
    if text.isprintable():
        return text
    return "".join(c if _is_plain(c) else c.encode("unicode_escape").decode() for c in text)


def _is_plain(character: str) -> bool:
    """Python calls no space printable but the ASCII one."""
    is_space = unicodedata.category(character) == "Zs"
    return character.isprintable() or is_space or character in _JOINERS


def sentence(message: str) -> str:
    """A warning's text as a note."""
    return f"{message[:1].upper()}{message[1:]}."


def shared_notes(notes: Sequence[Sequence[str]]) -> list[str]:
    """The notes that every series has."""
    first, *others = dict.fromkeys(map(tuple, notes)) or [()]
    return [note for note in first if all(note in own for own in others)]


def listing(items: Sequence[str], word: str = "and") -> str:
    *others, last = items
    return f"{', '.join(others)} {word} {last}" if others else last


def after(subject: str, transforms: Sequence[str]) -> str:
    return f"{subject} after {', '.join(transforms)}" if transforms else subject


def subject_of(series: str, notes: Sequence[str], transforms: Sequence[str]) -> str:
    """A grid's series is 'value' in machine formats, but its file has no such column."""
    is_grid = series == "value" and any(note.startswith("Layout:") for note in notes)
    return after("all cells of the grid" if is_grid else series, transforms)


def number(value: float | None, digits: int = 5) -> str:
    return "" if value is None else f"{value:.{digits}g}"


def fixed(value: float | None, decimals: int = 3) -> str:
    """For columns, where equal decimals line up."""
    if value is None:
        return ""
    return f"{value:.{decimals}f}" if value == 0 or 1e-3 <= abs(value) < 1e9 else f"{value:.2e}"


def probability(value: float | None) -> str:
    if value is None:
        return ""
    return f"{value:.4f}" if value >= 1e-4 else f"{value:.1e}" if value > 1e-300 else "<1e-300"


def table_lines(table: Table) -> list[str]:
    """The header, a rule, and then the rows."""
    cells = [[printable(cell) for cell in row] for row in (table.headers, *table.rows)]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    layout = "  ".join(f"{{:{side}{w}}}" for side, w in zip(table.align, widths, strict=True))
    header, *rows = (layout.format(*row).rstrip() for row in cells)
    return [header, "─" * max(map(len, (header, *rows))), *rows]


def plain(report: Report) -> str:
    width = max((len(label) for label, _ in report.facts), default=0)
    facts = [f"{label:<{width}}  {printable(text)}" for label, text in report.facts]
    closing = [printable(line) for line in (*report.notes, report.verdict, report.command) if line]
    blocks = [[printable(report.title), *facts], *map(table_lines, report.tables), closing]
    return "\n\n".join("\n".join(block) for block in blocks if block)
