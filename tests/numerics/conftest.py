import numpy as np
import pytest


@pytest.fixture
def rng():
    """The kernels mark failure with NaN, and the engine runs them with NumPy's warnings off."""
    with np.errstate(all="ignore"):
        yield np.random.default_rng(0)
