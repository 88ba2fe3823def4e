"""The equations of `garch` as plain loops."""

import math

import numpy as np
from scipy import stats

MEAN_SIZE = math.sqrt(2 / math.pi)


def mean_errors(y, ar, ma, fixed):
    e = np.zeros(len(y))
    for t in range(max(len(ar), len(ma)), len(y)):
        e[t] = y[t] - fixed[t]
        e[t] -= sum(phi * y[t - lag] for lag, phi in enumerate(ar, 1))
        e[t] -= sum(theta * e[t - lag] for lag, theta in enumerate(ma, 1))
    return e


def _shock_terms(v, error, state):
    """What α and γ multiply. The state is σ², or for EGARCH its log."""
    if v.kind == "egarch":
        z = error / math.exp(state / 2)
        return abs(z) - MEAN_SIZE, z
    return error**2, error**2 if error < 0 else 0


def _next_state(v, shocks, states):
    state = v.omega
    state += sum(alpha * shocks[-lag][0] for lag, alpha in enumerate(v.alpha, 1))
    state += sum(gamma * shocks[-lag][1] for lag, gamma in enumerate(v.gamma or (), 1))
    return state + sum(beta * states[-lag] for lag, beta in enumerate(v.beta, 1))


def _before_the_start(v, state):
    shock = (0, 0) if v.kind == "egarch" else (state, state / 2)
    return [shock] * v.arch, [state] * v.garch


def variances(v, errors):
    square = np.mean(errors**2)
    first = _next_state(v, *_before_the_start(v, np.log(square) if v.kind == "egarch" else square))
    shocks, states = [], []
    for t, error in enumerate(errors.tolist()):
        states.append(first if t < max(v.arch, v.garch) else _next_state(v, shocks, states))
        shocks.append(_shock_terms(v, error, states[-1]))
    return np.exp(states) if v.kind == "egarch" else np.array(states)


def standard_log_density(z, df):
    if df is None:
        return stats.norm.logpdf(z)
    return stats.t.logpdf(z, df, scale=math.sqrt(1 - 2 / df))


def log_densities(v, errors):
    sigmas = np.sqrt(variances(v, errors))
    return standard_log_density(errors / sigmas, v.df) - np.log(sigmas)


def draws(v, first_state, z):
    (shocks, states), errors = _before_the_start(v, first_state), []
    for one in z.tolist():
        states.append(state := _next_state(v, shocks, states))
        errors.append(one * (math.exp(state / 2) if v.kind == "egarch" else math.sqrt(state)))
        shocks.append(_shock_terms(v, errors[-1], state))
    return np.array(errors)
