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
    return rng.standard_normal((reps, n, 1)) * np.where(np.arange(n) < 0.75 * n, 1, 3)[:, None]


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
