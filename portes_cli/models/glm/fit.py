"""`glm`: a generalized linear model, by iteratively reweighted least squares."""

import math
from dataclasses import replace

import numpy as np

from portes_cli.arrays import Floats, Mask
from portes_cli.cautions import Caution
from portes_cli.errors import DataError, UsageError
from portes_cli.models.base import Fitted, Noise, Refits, block_size
from portes_cli.models.common import estimates
from portes_cli.models.common.perfect_fit import (
    refuse_perfect_fit,
)
from portes_cli.models.common.refusals import no_convergence, require_observations
from portes_cli.models.glm.families import FAMILIES, LINKS
from portes_cli.models.glm.process import draw_responses
from portes_cli.models.glm.spec import GlmSpec
from portes_cli.numerics.least_squares import Basis, cholesky, solve
from portes_cli.numerics.tails import gamma_tail
from portes_cli.series import Series

_ITERATIONS = 100
# With these, finite coefficients can put a mean on the edge of what the family allows.
_REACH_THE_EDGE = (("poisson", "identity"), ("poisson", "sqrt"), ("binomial", "log"))
# Counts are overdispersed if their variance is this many times the mean, and not by chance.
_OVERDISPERSED, _BY_CHANCE = 1.2, 0.01


def _overdispersion(ratio: float, df: int) -> tuple[str, ...]:
    """By Pearson's χ², which is `ratio` times its degrees of freedom."""
    half = np.array([df / 2])
    if ratio < _OVERDISPERSED or gamma_tail(half, ratio * half)[0] > _BY_CHANCE:
        return ()
    text = (
        f"the counts vary {ratio:.1f} times as much as Poisson counts do, so standard errors and "
        "p-values may be too small; use --test robust"
    )
    return (Caution("overdispersed", text),)


class GlmFit(Fitted):
    model: GlmSpec

    def __init__(self, spec: GlmSpec, series: Series) -> None:
        self.model, family, y = spec, FAMILIES[spec.family], series.values
        if not (allowed := family.allows(y[0])).all():
            at = int(allowed.argmin())
            raise DataError(
                f"row {series.rows[at]}: {series.columns[0]!r} is {y[0, at]:g}, but a "
                f"{spec.family} response must be {family.rule}; correct it or change `family`"
            )
        count = len(spec.regression.names)
        if not count:
            raise UsageError("a glm needs something to estimate; give it exog or a constant")
        require_observations(series, spec.name, count + 3)
        regressors = spec.regression.regressor_values(series.exog, y.size)
        self._y, self._basis = y[0], Basis(spec.regression.design(regressors, 0, y.size))
        self._weights, converged = self._reweight(y, self._start())
        means = self._means(self._weights)
        if np.isfinite(means).all():
            refuse_perfect_fit(y - means, series, spec.name)
        # Means that underflow stop the search too, with no information left on some weight.
        self._root = cholesky(self._scoring(y, self._weights)[0])[0]
        if not (converged[0] and np.isfinite(self._root).all()):
            raise no_convergence(
                spec.name,
                "a regressor may predict some responses exactly: take it out, or change `link`",
            )
        self.residuals, self.standardised = self._pearson(y, means)[0], True
        pearson = float((self.residuals**2).sum()) / (y.size - count)
        coefficients = self._basis.to_coefficients @ self._weights.T
        dispersion = pearson if family.has_dispersion else None
        self.model = replace(
            spec, regression=spec.regression.fitted(coefficients), dispersion=dispersion
        )
        self._fitted_means, self._refit_start = means[0], self._weights
        if (spec.family, spec.link) in _REACH_THE_EDGE and family.variance(means).min() < 1e-6:
            row = series.rows[int(family.variance(means).argmin())]
            self.warnings = (
                Caution(
                    "on-bound",
                    f"the fitted mean of row {row} is on the edge of what the {spec.family} family "
                    "allows, so the standard errors do not hold; try another `link`",
                ),
            )
            # The weights of the scoring step have no bound there, so no search can start there.
            self._refit_start = self._start()
        self.block_size = block_size(y.size * count)
        if spec.family == "poisson":
            self.warnings += _overdispersion(pearson, y.size - count)

    def _start(self) -> Floats:
        """Near the data if the link allows that, else at their mean."""
        link, y = LINKS[self.model.link], self._y
        near = link.predictor((y + y.mean()) / 2)[None] @ self._basis.vectors.T
        if np.isfinite(self._loss(y[None], near)[0]):
            return near
        return link.predictor(np.full((1, len(y)), y.mean())) @ self._basis.vectors.T

    def _means(self, weights: Floats) -> Floats:
        return LINKS[self.model.link].mean(weights @ self._basis.vectors)

    def _pearson(self, y: Floats, means: Floats) -> Floats:
        return ((y - means) / np.sqrt(FAMILIES[self.model.family].variance(means)))[:, None]

    def _loss(self, y: Floats, weights: Floats) -> Floats:
        family, means = FAMILIES[self.model.family], self._means(weights)
        return np.where(family.allows_mean(means), family.loss(y, means), np.inf).sum(axis=1)

    def _scoring(self, y: Floats, weights: Floats) -> tuple[Floats, Floats]:
        """The information and the score, under a unit dispersion."""
        link, vectors = LINKS[self.model.link], self._basis.vectors
        predictor = weights @ vectors
        means = link.mean(predictor)
        slopes = link.slope(predictor, means)
        leverage = slopes / FAMILIES[self.model.family].variance(means)
        information = (vectors * (leverage * slopes)[:, None]) @ vectors.T
        return information, (leverage * (y - means)) @ vectors.T

    def _reweight(self, y: Floats, start: Floats) -> tuple[Floats, Mask]:
        """Weights on the basis for series (batch, n), and which of them settled."""
        weights = np.repeat(start, len(y), axis=0)
        losses, converged = self._loss(y, weights), np.zeros(len(y), dtype=bool)
        active = np.flatnonzero(np.isfinite(losses))
        # The size of a weight that matters, for weights that are themselves near zero.
        unit = np.full(len(y), 0.0 if self.model.link == "inverse" else math.sqrt(y.shape[1]))
        if self.model.link == "identity":
            unit *= y.std(axis=1)
        for _ in range(_ITERATIONS):
            information, score = self._scoring(y[active], weights[active])
            step = solve(information, score[..., None])[..., 0]
            # Under separation the loss settles while the weights run on, so they are the test.
            size = np.abs(weights[active]).max(axis=1) + unit[active]
            settled = np.abs(step).max(axis=1) <= 1e-9 * size
            for _ in range(30):
                trial = self._loss(y[active], weights[active] + step)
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

    def simulate(self, noise: Noise, size: int) -> Floats:
        return draw_responses(self.model, self._fitted_means, noise, size)

    def refit(self, batch: Floats) -> list[Refits]:
        weights, converged = self._reweight(batch[:, 0], self._refit_start)
        return [Refits(self._pearson(batch[converged, 0], self._means(weights[converged])))]

    def estimates(self) -> list[tuple[str, float]]:
        values, dispersion = self._basis.to_coefficients @ self._weights[0], self.model.dispersion
        found = estimates.named(self.model.regression.names, values)
        return found if dispersion is None else [*found, ("dispersion", dispersion)]

    def standard_errors(self) -> Floats:
        spread = np.linalg.solve(self._root, self._basis.to_coefficients.T)
        return math.sqrt(self.model.dispersion or 1.0) * np.linalg.norm(spread, axis=0)

    def log_likelihood(self) -> tuple[float, int]:
        """As in R, the mean deviance stands for the dispersion."""
        y, means = self._y, self._fitted_means
        dispersion = float(self._loss(y[None], self._weights)[0]) / len(y)
        return float(FAMILIES[self.model.family].log_density(y, means, dispersion).sum()), len(y)
