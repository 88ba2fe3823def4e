"""What would crash the process is an error that names its remedy."""

import ctypes
import ctypes.util
import os

import numpy as np
import pytest

from portes_cli import PortesError, UsageError
from portes_cli.kernel import library
from portes_cli.kernel.likelihood import Likelihood
from portes_cli.kernel.optimiser import Bounds, minimise
from tests.helpers import SAMPLES, run

POINT = np.array([[0.1, 0.1, 0.8]])
USES = {
    "values": lambda likelihood: likelihood.values(POINT),
    "outputs": lambda likelihood: likelihood.outputs(POINT, 100),
    "minimise": lambda likelihood: (
        minimise(likelihood, POINT, Bounds(POINT[0] / 2, np.ones(3)), 1e-3, 10).value
    ),
}


@pytest.mark.parametrize("use", USES.values(), ids=USES)
def test_a_workspace_that_is_too_small_is_an_error_and_the_next_call_works(rng, use):
    def garch(powers):
        return Likelihood("garch", 3, y, (0, 0, 0, 0, 1, 0, 1, 1, 0, 0, powers))

    y = rng.normal(size=(1, 50))
    # With `powers`, the family declares only the workspace of a simulation.
    with pytest.raises(PortesError, match=r"more workspace than it declared; .* report it"):
        use(garch(powers=1))
    assert np.isfinite(use(garch(powers=0))).all()


def test_an_unknown_family_and_a_missing_generator_are_errors():
    y = np.ones((1, 1, 9))
    with pytest.raises(PortesError, match=r"lacks this model's likelihood; .*make kernel"):
        Likelihood("unknown", 1, y, [1])
    with pytest.raises(PortesError, match="cannot simulate this model"):
        Likelihood("subset", 1, y, [1]).generate(np.zeros(1), y)


@pytest.mark.parametrize("name", ["ModelStruct", "SearchStruct"])
@pytest.mark.parametrize(
    "change",
    [
        lambda fields: fields[:-1],
        lambda fields: [*fields, ("added", ctypes.c_int64)],
        lambda fields: [fields[1], fields[0], *fields[2:]],
    ],
    ids=["dropped", "added", "swapped"],
)
def test_a_structure_that_differs_is_refused_at_load(monkeypatch, name, change):
    fields = change(getattr(library, name)._fields_)
    monkeypatch.setattr(library, name, type(name, (ctypes.Structure,), {"_fields_": fields}))
    with pytest.raises(UsageError, match="another version") as caught:
        library.load.__wrapped__()
    assert "make kernel" in caught.value.message.remedy


def test_another_interface_version_is_refused_at_load(monkeypatch):
    monkeypatch.setattr(library, "_INTERFACE_VERSION", 0)
    with pytest.raises(UsageError, match="another version"):
        library.load.__wrapped__()


@pytest.mark.skipif(os.name == "nt", reason="it needs a libm")
@pytest.mark.parametrize("width", [2])
def test_the_command_tells_of_a_library_with_no_layout_in_one_line(width):
    environment = os.environ | {"PORTES_KERNEL": ctypes.util.find_library("m")}
    done = run("fit", SAMPLES / "lynx.csv", "-m", "arma(1,1)", env=environment)
    (line,) = done.stderr.splitlines()
    assert done.returncode == 2 and "another version of portes; install portes again" in line
