import numpy as np
import pytest

from portes_cli.kernel import library


@pytest.fixture
def rng():
    return np.random.default_rng(20)


@pytest.fixture(autouse=True, params=library.widths())
def width(request, monkeypatch):
    """Every test here runs at each width that the machine has, the portable one included."""
    monkeypatch.setattr(library, "widths", lambda: (request.param,))
    return request.param
