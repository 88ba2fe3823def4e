import numpy as np
import pytest
from scipy import linalg, special

from portes_cli.numerics.fractional import fractional_noise, fractional_weights, mean_variance


@pytest.mark.parametrize("d", [-0.45, 0.1, 0.499])
def test_fractional_noise_has_hoskings_autocovariances(rng, d):
    lags, e, g = np.arange(60), rng.normal(size=60), special.gamma
    covariance = linalg.toeplitz(g(1 - 2 * d) * g(lags + d) / (g(d) * g(1 - d) * g(lags + 1 - d)))
    assert fractional_noise(e, d) == pytest.approx(np.linalg.cholesky(covariance) @ e)
    assert mean_variance(d, 60) == pytest.approx(covariance.mean())
    binomial = special.binom(d, lags) * (-1.0) ** lags
    assert fractional_weights(np.array(d), 60) == pytest.approx(binomial)
