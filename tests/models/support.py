"""Sample series, and fits in a form that is easy to compare."""

import numpy as np

from portes_cli import simulate
from portes_cli.api.inputs import load_model, load_series
from portes_cli.models.fitting import fit_model
from tests.helpers import SAMPLES


def _columns(name, *positions):
    return np.loadtxt(SAMPLES / f"{name}.csv", delimiter=",", skiprows=1, usecols=positions)


AIR = np.log(_columns("air_passengers", 1))
LAKE = _columns("lake_huron", 1)
LYNX = np.log(_columns("lynx", 1))
NILE = _columns("nile", 1)
DAX, FTSE = _columns("eu_returns", 0, 1).T
MACRO = np.log(_columns("us_macro", 1, 2, 3))
GROWTH = 100 * np.diff(MACRO, axis=0)


def noise(*shape, seed=0):
    return np.random.default_rng(seed).normal(size=shape)


def drawn(spec, n, seed=0):
    return simulate(spec, n, seed=seed).values


def values(result):
    return np.array([one.estimate for one in result.estimates])


def errors(result):
    return np.array([one.std_error for one in result.estimates if one.std_error is not None])


def fitted(data, model):
    """The object that the Monte Carlo engine works with."""
    spec = load_model(model)
    with np.errstate(all="ignore"):
        return fit_model(spec, load_series(data, spec).series[0])
