"""Where the searches start.

The likelihood often has one maximum where the states never move and others where they do, so each
search has several starts. A start takes the initial states that suit its weights.
"""

from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np

from portes_cli.arrays import Floats
from portes_cli.models.common.gaps import filled
from portes_cli.models.ets.form import Form


class _Start(NamedTuple):
    alpha: float
    beta: float = 0.0  # this and gamma are shares, as in the search
    gamma: float = 0.0
    phi: float = 1.0


# For each trend, those of a wide grid that most often led to the highest maximum, best first.
STARTS = {
    "N": (_Start(0.5, gamma=0.3), _Start(0.05, gamma=0.05), _Start(0.0)),
    "A": (
        _Start(0.5, 0.1, 0.05),
        _Start(0.2, 0.9, 0.3),
        _Start(0.0),
        _Start(0.05, 0.5, 0.01),
        _Start(0.2, 0.01, 0.3),
    ),
    "Ad": (
        _Start(0.05, 0.1, 0.05, 0.95),
        _Start(0.2, 0.01, 0.3, 0.85),
        _Start(0.0, phi=0.97),
        _Start(0.9, phi=0.97),
        _Start(0.9, 0.9, 0.3, 0.95),
    ),
}
# Its forecasts are about the last value, so they are positive if any are.
_SAFE = _Start(0.999, phi=0.9)


def _seasonal_effects(members: Floats, season: str, period: int) -> Floats:
    """By classical decomposition: each season's mean departure from a centred moving average."""
    origins, y = members[:, :1], members[:, 1:]
    size, n = y.shape
    sums = np.concatenate([np.zeros((size, 1)), y.cumsum(axis=1)], axis=1)
    smooth = (sums[:, period:] - sums[:, :-period]) / period
    if period % 2 == 0:
        smooth = (smooth[:, 1:] + smooth[:, :-1]) / 2
    rows = slice(period // 2, n - period // 2)
    departures = np.zeros((size, -(-n // period) * period))
    departures[:, rows] = y[:, rows] - smooth
    if season == "M":
        departures[:, rows] /= 1 + smooth / origins
    counts = np.bincount(np.arange(n)[rows] % period)
    effects = departures.reshape(size, -1, period).sum(axis=1) / counts
    mean = effects.mean(axis=1, keepdims=True)
    return (effects - mean) / (1 + mean / origins) if season == "M" else effects - mean


@lru_cache(maxsize=len(STARTS))
def _state_weights(n: int, trend: str) -> Floats:
    """(starts × states, n): the level and the slope, as weighted sums of the adjusted values.

    They are least squares, with the past forgotten about as fast as the start's weights would.
    """
    rows, (alpha, beta, _, phi) = np.arange(n), np.array(STARTS[trend]).T[..., None]
    for_level = (1 - alpha) ** rows
    for_level /= for_level.sum(axis=1, keepdims=True)
    if trend == "N":
        return for_level
    path, memory = np.cumsum(phi ** (rows + 1), axis=1), (1 - beta * alpha) ** rows
    centred = path - (np.vecdot(memory, path) / memory.sum(axis=1))[:, None]
    for_slope = memory * centred / np.vecdot(memory, centred**2)[:, None]
    for_level -= np.vecdot(for_level, path)[:, None] * for_slope
    return np.stack([for_level, for_slope], axis=1).reshape(-1, n)


@cache
def _weights(form: Form) -> Floats:
    return np.array([[getattr(one, name) for name in form.weights] for one in STARTS[form.trend]])


class Starts:
    """For the forms that share one standardised batch and one kind of season."""

    def __init__(self, members: Floats, season: str, period: int) -> None:
        members = filled(members, np.isnan(members[0]))  # lines across the gaps will do for a start
        self._adjusted, self._effects = members[:, 1:], np.zeros((len(members), 1))
        if season != "N":
            self._effects = _seasonal_effects(members, season, period)
            by_row = self._effects[:, np.arange(members.shape[1] - 1) % period]
            self._adjusted = self._adjusted - by_row
            if season == "M":
                self._adjusted /= 1 + by_row / members[:, :1]

    def of(self, form: Form) -> Floats:
        """(batch, starts, parameters)."""
        (size, n), weights = self._adjusted.shape, _weights(form)
        tries, first_state = weights.shape
        states = np.vecdot(self._adjusted[:, None], _state_weights(n, form.trend))
        first_effect = first_state + states.shape[1] // tries
        points = np.empty((size, tries, form.searched))
        points[..., :first_state] = weights
        points[..., first_state:first_effect] = states.reshape(size, tries, -1)
        points[..., first_effect:] = self._effects[:, None, :-1]
        return points


def safe_starts(form: Form, members: Floats) -> Floats:
    """(batch, parameters), for the series on which every other start forecasts a value below 0."""
    points, names = np.zeros((len(members), form.searched)), form.weights
    points[:, : len(names)] = [getattr(_SAFE, name) for name in names]
    points[:, len(names)] = members[:, 1]
    return points
