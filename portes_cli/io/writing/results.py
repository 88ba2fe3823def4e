"""A result in the format that was asked for."""

from collections.abc import Sequence
from typing import Any, BinaryIO

import numpy as np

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
        elif form == "yaml":
            _write_specs(file, result)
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
        documents = (
            whole["results"] + [{"impulse": whole["impulse"]}]
            if "impulse" in whole
            else whole["results"]
        )
    else:
        file.write((json_text(result.to_dict(), indent=2) + "\n").encode())
        return
    if as_lines:
        file.write("\n".join([*map(json_text, documents), ""]).encode())
    else:
        write_json_results(file, [map(json_text, documents)])


def _write_specs(file: BinaryIO, result: Result) -> None:
    import yaml

    class Dumper(yaml.SafeDumper):
        def represent_text(self, text: str) -> yaml.Node:
            # Our reader takes a bare 1e3 for a number, where PyYAML sees no need for quotes.
            style = None if text[:1].isalpha() else '"'
            return self.represent_scalar("tag:yaml.org,2002:str", text, style)

        def represent_keys(self, mapping: dict[str, Any]) -> yaml.Node:
            return self.represent_mapping("tag:yaml.org,2002:map", mapping.items(), False)

        def represent_numbers(self, items: list[Any]) -> yaml.Node:
            # One matrix to a line.
            matrices = np.ndim(items) == 3
            return self.represent_sequence("tag:yaml.org,2002:seq", items, not matrices)

    Dumper.add_representer(list, Dumper.represent_numbers)
    Dumper.add_representer(str, Dumper.represent_text)
    Dumper.add_representer(dict, Dumper.represent_keys)
    specs = [one.to_spec() for one in each_result(result)]
    text = yaml.dump_all(
        specs, Dumper=Dumper, default_flow_style=None, allow_unicode=True, width=100
    )
    file.write(text.encode())
