import json

import numpy as np
import pytest
from scipy import stats

from portes_cli import DataError, fitstable, simulate
from tests.helpers import SHARED, needs_shared

KEYS = ("alpha", "beta", "scale", "location")


def sample(distribution, n):
    innovations = {"dist": "stable", **dict(zip(KEYS, distribution, strict=True))}
    return simulate({"innovations": innovations}, n, seed=2).values


def estimate(y):
    result = fitstable(y)
    return [getattr(result, key) for key in KEYS]


@pytest.mark.parametrize("alpha", [0.7, 0.95, 1.2, 1.5, 1.8])
@pytest.mark.parametrize("beta", [-0.8, 0.1, 0.5])
def test_agrees_with_scipys_quantile_estimator(alpha, beta):
    y = sample((alpha, beta, 2, 1), 2000)
    ours = fitstable(y)
    expected = stats.levy_stable._fitstart(y)
    assert (ours.alpha, ours.beta, ours.location_s1, ours.scale) == pytest.approx(expected)


@needs_shared
def test_agrees_with_the_reference_estimates():
    cases = json.loads((SHARED / "data" / "mcculloch.json").read_text())
    assert cases
    for case in cases:
        ours = fitstable(SHARED / "data" / case["file"], columns=case["column"])
        for key in (*KEYS, "location_s1"):
            assert getattr(ours, key) == pytest.approx(case[key], abs=1e-6)


@pytest.mark.parametrize("distribution", [(1.7, 0.3, 2, 5), (1, -0.5, 3, -1), (0.8, 0.6, 0.5, 0)])
def test_recovers_the_law_of_its_own_draws(distribution):
    assert estimate(sample(distribution, 100_000)) == pytest.approx(distribution, abs=0.07)


@pytest.mark.parametrize(("factor", "shift"), [(1, 100), (1e-9, 0), (-1, 0), (-1e9, 3)])
def test_shifting_scaling_and_mirroring_carry_over(factor, shift):
    y = sample((1.3, 0.5, 2, 1), 500)
    alpha, beta, scale, location = estimate(y)
    expected = [alpha, np.sign(factor) * beta, abs(factor) * scale, factor * location + shift]
    assert estimate(factor * y + shift) == pytest.approx(expected, rel=1e-9, abs=0)


def test_leaving_the_tables_is_a_warning():
    light = fitstable(np.random.default_rng(0).uniform(size=500))
    assert light.alpha == 2
    assert light.location == light.location_s1
    assert "no heavier than a normal" in light.warnings[0]
    assert "heavier than McCulloch's" in fitstable(sample((0.3, 0, 1, 0), 500)).warnings[0]


@pytest.mark.parametrize(
    ("y", "words"),
    [(np.arange(10.0) % 7, "at least 20"), (np.append(np.zeros(40), [1, -2, 3]), "range of 0")],
)
def test_refusals(y, words):
    with pytest.raises(DataError, match=words):
        fitstable(y)
