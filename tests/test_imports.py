"""No module needs, in order to load, a module that needs it."""

import ast
from graphlib import CycleError, TopologicalSorter

import grimp
import pytest

from tests.helpers import ROOT


def deferred_lines(module):
    """Those inside functions, where an import waits until it is used."""
    path = ROOT.joinpath(*module.split("."))
    path = path / "__init__.py" if path.is_dir() else path.with_suffix(".py")
    functions = [
        node
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        if isinstance(node, ast.FunctionDef)
    ]
    return {line for node in functions for line in range(node.lineno, node.end_lineno + 1)}


@pytest.fixture(scope="module")
def needs():
    graph = grimp.build_graph("portes_cli", exclude_type_checking_imports=True, cache_dir=None)
    found = {}
    for module in graph.modules:
        deferred = deferred_lines(module)
        found[module] = {
            other
            for other in graph.find_modules_directly_imported_by(module)
            for detail in graph.get_import_details(importer=module, imported=other)
            if detail["line_number"] not in deferred
        }
    return found


def test_there_is_no_circle(needs):
    assert set(TopologicalSorter(needs).static_order()) == set(needs)


def test_a_circle_would_be_found(needs):
    with pytest.raises(CycleError):
        TopologicalSorter(needs | {"portes_cli.errors": {"portes_cli.api.portest"}}).prepare()
