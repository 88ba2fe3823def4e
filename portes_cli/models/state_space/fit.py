"""What every state-space fit shares: its residuals, its replicates and their refits."""

import numpy as np

from portes_cli.arrays import Floats, Mask
from portes_cli.models.base import Fitted, Noise, Refits
from portes_cli.models.state_space.estimator import Estimator, quietly
from portes_cli.models.state_space.innovations import InnovationsForm
from portes_cli.numerics.gaps import present_times
from portes_cli.numerics.least_squares import solve


class StateSpaceFit(Fitted):
    standardised = True
    # A refit may take a second, and progress is shown by the block.
    block_size = 4

    def __init__(self, estimator: Estimator, values: Floats, params: Floats, start: int) -> None:
        """For the series (k, n) at its estimates. The first `start` rows give no residual."""
        self._estimator, self._values, self._params, self._start = estimator, values, params, start
        self._form = self._filtered(values)
        self.residuals = self._form.residuals
        self._present = present_times(values)

    def _filtered(self, values: Floats) -> InnovationsForm:
        results = self._estimator.bound_to(values).filter(self._params, return_ssm=True)
        return InnovationsForm(results, self._start)

    @property
    def covariance(self) -> Floats:
        return np.eye(len(self.residuals))

    @property
    def errors(self) -> Floats:
        return self._form.errors

    def simulate(self, noise: Noise, size: int) -> Floats:
        return self._form.series(noise.draw(size, self.residuals.shape[1]))

    def refit(self, batch: Floats) -> list[Refits]:
        residuals = []
        with quietly():
            for values in batch:
                if (found := self._estimator.maximise(values, self._params)) is not None:
                    residuals.append(InnovationsForm(found.filter_results, self._start).residuals)
        return [Refits(np.array(residuals))] if residuals else []

    def _score_covariance(self, free: Mask) -> Floats:
        """Of the free parameters, by the outer product of the scores; 0 for the others."""
        scores = self._estimator.bound_to(self._values).score_obs(self._params)
        scores = scores[self._start :, free]
        covariance = np.zeros((len(free), len(free)))
        if free.any():
            inverse = solve((scores.T @ scores)[None], np.eye(scores.shape[1])[None])[0]
            covariance[np.ix_(free, free)] = inverse
        return covariance
