"""Iteratively reweighted least squares, for a batch of series that share their regressors."""

import math
from typing import NamedTuple

import numpy as np

from portes_cli.arrays import Floats, Mask
from portes_cli.models.glm.families import FAMILIES, LINKS
from portes_cli.numerics.least_squares import solve

_ITERATIONS = 100
_HALVINGS = 30
_SETTLED = 1e-9  # of a step, relative to the weights
_ROUNDS = 50  # of the weights and the dispersion in turn
_SETTLED_DISPERSION = 1e-6  # the two are orthogonal, so a further round changes far less


class Solution(NamedTuple):
    weights: Floats  # (batch, regressors), on the orthonormal vectors
    dispersions: Floats  # (batch,); 0 unless the dispersion shapes the variance
    converged: Mask


class Reweighting:
    def __init__(self, family: str, link: str, vectors: Floats) -> None:
        # The names, because the tables hold functions that cannot be sent to a worker.
        self._family, self._link, self._vectors = family, link, vectors

    def start(self, y: Floats) -> Solution:
        """For one series (1, n): near the data if the link allows that, else at their mean."""
        link, zero = LINKS[self._link], np.zeros(1)
        weights = link.predictor((y + y.mean()) / 2) @ self._vectors.T
        if not np.isfinite(self.loss(y, weights, zero)[0]):
            weights = link.predictor(np.full(y.shape, y.mean())) @ self._vectors.T
        return Solution(weights, zero, np.zeros(1, dtype=bool))

    def means(self, weights: Floats) -> Floats:
        return LINKS[self._link].mean(weights @ self._vectors)

    def pearson(self, y: Floats, weights: Floats, dispersions: Floats) -> Floats:
        """The residuals (batch, 1, n)."""
        means = self.means(weights)
        variances = FAMILIES[self._family].variance(means, dispersions[:, None])
        return ((y - means) / np.sqrt(variances))[:, None]

    def loss(self, y: Floats, weights: Floats, dispersions: Floats) -> Floats:
        family, means = FAMILIES[self._family], self.means(weights)
        losses = family.loss(y, means, dispersions[:, None])
        return np.where(family.allows_mean(means), losses, np.inf).sum(axis=1)

    def scoring(self, y: Floats, weights: Floats, dispersions: Floats) -> tuple[Floats, Floats]:
        """The information and the score, under a unit scale."""
        link, vectors = LINKS[self._link], self._vectors
        predictor = weights @ vectors
        means = link.mean(predictor)
        slopes = link.slope(predictor, means)
        ratios = slopes / FAMILIES[self._family].variance(means, dispersions[:, None])
        information = (vectors * (ratios * slopes)[:, None]) @ vectors.T
        return information, (ratios * (y - means)) @ vectors.T

    def maximise(self, y: Floats, start: Solution) -> Solution:
        """For series (batch, n), which all start from one solution."""
        weights, dispersions, converged = (np.repeat(part, len(y), axis=0) for part in start)
        best_dispersion = FAMILIES[self._family].best_dispersion
        weights, converged = self._reweight(y, weights, dispersions)
        if best_dispersion is None:
            return Solution(weights, dispersions, converged)
        active = np.arange(len(y))
        for _ in range(_ROUNDS):
            before = dispersions[active]
            found = best_dispersion(y[active], self.means(weights[active]), before)
            dispersions[active] = found
            weights[active], converged[active] = self._reweight(y[active], weights[active], found)
            active = active[np.abs(found - before) > _SETTLED_DISPERSION * found]
            if not len(active):
                break
        converged[active] = False
        return Solution(weights, dispersions, converged)

    def _reweight(self, y: Floats, weights: Floats, dispersions: Floats) -> tuple[Floats, Mask]:
        """Moves the weights to their maximum, and tells which of them settled."""
        losses, converged = self.loss(y, weights, dispersions), np.zeros(len(y), dtype=bool)
        active = np.flatnonzero(np.isfinite(losses))
        # The size of a weight that matters, for weights that are themselves near zero.
        unit = np.full(len(y), 0.0 if self._link == "inverse" else math.sqrt(y.shape[1]))
        if self._link == "identity":
            unit *= y.std(axis=1)
        for _ in range(_ITERATIONS):
            information, score = self.scoring(y[active], weights[active], dispersions[active])
            step = solve(information, score[..., None])[..., 0]
            # Under separation the loss settles while the weights run on, so they are the test.
            size = np.abs(weights[active]).max(axis=1) + unit[active]
            settled = np.abs(step).max(axis=1) <= _SETTLED * size
            for _ in range(_HALVINGS):
                trial = self.loss(y[active], weights[active] + step, dispersions[active])
                worse = ~(trial <= losses[active] + 1e-9 * np.abs(losses[active])) & ~settled
                if not worse.any():
                    break
                step[worse] /= 2
            taken = ~worse & np.isfinite(trial)
            weights[active[taken]] += step[taken]
            losses[active], converged[active] = trial, settled
            active = active[~settled & ~worse]
            if not len(active):
                break
        return weights, converged
