"""Specs that `portes fit` wrote under schema 1 must keep opening. Never regenerate them."""

from pathlib import Path

import numpy as np
import pytest
import yaml

from portes_cli import fit, invertq, simulate
from portes_cli.models.loading import load_spec

every_family = pytest.mark.parametrize(
    "path", sorted(Path(__file__).parent.glob("schema1/*.yaml")), ids=lambda path: path.stem
)


@every_family
def test_every_value_is_read_as_pyyaml_reads_it(path):
    stored = yaml.safe_load(path.read_text())
    del stored["fit"]
    read = load_spec(path).document()
    assert stored["schema"] == 1 and {key: read[key] for key in stored} == stored


@every_family
def test_a_stored_spec_simulates_and_fits(path):
    spec = load_spec(path)
    regressors = {"x": np.random.default_rng(0).standard_normal(300)} if spec.exog else None
    series = simulate(path, 300, seed=1, exog_file=regressors)
    assert fit(series, path).model["model"] == path.stem
    assert path.stem == "tar" or invertq(path).ok
