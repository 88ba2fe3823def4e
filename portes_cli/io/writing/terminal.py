"""Reports as rich tables. Every cell goes in as plain text, so no markup in it is obeyed."""

import io
import os
from typing import BinaryIO

from rich import box
from rich.console import Console, detect_legacy_windows
from rich.table import Table as RichTable
from rich.text import Text

from portes_cli.results.base import Result
from portes_cli.results.report import Report, Table, printable, table_lines

# Rich lays out a few thousand cells a second, so longer tables are aligned by hand.
_MOST_RICH_ROWS = 200
_NARROWEST_TEXT = 8
_FILE_WIDTH = 100


def _console(is_terminal: bool) -> Console:
    # An old Windows console would show the escape codes as text.
    coloured = is_terminal and not os.environ.get("NO_COLOR") and not detect_legacy_windows()
    return Console(
        file=io.StringIO(),
        force_terminal=coloured,
        color_system="auto" if coloured else None,
        width=None if is_terminal else _FILE_WIDTH,
        markup=False,
        emoji=False,
        highlight=False,
    )


def _text(text: str, style: str = "") -> Text:
    return Text(printable(text), style)


def _narrowest(table: Table) -> int:
    """Text can wrap, but numbers must stay whole."""
    widths = [max(map(len, column)) for column in zip(table.headers, *table.rows, strict=True)]
    return sum(
        2 + (width if side == ">" else min(width, _NARROWEST_TEXT))
        for width, side in zip(widths, table.align, strict=True)
    )


def _print_table(console: Console, table: Table) -> None:
    if len(table.rows) > _MOST_RICH_ROWS or _narrowest(table) > console.width:
        lines = table_lines(table)
        console.print(Text(lines[0], "bold"), Text(lines[1]), sep="\n", soft_wrap=True)
        for index, line in enumerate(lines[2:]):
            if index in table.flagged and console.color_system:
                console.print(Text(line, "red"), soft_wrap=True)
            else:
                console.file.write(line + "\n")
        return
    grid = RichTable(box=box.SIMPLE_HEAD, show_edge=False, padding=(0, 1, 0, 0), pad_edge=False)
    for header, side in zip(table.headers, table.align, strict=True):
        if side == "<":
            grid.add_column(_text(header), overflow="fold")
        else:
            grid.add_column(_text(header), justify="right", no_wrap=True)
    for index, row in enumerate(table.rows):
        grid.add_row(*map(_text, row), style="red" if index in table.flagged else None)
    console.print(grid)


def _print_report(console: Console, report: Report) -> None:
    console.print(_text(report.title, "bold"))
    facts = RichTable.grid(padding=(0, 2, 0, 0))
    facts.add_column(style="dim", no_wrap=True)
    facts.add_column(overflow="fold")
    for label, text in report.facts:
        facts.add_row(_text(label), _text(text))
    if report.facts:
        console.print(facts)
    for table in report.tables:
        console.print()
        _print_table(console, table)
    if report.notes or report.verdict:
        console.print()
    for note in report.notes:
        console.print(_text(note, "dim"))
    if report.verdict:
        colour = {True: "green", False: "red", None: "yellow"}[report.good]
        console.print(_text(report.verdict, f"bold {colour}"))
    if report.command:
        console.print(_text(report.command), soft_wrap=True)  # a folded command cannot be pasted


def write_report(file: BinaryIO, result: Result, is_terminal: bool) -> None:
    console = _console(is_terminal)
    _print_report(console, result.report())
    assert isinstance(console.file, io.StringIO)
    text = "".join(line.rstrip(" ") + "\n" for line in console.file.getvalue().splitlines())
    file.write(text.encode(errors="replace"))
