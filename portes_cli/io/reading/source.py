"""One file or object being read: its name, the user's options, and what was decided about it."""

import shlex
from collections.abc import Mapping, Sequence
from itertools import compress
from typing import TypedDict, Unpack

from portes_cli.errors import DataError
from portes_cli.io.reading.options import ReadOptions
from portes_cli.io.reading.wording import counted, listing, quote
from portes_cli.messages import Message
from portes_cli.series import Use

_MOST_CHOICES_SHOWN = 6


class Place(TypedDict, total=False):
    row: int | None
    column: str | None


class Several(Exception):
    """Under --table all, a choice was met. Its arguments spell each option as --table does."""


class Source:
    def __init__(self, label: str, options: ReadOptions) -> None:
        self.label, self.options = label, options
        self.warnings: list[Message] = []
        self.notes: list[str] = []
        self.dummies: set[str] = set()  # the regressors that were made from text
        self.uses: tuple[Use, ...] = ()
        self.wish = options.table  # the part of --table that no stage has used yet
        self.has_columns = True  # not once a layout is melted: their names are then our own
        self._chosen = ""  # the choices so far, as --table spells them

    def place(self, row: int | None = None, column: str | None = None) -> str:
        where = self.label if row is None else f"{self.label}, row {row}"
        return f"{where}, column {quote(column)}" if column and self.has_columns else where

    def error(self, cause: str, remedy: str = "", **place: Unpack[Place]) -> DataError:
        return DataError(f"{self.place(**place)}: {cause}", remedy)

    def message(self, kind: str, cause: str, remedy: str = "", **place: Unpack[Place]) -> Message:
        return Message(kind, f"{self.place(**place)}: {cause}", remedy)

    def warn(self, kind: str, cause: str, remedy: str = "", **place: Unpack[Place]) -> None:
        """A warning for every series of the source."""
        if (message := self.message(kind, cause, remedy, **place)) not in self.warnings:
            self.warnings.append(message)

    def leave_out(self, reasons: Mapping[str, str]) -> None:
        """Note the columns that were not used, by name, and why."""
        whys = dict.fromkeys(reasons.values())
        groups = {why: [n for n in reasons if reasons[n] == why] for why in whys}
        if listed := "; ".join(f"{listing(names)} ({why})" for why, names in groups.items()):
            self.notes.append(f"Left out: {listed}.")

    def warning(self, kind: str) -> Message | None:
        """The first of this kind so far."""
        return next((warning for warning in self.warnings if warning.kind == kind), None)

    def choose(self, noun: str, names: Sequence[str], sizes: Sequence[int]) -> int:
        """Which of several files, sheets or tables to read: by --table, or else the longest.

        They can nest, as tables do in a sheet, and `--table Sales:2` then chooses at each level.
        """
        # A title can be long, and a sheet's name can look like a position.
        handles = [str(at) if noun == "table" else name for at, name in enumerate(names, 1)]
        pairs = list(zip(handles, names, strict=True))
        titles = {one: f" ({quote(name)})" if name and name != one else "" for one, name in pairs}
        choices = [f"--table {shlex.quote(self._chosen + one)}{titles[one]}" for one in handles]
        is_all = self.wish == "all" and "all" not in map(str.casefold, names)
        if is_all and len(names) > 1 and noun != "frequency" and any(sizes):
            raise Several(*(self._chosen + handle for handle in compress(handles, sizes)))
        chosen = None if is_all else self.wished(names)
        if len(names) == 1:
            return 0
        if chosen is None and self.wish is not None and not is_all:
            shown = ", ".join(choices[:_MOST_CHOICES_SHOWN])
            raise self.error(f"has no {noun} {quote(self.wish)}", f"choose from {shown}")
        if chosen is None:
            chosen = max(range(len(names)), key=sizes.__getitem__)
            if others := [text for at, text in enumerate(choices) if sizes[at] and at != chosen]:
                cause = f"holds {counted(len(others) + 1, noun)}, and the longest was read"
                shown = ", ".join(others[:_MOST_CHOICES_SHOWN])
                remedy = f"use {choices[chosen]} to accept that, or else {shown}"
                join = f"; use --table {shlex.quote(self._chosen + 'all')} to join them"
                self.warn("several-tables", cause, remedy + join * (noun != "frequency"))
        self._chosen += f"{handles[chosen]}:"
        title = f", {quote(names[chosen])}" if names[chosen] else ""
        self.notes.append(f"Read {noun} {chosen + 1} of {len(names)}{title}.")
        return chosen

    def wished(self, names: Sequence[str]) -> int | None:
        """The one that --table names, whole or in part, or numbers. That uses the wish up."""
        if self.wish is None:
            return None
        folded = [name.casefold().strip() for name in names]
        first, _, remainder = self.wish.partition(":")
        for text, rest in ((self.wish, ""), (first, remainder)):
            text = text.casefold().strip()
            matches = [at for at, name in enumerate(folded) if name == text]
            if not matches and text.isdecimal():
                matches = [at for at in range(len(names)) if str(at + 1) == text and len(names) > 1]
            elif not matches and text:
                matches = [at for at, name in enumerate(folded) if text in name]
            if len(matches) == 1:
                self.wish = rest or None
                return matches[0]
        return None
