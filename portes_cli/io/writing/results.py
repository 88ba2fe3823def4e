"""A result in the format that was asked for."""

from collections.abc import Sequence
from typing import Any, BinaryIO

from portes_cli.io.writing.columns import json_text, write_columns, write_json_results
from portes_cli.io.writing.destination import Destination
from portes_cli.results.base import Result, Results, SeriesResult


def each_result(result: Result) -> Sequence[Any]:
    return result if isinstance(result, Results) else [result]


def write_result(result: Result, form: str, destination: Destination) -> None:
    with destination.open() as file:
        if form == "table":
            from portes_cli.io.writing.terminal import write_report

            write_report(file, result, destination.is_terminal)
        elif form == "html":
            from portes_cli.io.report import write_page

            write_page(file, result)
        elif form == "yaml":
            from portes_cli.io.writing.specs import write_specs

            write_specs(file, [one.to_spec() for one in each_result(result)])
        elif form in ("json", "jsonl"):
            _write_json(file, result, form == "jsonl")
        else:
            fields, rows = result.records()
            write_columns(file, form, fields, [list(zip(*rows, strict=True))] if rows else [])


def _write_json(file: BinaryIO, result: Result, as_lines: bool) -> None:
    if isinstance(result, Results | SeriesResult):
        documents = [one.to_dict() for one in each_result(result)]
    elif as_lines:
        whole = result.to_dict()
        documents = whole["results"] + [{key: whole[key]} for key in ("impulse",) if key in whole]
    else:
        file.write((json_text(result.to_dict(), indent=2) + "\n").encode())
        return
    if as_lines:
        file.write("\n".join([*map(json_text, documents), ""]).encode())
    else:
        write_json_results(file, [map(json_text, documents)])
