"""What every command does with its result: warnings, the output itself, and the exit status."""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence

from portes_cli.cli.exits import FAILED, say
from portes_cli.errors import UsageError
from portes_cli.io.writing.destination import Destination
from portes_cli.io.writing.formats import FORMATS, choose_format
from portes_cli.io.writing.results import each_result, write_result
from portes_cli.results.base import Result, Results

_NAMED = 3


def refuse_overwrites(inputs: Iterable[str | None], *outputs: Destination | None) -> None:
    """No output may replace an input of the same run, or another output."""
    paths = [path for path in inputs if path]
    earlier: list[Destination] = []
    for output in filter(None, outputs):
        if any(map(output.replaces, paths)) or any(map(output.collides, earlier)):
            raise UsageError(
                f"{output.name} is already used by this command; write to another file"
            )
        earlier.append(output)


def _summarised(messages: Iterable[tuple[str, str]], total: int) -> list[str]:
    """Messages by series, with those that differ only in names and numbers told once."""
    by_text = defaultdict(list)
    for name, text in messages:
        by_text[text].append(name)
    kinds = defaultdict(list)
    for text in by_text:
        kinds[re.sub(r"'[^']*'|\"[^\"]*\"|^\S+[:,]|[-+]?\d[\d.,e+-]*", "", text)].append(text)
    lines = []
    for texts in kinds.values():
        names = list(dict.fromkeys(name for text in texts for name in by_text[text]))
        if len(names) == 1:
            lines += [
                f"{names[0]}: " * (total > 1) + text.removeprefix(f"{names[0]}: " * (total > 1))
                for text in texts
            ]
        elif len(names) == total and len(texts) == 1:
            lines += texts
        else:
            some = ", ".join(names[:_NAMED]) + ", ..." * (len(names) > _NAMED)
            lines.append(
                f"{len(names)} series ({some})"
                + f", such as {names[0]}" * (len(texts) > 1)
                + f": {texts[0]}"
            )
    return lines


class Output:
    """Checked on creation, before any work is done."""

    def __init__(
        self,
        path: str | None,
        form: str | None,
        quiet: bool,
        default: str = "table",
        allowed: Sequence[str] = FORMATS,
    ) -> None:
        self.destination = Destination(path)
        self.format = choose_format(form, self.destination, default, allowed)
        self._quiet = quiet

    def warn(self, warnings: Iterable[str]) -> None:
        for warning in () if self._quiet else warnings:
            say("warning", warning)

    def finish(self, result: Result) -> int:
        """Write the result, and give the status that its failures call for."""
        if not isinstance(result, Results):
            self.warn(result.warnings)
            write_result(result, self.format, self.destination)
            return 0
        series = each_result(result)
        self.warn(_summarised(((r.series, w) for r in series for w in r.warnings), len(series)))
        self.warn(result.warnings)
        write_result(result, self.format, self.destination)
        errors = _summarised(((r.series, r.error) for r in series if r.error), len(series))
        for error in errors:
            say("error", error)
        return FAILED if errors else 0
