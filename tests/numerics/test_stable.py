import numpy as np
import pytest
from scipy import stats

from portes_cli.numerics.stable import Stable, draw_stable

SHARES = np.array([0.03, 0.2, 0.5, 0.8, 0.97])


@pytest.mark.parametrize(
    ("alpha", "beta"), [(2, 0.5), (1.6, -0.7), (1.2, 1), (1, 0), (1, 0.8), (1, -1), (0.6, 0.4)]
)
def test_draws_follow_scipys_distribution_function(rng, alpha, beta):
    distribution = Stable(alpha, beta, 3.0, -2.0)
    quantiles = np.quantile(draw_stable(distribution, rng, (100_000,)), SHARES)
    # SciPy's default is S1, whose scale also shifts the distribution at α = 1.
    shift = beta * distribution.scale * 2 / np.pi * np.log(distribution.scale) if alpha == 1 else 0
    standard = (quantiles - distribution.location_s1 - shift) / distribution.scale
    assert stats.levy_stable.cdf(standard, alpha, beta) == pytest.approx(SHARES, abs=0.005)


@pytest.mark.parametrize("gap", [1e-4, -1e-7, 1e-9])
def test_draws_are_continuous_through_alpha_one(gap):
    at_one, beside = (
        draw_stable(Stable(alpha, 0.7, 2.0, 1.0), np.random.default_rng(0), (200,))
        for alpha in (1.0, 1 + gap)
    )
    assert beside == pytest.approx(at_one, rel=5e-3, abs=5e-3)
