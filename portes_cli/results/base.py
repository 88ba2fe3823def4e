"""What all results share, and the results of many series."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any, Generic, NamedTuple, Self, TypeVar, overload

from portes_cli.messages import Message
from portes_cli.results.report import Report, plain
from portes_cli.results.spelling import spelled_for

OUTPUT_SCHEMA = 1


class Records(NamedTuple):
    """A flat table: each field's name and type, and the rows."""

    fields: Mapping[str, type]
    rows: list[tuple[Any, ...]]


def copied(document: Any) -> Any:
    """Plain data that the caller may change without changing the result that it came from."""
    if isinstance(document, dict):
        return {key: copied(value) for key, value in document.items()}
    return list(map(copied, document)) if isinstance(document, list) else document


class Result(ABC):
    warnings: tuple[Message, ...]

    @abstractmethod
    def records(self) -> Records: ...

    @abstractmethod
    def report(self) -> Report: ...

    @abstractmethod
    def to_dict(self) -> dict[str, Any]:
        """The result as plain data, as in the JSON output."""

    def to_records(self) -> list[dict[str, Any]]:
        """The rows of the CSV output, ready for `pandas.DataFrame`."""
        fields, rows = self.records()
        return [dict(zip(fields, row, strict=True)) for row in rows]

    def __repr__(self) -> str:
        return spelled_for(plain(self.report()))

    def _repr_html_(self) -> str:
        """How a notebook shows it."""
        from portes_cli.results.markup import report_html

        return report_html(self.report(), self.warnings)


class SeriesResult(Result):
    """The result for one series. Among many, a series that failed has `error` set."""

    series: str
    error: str | None

    @classmethod
    @abstractmethod
    def tabulate(cls, results: Sequence[Self]) -> Records: ...

    @classmethod
    @abstractmethod
    def summarise(cls, results: Sequence[Self]) -> Report: ...

    def records(self) -> Records:
        return self.tabulate([self])

    def report(self) -> Report:
        return self.summarise([self])

    def with_warnings(self, warnings: Sequence[Message]) -> Self:
        own = (*self.warnings, *warnings)
        return replace(self, warnings=own) if warnings else self  # type: ignore[type-var]


def plain_error(result: SeriesResult) -> str | None:
    return result.error and str(result.error)


def remarks(result: SeriesResult, notes: Sequence[str]) -> dict[str, Any]:
    """The closing fields of a result's JSON."""
    return {
        "warnings": list(map(str, result.warnings)),
        "error": plain_error(result),
        "notes": list(notes),
        "warning_kinds": [getattr(warning, "kind", "other") for warning in result.warnings],
        "error_kind": getattr(result.error, "kind", None),
    }


One = TypeVar("One", bound=SeriesResult)


class Results(Result, Sequence[One], Generic[One]):
    """The results of many series, in their order in the data.

    It is a sequence that is also indexed by a series' name. A series that failed has `error` set.

    Attributes
    ----------
    warnings : tuple of str
        Those about the whole run. Each series has its own too.
    """

    _results: tuple[One, ...]

    def __init__(self, results: Iterable[One], warnings: Iterable[Message] = ()) -> None:
        vars(self).update(_results=tuple(results), warnings=tuple(warnings))

    def __setattr__(self, name: str, value: object = None) -> None:
        raise AttributeError("results are frozen")

    __delattr__ = __setattr__

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Results):
            return NotImplemented
        return (self._results, self.warnings) == (other._results, other.warnings)

    def __hash__(self) -> int:
        return hash(self._results)

    def __iter__(self) -> Iterator[One]:
        return iter(self._results)

    def __contains__(self, key: object) -> bool:
        return key in (self._by_name if isinstance(key, str) else self._results)

    @cached_property
    def _by_name(self) -> dict[str, One]:
        return {result.series: result for result in self._results}

    def __len__(self) -> int:
        return len(self._results)

    @overload
    def __getitem__(self, key: int | str) -> One: ...
    @overload
    def __getitem__(self, key: slice) -> tuple[One, ...]: ...
    def __getitem__(self, key: int | str | slice) -> One | tuple[One, ...]:
        if isinstance(key, str):
            return self._by_name[key]
        return self._results[key]

    def records(self) -> Records:
        return self[0].tabulate(self._results)

    def report(self) -> Report:
        return self[0].summarise(self._results)

    def to_dict(self) -> dict[str, Any]:
        return {"schema": OUTPUT_SCHEMA, "results": [result.to_dict() for result in self._results]}
