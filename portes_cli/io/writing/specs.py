"""Fitted specs as YAML: a key to a line, and a matrix to a line."""

from collections.abc import Sequence
from typing import Any, BinaryIO

import numpy as np
import yaml

from portes_cli.spec.fields import Document


class _Dumper(yaml.SafeDumper):
    def represent_text(self, text: str) -> yaml.Node:
        # Our reader takes a bare 1e3 for a number, where PyYAML sees no need for quotes.
        style = None if text[:1].isalpha() else '"'
        return self.represent_scalar("tag:yaml.org,2002:str", text, style)

    def represent_keys(self, mapping: Document) -> yaml.Node:
        return self.represent_mapping("tag:yaml.org,2002:map", mapping.items(), False)

    def represent_items(self, items: list[Any]) -> yaml.Node:
        return self.represent_sequence("tag:yaml.org,2002:seq", items, np.ndim(items) < 3)


_Dumper.add_representer(str, _Dumper.represent_text)
_Dumper.add_representer(dict, _Dumper.represent_keys)
_Dumper.add_representer(list, _Dumper.represent_items)


def write_specs(file: BinaryIO, specs: Sequence[Document]) -> None:
    file.write(yaml.dump_all(specs, Dumper=_Dumper, allow_unicode=True, width=100).encode())
