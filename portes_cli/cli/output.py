"""What every command does with its result: warnings, the output itself, and the exit status."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Sequence
from typing import TYPE_CHECKING

from portes_cli.cli.exits import FAILED, say
from portes_cli.errors import DataError, UsageError
from portes_cli.io.writing.destination import Destination
from portes_cli.io.writing.formats import FORMATS, choose_format
from portes_cli.io.writing.progress import PROGRESS
from portes_cli.io.writing.results import each_result, write_result
from portes_cli.results.base import Result, Results

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from portes_cli.io.plots import PlotFile

_NAMED = 3
_MOST_REMEDIES = 10  # a remedy can hold a number, and so differ for every series


def refuse_overwrites(inputs: Iterable[str | None], *outputs: Destination | None) -> None:
    """No output may replace an input of the same run, or another output."""
    paths = [path for path in inputs if path]
    earlier: list[Destination] = []
    for output in filter(None, outputs):
        if any(map(output.replaces, paths)) or any(map(output.collides, earlier)):
            raise UsageError(
                f"{output.name} is already used by this command", "write to another file"
            )
        earlier.append(output)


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
    """By kind. Bad data has many causes, which their remedies tell apart."""
    messages = [DataError(text).message for text in texts]
    remedies = Counter(one.remedy for one in messages if one.kind == "bad-data")
    apart = dict(remedies.most_common(_MOST_REMEDIES))
    groups: dict[tuple[str, str], list[str]] = defaultdict(list)
    for one in messages:
        is_apart = one.kind == "bad-data" and one.remedy in apart
        groups[one.kind, one.remedy if is_apart else ""].append(one)
    return groups.values()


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
        self.progress = PROGRESS.report
        self._quiet = quiet

    def warn(self, warnings: Iterable[str]) -> None:
        for warning in () if self._quiet else warnings:
            say("warning", warning)

    def draw(self, picture: "PlotFile | None", draw: "Callable[[Figure], None]") -> None:
        if picture is not None:
            self.warn(picture.save(draw))

    def finish(self, result: Result, then: Callable[[], object] = lambda: None) -> int:
        """Write the result, and give the status that its failures call for.

        `then` writes any further file. It comes second, so that its failure cannot lose the result.
        """
        try:
            status = self._write(result)
        except BrokenPipeError:
            then()
            raise
        then()
        return status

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
