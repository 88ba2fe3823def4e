"""`glm`: a generalized linear model, by iteratively reweighted least squares."""

import math

import numpy as np

from portes_cli.arrays import Floats, Mask
from portes_cli.cautions import Caution
from portes_cli.errors import DataError, UsageError
from portes_cli.models import design
from portes_cli.models.base import FittedSpec, Noise, Process, block_size
from portes_cli.models.glm_families import FAMILIES, LINKS
from portes_cli.models.perfect_fit import refuse_perfect_fit
from portes_cli.models.varima_process import per_series
from portes_cli.numerics.least_squares import Basis, cholesky, solve
from portes_cli.series import Series
from portes_cli.spec.types import Spec

_ITERATIONS = 100
# With these, finite coefficients can put a mean on the edge of what the family allows.
_REACH_THE_EDGE = (("poisson", "identity"), ("poisson", "sqrt"), ("binomial", "log"))


def _draw(spec: Spec, means: Floats, noise: Noise, size: int) -> Floats:
    draw = FAMILIES[spec.family].draw
    if draw is None:
        return means + noise.draw(size, len(means))
    return draw(noise.rng, np.tile(means, (size, 1, 1)), spec.dispersion or 1.0)


class GlmProcess(Process):
    def __init__(self, spec: Spec, n: int, burn_in: int | None, exog: Floats | None) -> None:
        self._spec = spec
        predictor = per_series(spec.constant, 1) + per_series(spec.trend, 1) * np.arange(1, n + 1)
        if exog is not None and spec.slopes is not None:
            predictor += spec.slopes[:, 0] @ exog
        self._means = LINKS[spec.link].mean(predictor)
        self.covariance = np.array([[spec.dispersion or 1.0]])
        if not (allowed := FAMILIES[spec.family].allows_mean(self._means)).all():
            row = int(allowed.argmin())
            raise UsageError(
                f"the coefficients give row {row + 1} a mean of {self._means[row]:g}, which the "
                f"{spec.family} family cannot have; change them or the link"
            )

    def __call__(self, noise: Noise, size: int) -> Floats:
        return _draw(self._spec, self._means, noise, size)


class Glm(FittedSpec):
    def __init__(self, spec: Spec, series: Series) -> None:
        self.spec, family, y = spec, FAMILIES[spec.family], series.values
        if not (allowed := family.allows(y[0])).all():
            at = int(allowed.argmin())
            raise DataError(
                f"row {series.rows[at]}: {series.columns[0]!r} is {y[0, at]:g}, but a "
                f"{spec.family} response must be {family.rule}; correct it or change `family`"
            )
        count = len(design.regressor_names(spec))
        if not count:
            raise UsageError("a glm needs something to estimate; give it exog or a constant")
        design.require_observations(series, spec, count + 3)
        self._y, self._basis = y[0], Basis(design.regressors(spec, series.exog, 0, y.size))
        self._weights, converged = self._reweight(y, self._start())
        means = self._means(self._weights)
        if np.isfinite(means).all():
            refuse_perfect_fit(y - means, series, spec)
        # Means that underflow stop the search too, with no information left on some weight.
        self._root = cholesky(self._scoring(y, self._weights)[0])[0]
        if not (converged[0] and np.isfinite(self._root).all()):
            raise design.no_convergence(
                spec,
                "a regressor may predict some responses exactly: take it out, or change `link`",
            )
        self.residuals, self.standardised = self._pearson(y, means)[0], True
        pearson = float((self.residuals**2).sum()) / (y.size - count)
        coefficients = self._basis.to_coefficients @ self._weights.T
        dispersion = pearson if family.has_dispersion else None
        self.spec = design.with_regression(spec, coefficients)._replace(dispersion=dispersion)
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
        if spec.family == "poisson" and pearson > 2:
            self.notes = (f"The counts vary {pearson:.1f} times as much as Poisson counts do.",)

    def _start(self) -> Floats:
        """Near the data if the link allows that, else at their mean."""
        link, y = LINKS[self.spec.link], self._y
        near = link.predictor((y + y.mean()) / 2)[None] @ self._basis.vectors.T
        if np.isfinite(self._loss(y[None], near)[0]):
            return near
        return link.predictor(np.full((1, len(y)), y.mean())) @ self._basis.vectors.T

    def _means(self, weights: Floats) -> Floats:
        return LINKS[self.spec.link].mean(weights @ self._basis.vectors)

    def _pearson(self, y: Floats, means: Floats) -> Floats:
        return ((y - means) / np.sqrt(FAMILIES[self.spec.family].variance(means)))[:, None]

    def _loss(self, y: Floats, weights: Floats) -> Floats:
        family, means = FAMILIES[self.spec.family], self._means(weights)
        return np.where(family.allows_mean(means), family.loss(y, means), np.inf).sum(axis=1)

    def _scoring(self, y: Floats, weights: Floats) -> tuple[Floats, Floats]:
        """The information and the score, under a unit dispersion."""
        link, vectors = LINKS[self.spec.link], self._basis.vectors
        predictor = weights @ vectors
        means = link.mean(predictor)
        slopes = link.slope(predictor, means)
        leverage = slopes / FAMILIES[self.spec.family].variance(means)
        information = (vectors * (leverage * slopes)[:, None]) @ vectors.T
        return information, (leverage * (y - means)) @ vectors.T

    def _reweight(self, y: Floats, start: Floats) -> tuple[Floats, Mask]:
        """Weights on the basis for series (batch, n), and which of them settled."""
        weights = np.repeat(start, len(y), axis=0)
        losses, converged = self._loss(y, weights), np.zeros(len(y), dtype=bool)
        active = np.flatnonzero(np.isfinite(losses))
        # The size of a weight that matters, for weights that are themselves near zero.
        unit = np.full(len(y), 0.0 if self.spec.link == "inverse" else math.sqrt(y.shape[1]))
        if self.spec.link == "identity":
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
        return _draw(self.spec, self._fitted_means, noise, size)

    def refit(self, batch: Floats) -> list[Floats]:
        weights, converged = self._reweight(batch[:, 0], self._refit_start)
        return [self._pearson(batch[converged, 0], self._means(weights[converged]))]

    def estimates(self) -> list[tuple[str, float]]:
        values, dispersion = self._basis.to_coefficients @ self._weights[0], self.spec.dispersion
        found = design.named(design.regressor_names(self.spec), values)
        return found if dispersion is None else [*found, ("dispersion", dispersion)]

    def standard_errors(self) -> Floats:
        spread = np.linalg.solve(self._root, self._basis.to_coefficients.T)
        return math.sqrt(self.spec.dispersion or 1.0) * np.linalg.norm(spread, axis=0)

    def log_likelihood(self) -> tuple[float, int]:
        """As in R, the mean deviance stands for the dispersion."""
        y, means = self._y, self._fitted_means
        dispersion = float(self._loss(y[None], self._weights)[0]) / len(y)
        return float(FAMILIES[self.spec.family].log_density(y, means, dispersion).sum()), len(y)
