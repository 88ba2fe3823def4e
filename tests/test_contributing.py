"""The examples of CONTRIBUTING.md work, as code that lives outside the package."""

import json
import re
import sys

import numpy as np
import pytest
import yaml
from statsmodels.tsa.stattools import acf

import portes_cli
from portes_cli import models
from portes_cli.statistics.residuals import Residuals
from tests.helpers import ROOT

GUIDE = (ROOT / "CONTRIBUTING.md").read_text(encoding="utf-8")
STATISTIC, FAMILY = re.findall(r"```python\n(.*?)```", GUIDE, re.S)


@pytest.fixture
def decay(tmp_path, monkeypatch):
    (tmp_path / "outside_family.py").write_text(FAMILY, encoding="utf-8")
    monkeypatch.syspath_prepend(tmp_path)
    family = models.Family(("decay",), "outside_family:Decay", ("decay",))
    models.register(family)
    yield family
    models.FAMILIES.remove(family)
    sys.modules.pop("outside_family", None)


def test_a_registered_family_serves_every_command(decay, portes, tmp_path):
    drawn = portes(
        "simulate", "{model: decay, weight: 0.6}", "-n", 2000, "--seed", 1, "-o", "y.csv"
    )
    assert drawn.status == 0
    assert portes("fit", "y.csv", "--model", "decay", "-o", "fitted.yaml").status == 0
    stored = yaml.safe_load((tmp_path / "fitted.yaml").read_text())
    assert (stored["model"], stored["weight"]) == ("decay", pytest.approx(0.6, abs=0.05))

    tested = portes("test", "y.csv", "--model", "fitted.yaml", "--nrep", 99, "-f", "json")
    (result,) = json.loads(tested.out)["results"]
    assert (result["order"], result["reject"]) == (1, False)
    assert result["model"]["weight"] == stored["weight"]

    assert portes("invertq", "fitted.yaml", "--fail-on-reject").status == 0
    assert portes("invertq", "{model: decay, weight: 1.1}", "--fail-on-reject").status == 3


def test_a_verb_that_it_lacks_is_an_error_by_name(decay, portes):
    assert (
        "a decay model has no Ψ"
        in portes("invertq", "{model: decay, weight: 0}", "--impulse", 2).err
    )
    assert "no values for weight" in portes("simulate", "decay").err


def test_a_name_cannot_be_taken_twice(decay):
    with pytest.raises(ValueError, match="already called 'decay'"):
        models.register(decay)


def test_the_statistic_agrees_with_statsmodels(noise):
    names = {}
    exec(STATISTIC, names)
    found = names["ENTRY"].compute(Residuals(noise[None, None], 8, 1), np.array([3, 8]))
    squares = len(noise) * acf(noise, nlags=8)[1:] ** 2
    assert found[0] == pytest.approx([squares[:3].max(), squares.max()])


def test_the_citation_has_the_version():
    citation = yaml.safe_load((ROOT / "CITATION.cff").read_text(encoding="utf-8"))
    assert citation["version"] == portes_cli.__version__
