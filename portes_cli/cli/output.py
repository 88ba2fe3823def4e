"""What every command does with its result: warnings, the output itself, and the exit status."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from importlib import import_module
from typing import TypeVar

from portes_cli.cli.exits import FAILED, say
from portes_cli.errors import DataError, UsageError
from portes_cli.io.plots import PlotFile
from portes_cli.io.writing.destination import Destination
from portes_cli.io.writing.formats import FORMATS, choose_format
from portes_cli.io.writing.long_run import LongRun
from portes_cli.io.writing.progress import PROGRESS
from portes_cli.io.writing.results import each_result, write_result
from portes_cli.messages import Message
from portes_cli.results.base import Result, Results

File = TypeVar("File", bound=Destination)

_NAMED = 3
_MOST_GROUPS = 10  # a remedy can hold a number, and so differ for every series


def _summarised(messages: Iterable[tuple[str, str]], total: int) -> list[str]:
    """Pairs of a series' name and a message, with each cause told once."""
    names_by_text = defaultdict(list)
    for name, text in messages:
        names_by_text[text].append(name)
    lines = [text for text, names in names_by_text.items() if len(names) == total]
    for texts in _alike([text for text, names in names_by_text.items() if len(names) != total]):
        names = list(dict.fromkeys(name for text in texts for name in names_by_text[text]))
        if len(names) == 1:
            prefix = f"{names[0]}: "
            lines += [prefix + text.removeprefix(prefix) for text in texts]
            continue
        some = ", ".join(names[:_NAMED]) + (", ..." if len(names) > _NAMED else "")
        example = f", such as {names[0]}" if len(texts) > 1 else ""
        lines.append(f"{len(names)} series ({some}){example}: {texts[0]}")
    return lines


def _alike(texts: Iterable[str]) -> Iterable[list[str]]:
    """By kind. The general kinds have many causes, which their remedies tell apart."""
    groups: dict[tuple[str, str], list[str]] = defaultdict(list)
    for one in (DataError(text).message for text in texts):
        key = (one.kind, (one.remedy or one.cause) if one.kind == "bad-data" else "")
        groups[key if key in groups or len(groups) < _MOST_GROUPS else (one.kind, "")].append(one)
    return groups.values()


class Output:
    """Checked on creation, before any work is done."""

    def __init__(
        self,
        path: str | None,
        form: str | None,
        quiet: bool,
        default: str,
        also: Sequence[str],
        plot: str | None,
        inputs: Sequence[str],
    ) -> None:
        self._quiet, self._inputs = quiet, inputs
        self.long_run = LongRun(lambda warning: self.warn([warning]))
        self._files: list[Destination] = []
        self.destination = self.claim(Destination(path))
        self.format = choose_format(form, self.destination, default, (*FORMATS, *also))
        self.picture = None if plot is None else self.claim(PlotFile(plot))

    def progress(self, unit: str, done: int, total: int) -> None:
        self.long_run.report(unit, done, total)
        PROGRESS.report(unit, done, total)

    def claim(self, file: File) -> File:
        """No output may replace an input of the same run, or another output."""
        if any(map(file.replaces, self._inputs)) or any(map(file.collides, self._files)):
            raise UsageError(
                f"{file.name} is already used by this command", "write to another file"
            )
        self._files.append(file)
        return file

    def warn(self, warnings: Iterable[str]) -> None:
        for warning in () if self._quiet else warnings:
            say("warning", warning)

    def draw(self, drawing: str, *subjects: object) -> None:
        """By `module.function` of `io.plots`, which is loaded only if a picture is wanted."""
        if self.picture is not None:
            module, function = drawing.split(".")
            draw = getattr(import_module(f"portes_cli.io.plots.{module}"), function)
            self.warn(self.picture.save(partial(draw, *subjects)))

    def finish(
        self, result: Result, drawing: str = "", then: Callable[[], object] = lambda: None
    ) -> int:
        """Write the result, and give the status that its failures call for.

        The picture and `then` come second, so that a failure of theirs cannot lose the result.
        """
        closed = None
        try:
            status = self._write(result)
        except BrokenPipeError as error:
            closed = error
        if self.picture and any(one.error is None for one in each_result(result)):
            self.draw(drawing, each_result(result))
        then()
        if closed:
            raise closed
        return status

    def show_beside(self, result: Result) -> None:
        """The table, where the output holds a model and not its verdict."""
        if self.destination.path != "-":
            write_result(result, "table", Destination(None))
        elif failed := sum(bool(one.reject) for one in each_result(result)):
            which = f"{failed} of these models fail" if failed > 1 else "this model fails"
            self.warn(
                [Message("failed-model", f"{which} the check", "see why with --format table")]
            )

    def _write(self, result: Result) -> int:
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
