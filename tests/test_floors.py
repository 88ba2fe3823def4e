"""The declared dependencies leave out the releases that are known not to work."""

import tomllib

import pytest
from packaging.requirements import Requirement

from tests.helpers import ROOT

BROKEN = [
    ("pyyaml", "6.0", "does not build on Python 3.12"),
    ("python-calamine", "0.10.0", "aborts on a cell far from the others"),
    ("statsmodels", "0.14.5", "does not import beside pandas 3"),
]


@pytest.mark.parametrize(("name", "release", "fault"), BROKEN)
def test_a_broken_release_is_below_the_floor(name, release, fault):
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    (required,) = [one for one in map(Requirement, project["dependencies"]) if one.name == name]
    assert release not in required.specifier, f"{name} {release} {fault}"
