"""Series for the study that no spec describes. Each maker gives values (reps, n, k)."""

import numpy as np

import portes_cli

PERSISTENT_GARCH = {
    "model": "garch",
    "omega": 0.01,
    "alpha": 0.09,
    "beta": 0.90,
    "innovations": {"dist": "t", "df": 5},
}


def tripled_spread(rng, reps, n):
    """Three times the deviation in the last quarter."""
    return rng.standard_normal((reps, n, 1)) * tripled_in_last_quarter(n)


def common_volatility(rng, reps, n):
    """Three series whose log deviation is one slow autoregression."""
    slow = {"ar": [0.98], "cov": 0.01}
    logs = portes_cli.simulate(slow, n, reps=reps, seed=int(rng.integers(1 << 30))).values
    return rng.standard_normal((reps, n, 3)) * np.exp(logs)[..., None]


def peaks(period, rng, reps, n):
    """Noise with a peak of 10 deviations once a period."""
    return rng.standard_normal((reps, n, 1)) + np.where(np.arange(n) % period == 7, 10, 0)[:, None]


def gross_returns(rng, reps, n):
    returns = portes_cli.simulate(PERSISTENT_GARCH, n, reps=reps, seed=int(rng.integers(1 << 30)))
    return np.exp(0.01 * returns.values)[..., None]


def yearly_wave(rng, reps, n):
    """Weekly values: an AR(1) around a wave whose period is no whole number."""
    noise = portes_cli.simulate({"ar": [0.5]}, n, reps=reps, seed=int(rng.integers(1 << 30)))
    return (noise.values + 3 * np.sin(2 * np.pi * np.arange(n) / 52.18))[..., None]


def autoregressive(coefficient, lag, rng, reps, n):
    spec = {"ar": [0] * (lag - 1) + [coefficient]}
    return np.array(
        portes_cli.simulate(spec, n, reps=reps, seed=int(rng.integers(1 << 30))).values
    ).reshape(reps, n, 1)


def with_outliers(values):
    """Two values are off by −60 and +20."""
    n = values.shape[1]
    values[:, [n // 2, 3 * n // 4], 0] += [-60, 20]
    return values


def centred_lognormal(rng, reps, n):
    return rng.lognormal(size=(reps, n, 1)) - np.exp(0.5)


def intermittent(share, rng, reps, n):
    """Independent sales, which are other than zero at this share of the times."""
    return (rng.random((reps, n, 1)) < share) * (1.0 + rng.poisson(2, (reps, n, 1)))


def bunched(rng, reps, n):
    """Sales at 2% of the times, but at 40% of those that follow a sale."""
    chances, sold = rng.random((reps, n, 1)), np.zeros((reps, n, 1), dtype=bool)
    for t in range(n):
        sold[:, t] = chances[:, t] < np.where(sold[:, t - 1], 0.4, 0.02 * 0.6 / 0.98)
    return sold * (1.0 + rng.poisson(2, (reps, n, 1)))


def tripled_in_last_quarter(n):
    return np.where(np.arange(n) < 0.75 * n, 1, 3)[:, None]


def tripled_dispersion(counts, rng, reps, n):
    """Gamma values whose coefficient of variation triples, or Poisson counts with those means."""
    squared = (0.3 * tripled_in_last_quarter(n)) ** 2
    values = rng.gamma(1 / squared, 20 * squared, (reps, n, 1))
    return rng.poisson(values).astype(float) if counts else values
