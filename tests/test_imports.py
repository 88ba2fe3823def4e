"""No modules import each other: not in a function, and not for type checking."""

from graphlib import CycleError, TopologicalSorter

import grimp
import pytest

READER = "portes_cli.io.reading"


@pytest.fixture(scope="module")
def needs():
    graph = grimp.build_graph("portes_cli", cache_dir=None)
    return {name: graph.find_modules_directly_imported_by(name) for name in graph.modules}


def test_there_is_no_circle(needs):
    assert set(TopologicalSorter(needs).static_order()) == set(needs)


@pytest.mark.parametrize(
    ("importer", "imported"),
    [
        pytest.param(f"{READER}.series.frame", f"{READER}.series.splits", id="in a function"),
        pytest.param("portes_cli.cli.output", "portes_cli.io.plots", id="for type checking"),
    ],
)
def test_a_circle_would_be_found(needs, importer, imported):
    with pytest.raises(CycleError):
        TopologicalSorter(needs | {imported: {importer}}).prepare()
